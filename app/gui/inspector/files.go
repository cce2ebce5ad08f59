package inspector

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/tip"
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

	summary, about          *widget.Label
	list                    *fileList
	asHex                   *widget.Check
	withDeleted, withExcess *widget.Check
	text                    *widgets.TextView
	picture                 *canvas.Image
	hex                     *widgets.HexView
	extract, all            *widget.Button
	copier                  *tip.Button
	lower, extras           *fyne.Container
}

func newFilesTab(in *Inspector) *filesTab {
	t := &filesTab{in: in, summary: uikit.Paragraph(""), about: uikit.Paragraph(""), text: widgets.NewTextView(), hex: newHexView()}
	t.picture = &canvas.Image{FillMode: canvas.ImageFillContain}
	t.buildList()
	t.asHex = widget.NewCheck("Hex", func(bool) { t.preview() })
	t.withDeleted, t.withExcess = widget.NewCheck("With deleted files", nil), widget.NewCheck("With sectors beyond a file's end", nil)
	t.copier = tip.NewButton(theme.ContentCopyIcon(), "Copy the text, or the selected bytes", t.copyPreview)
	t.extract = widget.NewButtonWithIcon("Extract…", theme.DownloadIcon(), t.extractSelected)
	t.all = widget.NewButton("Extract all…", func() { t.extractFiles(nil) })
	t.lower = container.NewBorder(t.about, nil, nil, nil, container.NewStack(t.text, t.picture, t.hex))
	t.extras = container.NewHBox(layout.NewSpacer(), t.withDeleted, t.withExcess)
	buttons := container.NewBorder(nil, nil, container.NewHBox(t.asHex, t.copier), container.NewHBox(t.extract, t.all))
	split := container.NewVSplit(t.list, t.lower)
	split.Offset = 0.42
	t.content = container.NewBorder(t.summary, container.NewPadded(container.NewVBox(t.extras, buttons)), nil, nil, split)
	return t
}

func (t *filesTab) buildList() {
	l := &fileList{tab: t}
	l.Length = func() int { return len(t.files) }
	l.CreateItem = func() fyne.CanvasObject { return newFileRow(t) }
	l.UpdateItem = func(i widget.ListItemID, row fyne.CanvasObject) { row.(*fileRow).fill(i, t.files[i]) }
	l.OnSelected = func(i widget.ListItemID) { t.choose(t.files[i]) }
	l.OnUnselected = func(widget.ListItemID) { t.choose(nil) }
	l.HideSeparators = true
	l.ExtendBaseWidget(l)
	t.list = l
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
		t.volume, t.files = a.Volume, slices.Concat(a.Volume.Files, a.Volume.Deleted)
		t.summary.SetText(strings.TrimSpace(condition.Contents(a.Volume) + "\n" + a.Files))
	}
	uikit.Enable(len(t.files) > 0, t.all)
	uikit.Show(slices.ContainsFunc(t.files, func(f *filesys.File) bool { return f.Deleted }), t.withDeleted)
	uikit.Show(slices.ContainsFunc(t.files, func(f *filesys.File) bool { return f.ExcessSize > 0 }), t.withExcess)
	uikit.Show(t.withDeleted.Visible() || t.withExcess.Visible(), t.extras)
	t.list.ScrollToOffset(0)
	t.list.Refresh()
	t.preview()
	uikit.Relayout(t.content)
}

// selectedIndex is -1 with no file selected.
func (t *filesTab) selectedIndex() int { return slices.Index(t.files, t.selected) }

func (t *filesTab) menuItems() []*fyne.MenuItem {
	f := t.selected
	if f == nil {
		return nil
	}
	items := []*fyne.MenuItem{
		fyne.NewMenuItem("Extract…", t.extractSelected),
		fyne.NewMenuItem("Copy the name", func() { fyne.CurrentApp().Clipboard().SetContent(f.Path) }),
	}
	if f.Size > 0 {
		items = append(items, fyne.NewMenuItem("Copy the contents", t.copyPreview))
	}
	if len(f.Sectors) > 0 {
		items = append(items, fyne.NewMenuItem("Go to the first sector", func() {
			t.in.goTo(f.Sectors[0])
			t.in.showTab(t.in.sector.content)
		}))
	}
	return items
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

// preview shows the selected file as a picture, as text or in hex.
func (t *filesTab) preview() {
	f, about, text := t.selected, "", ""
	t.about.Importance, t.picture.Image = widget.LowImportance, nil
	switch {
	case f != nil:
		data := f.Data()
		about, t.picture.Image = describeFile(f), filesys.Picture(f)
		if t.picture.Image == nil {
			text = filesys.Preview(f)
		}
		if f.Damaged && !f.Unread {
			t.about.Importance = widget.DangerImportance
		}
		t.hex.Set(data, f.Charset.For(data).Rune, nil)
	case len(t.files) > 0:
		about = "Select a file to preview it and light up its sectors."
	}
	t.about.SetText(about)
	t.text.Set(text)
	uikit.Enable(f != nil, t.extract, t.copier)
	uikit.Enable(text != "" || t.picture.Image != nil, t.asHex)
	uikit.Show(text != "" && !t.asHex.Checked, t.text)
	uikit.Show(t.picture.Image != nil && !t.asHex.Checked, t.picture)
	uikit.Show(f != nil && !t.text.Visible() && !t.picture.Visible(), t.hex)
	uikit.Relayout(t.lower)
	t.picture.Refresh()
}

func describeFile(f *filesys.File) string {
	switch {
	case f.Unread:
		return uikit.Capitalized(f.Problem)
	case f.Damaged:
		return "Damaged: " + f.Problem
	}
	about := strings.TrimSuffix(condition.Count(f.Size, "byte")+" in "+condition.Count(len(f.Sectors), "sector")+", "+f.Detail, ", ")
	if f.ExcessSize > 0 {
		about += "; " + condition.Count(f.ExcessSize, "more byte") + " beyond its end"
	}
	if f.Deleted {
		about = "Deleted, and still whole: " + about
	}
	return about
}

func (t *filesTab) copyPreview() {
	if t.text.Visible() {
		fyne.CurrentApp().Clipboard().SetContent(filesys.Preview(t.selected))
		return
	}
	t.hex.CopyHex()
}

func (t *filesTab) extractSelected() { t.extractFiles([]*filesys.File{t.selected}) }

// extractFiles asks for a folder and writes some files there, or with nil all.
func (t *filesTab) extractFiles(files []*filesys.File) {
	v, w := t.volume, t.in.host.Window
	extras := filesys.Extras{Deleted: t.withDeleted.Checked, Excess: t.withExcess.Checked}
	uikit.PickFolder(w, "Extract into", func(dir string) {
		uikit.Run(&t.in.tasks,
			func(context.Context) ([]filesys.Extracted, error) { return filesys.ExtractWith(v, files, dir, extras) },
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
		text += fmt.Sprintf("\nDamaged or incomplete, and written as far as could be read: %d.", damaged)
	}
	if renamed > 0 {
		text += fmt.Sprintf("\nGiven a number, because the name was taken: %d.", renamed)
	}
	return text
}
