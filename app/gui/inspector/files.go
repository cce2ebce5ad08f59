package inspector

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/widgets"
)

// The filesTab lists, previews and extracts the disk's files.
type filesTab struct {
	in       *Inspector
	content  *fyne.Container
	volume   *filesys.Volume
	files    []*filesys.File
	selected *filesys.File

	summary, about *widget.Label
	list           *widget.List
	asHex          *widget.Check
	text           *widgets.TextView
	hex            *widgets.HexView
	extract, all   *widget.Button
	lower          *fyne.Container
}

func newFilesTab(in *Inspector) *filesTab {
	t := &filesTab{in: in, summary: uikit.Paragraph(""), about: uikit.Paragraph(""), text: widgets.NewTextView(), hex: widgets.NewHexView()}
	t.list = widget.NewList(func() int { return len(t.files) }, newFileRow, func(i widget.ListItemID, row fyne.CanvasObject) {
		fillFileRow(t.files[i], row.(*fyne.Container))
	})
	t.list.HideSeparators = true
	t.list.OnSelected = func(i widget.ListItemID) { t.choose(t.files[i]) }
	t.list.OnUnselected = func(widget.ListItemID) { t.choose(nil) }
	t.asHex = widget.NewCheck("Hex", func(bool) { t.preview() })
	t.extract = widget.NewButtonWithIcon("Extract…", theme.DownloadIcon(), func() { t.extractFiles([]*filesys.File{t.selected}) })
	t.all = widget.NewButton("Extract all…", func() { t.extractFiles(nil) })
	t.lower = container.NewBorder(t.about, nil, nil, nil, container.NewStack(t.text, t.hex))
	buttons := container.NewPadded(container.NewBorder(nil, nil, t.asHex, container.NewHBox(t.extract, t.all)))
	t.content = container.NewBorder(t.summary, buttons, nil, nil, container.NewVSplit(t.list, t.lower))
	return t
}

func newFileRow() fyne.CanvasObject {
	size := widget.NewLabel("")
	size.Importance = widget.LowImportance
	return container.NewBorder(nil, nil, widget.NewIcon(theme.FileIcon()), size, uikit.Line(""))
}

func fillFileRow(f *filesys.File, row *fyne.Container) {
	name, icon, size := row.Objects[0].(*widget.Label), row.Objects[1].(*widget.Icon), row.Objects[2].(*widget.Label)
	name.Text, name.Importance, icon.Resource = f.Path, widget.MediumImportance, theme.FileIcon()
	size.Text = strings.TrimSpace(fmt.Sprintf("%s  %d", f.Type, f.Size))
	if f.Dir {
		icon.Resource, size.Text = theme.FolderIcon(), ""
	}
	if f.Damaged {
		name.Importance, icon.Resource = widget.DangerImportance, theme.NewErrorThemedResource(theme.WarningIcon())
		size.Text = "damaged  " + size.Text
	}
	row.Refresh()
}

func (t *filesTab) show() {
	t.list.UnselectAll()
	t.volume, t.files = nil, nil
	switch a := t.in.assessment; {
	case a == nil:
		t.summary.SetText("The files are listed once the disk has been read.")
	case a.Volume == nil:
		t.summary.SetText("No known file system is on this disk. It may start itself without one, or its directory may be unreadable. Export still saves what was read.")
	default:
		t.volume, t.files = a.Volume, a.Volume.Files
		t.summary.SetText(strings.TrimSpace(condition.Contents(a.Volume) + "\n" + a.Files))
	}
	uikit.Enable(len(t.files) > 0, t.all)
	t.list.ScrollToOffset(0)
	t.list.Refresh()
	t.preview()
	uikit.Relayout(t.content)
}

// choose lights up a file's sectors and previews it.
func (t *filesTab) choose(f *filesys.File) {
	var lit map[*disk.Sector]bool
	if t.selected = f; f != nil {
		lit = map[*disk.Sector]bool{}
		for _, s := range f.Sectors {
			lit[s] = true
		}
	}
	t.in.stage.light(lit)
	t.preview()
}

func (t *filesTab) preview() {
	f, about, text := t.selected, "", ""
	var data []byte
	t.about.Importance = widget.LowImportance
	switch {
	case f != nil:
		data, text = f.Data(), filesys.Preview(f)
		about = strings.TrimSuffix(condition.Count(f.Size, "byte")+" in "+condition.Count(len(f.Sectors), "sector")+", "+f.Detail, ", ")
		if f.Damaged {
			about, t.about.Importance = "Damaged: "+f.Problem, widget.DangerImportance
		}
		t.hex.Set(data, f.Charset.For(data).Rune, nil)
	case len(t.files) > 0:
		about = "Select a file to preview it and light up its sectors."
	}
	t.about.SetText(about)
	t.text.Set(text)
	uikit.Enable(f != nil, t.extract)
	uikit.Enable(text != "", t.asHex)
	uikit.Show(text != "" && !t.asHex.Checked, t.text)
	uikit.Show(f != nil && !t.text.Visible(), t.hex)
	uikit.Relayout(t.lower)
}

// extractFiles asks for a folder and writes some files there, or with nil all.
func (t *filesTab) extractFiles(files []*filesys.File) {
	v, w := t.volume, t.in.host.Window
	uikit.PickFolder(w, "Extract into", func(dir string) {
		uikit.Run(&t.in.tasks,
			func(context.Context) ([]filesys.Extracted, error) { return filesys.Extract(v, files, dir) },
			func(done []filesys.Extracted, err error) {
				if err != nil {
					uikit.ShowError(w, "Not everything was extracted", err)
					return
				}
				uikit.Inform(w, "Extracted", describeExtracted(done, dir))
			})
	})
}

func describeExtracted(done []filesys.Extracted, dir string) string {
	done = slices.DeleteFunc(done, func(e filesys.Extracted) bool { return e.File.Dir })
	damaged, renamed := 0, 0
	for _, e := range done {
		if e.File.Damaged {
			damaged++
		}
		if e.Renamed {
			renamed++
		}
	}
	text := condition.Count(len(done), "file") + " went into " + dir + "."
	if damaged > 0 {
		text += fmt.Sprintf("\nDamaged, and written as far as could be read: %d.", damaged)
	}
	if renamed > 0 {
		text += fmt.Sprintf("\nGiven a number, because the name was taken: %d.", renamed)
	}
	return text
}
