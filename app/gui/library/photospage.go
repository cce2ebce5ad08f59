package library

import (
	"context"
	"errors"
	"image"
	"path"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// attachmentExtensions lists those of the photographs and notes that a disk can be given.
func attachmentExtensions() []string {
	return append(catalog.PhotoExtensions(), ".heic", ".txt", ".md", ".nfo", ".diz", ".log", ".pdf", ".rtf", ".doc", ".docx", ".odt")
}

func documentsOf(r *catalog.Record) []catalog.File { return slices.Concat(r.Photos, r.Attachments) }

// The photosPage is the editor's tab for a disk's photographs and attached notes.
type photosPage struct {
	page
	screen   *Screen
	stopLoad func()
}

func newPhotosPage(s *Screen) *photosPage { return &photosPage{newPage(), s, func() {}} }

func (p *photosPage) show(r *catalog.Record) {
	const pixels = 1200
	if p.record != nil && p.record.ID == r.ID && slices.Equal(documentsOf(p.record), documentsOf(r)) && p.record.Fault == r.Fault {
		return
	}
	p.stopLoad()
	p.build(r, nil)
	if len(r.Photos) == 0 {
		return
	}
	p.stopLoad = uikit.Run(&p.screen.tasks, func(ctx context.Context) ([]image.Image, error) {
		pictures := make([]image.Image, len(r.Photos))
		for i := 0; i < len(pictures) && ctx.Err() == nil; i++ {
			picture, _ := p.screen.host.Library.Photo(r, r.Photos[i]) // Its caption says that it cannot be shown.
			pictures[i] = shrunk(picture, pixels)
		}
		return pictures, nil
	}, func(pictures []image.Image, _ error) { p.build(r, pictures) })
}

func (p *photosPage) build(r *catalog.Record, pictures []image.Image) {
	s := p.screen
	var parts []fyne.CanvasObject
	for i, picture := range pictures {
		parts = append(parts, p.photo(r, r.Photos[i], picture))
	}
	for _, file := range r.Attachments {
		read := tip.NewButton(theme.DocumentIcon(), "Read the note", func() { s.showText(r, file) })
		parts = append(parts, p.caption(r, file, path.Base(file.Path), read))
	}
	add := widget.NewButtonWithIcon("Add a photograph or note…", theme.MediaPhotoIcon(), func() { s.pickAttachment(r.ID) })
	p.set(r, append(parts, add, uikit.Hint("You can also drop a photograph of the label or sleeve here, or on a disk in the list. The first one is the disk's cover on the wall.")))
}

func (p *photosPage) photo(r *catalog.Record, file catalog.File, picture image.Image) fyne.CanvasObject {
	s, name := p.screen, path.Base(file.Path)
	if picture == nil {
		return p.caption(r, file, "Cannot be shown: "+name)
	}
	enlarge := tip.NewButton(theme.ZoomInIcon(), "Show it larger", func() {
		large := newPicture(100)
		setPicture(large, picture)
		s.showLarge(modal.New(s.host.Window, shortened(name, 60), large, closeButton), 1200, 1000)
	})
	small := newPicture(200)
	setPicture(small, picture)
	return container.NewVBox(small, p.caption(r, file, name, enlarge))
}

func (p *photosPage) caption(r *catalog.Record, file catalog.File, text string, buttons ...fyne.CanvasObject) fyne.CanvasObject {
	s := p.screen
	reveal := tip.NewButton(theme.FolderOpenIcon(), "Show in folder", func() { uikit.ShowInFolder(s.host.Window, s.host.Library.Path(r, file)) })
	remove := tip.NewButton(theme.DeleteIcon(), "Delete it", func() {
		uikit.Ask(s.host.Window, "Delete the file?", "The library's copy of "+path.Base(file.Path)+" is deleted for good.", "Delete", widget.DangerImportance, func() {
			s.change("The file was not deleted", func(ctx context.Context) error { return s.host.Library.DeletePhoto(ctx, r.ID, file.Path) }, func() {
				s.browser.wall.forgetCover(r.ID)
			})
		})
	})
	return border(nil, nil, nil, container.NewHBox(append(buttons, reveal, remove)...), uikit.Line(text))
}

func (s *Screen) pickAttachment(id int64) {
	uikit.PickFile(s.host.Window, "Add a photograph or note", attachmentExtensions(), func(path string) { s.attach(id, []string{path}) })
}

// attach copies photographs and notes into a disk's record, and shows them.
func (s *Screen) attach(id int64, paths []string) {
	lib := s.host.Library
	var name string
	var added []catalog.File
	s.change("Nothing was added", func(ctx context.Context) error {
		before, err := lib.Get(ctx, id)
		if err != nil {
			return err
		}
		if err := lib.Attach(ctx, id, paths...); err != nil {
			return err
		}
		after, err := lib.Get(ctx, id)
		if err != nil {
			return err
		}
		name = numbered(id, after.Name())
		added = slices.DeleteFunc(documentsOf(after), func(f catalog.File) bool {
			return slices.ContainsFunc(documentsOf(before), func(old catalog.File) bool { return old.SHA256 == f.SHA256 })
		})
		return nil
	}, func() {
		s.browser.wall.forgetCover(id)
		if slices.Equal(s.editor.ids, []int64{id}) {
			s.editor.tabs.SelectIndex(photosTab)
		}
		if len(added) == 0 {
			s.footer.say(name + " has this already.")
			return
		}
		what := condition.Count(len(added), "file")
		if len(added) == 1 {
			what = path.Base(added[0].Path)
		}
		s.did("Added "+what+" to "+name+".", undoStep{what: "adding " + what, revert: func(ctx context.Context) (err error) {
			for _, file := range added {
				err = errors.Join(err, lib.DeletePhoto(ctx, id, file.Path))
			}
			return err
		}})
	})
}
