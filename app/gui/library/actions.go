package library

import (
	"context"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
)

func (s *Screen) menus() fyne.CanvasObject {
	item, line := fyne.NewMenuItem, fyne.NewMenuItemSeparator
	return container.NewHBox(
		s.menu("Import", item("A folder of images…", s.importFolder), item("One image…", s.importFile), line(),
			item("An inventory (CSV)…", s.importInventory), item("A disk that is not imaged yet…", s.addRecord)),
		s.menu("Export", item("CSV…", func() { s.export(exchange.CSV) }), item("JSON…", func() { s.export(exchange.JSON) }), item("BagIt bag…", s.bag)),
		s.menu("Collection", item("Find duplicates", s.findDuplicates), item("Identify with DAT files…", s.identify), item("Health", s.showHealth), line(),
			item("Verify all files", s.verify), item("Relink moved files…", s.relink), item("Rebuild from sidecars…", s.rebuild), line(),
			item("Select all shown", func() { s.browser.selectAll(true) }), item("Show the library's folder", func() { s.showFolder(s.host.Library.Dir()) })))
}

func (s *Screen) menu(title string, items ...*fyne.MenuItem) *widget.Button {
	button := &widget.Button{Text: title, Icon: theme.MenuDropDownIcon(), IconPlacement: widget.ButtonIconTrailingText}
	button.OnTapped = func() {
		widget.ShowPopUpMenuAtRelativePosition(fyne.NewMenu("", items...), s.host.Window.Canvas(), fyne.NewPos(0, button.Size().Height), button)
	}
	return button
}

// confirm shows a dialog with a text and some fields.
func (s *Screen) confirm(title, text, verb string, yes func(), fields ...fyne.CanvasObject) {
	body := container.NewVBox(append([]fyne.CanvasObject{uikit.Paragraph(text)}, fields...)...)
	uikit.ShowDialog(dialog.NewCustomConfirm(title, verb, "Cancel", body, func(agreed bool) {
		if agreed {
			yes()
		}
	}, s.host.Window))
}

func (s *Screen) remove(ids []int64) {
	if len(ids) == 0 {
		return
	}
	s.change("Nothing was removed", func(ctx context.Context) error { return s.host.Library.Remove(ctx, ids...) }, func() {
		s.footer.say("Removed "+disks(len(ids))+". No file was deleted.", func() { s.restore(ids) })
	})
}

func (s *Screen) restore(ids []int64) {
	s.change("Nothing was restored", func(ctx context.Context) error { return s.host.Library.Restore(ctx, ids...) }, func() {
		s.footer.say("Restored "+disks(len(ids))+".", nil)
	})
}

func (s *Screen) purge(ids []int64) {
	text := "The captures, images and photographs of " + disks(len(ids)) + " are deleted from the library. This cannot be undone. Files that were imported in place stay where they are."
	uikit.Ask(s.host.Window, "Delete for good?", text, "Delete for good", widget.DangerImportance, func() {
		s.change("Nothing was deleted", func(ctx context.Context) error { return s.host.Library.Purge(ctx, ids...) }, func() {
			s.footer.say("Deleted "+disks(len(ids))+".", nil)
		})
	})
}

func (s *Screen) linkFlipSide(r *catalog.Record) {
	other := &widget.Entry{PlaceHolder: "Identifier, or a number such as #12"}
	s.confirm("Link the flip side", "Which record is the other side of “"+shortened(r.Name(), 100)+"”?", "Link", func() {
		name := other.Text
		s.change("The sides were not linked", func(ctx context.Context) error {
			flip, err := s.host.Library.Find(ctx, name)
			if err != nil {
				return err
			}
			return s.host.Library.LinkSides(ctx, r.ID, flip.ID)
		}, nil)
	}, other)
	s.host.Window.Canvas().Focus(other)
}

// exportable returns the disks to export and their description, or says that there are none.
func (s *Screen) exportable() (ids []int64, what string) {
	ids = s.browser.scope()
	if len(ids) == 0 {
		uikit.Inform(s.host.Window, "Nothing to export", "An export covers the selected disks, or else all that are shown, and none is.")
	}
	if len(s.browser.selected) > 0 {
		return ids, disks(len(ids)) + " selected"
	}
	return ids, disks(len(ids)) + " shown"
}

