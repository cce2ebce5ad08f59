// Package library is the window's Catalog tab: the collection as a table or a
// wall of covers, the editor of its records, and the work on it as a whole.
package library

import (
	"context"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// A Host is what the screen needs of the window. Its functions are called on
// the UI thread.
type Host struct {
	Window  fyne.Window
	Library *catalog.Library
	// Open shows a disk.
	Open func(d *disk.Disk, title string, id int64)
	// Export asks how to export one disk, and Emulate hands one to an emulator.
	// Either may be nil.
	Export, Emulate func(d *disk.Disk, title string)
}

// A Screen is the Catalog tab. Its methods are for the UI thread.
type Screen struct {
	widget.BaseWidget
	host    Host
	tasks   uikit.Tasks
	content *fyne.Container

	filters *filters
	browser *browser
	editor  *editor
	typing  *typing
	footer  *footer
	empty   *emptyState
	side    *fyne.Container
	// readOnly is shown while the library cannot be changed.
	readOnly *banner
	// undoSteps lists what can be taken back, the latest last.
	undoSteps []undoStep

	health catalog.Health
	// revision is the state of the library that is shown.
	revision int64
	// reveal lists the disks to select once the search under way has ended.
	reveal                           []int64
	stopSearch, stopHealth, stopOpen func()
}

// editorWidth leaves room for the editor's five tabs.
const editorWidth = 356

// New makes the screen, and starts to load the collection.
func New(host Host) *Screen {
	s := &Screen{host: host, stopSearch: func() {}, stopHealth: func() {}, stopOpen: func() {}}
	s.ExtendBaseWidget(s)
	s.footer, s.typing, s.empty = newFooter(s), newTyping(s), newEmptyState()
	s.editor, s.browser = newEditor(s), newBrowser(s)
	s.filters, s.readOnly = newFilters(s), newBanner(widget.NewButton("Try again", s.tryWriting))
	s.side = border(nil, nil, widget.NewSeparator(), nil, uikit.Strut(editorWidth, 0), s.editor.content)
	top := border(nil, nil, nil, container.NewHBox(s.filters.contents, widget.NewSeparator(), s.browser.switcher, s.menuButtons()), s.filters.text)
	filterRow := border(nil, widget.NewSeparator(), nil, s.browser.arrange, container.NewHScroll(s.filters.content))
	list := border(filterRow, nil, nil, nil, s.browser.content, s.empty.content)
	bottom := container.NewVBox(s.readOnly.content, s.typing.banner.content, s.footer.content)
	s.content = container.NewPadded(border(top, bottom, nil, s.side, list))
	s.typing.resume()
	s.Reload()
	s.watch()
	return s
}

// CreateRenderer is for Fyne.
func (s *Screen) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(s.content) }

// Close stops all work, and saves what was typed.
func (s *Screen) Close() {
	s.tasks.Close()
	s.typing.close()
}

// Reload shows the library as it is now.
func (s *Screen) Reload() {
	s.showWritable()
	s.search(false)
	s.editor.load()
	s.stopHealth()
	type overview struct {
		health      catalog.Health
		customNames []string
	}
	s.stopHealth = uikit.Run(&s.tasks, func(ctx context.Context) (o overview, err error) {
		o.health, err = s.host.Library.Health(ctx)
		if err == nil {
			o.customNames, err = s.host.Library.CustomNames(ctx)
		}
		return o, err
	}, func(o overview, err error) {
		if err != nil {
			return // The search reports a library that cannot be read.
		}
		s.health = o.health
		s.filters.offer(o.health)
		s.footer.showHealth(o.health)
		s.editor.form.offer(o.customNames)
	})
}

// Reveal selects a disk, and clears any search that hides it.
func (s *Screen) Reveal(id int64) { s.revealAll([]int64{id}) }

func (s *Screen) revealAll(ids []int64) {
	s.reveal = ids
	s.Reload()
}

// watch reloads when another program has changed the library.
func (s *Screen) watch() {
	uikit.Run(&s.tasks, func(ctx context.Context) (int64, error) {
		select {
		case <-ctx.Done():
		case <-time.After(1500 * time.Millisecond):
		}
		return s.host.Library.Revision(ctx)
	}, func(revision int64, err error) {
		if err == nil && revision != s.revision {
			s.Reload()
		}
		s.watch()
	})
}

func (s *Screen) canvas() fyne.Canvas { return s.host.Window.Canvas() }

// relayout places everything again after a part has appeared or gone.
func (s *Screen) relayout() {
	if s.content != nil {
		uikit.Relayout(s.content)
	}
}
