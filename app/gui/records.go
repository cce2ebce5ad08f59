package gui

import (
	"context"
	"path/filepath"

	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
)

// saved follows a change that the Hardware panel made to the catalog.
func (s *shell) saved(id int64) {
	if s.doc.justFiled {
		s.doc.record, s.doc.justFiled = id, false
	}
	s.followRecord()
	s.enableMenus()
	if s.inCatalog() { // The user's search and selection stay.
		s.catalog.Reload()
	} else {
		s.catalog.Reveal(id)
	}
}

// followRecord gives the disk on show the name that its record has now.
func (s *shell) followRecord() {
	if s.doc.record == 0 || len(s.doc.unfiled) > 0 {
		return
	}
	r, err := s.library.Get(context.Background(), s.doc.record)
	if err != nil || r.Name() == s.doc.title {
		return
	}
	doc := s.doc
	doc.title = r.Name()
	s.setDocument(doc)
	s.inspector.Update(doc.disk, doc.title, nil)
}

// openRecord shows a disk of the catalog.
func (s *shell) openRecord(id int64) {
	const failure = "The disk could not be opened"
	r, err := s.library.Get(context.Background(), id)
	if err != nil {
		uikit.ShowError(s.window, failure, err)
		return
	}
	s.load("Opening "+r.Name(), failure, document{title: r.Name(), record: id}, func(ctx context.Context) (*disk.Disk, error) {
		return s.library.Load(ctx, id)
	})
}

// revealRecord shows a record in the Catalog tab.
func (s *shell) revealRecord(id int64) {
	s.tabs.SelectIndex(catalogTab)
	s.catalog.Reveal(id)
}

// showInFolder shows the file of the disk on show, or the folder of its record.
func (s *shell) showInFolder() {
	if s.doc.path != "" {
		uikit.ShowInFolder(s.window, s.doc.path)
		return
	}
	r, err := s.library.Get(context.Background(), s.doc.record)
	if err != nil {
		uikit.ShowError(s.window, "The disk's folder cannot be shown", err)
		return
	}
	uikit.ShowInFolder(s.window, filepath.Join(s.library.Dir(), filepath.FromSlash(r.Folder)))
}
