package gui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/setup"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// A session is the window's life: it opens the library, or offers ways out if
// that fails, and then hands over to the shell.
type session struct {
	window fyne.Window
	file   string
	tasks  uikit.Tasks
	// library is set by the task that opens it, and read when that has ended.
	library *catalog.Library
	shell   *shell
	failure error
	// earlier is the folder of the library that was open before a switch, or "".
	earlier string
}

// An opening says how to open a library.
type opening struct {
	dir     string
	rebuild bool
	// chosen says that the user picked the folder, which is then remembered.
	chosen bool
	// mustExist keeps an empty library from being made where an unplugged disk was.
	mustExist bool
}

var errLibraryGone = errors.New("the library is not there. If it is on a disk that is not plugged in, plug that in and try again")

// start opens the library in a folder, or with "" the usual one.
func start(w fyne.Window, libraryDir, file string) *session {
	s := &session{window: w, file: file}
	o := opening{dir: libraryDir}
	if libraryDir == "" {
		stored, _ := settings.Load() // The Hardware panel reports settings that cannot be read.
		o.dir = shelve.DefaultDir()
		o.mustExist = o.dir == stored.Library
	}
	s.open(o)
	return s
}

// open opens a library in the background, since that may have to migrate or rebuild it.
func (s *session) open(o opening) {
	s.window.SetContent(container.NewCenter(widget.NewLabel("Opening the library…")))
	uikit.Run(&s.tasks, func(ctx context.Context) (_ struct{}, err error) {
		switch {
		case o.mustExist && !catalog.Exists(o.dir):
			err = errLibraryGone
		case o.rebuild:
			_, err = catalog.Rebuild(ctx, o.dir)
		}
		if err == nil {
			s.library, err = shelve.Open(o.dir)
		}
		return struct{}{}, err
	}, func(_ struct{}, err error) {
		s.failure = err
		if err != nil {
			s.showFailure(o)
			return
		}
		s.shell = newShell(s.window, s.library, s.switchLibrary)
		if o.chosen {
			s.rememberLibrary()
		}
		if s.file != "" {
			s.shell.openFile(s.file)
			s.file = ""
		}
	})
}

func (s *session) rememberLibrary() {
	dir := s.library.Dir()
	if err := setup.Update(func(stored *settings.Settings) { stored.Library = dir }); err != nil {
		uikit.ShowError(s.window, "The library is open, but was not remembered", err)
		return
	}
	s.shell.notice.done("The library is " + dir)
}

// switchLibrary closes the library, and opens the one in another folder.
func (s *session) switchLibrary(dir string) error {
	if s.shell.drive.Busy() {
		return errors.New("the drive is at work. Let it finish, or pause it, before you switch the library")
	}
	s.earlier = s.library.Dir()
	s.shell.close()
	s.shell.detach()
	_ = s.library.Close() // Every change was stored when it was made.
	s.shell, s.library = nil, nil
	s.open(opening{dir: dir, chosen: true})
	return nil
}

func (s *session) showFailure(o opening) {
	title := uikit.Heading("The library could not be opened")
	title.SizeName = theme.SizeNameSubHeadingText
	buttons := container.NewHBox()
	if errors.Is(s.failure, catalog.ErrDamaged) {
		rebuilding := o
		rebuilding.rebuild = true
		buttons.Add(&widget.Button{Text: "Rebuild the catalog", Importance: widget.HighImportance, OnTapped: func() { s.open(rebuilding) }})
	}
	buttons.Add(widget.NewButton("Try again", func() { s.open(o) }))
	if s.earlier != "" {
		buttons.Add(widget.NewButton("Back to the last library", func() { s.open(opening{dir: s.earlier}) }))
	}
	buttons.Add(widget.NewButton("Use another folder…", func() {
		uikit.PickFolder(s.window, "Folder for the library", func(other string) { s.open(opening{dir: other, chosen: true}) })
	}))
	buttons.Add(widget.NewButton("Quit", s.window.Close))
	s.window.SetContent(container.NewCenter(container.NewVBox(uikit.Strut(560, 0), title,
		uikit.Paragraph(uikit.Sentence(s.failure)),
		uikit.Paragraph("Halftrack keeps its captures and catalog in "+o.dir+", and does not image disks without a safe place for them."),
		container.NewPadded(buttons))))
}

// close stops the drive and all work, and returns the error if no library was opened.
func (s *session) close() error {
	s.tasks.Close()
	if s.shell != nil {
		s.shell.close()
	}
	if s.library == nil {
		return s.failure
	}
	return s.library.Close()
}
