package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"halftrack/app/gui/internal/manual"
	"halftrack/app/gui/uikit"
	"halftrack/widgets/diskdraw"
)

// menus holds the parts of the main menu that change.
type menus struct {
	main   *fyne.MainMenu
	recent *fyne.MenuItem
	looks  map[uikit.Look]*fyne.MenuItem
	// conditions says when each item that is not always of use can be chosen.
	conditions map[*fyne.MenuItem]func() bool
}

// item makes a menu item, with a shortcut unless key is "", that can be chosen
// when a condition holds, or always if that is nil.
func (s *shell) item(label string, key fyne.KeyName, when func() bool, action func()) *fyne.MenuItem {
	item := fyne.NewMenuItem(label, action)
	if when != nil {
		s.menus.conditions[item] = when
	}
	if key != "" {
		item.Shortcut = &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
		// Fyne runs a shortcut even if its item is disabled or a dialog is open.
		item.Action = func() {
			if !item.Disabled && !s.inDialog() {
				action()
			}
		}
	}
	return item
}

// hasDisk reports whether a disk is on show. No menu acts on one behind the Catalog tab.
func (s *shell) hasDisk() bool   { return s.doc.disk != nil && !s.inCatalog() }
func (s *shell) finished() bool  { return s.hasDisk() && !s.doc.reading }
func (s *shell) canExport() bool { return s.finished() || s.inCatalog() }

// canDecode reports whether the disk on show is what its sources decode to, which leftovers are not.
func (s *shell) canDecode() bool { return s.finished() && s.doc.disk.Remains == "" }

func (s *shell) buildMenus() {
	s.menus.conditions = map[*fyne.MenuItem]func() bool{}
	s.menus.recent = s.item("Open recent", "", func() bool { return len(s.prefs.recent()) > 0 }, nil)
	quit := s.item("Quit", fyne.KeyQ, nil, s.quit)
	quit.IsQuit = true
	atDrive := func(action func()) func() {
		return func() {
			s.tabs.SelectIndex(diskTab)
			s.showHardware(true)
			action()
		}
	}
	s.menus.main = fyne.NewMainMenu(
		fyne.NewMenu("File",
			s.item("Open…", fyne.KeyO, nil, s.pickFile), s.menus.recent,
			s.item("Add to the catalog", "", func() bool { return s.hasDisk() && len(s.doc.unfiled) > 0 }, func() { s.file(func() {}) }),
			s.item("Show in the catalog", "", func() bool { return s.hasDisk() && s.doc.record != 0 }, func() { s.revealRecord(s.doc.record) }),
			s.item("Show in folder", "", func() bool { return s.hasDisk() && (s.doc.record != 0 || s.doc.path != "") }, s.showInFolder),
			fyne.NewMenuItemSeparator(),
			s.item("Export…", fyne.KeyE, s.canExport, s.exportVisible),
			s.item("Open in emulator", fyne.KeyU, s.canExport, s.emulateVisible),
			s.item("Save the picture…", fyne.KeyP, s.hasDisk, s.savePicture),
			s.item("Save a condition report…", "", s.finished, s.saveReport),
			fyne.NewMenuItemSeparator(),
			s.item("Settings…", fyne.KeyComma, nil, s.drive.ShowSettings), quit),
		fyne.NewMenu("Edit",
			// Undo works in a dialog's fields too, and Fyne gives Ctrl+Z a type of its own.
			&fyne.MenuItem{Label: "Undo", Shortcut: &fyne.ShortcutUndo{}, Action: s.undo},
			s.item("Find in the catalog", fyne.KeyF, nil, s.find)),
		fyne.NewMenu("Disk",
			s.item("Image disk", fyne.KeyI, nil, atDrive(s.drive.ImageDisk)),
			s.item("Rename the last disk…", fyne.KeyT, nil, atDrive(s.drive.CorrectLatest)),
			fyne.NewMenuItemSeparator(),
			s.item("Merge with another capture…", "", s.canDecode, s.pickMerge),
			s.item("Decode as another format…", "", s.canDecode, s.pickFormat),
			s.item("Open leftovers of an earlier format…", "", s.hasLeftovers, s.pickLeftovers),
			s.item("Read bad tracks again…", fyne.KeyR, s.canDecode, s.readAgain),
			fyne.NewMenuItemSeparator(),
			s.item("Write to a disk…", "", s.finished, atDrive(func() { s.drive.WriteBack(s.inspector.Scene().Disk) })),
			fyne.NewMenuItemSeparator(),
			s.item("Which drive is this…", "", nil, atDrive(s.drive.ShowDriveQuestion)),
			s.item("Drive check…", fyne.KeyK, nil, atDrive(s.drive.ShowDriveCheck)),
			s.item("Advanced options…", "", nil, atDrive(s.drive.ShowAdvanced))),
		s.viewMenu(),
		fyne.NewMenu("Help",
			s.item("Manual", "", nil, func() { manual.Show(s.window) }),
			s.item("Keys and mouse", "", nil, s.showKeys),
			s.item("Copy diagnostics", "", nil, s.copyDiagnostics),
			s.item("About Halftrack", "", nil, s.showAbout)))
	s.window.SetMainMenu(s.menus.main)
}