func (s *Screen) export(kind exchange.Kind) {
	ids, what := s.exportable()
	if len(ids) == 0 {
		return
	}
	uikit.PickDestination(s.host.Window, "Export the "+what, "collection", "."+string(kind), func(path string) {
		runJob(s, "Exporting", func(ctx context.Context, _ catalog.Progress) (string, error) {
			return path, exchange.Save(ctx, path, kind, s.host.Library, ids)
		}, func(path string) { s.footer.say("Exported "+disks(len(ids))+" to "+path, nil) })
	})
}

func (s *Screen) bag() {
	ids, what := s.exportable()
	if len(ids) == 0 {
		return
	}
	name, each := &widget.Entry{Text: "Halftrack bag"}, widget.NewCheck("A separate bag for each disk", nil)
	uikit.Show(len(ids) > 1, each)
	s.confirm("Export the "+what, "A BagIt bag is a folder for another archive. It holds flux, images, photographs, logs and reports, with their checksums.", "Choose where…", func() {
		uikit.PickFolder(s.host.Window, "Make the bag in", func(parent string) {
			dir, each := filepath.Join(parent, catalog.SafeName(name.Text)), each.Checked
			runJob(s, "Bagging", func(ctx context.Context, progress catalog.Progress) (string, error) {
				return dir, shelve.Bag(ctx, dir, s.host.Library, ids, each, progress)
			}, func(dir string) { s.footer.say("Bagged "+disks(len(ids))+" in "+dir, nil) })
		})
	}, widget.NewForm(widget.NewFormItem("New folder", name)), each)
}

func (s *Screen) identify() {
	const one, folder = "One file, or a zip of them", "A folder of lists"
	from := &widget.RadioGroup{Options: []string{one, folder}, Selected: one, Required: true}
	fill := &widget.Check{Text: "Fill in title, year and publisher where nobody has", Checked: true}
	start := func(path string) {
		fill := fill.Checked
		runJob(s, "Identifying", func(ctx context.Context, progress catalog.Progress) (shelve.Identification, error) {
			return shelve.Identify(ctx, s.host.Library, []string{path}, fill, progress)
		}, reporter(s, "Identified disks", shelve.Identification.Describe))
	}
	s.confirm("Identify disks", "Look the collection up in TOSEC or other DAT files (Logiqx XML, ClrMamePro), or in MAME software lists.", "Choose…", func() {
		if from.Selected == folder {
			uikit.PickFolder(s.host.Window, "Folder of lists", start)
		} else {
			uikit.PickFile(s.host.Window, "DAT file or software list", []string{".dat", ".xml", ".zip"}, start)
		}
	}, from, fill)
}

// reporter returns a function that shows a result in words.
func reporter[T any](s *Screen, title string, describe func(T) (string, []string)) func(T) {
	return func(result T) {
		summary, lines := describe(result)
		s.showReport(title, summary, lines)
	}
}

func (s *Screen) verify() {
	runJob(s, "Verifying", s.host.Library.Verify, reporter(s, "Verified", shelve.DescribeCheck))
}

func (s *Screen) relink() {
	uikit.PickFolder(s.host.Window, "Look for moved files in", func(dir string) {
		runJob(s, "Relinking", func(ctx context.Context, progress catalog.Progress) (catalog.Relinked, error) {
			return s.host.Library.Relink(ctx, []string{dir}, progress)
		}, reporter(s, "Relinked", shelve.DescribeRelink))
	})
}

func (s *Screen) rebuild() {
	text := "The database is backed up, and then read again from the record.json in each disk's folder. This also takes in disk folders that you copied from another library."
	s.confirm("Rebuild from sidecars", text, "Rebuild", func() {
		runJob(s, "Rebuilding", func(ctx context.Context, _ catalog.Progress) (catalog.Rebuilt, error) {
			return s.host.Library.Rebuild(ctx)
		}, reporter(s, "Rebuilt", shelve.DescribeRebuild))
	})
}
