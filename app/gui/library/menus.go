package library

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/uikit"
	"halftrack/catalog/exchange"
)

// menuButton returns a button that drops a menu, made when it is pressed.
func menuButton(title string, items func() []*fyne.MenuItem) *widget.Button {
	button := &widget.Button{Text: title, Icon: theme.MenuDropDownIcon(), IconPlacement: widget.ButtonIconTrailingText}
	button.OnTapped = func() { popup.Below(button, items()...) }
	return button
}

func menuItem(label string, enabled bool, action func()) *fyne.MenuItem {
	return &fyne.MenuItem{Label: label, Disabled: !enabled, Action: action}
}

func tickedItem(label string, ticked bool, action func()) *fyne.MenuItem {
	return &fyne.MenuItem{Label: label, Checked: ticked, Action: action}
}

// withKey shows a shortcut beside an item. The window or the list acts on the key.
func withKey(item *fyne.MenuItem, key fyne.KeyName) *fyne.MenuItem {
	item.Shortcut = &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
	return item
}

func (s *Screen) menuButtons() fyne.CanvasObject {
	return container.NewHBox(menuButton("Import", s.importMenu), menuButton("Export", s.exportMenu), menuButton("Collection", s.collectionMenu))
}

func (s *Screen) importMenu() []*fyne.MenuItem {
	writable := s.writable()
	return []*fyne.MenuItem{
		menuItem("A folder of images…", writable, s.importFolder),
		menuItem("One image or archive…", writable, s.importFile),
		fyne.NewMenuItemSeparator(),
		menuItem("An inventory (CSV or Excel)…", writable, s.importInventory),
		menuItem("A disk that is not imaged yet…", writable, s.addRecord),
	}
}

func (s *Screen) exportMenu() []*fyne.MenuItem {
	some := len(s.browser.ids) > 0
	images := s.ExportSelected
	if len(s.browser.selected) == 0 {
		images = func() { s.exportImages(s.browser.scope()) }
	}
	return []*fyne.MenuItem{
		withKey(menuItem("Disk images…", some, images), fyne.KeyE),
		menuItem("A BagIt bag for an archive…", some, s.bag),
		fyne.NewMenuItemSeparator(),
		menuItem("The records as CSV…", some, func() { s.exportRecords(exchange.CSV) }),
		menuItem("The records for Excel…", some, func() { s.exportRecords(exchange.XLSX) }),
		menuItem("The records as JSON…", some, func() { s.exportRecords(exchange.JSON) }),
	}
}

func (s *Screen) collectionMenu() []*fyne.MenuItem {
	writable, line := s.writable(), fyne.NewMenuItemSeparator
	return []*fyne.MenuItem{
		menuItem("Health", true, s.showHealth),
		menuItem("Find duplicates", true, s.findDuplicates),
		menuItem("Identify with DAT files…", writable, s.identify),
		menuItem("Decode disks again…", writable, s.offerDecodeAgain),
		menuItem("Compress flux…", writable, s.offerCompression),
		line(),
		menuItem("Verify all files", true, s.verify),
		menuItem("Back up…", true, s.backUp),
		menuItem("Repair from a backup…", writable, s.repair),
		menuItem("Relink moved files…", writable, s.relink),
		menuItem("Rebuild from sidecars…", writable, s.rebuild),
		line(),
		withKey(menuItem("Select all shown", len(s.browser.ids) > 0, func() { s.browser.selectAll(true) }), fyne.KeyA),
		menuItem("Show the library's folder", true, func() { uikit.ShowInFolder(s.host.Window, s.host.Library.Dir()) }),
	}
}

// diskMenu is the context menu of the selected disks.
func (s *Screen) diskMenu() []*fyne.MenuItem {
	ids, line := s.browser.selection(), fyne.NewMenuItemSeparator
	if len(ids) == 0 {
		return nil
	}
	id, writable, removed := ids[0], s.writable(), s.browser.query.Removed
	row, known := s.browser.rows[id]
	imaged := len(ids) > 1 || !known || row.Captures > 0
	var items []*fyne.MenuItem
	if len(ids) == 1 {
		items = []*fyne.MenuItem{
			menuItem("Open", imaged, func() { s.open(id) }),
			withKey(menuItem("Open in emulator", imaged && s.host.Emulate != nil, s.OpenInEmulator), fyne.KeyU),
			withKey(menuItem("Export…", imaged, s.ExportSelected), fyne.KeyE),
			menuItem("Show in folder", true, func() { s.showInFolder(id) }),
			line(),
			menuItem("Edit the details", writable, s.editor.startTyping),
			menuItem("Add a photograph or note…", writable, func() { s.pickAttachment(id) }),
			menuItem("Add a capture…", writable, func() { s.addCapture(id) }),
			menuItem("Correct format or system…", writable, func() { s.correct(id) }),
		}
	} else {
		items = []*fyne.MenuItem{
			withKey(menuItem("Export "+disks(len(ids))+"…", true, s.ExportSelected), fyne.KeyE),
			line(),
			menuItem("Edit the details", writable, s.editor.startTyping),
			menuItem("Merge into one record…", writable && !removed && len(ids) <= mostMerged, func() { s.offerMerge(ids, nil) }),
			menuItem("Link as flip sides", writable && len(ids) == 2, func() { s.linkSides(ids[0], ids[1]) }),
		}
	}
	items = append(items,
		menuItem("Decode again", writable && imaged, func() { s.decodeAgain(ids) }),
		withKey(menuItem("Copy as text", true, s.copySelection), fyne.KeyC),
		line())
	// These two are offered on a full drive too, since they are how to make room.
	if removed {
		return append(items, menuItem("Restore", writable, func() { s.restore(ids) }), menuItem("Delete for good…", true, func() { s.purge(ids) }))
	}
	return append(items, menuItem("Remove", true, func() { s.remove(ids) }))
}

// arrangeMenu chooses the table's columns or the wall's pictures, and the order.
func (b *browser) arrangeMenu() []*fyne.MenuItem {
	order := &fyne.MenuItem{Label: "Sort by", ChildMenu: fyne.NewMenu("", b.sortMenu()...)}
	if !b.view.Wall {
		return append([]*fyne.MenuItem{order, fyne.NewMenuItemSeparator()}, b.columnMenu()...)
	}
	show := func(label string, trackViews bool) *fyne.MenuItem {
		return tickedItem(label, b.view.TrackViews == trackViews, func() { b.changeView(func(v *viewSettings) { v.TrackViews = trackViews }) })
	}
	return []*fyne.MenuItem{order, fyne.NewMenuItemSeparator(), show("Photographs and pictures", false), show("Track views", true)}
}

func (b *browser) sortMenu() []*fyne.MenuItem {
	var items []*fyne.MenuItem
	for _, c := range allColumns() {
		items = append(items, tickedItem(c.title, c.key == b.view.SortBy, func() { b.sort(c.key, c.key == addedColumn) }))
	}
	return append(items, fyne.NewMenuItemSeparator(), tickedItem("Descending", b.view.Descending, func() { b.sortBy(b.view.SortBy) }))
}

func (b *browser) columnMenu() []*fyne.MenuItem {
	var items []*fyne.MenuItem
	for _, c := range allColumns() {
		items = append(items, tickedItem(c.title, slices.Contains(b.view.Columns, c.key), func() {
			b.changeView(func(v *viewSettings) { v.toggle(c.key) })
		}))
	}
	return append(items, fyne.NewMenuItemSeparator(), fyne.NewMenuItem("Reset the columns", func() {
		b.changeView(func(v *viewSettings) { v.Columns, v.Widths = usualColumns(), nil })
	}))
}
