package gui

import (
	"context"
	"fmt"
	"path/filepath"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// file copies the files of the disk on show into the catalog, as captures of
// one record, and then goes on if that disk is still on show.
func (s *shell) file(then func()) {
	doc := s.doc
	s.notice.working("Adding to the catalog")
	uikit.Run(&s.tasks, func(ctx context.Context) (last catalog.Imported, _ error) {
		last.ID = doc.record
		for _, path := range doc.unfiled {
			results, err := s.library.Import(ctx, []string{path}, catalog.ImportOptions{Disk: last.ID, Format: doc.format})
			if err != nil {
				return last, err
			}
			if len(results) == 0 {
				return last, fmt.Errorf("%s holds no disk image any more", filepath.Base(path))
			}
			last = results[0]
			if last.ID == 0 {
				return last, fmt.Errorf("%s: %s", filepath.Base(path), last.Reason)
			}
		}
		return last, nil
	}, func(last catalog.Imported, err error) {
		s.notice.clear()
		if err != nil {
			uikit.ShowError(s.window, "The disk was not added", err)
			return
		}
		outcome := "Added to the catalog as “" + last.Title + "”"
		if last.Outcome == catalog.Known {
			outcome = "The catalog has this already, as “" + last.Title + "”"
		}
		s.notice.offer(outcome, "Show it", func() { s.revealRecord(last.ID) })
		s.catalog.Reveal(last.ID)
		if s.doc.disk == doc.disk {
			s.doc.record, s.doc.unfiled = last.ID, nil
			s.enableMenus()
			then()
		}
	})
}

// readAgain has the bad tracks read again. The new reads join the disk's
// record, so a file is first added to the catalog.
func (s *shell) readAgain() {
	if s.doc.disk.Remains != "" {
		uikit.Inform(s.window, "Leftovers are not read again", "What they lack was overwritten when the disk was formatted anew.")
		return
	}
	s.showHardware(true)
	if len(s.doc.unfiled) > 0 && !s.doc.disk.Complete() {
		uikit.Ask(s.window, "Read bad tracks again", "The new reads are kept in the catalog, together with this capture. Copy it into the catalog first?",
			"Add and go on", widget.HighImportance, func() { s.file(s.readAgain) })
		return
	}
	s.drive.ReadAgain(s.doc.disk, s.doc.record)
}
