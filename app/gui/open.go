package gui

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

// load makes a disk in the background and shows it as doc. If that fails, the
// disk on show stays.
func (s *shell) load(doing, failure string, doc document, work func(context.Context) (*disk.Disk, error)) {
	s.stopLoading()
	s.notice.working(doing)
	cancel := uikit.Run(&s.tasks, work, func(d *disk.Disk, err error) {
		s.stopLoading()
		if err != nil {
			uikit.ShowError(s.window, failure, err)
		} else {
			doc.disk = d
			s.show(doc)
		}
		if doc.path != "" && err == nil {
			s.prefs.setRecent(append([]string{doc.path}, s.prefs.recentWithout(doc.path)...))
			s.showRecent()
		} else if errors.Is(err, fs.ErrNotExist) {
			s.prefs.setRecent(s.prefs.recentWithout(doc.path))
			s.showRecent()
		}
	})
	s.stopLoading = func() {
		cancel()
		s.notice.clear()
		s.stopLoading = func() {}
	}
}

func (s *shell) pickFile() {
	uikit.PickFile(s.window, "Open a disk image", imagefile.Extensions(), s.openFile)
}

func (s *shell) openFile(path string) {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	name := filepath.Base(path)
	s.load("Opening "+name, "The file could not be opened", document{title: name, path: path, unfiled: []string{path}}, func(ctx context.Context) (*disk.Disk, error) {
		d, err := imagefile.Load(ctx, engine.Options{}, path)
		if errors.Is(err, imagefile.ErrUnknown) {
			err = fmt.Errorf("%w.\n\nHalftrack opens these kinds of file: %s", err, strings.Join(imagefile.Extensions(), " "))
		}
		return d, err
	})
}

// dropped opens a file. Several, or a folder, are offered for import. The Catalog tab takes its own drops.
func (s *shell) dropped(at fyne.Position, items []fyne.URI) {
	var paths []string
	for _, item := range items {
		paths = append(paths, filepath.FromSlash(item.Path()))
	}
	switch {
	case len(paths) == 0 || s.inDialog():
	case s.inCatalog():
		s.catalog.Dropped(at, paths)
	case len(paths) == 1 && !uikit.IsFolder(paths[0]):
		s.openFile(paths[0])
	default:
		s.tabs.SelectIndex(catalogTab)
		s.catalog.Import(paths)
	}
}

func (s *shell) pickMerge() {
	uikit.PickFile(s.window, "Merge with another capture of this disk", imagefile.Extensions(), s.merge)
}

// merge shows the disk decoded together with a further capture. No file changes.
func (s *shell) merge(path string) {
	sources, name := s.doc.disk.Sources, filepath.Base(path)
	doc := document{title: s.doc.title + " + " + name, record: s.doc.record, unfiled: append(slices.Clone(s.doc.unfiled), path), format: s.doc.format}
	s.load("Merging "+name, "The captures were not merged", doc, func(ctx context.Context) (*disk.Disk, error) {
		if slices.ContainsFunc(sources, func(im *disk.Image) bool { return sameFile(im.Path, path) }) {
			return nil, fmt.Errorf("%s is part of this disk already; choose another capture of it", name)
		}
		other, err := imagefile.Load(ctx, engine.Options{}, path)
		if err != nil {
			return nil, err
		}
		return engine.Decode(ctx, engine.Options{Format: doc.format}, slices.Concat(sources, other.Sources)...)
	})
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}

// pickFormat offers to decode the disk again as a format of the user's choice.
func (s *shell) pickFormat() {
	titles, names := []string{"Automatic", "Any IBM FM", "Any IBM MFM"}, []string{"", disk.AnyFM, disk.AnyMFM}
	for _, f := range disk.Formats() {
		titles, names = append(titles, f.Title), append(names, f.Name)
	}
	choice := widget.NewSelect(titles, nil)
	choice.SetSelectedIndex(0)
	form := container.NewVBox(uikit.Paragraph("Choose a format if the one detected is wrong. No file is changed."), choice)
	doc := s.doc
	modal.New(s.window, "Decode as another format", form, modal.Cancel(), modal.Button{Text: "Decode", Role: modal.Default, Action: func() {
		doc.format = names[choice.SelectedIndex()]
		s.load("Decoding", "The disk was not decoded", doc, func(ctx context.Context) (*disk.Disk, error) {
			return engine.Decode(ctx, engine.Options{Format: doc.format}, doc.disk.Sources...)
		})
	}}).Show()
}