func (s *shell) viewMenu() *fyne.Menu {
	menu := fyne.NewMenu("View",
		s.item("Disk", fyne.KeyD, nil, func() { s.tabs.SelectIndex(diskTab) }),
		s.item("Catalog", fyne.KeyL, nil, func() { s.tabs.SelectIndex(catalogTab) }),
		s.item("Show or hide the Hardware panel", fyne.KeyLeftBracket, func() bool { return !s.inCatalog() }, s.toggleHardware),
		s.item("Show or hide the right-hand panel", fyne.KeyRightBracket, s.hasDisk, s.inspector.TogglePanel),
		fyne.NewMenuItemSeparator())
	for i, layer := range diskdraw.Layers() {
		menu.Items = append(menu.Items, s.item(layer.Title(), fyne.KeyName(rune('1'+i)), s.hasDisk, func() { s.inspector.SetLayer(layer) }))
	}
	s.menus.looks = map[uikit.Look]*fyne.MenuItem{}
	look := func(label string, look uikit.Look) *fyne.MenuItem {
		item := s.item(label, "", nil, func() { s.setLook(look) })
		item.Checked, s.menus.looks[look] = look == s.prefs.look(), item
		return item
	}
	menu.Items = append(menu.Items, fyne.NewMenuItemSeparator(),
		s.item("Zoom in", fyne.KeyEqual, s.hasDisk, func() { s.inspector.Zoom(2) }),
		s.item("Zoom out", fyne.KeyMinus, s.hasDisk, func() { s.inspector.Zoom(0.5) }),
		s.item("Whole disk", fyne.Key0, s.hasDisk, func() { s.inspector.Zoom(0) }),
		fyne.NewMenuItemSeparator(),
		s.item("Next problem", fyne.KeyN, s.hasDisk, func() { s.inspector.NextProblem(1) }),
		s.item("Previous problem", fyne.KeyB, s.hasDisk, func() { s.inspector.NextProblem(-1) }),
		fyne.NewMenuItemSeparator(),
		look("Light", uikit.LightLook), look("Dark", uikit.DarkLook), look("As the system", uikit.SystemLook))
	return menu
}

// enableMenus rebuilds the menu only on a change, as that closes it if it is open.
func (s *shell) enableMenus() {
	changed := false
	for item, when := range s.menus.conditions {
		if item.Disabled == when() {
			item.Disabled, changed = !item.Disabled, true
		}
	}
	if changed {
		s.menus.main.Refresh()
	}
}

func (s *shell) showRecent() {
	recent, menu := s.prefs.recent(), fyne.NewMenu("")
	for _, path := range recent {
		menu.Items = append(menu.Items, fyne.NewMenuItem(shortName(path), func() { s.openFile(path) }))
	}
	menu.Items = append(menu.Items, fyne.NewMenuItemSeparator(), fyne.NewMenuItem("Clear the list", func() {
		s.prefs.setRecent(nil)
		s.showRecent()
	}))
	s.menus.recent.ChildMenu = menu
	s.enableMenus()
	s.menus.main.Refresh()
	if s.doc.disk == nil {
		s.showWelcome(recent)
	}
}

func (s *shell) setLook(look uikit.Look) {
	s.prefs.setLook(look)
	for other, item := range s.menus.looks {
		item.Checked = other == look
	}
	s.menus.main.Refresh()
	fyne.CurrentApp().Settings().SetTheme(uikit.Theme(look))
}
