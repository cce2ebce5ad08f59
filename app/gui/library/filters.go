package library

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// filters are the search field and the row below it.
type filters struct {
	screen                    *Screen
	content                   fyne.CanvasObject
	text                      *widget.Entry
	system, quality, tag, box *choice
	needsRead, removed        *widget.Check
	reset                     *widget.Button
	// clearing holds searches back while all are reset.
	clearing bool
}

func newFilters(s *Screen) *filters {
	f := &filters{screen: s, text: widget.NewEntry()}
	f.text.SetPlaceHolder("Search titles, labels, notes and the names of files on the disks")
	f.text.ActionItem = widget.NewIcon(theme.SearchIcon())
	f.text.OnChanged = func(string) { f.changed() }
	f.text.OnSubmitted = func(string) { s.browser.focusFirst() }
	f.system, f.quality = newChoice(f, "Any system"), newChoice(f, "Any quality")
	f.tag, f.box = newChoice(f, "Any tag"), newChoice(f, "Any box")
	for _, quality := range catalog.Qualities() {
		f.quality.values = append(f.quality.values, qualityTitle(quality))
	}
	f.needsRead = widget.NewCheck("Needs another read", func(bool) { f.changed() })
	f.removed = widget.NewCheck("Removed", func(bool) { f.changed() })
	f.reset = &widget.Button{Text: "Clear", Icon: theme.ContentClearIcon(), Importance: widget.LowImportance, OnTapped: f.clear}
	f.reset.Hide()
	f.content = container.NewHBox(f.system, f.quality, f.tag, f.box, f.needsRead, f.removed, f.reset)
	return f
}

func qualityTitle(q catalog.Quality) string {
	return uikit.Capitalized(strings.ReplaceAll(string(q), "-", " "))
}

func (f *filters) query() catalog.Query {
	q := catalog.Query{
		Text: strings.TrimSpace(f.text.Text), System: f.system.value, Tag: f.tag.value, Box: f.box.value,
		NeedsRead: f.needsRead.Checked, Removed: f.removed.Checked,
	}
	if i := slices.Index(f.quality.values, f.quality.value); i >= 0 {
		q.Quality = catalog.Qualities()[i]
	}
	return q
}

func (f *filters) active() bool { return f.query() != catalog.Query{} }

func (f *filters) changed() {
	if !f.clearing {
		uikit.Show(f.active(), f.reset)
		f.screen.search(true)
	}
}

func (f *filters) clear() {
	f.clearing = true
	f.text.SetText("")
	for _, c := range []*choice{f.system, f.quality, f.tag, f.box} {
		c.set("")
	}
	f.needsRead.SetChecked(false)
	f.removed.SetChecked(false)
	f.clearing = false
	f.changed()
}

// offer gives the filters the values that the collection has.
func (f *filters) offer(h catalog.Health) {
	for c, counts := range map[*choice][]catalog.Count{f.system: h.Systems, f.tag: h.Tags, f.box: h.Boxes} {
		c.values = make([]string, len(counts))
		for i, count := range counts {
			c.values[i] = count.Value
		}
	}
}

// A choice is a drop-down whose list is drawn only where it is in view. Fyne's
// own builds a widget for every option, and a collection may have thousands of boxes.
type choice struct {
	widget.Button
	filters    *filters
	all, value string
	values     []string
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
		c.Text, c.Importance = shortened(value, 20), widget.HighImportance
	}
	c.Refresh()
	c.filters.changed()
}

func shortened(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length-1]) + "…"
	}
	return text
}

func (c *choice) drop() {
	values := append([]string{""}, c.values...)
	list := lineList(append([]string{c.all}, c.values...))
	popUp := widget.NewPopUp(list, c.filters.screen.host.Window.Canvas())
	list.OnSelected = func(i int) {
		popUp.Hide()
		c.set(values[i])
	}
	popUp.Resize(fyne.NewSize(240, float32(min(len(values), 12))*(list.MinSize().Height+theme.Padding())+2*theme.Padding()))
	popUp.ShowAtRelativePosition(fyne.NewPos(0, c.Size().Height), c)
	c.filters.screen.host.Window.Canvas().Focus(list)
}

// lineList shows any number of lines of text.
func lineList(lines []string) *widget.List {
	list := widget.NewList(func() int { return len(lines) }, func() fyne.CanvasObject { return uikit.Line("") },
		func(i int, item fyne.CanvasObject) { item.(*widget.Label).SetText(lines[i]) })
	list.HideSeparators = true
	return list
}
