package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/keyhook"
	"halftrack/app/gui/internal/manual"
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
	switch {
	case inMenuBar || c.Overlays().Top() != nil:
		return false
	case key == fyne.KeyF1:
		manual.Show(s.window)
		return true
	case key == fyne.KeyReturn && modal.PressFocused(c):
		return true
	}
	return s.shell != nil && s.shell.filterKey(key)
}

func (s *shell) filterKey(key fyne.KeyName) bool {
	step := map[fyne.KeyName]int{keyhook.KeyNextTab: 1, keyhook.KeyPreviousTab: -1}[key]
	if step != 0 && s.inspecting() {
		s.inspector.TurnTab(step)
		return true
	}
	if key != fyne.KeyReturn || s.inCatalog() || !s.drive.Visible() {
		return false
	}
	// Someone who is looking through a file does not expect the drive to start.
	browsing := s.doc.disk != nil && !s.doc.fromDrive
	if browsing && !s.drive.InBatch() && !s.drive.Describing() {
		return false
	}
	s.drive.ImageDisk()
	return true
}

// typedRune takes a character that no widget has the focus for.
func (s *shell) typedRune(r rune) {
	switch {
	case s.inCatalog() || s.inDialog():
	case s.drive.Visible() && (s.drive.InBatch() || s.doc.disk == nil):
		s.drive.TypeTitle(r)
	case s.inspecting():
		s.inspector.Keys().TypedRune(r)
	}
}

// undo takes back typing in the focused field, or else the last change in the Catalog tab.
func (s *shell) undo() {
	if field, ok := s.window.Canvas().Focused().(modal.TextField); ok {
		field.Undo()
		return
	}
	if s.inCatalog() && !s.inDialog() {
		s.catalog.Undo()
	}
}

func (s *shell) find() {
	s.tabs.SelectIndex(catalogTab)
	s.catalog.Find()
}

func (s *shell) inCatalog() bool { return s.tabs.SelectedIndex() == catalogTab }

// exportVisible exports what the tab in front shows.
func (s *shell) exportVisible() {
	if s.inCatalog() {
		s.catalog.ExportSelected()
		return
	}
	s.export("")
}

// emulateVisible opens in an emulator what the tab in front shows.
func (s *shell) emulateVisible() {
	if s.inCatalog() {
		s.catalog.OpenInEmulator()
		return
	}
	s.emulate(s.visibleDisk())
}

func (s *shell) tabChanged() {
	// What has the focus would go on taking the keys from behind the other tab.
	s.window.Canvas().Unfocus()
	s.enableMenus()
	if s.inCatalog() {
		s.catalog.Focus()
		return
	}
	s.drive.Reload()
	s.followRecord()
}
