package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/keyhook"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/popup"
)

// filterKey sees the keys that must work whatever has the focus, and reports
// whether it has dealt with one.
func (s *session) filterKey(key fyne.KeyName) bool {
	c := s.window.Canvas()
	if modal.HandleKey(c, key) {
		return true
	}
	if owner, ok := c.Focused().(popup.Owner); ok && key == keyhook.KeyMenu {
		owner.ShowContextMenu()
		return true
	}
	_, inMenuBar := c.Focused().(interface{ Child() *widget.Menu })
	if inMenuBar || c.Overlays().Top() != nil {
		return false
	}
	return key == fyne.KeyReturn && modal.PressFocused(c)
}

// undo takes back typing in the focused field, or else the last change in the Catalog tab.
func (s *shell) undo() {
	if field, ok := s.window.Canvas().Focused().(modal.TextField); ok {
		field.Undo()
		return
	}
	if c, ok := fyne.Widget(s.catalog).(interface{ Undo() }); ok && s.inCatalog() && !s.inDialog() {
		c.Undo()
	}
}

func (s *shell) find() {
	s.tabs.SelectIndex(catalogTab)
	if c, ok := fyne.Widget(s.catalog).(interface{ Find() }); ok {
		c.Find()
	}
}

func (s *shell) inCatalog() bool { return s.tabs.SelectedIndex() == catalogTab }

// exportVisible exports what the tab in front shows.
func (s *shell) exportVisible() {
	if !s.inCatalog() {
		s.export("")
	} else if c, ok := fyne.Widget(s.catalog).(interface{ ExportSelected() }); ok {
		c.ExportSelected()
	}
}

// emulateVisible opens in an emulator what the tab in front shows.
func (s *shell) emulateVisible() {
	if !s.inCatalog() {
		s.emulate(s.inspector.Scene().Disk, s.doc.title)
	} else if c, ok := fyne.Widget(s.catalog).(interface{ OpenInEmulator() }); ok {
		c.OpenInEmulator()
	}
}

func (s *shell) tabChanged() {
	// What has the focus would go on taking the keys from behind the other tab.
	s.window.Canvas().Unfocus()
	s.enableMenus()
	if c, ok := fyne.Widget(s.catalog).(interface{ Focus() }); ok && s.inCatalog() {
		c.Focus()
	}
}
