package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/drivepanel"
	"halftrack/app/gui/inspector"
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
	// justFiled marks a disk from the drive whose record is announced next.
	justFiled bool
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

	tabs               *container.AppTabs
	drive              *drivepanel.Panel
	inspector          *inspector.Inspector
	catalog            *library.Screen
	welcome            *fyne.Container
	hardware, diskPage *fyne.Container
	menus              menus
	notice             notice
}

func newShell(w fyne.Window, lib *catalog.Library, switchLibrary func(dir string) error) *shell {
	s := &shell{window: w, library: lib, prefs: preferences{fyne.CurrentApp().Preferences()}, stopLoading: func() {}}
	s.inspector = inspector.New(inspector.Host{Window: w, Export: s.export, ReadAgain: s.readAgain, ToggleHardware: s.toggleHardware})
	s.inspector.Content.Hide()
	s.welcome = container.NewCenter()
	s.drive = drivepanel.New(drivepanel.Host{
		Window: w, Library: lib, Show: s.showFromDrive, Saved: s.saved,
		Began: s.captureBegan, Open: s.openRecord, Reveal: s.revealRecord, SwitchLibrary: switchLibrary,
	})
	s.catalog = library.New(library.Host{
		Window: w, Library: lib, Export: s.exportDisk, Emulate: s.emulate,
		Open: func(d *disk.Disk, title string, id int64) { s.show(document{disk: d, title: title, record: id}) },
	})
	s.hardware = container.NewBorder(nil, nil, nil, widget.NewSeparator(), s.drive)
	s.diskPage = container.New(layout.NewBorderLayout(nil, nil, s.hardware, nil), s.hardware, container.NewStack(s.welcome, s.inspector.Content))
	s.tabs = container.NewAppTabs(
		container.NewTabItemWithIcon("Disk", theme.MediaRecordIcon(), s.diskPage),
		container.NewTabItemWithIcon("Catalog", theme.StorageIcon(), s.catalog),
	)
	s.tabs.OnSelected = func(*container.TabItem) { s.tabChanged() }
	w.SetContent(tip.Over(s.tabs, s.notice.build()))
	s.buildMenus()
	s.showRecent()
	w.SetOnDropped(s.dropped)
	w.SetCloseIntercept(s.quit)
	w.Canvas().SetOnTypedRune(s.typedRune)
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
	s.lookingAway = s.lookingAway && reading != nil
	if s.lookingAway {
		return
	}
	if !s.doc.fromDrive || !s.doc.reading && reading != nil {
		s.inspector.Zoom(0)
	}
	s.setDocument(document{disk: d, title: title, fromDrive: true, reading: reading != nil, justFiled: !s.drive.Busy()})
	s.inspector.Update(d, title, reading)
}

// captureBegan takes the last disk off the screen, so that its verdict cannot
// be taken for that of the disk in the drive.
func (s *shell) captureBegan() {
	s.stopLoading()
	s.doc, s.lookingAway = document{}, false
	s.inspector.Show(&disk.Disk{}, "") // This drops its selection.
	s.inspector.Content.Hide()
	s.showPage(container.NewVBox(uikit.Strut(440, 0), centred("Nothing has been read from the disk in the drive.")))
	s.window.SetTitle(appName)
	s.enableMenus()
}

// showHardware shows or folds away the Hardware panel.
func (s *shell) showHardware(on bool) {
	if on != s.drive.Visible() {
		uikit.Show(on, s.drive, s.hardware)
		s.diskPage.Refresh()
	}
}

func (s *shell) toggleHardware() { s.showHardware(!s.drive.Visible()) }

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

// quit closes the window, after asking if the drive is at work.
func (s *shell) quit() {
	rememberSize(s.window)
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

// detach takes a closed shell's menus and handlers off the window, which lives on.
func (s *shell) detach() {
	s.window.SetMainMenu(nil)
	s.window.SetTitle(appName)
	s.window.SetCloseIntercept(nil)
	s.window.SetOnDropped(func(fyne.Position, []fyne.URI) {})
	s.window.Canvas().SetOnTypedRune(nil)
	s.window.Canvas().SetOnTypedKey(nil)
}
