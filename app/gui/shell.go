package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/drivepanel"
	"halftrack/app/gui/inspector"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/library"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// The tabs.
const (
	diskTab = iota
	catalogTab
)

// A document is the disk on show.
type document struct {
	disk  *disk.Disk
	title string
	// record is its number in the catalog, or 0.
	record int64
	// path is the file that it was opened from, if that is its only source.
	path string
	// unfiled lists the files that it was made from and that its record lacks.
	unfiled []string
	// format is the name of the format that the user chose, or "".
	format string
	// fromDrive marks a disk that the Hardware panel showed, and reading one
	// that is still being read.
	fromDrive, reading bool
}

// The shell joins the screens. Its methods are for the UI thread.
type shell struct {
	window  fyne.Window
	library *catalog.Library
	prefs   preferences
	tasks   uikit.Tasks
	doc     document
	// stopLoading cancels the disk that is being opened.
	stopLoading func()
	// lookingAway says that another disk was opened during a capture.
	lookingAway bool

	tabs      *container.AppTabs
	drive     *drivepanel.Panel
	inspector *inspector.Inspector
	catalog   *library.Screen
	welcome   *fyne.Container
	menus     menus
	notice    notice
}

func newShell(w fyne.Window, lib *catalog.Library) *shell {
	s := &shell{window: w, library: lib, prefs: preferences{fyne.CurrentApp().Preferences()}, stopLoading: func() {}}
	s.inspector = inspector.New(inspector.Host{Window: w, Export: s.export, ReadAgain: s.readAgain})
	s.inspector.Content.Hide()
	s.welcome = container.NewCenter()
	s.drive = drivepanel.New(drivepanel.Host{Window: w, Library: lib, Show: s.showFromDrive, Saved: s.saved})
	s.catalog = library.New(library.Host{
		Window: w, Library: lib, Export: s.exportDisk, Emulate: s.emulate,
		Open: func(d *disk.Disk, title string, id int64) { s.show(document{disk: d, title: title, record: id}) },
	})
	left := container.NewBorder(nil, nil, nil, widget.NewSeparator(), s.drive)
	s.tabs = container.NewAppTabs(
		container.NewTabItemWithIcon("Disk", theme.MediaRecordIcon(), container.NewBorder(nil, nil, left, nil, container.NewStack(s.welcome, s.inspector.Content))),
		container.NewTabItemWithIcon("Catalog", theme.StorageIcon(), s.catalog),
	)
	s.tabs.OnSelected = func(*container.TabItem) { s.tabChanged() }
	w.SetContent(tip.Over(s.tabs, s.notice.build()))
	s.buildMenus()
	s.showRecent()
	w.SetOnDropped(s.dropped)
	w.SetCloseIntercept(s.quit)
	w.Canvas().SetOnTypedRune(func(r rune) {
		if s.inspecting() {
			s.inspector.Keys().TypedRune(r)
		}
	})
	w.Canvas().SetOnTypedKey(func(e *fyne.KeyEvent) {
		if s.inspecting() {
			s.inspector.Keys().TypedKey(e)
		}
	})
	return s
}

// inspecting reports whether the disk view is in front.
func (s *shell) inspecting() bool {
	return s.doc.disk != nil && s.tabs.SelectedIndex() == diskTab && !s.inDialog()
}

func (s *shell) inDialog() bool { return s.window.Canvas().Overlays().Top() != nil }

// show shows a disk that the user asked for.
func (s *shell) show(doc document) {
	s.stopLoading()
	s.lookingAway = s.drive.Busy()
	s.setDocument(doc)
	s.inspector.Show(doc.disk, doc.title)
	s.tabs.SelectIndex(diskTab)
}

func (s *shell) showFromDrive(d *disk.Disk, title string, reading *disk.Pos) {
	if s.lookingAway = s.lookingAway && reading != nil; s.lookingAway {
		return
	}
	if !s.doc.fromDrive || !s.doc.reading && reading != nil {
		s.inspector.Zoom(0)
	}
	s.setDocument(document{disk: d, title: title, fromDrive: true, reading: reading != nil})
	s.inspector.Update(d, title, reading)
}

func (s *shell) setDocument(doc document) {
	old := s.doc
	s.doc = doc
	if old.disk == nil {
		s.welcome.Hide()
		s.inspector.Content.Show()
		s.tabs.Refresh()
	}
	if doc.title != old.title {
		// A drop-down list keeps the focus after a choice, and with it the disk view's keys.
		if _, isList := s.window.Canvas().Focused().(*widget.Select); isList && !s.inDialog() {
			s.window.Canvas().Unfocus()
		}
		s.window.SetTitle(doc.title + " – " + appName)
	}
	s.enableMenus()
}

// saved follows a change that the Hardware panel made to the catalog.
func (s *shell) saved(id int64) {
	if s.doc.fromDrive && !s.doc.reading && s.doc.record == 0 {
		s.doc.record = id
	}
	if s.tabs.SelectedIndex() == catalogTab { // The user's search and selection stay.
		s.catalog.Reload()
	} else {
		s.catalog.Reveal(id)
	}
}

// quit closes the window, after asking if the drive is at work.
func (s *shell) quit() {
	prefs.Set(sizeKey, s.window.Canvas().Size())
	if !s.drive.Busy() {
		s.window.Close()
		return
	}
	uikit.Ask(s.window, "Stop the drive and quit?",
		"The drive is at work. Every track read so far is safe, and the next start offers to resume the capture. A disk that is being written is left incomplete.",
		"Stop and quit", widget.WarningImportance, s.window.Close)
}

func (s *shell) close() {
	s.drive.Close()
	s.catalog.Close()
	s.inspector.Close()
	s.tasks.Close()
	s.notice.clear()
}
