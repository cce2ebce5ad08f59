package library

import (
	"context"
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A browser is the result of the search and the selection in it. It holds every
// disk's number, and the rows only of those near the view.
type browser struct {
	screen            *Screen
	content, switcher *fyne.Container
	asTable, asWall   *widget.Button
	// arrange has the menu of columns and orders.
	arrange *widget.Button
	table   *table
	wall    *wall
	header  *header
	view    viewSettings
	// items holds those that the lists have made, of which some are on show.
	items map[*item]bool

	query catalog.Query
	ids   []int64
	rows  map[int64]catalog.Row
	// near is the place last drawn, and fetching says that rows are on their way.
	near     int
	fetching bool
	places   loader[placeKey, []catalog.Place]
	faults   loader[faultKey, catalog.FaultKind]

	selected map[int64]bool
	// cursor is the place that the keys move, and anchor where a range starts.
	cursor, anchor int
}

// A placeKey asks where a search found a disk.
type placeKey struct {
	id, revision int64
	query        catalog.Query
}

// reach is how many rows on each side of the view are fetched.
const reach = 200

func around(ids []int64, i int) []int64 {
	i = min(i, len(ids))
	return ids[max(i-reach, 0):min(i+reach, len(ids))]
}

func newBrowser(s *Screen) *browser {
	b := &browser{screen: s, view: storedView(), items: map[*item]bool{}, selected: map[int64]bool{}, cursor: -1}
	b.places = loader[placeKey, []catalog.Place]{tasks: &s.tasks, batch: 24, loaded: b.placesLoaded, load: func(ctx context.Context, key placeKey) []catalog.Place {
		places, _ := s.host.Library.Places(ctx, key.query, key.id) // The search reports a library that cannot be read.
		return places
	}}
	b.faults = newFaultLoader(b)
	b.header = newHeader(b)
	b.table, b.wall = newTable(b), newWall(b)
	b.content = border(b.header.content, nil, nil, nil, b.table, b.wall)
	b.asTable = widget.NewButtonWithIcon("Table", theme.ListIcon(), func() { b.useWall(false) })
	b.asWall = widget.NewButtonWithIcon("Wall", theme.GridIcon(), func() { b.useWall(true) })
	b.switcher = container.NewHBox(b.asTable, b.asWall, widget.NewSeparator())
	b.arrange = menuButton("", b.arrangeMenu)
	b.arrange.Importance = widget.LowImportance
	b.showList()
	return b
}

// A diskList is the table or the wall.
type diskList interface {
	fyne.Widget
	fyne.Focusable
	ScrollTo(int)
}

func (b *browser) list() diskList {
	if b.view.Wall {
		return b.wall
	}
	return b.table
}

func (b *browser) useWall(wall bool) {
	b.view.Wall = wall
	b.view.store()
	b.showList()
	b.screen.relayout()
	b.redraw()
	b.scrollTo(b.cursor)
	b.screen.focusList()
}

func (b *browser) showList() {
	b.asTable.Importance, b.asWall.Importance, b.arrange.Text = widget.HighImportance, widget.MediumImportance, "Columns"
	if b.view.Wall {
		b.asTable.Importance, b.asWall.Importance, b.arrange.Text = widget.MediumImportance, widget.HighImportance, "Arrange"
	}
	b.switcher.Refresh()
	b.arrange.Refresh()
	uikit.Show(!b.view.Wall, b.table, b.header.content)
	uikit.Show(b.view.Wall, b.wall)
}

// changeView applies and remembers a change to the columns, the order or the wall.
func (b *browser) changeView(change func(*viewSettings)) {
	change(&b.view)
	b.view.store()
	b.header.build()
	b.redraw()
}

// sortBy sorts by a column, or turns its order round.
func (b *browser) sortBy(key string) { b.sort(key, b.view.SortBy == key && !b.view.Descending) }

func (b *browser) sort(key string, descending bool) {
	b.changeView(func(v *viewSettings) { v.SortBy, v.Descending = key, descending })
	b.screen.search(true)
}

func (b *browser) redraw() { b.list().Refresh() }

func (b *browser) scrollTo(i int) {
	if i >= 0 && i < len(b.ids) {
		b.list().ScrollTo(i)
	}
}

// show takes a new result. Disks that it leaves out are no longer selected.
func (b *browser) show(found listing, fresh bool) {
	before, kept := len(b.selected), map[int64]bool{}
	var at int64
	if b.cursor >= 0 {
		at = b.ids[b.cursor]
	}
	for _, id := range found.ids {
		if before > 0 && b.selected[id] {
			kept[id] = true
		}
	}
	searchToggled := (b.query.Text == "") != (found.query.Text == "")
	b.query, b.ids, b.selected, b.cursor = found.query, found.ids, kept, slices.Index(found.ids, at)
	b.anchor = max(b.cursor, 0)
	if searchToggled {
		b.header.build()
	}
	// The columns would jump about if they followed every key of a search.
	if found.query == (catalog.Query{}) {
		b.header.measure(found.rows)
	}
	b.keep(found.rows)
	switch {
	case fresh && len(kept) > 0:
		b.scrollTo(max(b.cursor, 0))
	case fresh:
		b.scrollTo(0)
	}
	if len(kept) != before {
		b.screen.editor.edit(b.selection())
	}
	b.screen.editor.showPage()
	b.screen.footer.showCount(len(b.ids), len(kept))
}

func (b *browser) keep(rows []catalog.Row) {
	b.rows = make(map[int64]catalog.Row, len(rows))
	for _, row := range rows {
		b.rows[row.ID] = row
	}
	b.redraw()
}

// row returns the row at a place, or an empty one while it is being fetched.
func (b *browser) row(i int) catalog.Row {
	if i >= len(b.ids) {
		return catalog.Row{}
	}
	b.near = i
	row, known := b.rows[b.ids[i]]
	if !known && !b.fetching {
		b.fetch(around(b.ids, i))
	}
	if known && row.Fault == "" {
		row.Fault, _ = b.faults.get(faultKey{row.ID, b.screen.revision})
	}
	return row
}

func (b *browser) fetch(ids []int64) {
	b.fetching = true
	revision := b.screen.revision
	uikit.Run(&b.screen.tasks, func(ctx context.Context) ([]catalog.Row, error) {
		return b.screen.host.Library.Rows(ctx, ids)
	}, func(rows []catalog.Row, _ error) {
		b.fetching = false
		switch {
		case revision != b.screen.revision:
			b.redraw()
		case len(rows) == len(ids): // Otherwise the library has changed, and a reload follows.
			b.keep(rows)
		}
	})
}

// placesOf lists the files and fields in which the search found a disk, once they are known.
func (b *browser) placesOf(id int64) []catalog.Place {
	if b.query.Text == "" || id == 0 {
		return nil
	}
	places, _ := b.places.get(placeKey{id, b.screen.revision, b.query})
	return places
}

func (b *browser) placesLoaded() {
	b.redraw()
	b.screen.editor.showPage()
}

// foundIn says where the search found a disk.
func (b *browser) foundIn(row catalog.Row) string {
	const most = 3
	places := b.placesOf(row.ID)
	var texts []string
	for _, place := range places[:min(len(places), most)] {
		texts = append(texts, place.String())
	}
	if len(places) > most {
		texts = append(texts, fmt.Sprintf("%d more", len(places)-most))
	}
	return joined(" · ", texts...)
}
