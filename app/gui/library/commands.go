package library

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// Focus is for when the tab comes to the front. It gives the keys to the list of
// disks, and looks again whether their files are there.
func (s *Screen) Focus() {
	s.browser.faults.forget(func(faultKey) bool { return true })
	s.browser.redraw()
	s.focusList()
}

func (s *Screen) focusList() {
	if s.browser.content.Visible() {
		s.canvas().Focus(s.browser.list())
	}
}

// Find puts the cursor in the search field, and selects what is there.
func (s *Screen) Find() {
	s.canvas().Focus(s.filters.text)
	s.filters.text.TypedShortcut(&fyne.ShortcutSelectAll{})
}

// ExportSelected exports the images of the selected disks.
func (s *Screen) ExportSelected() {
	switch {
	case len(s.browser.selected) == 0:
		uikit.Inform(s.host.Window, "No disk is selected", "Select the disks to export. Ctrl or Shift selects several, and Ctrl+A all that are shown.")
	case len(s.browser.selected) == 1 && s.host.Export != nil:
		s.withDisk(s.browser.selection()[0], s.host.Export)
	default:
		s.exportImages(s.browser.scope())
	}
}

// OpenInEmulator hands the selected disk to the emulator for its system.
func (s *Screen) OpenInEmulator() {
	switch {
	case len(s.browser.selected) != 1:
		uikit.Inform(s.host.Window, "Select one disk", "The emulator is started with the disk that is selected in the catalog.")
	case s.host.Emulate != nil:
		s.withDisk(s.browser.selection()[0], s.host.Emulate)
	}
}

// Dropped takes files that were dropped at a position on the canvas. Pictures
// and notes go to the disk there, or else to the selected one. A spreadsheet is
// an inventory, and anything else is offered for import.
func (s *Screen) Dropped(at fyne.Position, paths []string) {
	switch {
	case len(paths) == 0 || !s.mayChange():
	case allEndIn(paths, attachmentExtensions()):
		s.dropOnDisk(at, paths)
	case len(paths) == 1 && allEndIn(paths, inventoryExtensions()):
		s.readInventory(paths[0], "")
	default:
		s.Import(paths)
	}
}

func allEndIn(paths, extensions []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool {
		return !slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
	})
}

func (s *Screen) dropOnDisk(at fyne.Position, paths []string) {
	if place := s.browser.placeAt(at); place >= 0 {
		s.browser.pick(place, 0)
	}
	if len(s.browser.selected) != 1 {
		uikit.Inform(s.host.Window, "Drop it on a disk", "A photograph or a note belongs to one disk. Drop it on that disk in the list, or select the disk first.")
		return
	}
	s.attach(s.browser.selection()[0], paths)
}

// shortcut handles the shortcuts that work in the list and in the editor's
// fields, and reports whether this is one of them.
func (s *Screen) shortcut(shortcut fyne.Shortcut) bool {
	custom, ok := shortcut.(*desktop.CustomShortcut)
	if !ok || custom.Modifier != fyne.KeyModifierControl {
		return false
	}
	step := map[fyne.KeyName]int{fyne.KeyTab: 1, fyne.KeyPageDown: 1, fyne.KeyPageUp: -1}[custom.KeyName]
	if step != 0 {
		s.focusList()
		s.editor.turnTab(step)
	}
	return step != 0
}

// open shows a disk in the disk view.
func (s *Screen) open(id int64) {
	s.withDisk(id, func(d *disk.Disk, title string) { s.host.Open(d, title, id) })
}

// withDisk saves what was typed, and then decodes a disk for a use.
func (s *Screen) withDisk(id int64, use func(d *disk.Disk, title string)) {
	s.editor.saveTyped()
	s.typing.afterSaving(func() {
		s.stopOpen()
		s.footer.say("Opening…")
		var title string
		s.stopOpen = uikit.Run(&s.tasks, func(ctx context.Context) (*disk.Disk, error) {
			r, err := s.host.Library.Get(ctx, id)
			if err != nil {
				return nil, err
			}
			title = r.Name()
			return s.host.Library.Load(ctx, id)
		}, func(d *disk.Disk, err error) {
			s.footer.say("")
			if err != nil {
				uikit.ShowError(s.host.Window, "The disk could not be opened", err)
				s.Reload() // The library may have marked it as changed or missing.
				return
			}
			use(d, title)
		})
	})
}

// showInFolder shows a disk's first capture in the file manager, or else its folder.
func (s *Screen) showInFolder(id int64) {
	lib := s.host.Library
	uikit.Run(&s.tasks, func(ctx context.Context) (*catalog.Record, error) { return lib.Get(ctx, id) }, func(r *catalog.Record, err error) {
		switch {
		case err != nil:
			uikit.ShowError(s.host.Window, "The disk cannot be shown", err)
		case len(r.Files()) > 0 && r.Fault == "":
			uikit.ShowInFolder(s.host.Window, lib.Path(r, r.Files()[0]))
		default:
			uikit.ShowInFolder(s.host.Window, filepath.Join(lib.Dir(), r.Folder))
		}
	})
}

// copySelection puts the selected rows on the clipboard, as a spreadsheet takes them.
func (s *Screen) copySelection() {
	if len(s.browser.selected) == 0 {
		return
	}
	ids, columns := s.browser.scope(), s.browser.view.chosen()
	uikit.Run(&s.tasks, func(ctx context.Context) ([]catalog.Row, error) { return s.host.Library.Rows(ctx, ids) }, func(rows []catalog.Row, err error) {
		if err != nil {
			uikit.ShowError(s.host.Window, "Nothing was copied", err)
			return
		}
		var text strings.Builder
		for _, row := range rows {
			cells := make([]string, len(columns))
			for i, c := range columns {
				cells[i] = inertCell(c.text(row))
			}
			fmt.Fprintln(&text, strings.Join(cells, "\t"))
		}
		fyne.CurrentApp().Clipboard().SetContent(text.String())
		s.footer.say("Copied the rows of " + disks(len(rows)) + ".")
	})
}

// inertCell keeps a spreadsheet from taking pasted text for a formula.
func inertCell(text string) string {
	if strings.IndexAny(text, `=+-@"`) == 0 {
		return "'" + text
	}
	return text
}
