// Package library is the window's Catalog tab: the collection as a table or a
// wall of thumbnails, the editor of its records, and the work on it as a whole.
package library

import (
	"context"
	"fmt"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// A Host is what the screen needs of the window.
type Host struct {
	Window  fyne.Window
	Library *catalog.Library
	// Open shows a disk. It is called on the UI thread.
	Open func(d *disk.Disk, title string, id int64)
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
	footer  *footer
	empty   *emptyState
	side    *fyne.Container

	health catalog.Health
	// revision is the state of the library that is shown.
	revision int64
	// reveal is the disk to select once the search under way has ended.
	reveal                 int64
	stopSearch, stopHealth func()
}

// New makes the screen, and starts to load the collection.
func New(host Host) *Screen {
	s := &Screen{host: host, stopSearch: func() {}, stopHealth: func() {}}
	s.ExtendBaseWidget(s)
	s.footer, s.editor, s.browser, s.empty = newFooter(s), newEditor(s), newBrowser(s), newEmptyState()
	s.filters = newFilters(s)
	s.side = container.NewBorder(nil, nil, widget.NewSeparator(), nil, container.NewStack(uikit.Strut(340, 0), s.editor.content))
	top := container.NewBorder(nil, nil, nil, container.NewHBox(s.browser.switcher, s.menus()), s.filters.text)
	list := container.NewBorder(container.NewVBox(container.NewHScroll(s.filters.content), widget.NewSeparator()), nil, nil, nil, s.browser.content, s.empty.content)
	s.content = container.NewPadded(container.NewBorder(top, s.footer.content, nil, s.side, list))
	s.Reload()
	s.watch()
	return s
}

// CreateRenderer is for Fyne.
func (s *Screen) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(s.content) }

// Close saves what was typed, and stops all work.
func (s *Screen) Close() {
	s.editor.saveTyped()
	s.tasks.Close()
}

// Reload shows the library as it is now.
func (s *Screen) Reload() {
	s.search(false)
	s.editor.load()
	s.stopHealth()
	s.stopHealth = uikit.Run(&s.tasks, s.host.Library.Health, func(h catalog.Health, err error) {
		if err == nil { // The search reports a library that cannot be read.
			s.health = h
			s.filters.offer(h)
			s.footer.showHealth(h)
		}
	})
}

// Reveal selects a disk, and clears any search that hides it.
func (s *Screen) Reveal(id int64) {
	s.reveal = id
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

// A listing is the result of a search, with the rows that will be in view.
type listing struct {
	revision int64
	ids      []int64
	rows     []catalog.Row
}

// search runs the query. A new one starts at the top; a reload stays in place.
func (s *Screen) search(fresh bool) {
	query, near := s.filters.query(), s.browser.near
	query.Order, query.Descending = s.browser.order, s.browser.descending
	if fresh {
		near = 0
	}
	s.stopSearch()
	s.stopSearch = uikit.Run(&s.tasks, func(ctx context.Context) (found listing, err error) {
		if found.revision, err = s.host.Library.Revision(ctx); err == nil {
			found.ids, err = s.host.Library.Search(ctx, query)
		}
		if err == nil {
			found.rows, err = s.host.Library.Rows(ctx, around(found.ids, near))
		}
		return found, err
	}, func(found listing, err error) {
		if s.reveal != 0 && s.filters.active() && !slices.Contains(found.ids, s.reveal) {
			s.filters.clear()
			return
		}
		s.revision = found.revision
		s.explainEmpty(len(found.ids), query, err)
		s.browser.show(found, fresh)
		if i := slices.Index(found.ids, s.reveal); i >= 0 {
			s.browser.goTo(i, 0)
		}
		s.reveal = 0
	})
}

// An emptyState stands in for a list that has nothing to show.
type emptyState struct {
	content       *fyne.Container
	heading, text *widget.Label
	button        *widget.Button
}

func newEmptyState() *emptyState {
	e := &emptyState{
		heading: &widget.Label{Alignment: fyne.TextAlignCenter, SizeName: theme.SizeNameSubHeadingText, TextStyle: fyne.TextStyle{Bold: true}},
		text:    &widget.Label{Alignment: fyne.TextAlignCenter, Wrapping: fyne.TextWrapWord},
		button:  &widget.Button{Importance: widget.HighImportance},
	}
	e.content = container.NewCenter(container.NewVBox(uikit.Strut(440, 0), e.heading, container.NewStack(uikit.Strut(0, 72), e.text), container.NewCenter(e.button)))
	e.content.Hide()
	return e
}

func (s *Screen) explainEmpty(found int, query catalog.Query, err error) {
	say := func(heading, text, verb string, action func()) {
		s.empty.heading.SetText(heading)
		s.empty.text.SetText(text)
		s.empty.button.OnTapped = action
		s.empty.button.SetText(verb)
	}
	switch {
	case err != nil:
		say("The catalog cannot be read", uikit.Sentence(err), "Try again", s.Reload)
	case found > 0:
	case query.Removed && query.Text == "":
		say("No removed disks", "A disk that you remove waits here with all its files, until you restore it or delete it for good.", "Back to the collection", s.filters.clear)
	case s.filters.active():
		say("No disk matches", "Each word must start a word in a disk's details or in the name of a file on it, and every filter must hold.", "Show all disks", s.filters.clear)
	default:
		say("Your collection starts here", "Every disk that you image is filed here. You can also bring in the images that you have, or drop them on this window.", "Import a folder…", s.importFolder)
	}
	uikit.Show(found == 0, s.empty.content)
	uikit.Show(found > 0, s.browser.content)
	uikit.Show(found > 0 || s.filters.active(), s.side)
	uikit.Relayout(s.content)
}

// change runs a short edit, which closing the window does not cut off, and reloads.
func (s *Screen) change(failure string, edit func(context.Context) error, then func()) {
	s.footer.say("Saving…", nil)
	uikit.Run(&s.tasks, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, edit(context.WithoutCancel(ctx))
	}, func(_ struct{}, err error) {
		if s.footer.say("", nil); err != nil {
			uikit.ShowError(s.host.Window, failure, err)
		} else if then != nil {
			then()
		}
		s.Reload()
	})
}

// open shows a disk in the disk view.
func (s *Screen) open(id int64) {
	s.editor.saveTyped()
	s.footer.say("Opening…", nil)
	var title string
	uikit.Run(&s.tasks, func(ctx context.Context) (*disk.Disk, error) {
		r, err := s.host.Library.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		title = r.Name()
		return s.host.Library.Load(ctx, id)
	}, func(d *disk.Disk, err error) {
		if s.footer.say("", nil); err != nil {
			uikit.ShowError(s.host.Window, "The disk could not be opened", err)
			return
		}
		s.host.Open(d, title, id)
	})
}

func numbered(id int64, name string) string { return fmt.Sprintf("#%d %s", id, name) }
