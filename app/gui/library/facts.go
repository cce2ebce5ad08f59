package library

import (
	"context"
	"fmt"
	"image"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// facts are the editor's further tabs: a disk's files, its history and its photographs.
type facts struct {
	screen          *Screen
	tabs            []*container.TabItem
	summary         *widget.Label
	files           *widget.List
	history, photos *fyne.Container

	record *catalog.Record
	// entries are the disk's files, and hits those that the search found, which come first.
	entries    []catalog.Entry
	hits       map[string]bool
	stopPhotos func()
}

func newFacts(s *Screen) *facts {
	f := &facts{screen: s, summary: secondary(""), history: container.NewVBox(), photos: container.NewVBox(), stopPhotos: func() {}}
	f.files = widget.NewList(func() int { return len(f.entries) }, func() fyne.CanvasObject {
		return container.NewBorder(nil, nil, nil, &widget.Label{Importance: widget.LowImportance}, uikit.Line(""))
	}, f.showEntry)
	f.files.HideSeparators, f.files.OnSelected = true, func(int) { f.files.UnselectAll() }
	f.tabs = []*container.TabItem{
		container.NewTabItem("Files", container.NewBorder(f.summary, nil, nil, nil, f.files)),
		container.NewTabItem("History", container.NewVScroll(container.NewPadded(f.history))),
		container.NewTabItem("Photos", container.NewVScroll(container.NewPadded(f.photos))),
	}
	return f
}

func (f *facts) showEntry(i int, object fyne.CanvasObject) {
	entry, row := f.entries[i], object.(*fyne.Container)
	name, detail := row.Objects[0].(*widget.Label), fmt.Sprintf("%s  %d", entry.Type, entry.Size)
	if name.Importance, name.TextStyle.Bold = widget.MediumImportance, f.hits[entry.Path]; entry.Damaged {
		name.Importance, detail = widget.WarningImportance, "damaged  "+detail
	}
	name.SetText(entry.Path)
	row.Objects[1].(*widget.Label).SetText(detail)
	uikit.Relayout(row)
}

func (f *facts) show(r *catalog.Record) {
	before := f.record
	f.record, f.hits, f.entries = r, map[string]bool{}, nil
	for _, hit := range r.Hits(f.screen.filters.text.Text) {
		f.hits[hit] = true
	}
	for _, hit := range []bool{true, false} {
		f.entries = append(f.entries, slices.DeleteFunc(slices.Clone(r.Contents.Entries), func(e catalog.Entry) bool { return f.hits[e.Path] != hit })...)
	}
	if f.summary.SetText("No known file system"); r.Contents.FileSystem != "" {
		f.summary.SetText(r.Contents.FileSystem + ", " + condition.Count(len(f.entries), "file"))
	}
	f.files.Refresh()
	if !reflect.DeepEqual(before, r) {
		f.showHistory(r)
		f.showPhotos(r)
	}
}

func (f *facts) showHistory(r *catalog.Record) {
	s := f.screen
	flip := container.NewGridWithColumns(2, widget.NewButton("Link flip side…", func() { s.linkFlipSide(r) }))
	if r.FlipSide != 0 {
		flip = container.NewGridWithColumns(2,
			widget.NewButton(fmt.Sprintf("Flip side: #%d", r.FlipSide), func() { s.Reveal(r.FlipSide) }),
			widget.NewButton("Unlink", func() {
				s.change("The sides were not unlinked", func(ctx context.Context) error { return s.host.Library.LinkSides(ctx, r.ID, 0) }, nil)
			}))
	}
	parts := []fyne.CanvasObject{flip, container.NewGridWithColumns(2,
		widget.NewButton("Add a capture…", func() { s.addCapture(r.ID) }),
		widget.NewButton("Show folder", func() { s.showFolder(filepath.Join(s.host.Library.Dir(), r.Folder)) }))}
	for _, match := range r.Matches {
		parts = append(parts, uikit.Paragraph("Identified as "+shelve.MatchText(match)))
	}
	for _, c := range slices.Backward(r.Captures) {
		var lines []string
		for _, fact := range shelve.CaptureFacts(c) {
			lines = append(lines, fact.Name+": "+fact.Value)
		}
		buttons := container.NewHBox(widget.NewButton(condition.Count(len(c.Files), "file")+"…", func() { f.showFiles(r, c) }))
		for _, file := range c.Files {
			if file.Role == catalog.LogFile {
				buttons.Add(widget.NewButton("Log…", func() { f.showLog(r, file) }))
			}
		}
		parts = append(parts, widget.NewSeparator(),
			uikit.Tight(uikit.Heading(c.Container+", "+c.Time.Local().Format("2 Jan 2006 15:04")), uikit.Paragraph(strings.Join(lines, "\n"))), buttons)
	}
	f.history.Objects = parts
	f.tabs[1].Content.Refresh()
}

func (f *facts) showFiles(r *catalog.Record, c catalog.Capture) {
	var lines []string
	for _, file := range c.Files {
		lines = append(lines, fmt.Sprintf("%s (%s, %d bytes), SHA-256 %s", file.Path, file.Role, file.Size, file.SHA256))
	}
	f.screen.showReport("Files of the capture", "The disk's folder is "+filepath.Join(f.screen.host.Library.Dir(), r.Folder), lines)
}

func (f *facts) showLog(r *catalog.Record, file catalog.File) {
	s := f.screen
	uikit.Run(&s.tasks, func(context.Context) ([]byte, error) { return os.ReadFile(s.host.Library.Path(r, file)) }, func(log []byte, err error) {
		if err != nil {
			uikit.ShowError(s.host.Window, "The log could not be read", err)
			return
		}
		s.showReport("Log of the capture", r.Name(), strings.Split(strings.TrimSpace(string(log)), "\n"))
	})
}

func (f *facts) showPhotos(r *catalog.Record) {
	s := f.screen
	add := widget.NewButtonWithIcon("Add a photograph…", theme.MediaPhotoIcon(), func() {
		uikit.PickFile(s.host.Window, "Add a photograph", catalog.PhotoExtensions(), func(path string) {
			s.change("The photograph was not added", func(ctx context.Context) error { return s.host.Library.AddPhotos(ctx, r.ID, path) }, nil)
		})
	})
	f.photos.Objects = []fyne.CanvasObject{add}
	f.photos.Refresh()
	if f.stopPhotos(); len(r.Photos) == 0 {
		f.photos.Add(secondary("Of the label, the sleeve or the disk's surface."))
		return
	}
	f.stopPhotos = uikit.Run(&s.tasks, func(ctx context.Context) ([]image.Image, error) {
		pictures := make([]image.Image, len(r.Photos))
		for i := 0; i < len(pictures) && ctx.Err() == nil; i++ {
			if picture, err := s.host.Library.Photo(r, r.Photos[i]); err == nil {
				pictures[i] = shrunk(picture, 1200)
			}
		}
		return pictures, nil
	}, func(pictures []image.Image, _ error) {
		for i, picture := range pictures {
			f.photos.Add(f.photo(r, r.Photos[i], picture))
		}
		f.tabs[2].Content.Refresh()
	})
}

func (f *facts) photo(r *catalog.Record, file catalog.File, picture image.Image) fyne.CanvasObject {
	s, name := f.screen, path.Base(file.Path)
	enlarge := widget.NewButtonWithIcon("", theme.ZoomInIcon(), func() {
		large := newPicture(100)
		setPicture(large, picture)
		s.showLarge(dialog.NewCustom(shortened(name, 60), "Close", large, s.host.Window), fyne.NewSize(1200, 1000))
	})
	remove := widget.NewButtonWithIcon("", theme.DeleteIcon(), func() {
		uikit.Ask(s.host.Window, "Delete the photograph?", "The library's copy of "+name+" is deleted for good.", "Delete", widget.DangerImportance, func() {
			s.change("The photograph was not deleted", func(ctx context.Context) error { return s.host.Library.DeletePhoto(ctx, r.ID, file.Path) }, nil)
		})
	})
	small, caption := newPicture(200), uikit.Line(name)
	if setPicture(small, picture); picture == nil {
		caption.SetText("Cannot be shown: " + name)
		enlarge.Disable()
	}
	return container.NewVBox(small, container.NewBorder(nil, nil, nil, container.NewHBox(enlarge, remove), caption))
}

func (s *Screen) showFolder(dir string) {
	if err := fyne.CurrentApp().OpenURL(&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(dir), "/")}); err != nil {
		uikit.Inform(s.host.Window, "No file manager could be started", "The folder is "+dir)
	}
}
