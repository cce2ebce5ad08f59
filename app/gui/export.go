package gui

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/atomicfile"
	"halftrack/formats/imagefile"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// stem is the disk's title without the extensions of its file.
func (d document) stem() string {
	title := d.title
	for slices.Contains(imagefile.Extensions(), strings.ToLower(filepath.Ext(title))) {
		title = strings.TrimSuffix(title, filepath.Ext(title))
	}
	return title
}

// export offers the kinds of file that can hold the disk, with ext chosen if it is one.
func (s *shell) export(ext string) {
	const failure = "The disk cannot be exported"
	if s.doc.reading {
		uikit.Inform(s.window, failure+" yet", "It is still being read. Wait for the capture to end, or pause it.")
		return
	}
	d, name := s.inspector.Scene().Disk, s.doc.stem()
	s.notice.working("Checking what each kind of file keeps")
	uikit.Run(&s.tasks, func(context.Context) ([]imagefile.Target, error) { return imagefile.Targets(d), nil },
		func(targets []imagefile.Target, _ error) {
			if s.notice.clear(); len(targets) == 0 {
				uikit.Inform(s.window, failure, "No kind of file can hold it, since nothing was read.")
			} else if !s.inDialog() {
				s.showExport(targets, name, ext)
			}
		})
}

func (s *shell) showExport(targets []imagefile.Target, name, ext string) {
	chosen := max(slices.IndexFunc(targets, func(t imagefile.Target) bool { return t.Ext == ext }), 0)
	destination := uikit.NewDestination(s.window, name, targets[chosen].Ext)
	heading, losses := uikit.Heading(""), uikit.Paragraph("")
	explanation := container.NewVScroll(uikit.Tight(heading, losses))
	list := widget.NewList(func() int { return len(targets) },
		func() fyne.CanvasObject {
			return container.NewBorder(nil, nil, nil, &widget.Label{Importance: widget.LowImportance}, uikit.Line(""))
		},
		func(i widget.ListItemID, item fyne.CanvasObject) {
			row := item.(*fyne.Container)
			row.Objects[0].(*widget.Label).Text = targets[i].Ext + "  " + targets[i].Title
			row.Objects[1].(*widget.Label).Text = string(targets[i].Level)
			row.Refresh()
		})
	list.OnSelected = func(i widget.ListItemID) {
		chosen = i
		destination.SetExtension(targets[i].Ext)
		heading.Text, heading.Importance, losses.Text = "What this kind of file does not keep", widget.WarningImportance, strings.Join(targets[i].Losses, "\n\n")
		if len(targets[i].Losses) == 0 {
			heading.Text, heading.Importance, losses.Text = "Nothing is lost", widget.SuccessImportance, "This kind of file holds everything that was read."
		}
		explanation.Refresh()
	}
	body := container.NewBorder(nil, container.NewVBox(widget.NewSeparator(), destination.Content), nil, nil,
		container.NewBorder(nil, nil, container.NewStack(uikit.Strut(350, 0), list), nil, container.NewPadded(explanation)))
	d := dialog.NewCustomConfirm("Export the disk", "Export", "Cancel", body, func(agreed bool) {
		if agreed {
			destination.Confirm(func(path string) {
				s.save(path, func() error { _, err := targets[chosen].Save(path); return err })
			})
		}
	}, s.window)
	d.Show()
	d.Resize(fyne.NewSize(860, 520))
	list.Select(chosen)
}

// save writes a file in the background, and says how that went.
func (s *shell) save(path string, write func() error) {
	s.notice.working("Saving " + filepath.Base(path))
	uikit.Run(&s.tasks, func(context.Context) (string, error) { return "Saved " + path, write() }, func(done string, err error) {
		if s.notice.clear(); err != nil {
			uikit.ShowError(s.window, "The file was not saved", err)
			return
		}
		s.notice.done(done)
	})
}

// saveAs asks where a file goes, and then makes and writes it.
func (s *shell) saveAs(title, ext string, contents func() ([]byte, error)) {
	uikit.PickDestination(s.window, title, s.doc.stem(), ext, func(path string) {
		s.save(path, func() error {
			data, err := contents()
			if err != nil {
				return fmt.Errorf("making %s: %w", filepath.Base(path), err)
			}
			return atomicfile.Write(path, data)
		})
	})
}

// savePicture saves the disk view with its layer, zoom and theme.
func (s *shell) savePicture() {
	scene := s.inspector.Scene()
	poster := diskdraw.Poster{Options: s.inspector.Options(), Title: s.doc.title, Size: 1600, Dark: widgets.IsDark()}
	s.saveAs("Save the picture", ".png", func() ([]byte, error) { return scene.PNG(poster) })
}

func (s *shell) saveReport() {
	scene, title := s.inspector.Scene(), s.doc.title
	s.saveAs("Save a condition report", ".html", func() ([]byte, error) { return condition.Report(scene, title, time.Now()) })
}
