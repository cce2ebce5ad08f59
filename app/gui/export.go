package gui

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/exporting"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// stem is a title without the extensions of a disk image.
func stem(title string) string {
	for slices.Contains(imagefile.Extensions(), strings.ToLower(filepath.Ext(title))) {
		title = strings.TrimSuffix(title, filepath.Ext(title))
	}
	return title
}

const cannotExport = "The disk cannot be exported"

// export offers to export the disk on show, with ext chosen if it is one of the kinds.
func (s *shell) export(ext string) {
	if s.doc.reading {
		uikit.Inform(s.window, cannotExport+" yet", "It is still being read. Wait for the capture to end, or pause it.")
		return
	}
	d, title := s.visibleDisk()
	s.offerExport(d, title, ext)
}

// exportDisk offers to export a disk that need not be on show.
func (s *shell) exportDisk(d *disk.Disk, title string) { s.offerExport(d, title, "") }

func (s *shell) offerExport(d *disk.Disk, title, ext string) {
	s.notice.working("Checking what each kind of file keeps")
	uikit.Run(&s.tasks, func(context.Context) ([]imagefile.Target, error) { return exporting.Targets(d), nil },
		func(targets []imagefile.Target, _ error) {
			s.notice.clear()
			switch {
			case len(targets) == 0:
				uikit.Inform(s.window, cannotExport, "No kind of file can hold it, since nothing was read.")
			case !s.inDialog():
				s.showExport(d, targets, stem(title), ext)
			}
		})
}

// save writes a file in the background, and says so or calls failed.
func (s *shell) save(path string, write func() error, failed func(error)) {
	s.notice.working("Saving " + filepath.Base(path))
	uikit.Run(&s.tasks, func(context.Context) (string, error) { return "Saved " + path, write() }, func(done string, err error) {
		s.notice.clear()
		if err != nil {
			failed(err)
			return
		}
		s.notice.offer(done, "Show in folder", func() { uikit.ShowInFolder(s.window, path) })
	})
}

// saveAs asks where a file goes, and then makes and writes it.
func (s *shell) saveAs(title, ext string, contents func() ([]byte, error)) {
	uikit.PickDestination(s.window, title, stem(s.doc.title), ext, func(path string) {
		s.save(path, func() error {
			data, err := contents()
			if err != nil {
				return fmt.Errorf("making %s: %w", filepath.Base(path), err)
			}
			return atomicfile.Write(path, data)
		}, func(err error) { uikit.ShowError(s.window, "The file was not saved", err) })
	})
}

// savePicture saves the disk view with its layer, zoom and theme.
func (s *shell) savePicture() {
	scene := s.inspector.Scene()
	poster := diskdraw.Poster{Options: s.inspector.Options(), Title: s.doc.title, Size: 1600, Dark: widgets.IsDark()}
	s.saveAs("Save the picture", ".png", func() ([]byte, error) { return scene.PNG(poster) })
}

// saveReport saves a condition report. That of a catalogued disk has its record's identity and files.
func (s *shell) saveReport() {
	scene, doc := s.inspector.Scene(), s.doc
	s.saveAs("Save a condition report", ".html", func() ([]byte, error) {
		if doc.record == 0 || len(doc.unfiled) > 0 {
			return condition.Report(scene, doc.title, time.Now())
		}
		r, err := s.library.Get(context.Background(), doc.record)
		if err != nil {
			return nil, err
		}
		return condition.RecordReport(scene, shelve.ReportRecord(r), time.Now())
	})
}
