package library

import (
	"context"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// filters are the search field and the row below it.
type filters struct {
	screen                       *Screen
	content                      fyne.CanvasObject
	text                         *searchEntry
	system, state, tag, box      *choice
	contents, needsRead, removed *widget.Check
	reset                        *widget.Button
	// states holds the query behind each value that the state has offered.
	states map[string]catalog.Query
	// setting holds searches back while several are set.
	setting   bool
	stopIndex func()
}

func newFilters(s *Screen) *filters {
	f := &filters{screen: s, states: map[string]catalog.Query{}, stopIndex: func() {}}
	f.text = newSearchEntry(f)
	f.system, f.state = newChoice(f, "Any system"), newChoice(f, "Any assessment")
	f.tag, f.box = newChoice(f, "Any tag"), newChoice(f, "Any box")
	f.contents = widget.NewCheck("Inside files too", func(on bool) {
		f.changed()
		f.indexContents(on)
	})
	f.needsRead = widget.NewCheck("Needs another read", func(bool) { f.changed() })
	f.removed = widget.NewCheck("Removed", func(bool) { f.changed() })
	f.reset = &widget.Button{Text: "Clear", Icon: theme.ContentClearIcon(), Importance: widget.LowImportance, OnTapped: f.clear}
	f.reset.Hide()
	f.content = container.NewHBox(f.system, f.state, f.tag, f.box, f.needsRead, f.removed, f.reset)
	return f
}

func (f *filters) query() catalog.Query {
	q := f.states[f.state.value]
	q.Text, q.System, q.Tag, q.Box = strings.TrimSpace(f.text.Text), f.system.value, f.tag.value, f.box.value
	q.NeedsRead, q.Removed = f.needsRead.Checked, f.removed.Checked
	q.Contents = f.contents.Checked && q.Text != ""
	return q
}

func (f *filters) active() bool { return f.query() != catalog.Query{} }

func (f *filters) changed() {
	if !f.setting {
		uikit.Show(f.active(), f.reset)
		f.content.Refresh()
		f.screen.search(true)
	}
}

func (f *filters) clear() { f.show(catalog.Query{}) }

// show sets the filters to the query of one of the collection's figures, or to none.
func (f *filters) show(q catalog.Query) {
	f.setting = true
	f.text.SetText(q.Text)
	f.system.set(q.System)
	f.tag.set(q.Tag)
	f.box.set(q.Box)
	f.needsRead.SetChecked(q.NeedsRead)
	f.removed.SetChecked(q.Removed)
	f.state.set("")
	for title, state := range f.states {
		if state == q {
			f.state.set(title)
		}
	}
	f.setting = false
	f.changed()
}

// offer gives the filters the values that the collection has.
func (f *filters) offer(h catalog.Health) {
	f.system.values, f.tag.values, f.box.values, f.state.values = h.Systems, h.Tags, h.Boxes, nil
	for _, figure := range shelve.HealthFigures(h) {
		q := figure.Query
		if q == (catalog.Query{}) || q.NeedsRead || q.Removed || q.System != "" {
			continue // These have a control of their own.
		}
		f.states[figure.Title] = q
		if figure.Disks > 0 {
			f.state.values = append(f.state.values, catalog.Count{Value: figure.Title, Disks: figure.Disks})
		}
	}
}

// indexContents has the library read the files of the disks whose text it lacks,
// and searches again. The user can go on meanwhile.
func (f *filters) indexContents(on bool) {
	s := f.screen
	f.stopIndex()
	if !on {
		s.footer.say("")
		return
	}
	f.stopIndex = uikit.Run(&s.tasks, func(ctx context.Context) (int, error) {
		return s.host.Library.IndexContents(ctx, throttled(func(done, total int) {
			if ctx.Err() == nil {
				s.footer.say(fmt.Sprintf("Reading the files of disk %d of %d. The search covers those read so far.", done, total))
			}
		}))
	}, func(unread int, err error) {
		switch {
		case err != nil:
			s.footer.say("Not every file could be searched. " + uikit.Sentence(err))
		case unread > 0:
			s.footer.say("The files of " + disks(unread) + " could not be read, and are not searched.")
		default:
			s.footer.say("")
		}
		s.search(false)
	})
}

// A searchEntry is the search field. Down and Enter lead to the results, and Escape empties it.
type searchEntry struct {
	widget.Entry
	filters *filters
}

func newSearchEntry(f *filters) *searchEntry {
	e := &searchEntry{filters: f}
	e.PlaceHolder, e.Wrapping = "Search titles, labels, notes and the names of files (Ctrl+F)", fyne.TextWrap(fyne.TextTruncateClip)
	e.Icon = theme.SearchIcon()
	e.OnChanged = func(string) { f.changed() }
	e.OnSubmitted = func(string) { f.screen.browser.focusFirst() }
	e.ExtendBaseWidget(e)
	return e
}

func (e *searchEntry) TypedKey(event *fyne.KeyEvent) {
	switch {
	case event.Name == fyne.KeyDown:
		e.filters.screen.browser.focusFirst()
	case event.Name == fyne.KeyEscape && e.Text == "":
		e.filters.screen.focusList()
	case event.Name == fyne.KeyEscape:
		e.SetText("")
	default:
		e.Entry.TypedKey(event)
	}
}

// A choice is a drop-down whose list is drawn only where it is in view. Fyne's
// own builds a widget for every option, and a collection may have thousands of boxes.
type choice struct {
	widget.Button
	filters    *filters
	all, value string
	values     []catalog.Count
}

func newChoice(f *filters, all string) *choice {
	c := &choice{filters: f, all: all}
	c.Text, c.Icon, c.IconPlacement, c.OnTapped = all, theme.MenuDropDownIcon(), widget.ButtonIconTrailingText, c.drop
	c.ExtendBaseWidget(c)
	return c
}

func (c *choice) set(value string) {
	c.value, c.Text, c.Importance = value, c.all, widget.MediumImportance
	if value != "" {
		c.Text, c.Importance = shortened(value, 24), widget.HighImportance
	}
	c.Refresh()
	c.filters.changed()
}

func (c *choice) drop() {
	const width, mostRows = 290, 12
	values, lines := []string{""}, []string{c.all}
	for _, count := range c.values {
		values, lines = append(values, count.Value), append(lines, fmt.Sprintf("%s (%d)", count.Value, count.Disks))
	}
	list, on := lineList(lines), c.filters.screen.canvas()
	popUp := widget.NewPopUp(list, on)
	list.onEscape = popUp.Hide
	list.onChosen = func(i int) {
		popUp.Hide()
		c.set(values[i])
	}
	popUp.Resize(fyne.NewSize(width, float32(min(len(values), mostRows))*(list.MinSize().Height+theme.Padding())+2*theme.Padding()))
	popUp.ShowAtRelativePosition(fyne.NewPos(0, c.Size().Height), c)
	on.Focus(list)
}
