package gui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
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
}

func start(w fyne.Window, libraryDir, file string) *session {
	s := &session{window: w, file: file}
	s.open(libraryDir, false)
	return s
}

// open opens a library in the background, since that may have to migrate or rebuild it.
func (s *session) open(dir string, rebuild bool) {
	s.window.SetContent(container.NewCenter(widget.NewLabel("Opening the library…")))
	uikit.Run(&s.tasks, func(ctx context.Context) (_ struct{}, err error) {
		if rebuild {
			_, err = catalog.Rebuild(ctx, dir)
		}
		if err == nil {
			s.library, err = shelve.Open(dir)
		}
		return struct{}{}, err
	}, func(_ struct{}, err error) {
		if s.failure = err; err != nil {
			s.showFailure(dir)
			return
		}
		if s.shell = newShell(s.window, s.library); s.file != "" {
			s.shell.openFile(s.file)
		}
	})
}

func (s *session) showFailure(dir string) {
	title := uikit.Heading("The library could not be opened")
	title.SizeName = theme.SizeNameSubHeadingText
	buttons := container.NewHBox(
		widget.NewButton("Try again", func() { s.open(dir, false) }),
		widget.NewButton("Use another folder…", func() {
			uikit.PickFolder(s.window, "Folder for the library", func(other string) { s.open(other, false) })
		}),
		widget.NewButton("Quit", s.window.Close))
	if errors.Is(s.failure, catalog.ErrDamaged) {
		rebuild := &widget.Button{Text: "Rebuild the catalog", Importance: widget.HighImportance, OnTapped: func() { s.open(dir, true) }}
		buttons.Objects = append([]fyne.CanvasObject{rebuild}, buttons.Objects...)
	}
	s.window.SetContent(container.NewCenter(container.NewVBox(uikit.Strut(560, 0), title,
		uikit.Paragraph(uikit.Sentence(s.failure)),
		uikit.Paragraph("Halftrack keeps its captures and catalog in "+dir+", and does not image disks without a safe place for them."),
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
