package library

import (
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

func (s *Screen) remove(ids []int64) { s.removeThen(ids, nil) }

// removeThen takes disks out of the collection. It tells changed, which may be
// nil, when they are gone and when an undo has brought them back.
func (s *Screen) removeThen(ids []int64, changed func(done bool)) {
	if len(ids) == 0 {
		return
	}
	lib := s.host.Library
	s.editor.saveTyped()
	s.change("Nothing was removed", func(ctx context.Context) error { return lib.Remove(ctx, ids...) }, func() {
		s.did("Removed "+disks(len(ids))+". No file was deleted.", undoStep{
			what:   "the removal of " + disks(len(ids)),
			revert: func(ctx context.Context) error { return lib.Restore(ctx, ids...) },
			then: func() {
				s.reveal = ids
				notify(changed, false)
			},
		})
		notify(changed, true)
	})
}

func notify(changed func(done bool), done bool) {
	if changed != nil {
		changed(done)
	}
}

func (s *Screen) restore(ids []int64) {
	lib := s.host.Library
	s.change("Nothing was restored", func(ctx context.Context) error { return lib.Restore(ctx, ids...) }, func() {
		s.did("Restored "+disks(len(ids))+".", undoStep{what: "restoring " + disks(len(ids)), revert: func(ctx context.Context) error { return lib.Remove(ctx, ids...) }})
	})
}

func (s *Screen) purge(ids []int64) {
	text := "The captures, images and photographs of " + disks(len(ids)) + " are deleted from the library. This cannot be undone. Files that were imported in place stay where they are."
	uikit.Ask(s.host.Window, "Delete for good?", text, "Delete for good", widget.DangerImportance, func() {
		s.change("Nothing was deleted", func(ctx context.Context) error { return s.host.Library.Purge(ctx, ids...) }, func() {
			s.undoSteps = nil // They may need the disks that are gone.
			s.footer.say("Deleted " + disks(len(ids)) + ".")
		})
	})
}

func (s *Screen) askForFlipSide(r *catalog.Record) {
	other := &widget.Entry{PlaceHolder: "Its identifier, or a number such as #12"}
	s.ask("Link the flip side", "Which record is the other side of “"+shortened(r.Name(), 100)+"”?", "Link", func(d *modal.Dialog) {
		name := other.Text
		var flip int64
		s.submit(d, func(ctx context.Context) error {
			found, err := s.host.Library.Find(ctx, name)
			if err != nil {
				return err
			}
			flip = found.ID
			if flip == r.ID {
				return errors.New("that is this record itself; name the record of the other side")
			}
			return nil
		}, func() { s.linkSides(r.ID, flip) })
	}, other)
}

// linkSides makes two records the sides of one disk, or with 0 for b frees a.
func (s *Screen) linkSides(a, b int64) {
	lib := s.host.Library
	partners := map[int64]int64{}
	s.change("The sides were not changed", func(ctx context.Context) error {
		for _, id := range slices.DeleteFunc([]int64{a, b}, func(id int64) bool { return id == 0 }) {
			r, err := lib.Get(ctx, id)
			if err != nil {
				return err
			}
			partners[id] = r.FlipSide
		}
		return lib.LinkSides(ctx, a, b)
	}, func() {
		text := "Linked " + numbered(a, "") + " and " + numbered(b, "") + " as the sides of one disk."
		if b == 0 {
			text = "Unlinked the flip side."
		}
		s.did(text, undoStep{what: "the change of flip sides", revert: func(ctx context.Context) (err error) {
			for id, partner := range partners {
				err = errors.Join(err, lib.LinkSides(ctx, id, partner))
			}
			return err
		}})
	})
}

func (s *Screen) addRecord() {
	identifier, title := widget.NewEntry(), widget.NewEntry()
	s.ask("Add a disk", "The record waits for its capture, which it gets when you image a disk with this identifier.", "Add", func(d *modal.Dialog) {
		details := catalog.Details{Identifier: identifier.Text, Title: title.Text}
		var id int64
		s.submit(d, func(ctx context.Context) (err error) {
			id, err = s.host.Library.AddRecord(ctx, details)
			return err
		}, func() {
			s.reveal = []int64{id}
			s.did("Added "+numbered(id, details.Title)+".", undoStep{what: "adding it", revert: func(ctx context.Context) error { return s.host.Library.Remove(ctx, id) }})
		})
	}, widget.NewForm(widget.NewFormItem("Identifier", identifier), widget.NewFormItem("Title", title)))
}
