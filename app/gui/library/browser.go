package library

import (
	"context"
	"maps"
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
	table             *table
	wall              *wall
	header            *header

	order      catalog.Order
	descending bool
	ids        []int64
	rows       map[int64]catalog.Row
	// near is the place last drawn, and fetching says that rows are on their way.
	near     int
	fetching bool

	selected map[int64]bool
	// cursor is the place that the keys move, and anchor where a range starts.
	cursor, anchor int
}

// reach is how many rows on each side of the view are fetched.
const reach = 200

func around(ids []int64, i int) []int64 {
	i = min(i, len(ids))
	return ids[max(i-reach, 0):min(i+reach, len(ids))]
}

func newBrowser(s *Screen) *browser {
	b := &browser{screen: s, order: catalog.ByAdded, descending: true, selected: map[int64]bool{}, cursor: -1}
	b.table, b.wall, b.header = newTable(b), newWall(b), newHeader(b)
	b.content = container.NewBorder(b.header.content, nil, nil, nil, b.table, b.wall)
	asTable, asWall := widget.NewButtonWithIcon("Table", theme.ListIcon(), nil), widget.NewButtonWithIcon("Wall", theme.GridIcon(), nil)
	use := func(on, off *widget.Button) {
		on.Importance, off.Importance = widget.HighImportance, widget.MediumImportance
		on.Refresh()
		off.Refresh()
		uikit.Show(on == asTable, b.table)
		uikit.Show(on == asWall, b.wall)
		uikit.Relayout(b.content)
		b.redraw()
		b.scrollTo(b.cursor)
	}
	asTable.OnTapped, asWall.OnTapped = func() { use(asTable, asWall) }, func() { use(asWall, asTable) }
	asTable.Importance = widget.HighImportance
	b.wall.Hide()
	b.switcher = container.NewHBox(asTable, asWall, widget.NewSeparator())
	return b
}

// A view is the table or the wall.
type view interface {
	fyne.Widget
	fyne.Focusable
	ScrollTo(int)
}

func (b *browser) view() view {
	if b.wall.Visible() {
		return b.wall
	}
	return b.table
}

func (b *browser) redraw() { b.view().Refresh() }

func (b *browser) scrollTo(i int) {
	if i >= 0 && i < len(b.ids) {
		b.view().ScrollTo(i)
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
	b.ids, b.selected, b.cursor = found.ids, kept, slices.Index(found.ids, at)
	b.anchor = max(b.cursor, 0)
	b.keep(found.rows)
	if fresh {
		b.scrollTo(0)
	}
	if len(kept) != before {
		b.screen.editor.edit(b.selection())
	}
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
	row, ok := b.rows[b.ids[i]]
	if b.near = i; !ok && !b.fetching {
		b.fetching = true
		ids, revision := around(b.ids, i), b.screen.revision
		uikit.Run(&b.screen.tasks, func(ctx context.Context) ([]catalog.Row, error) {
			return b.screen.host.Library.Rows(ctx, ids)
		}, func(rows []catalog.Row, _ error) {
			if b.fetching = false; revision != b.screen.revision {
				b.redraw()
			} else if len(rows) == len(ids) { // Otherwise the library has changed, and a reload follows.
				b.keep(rows)
			}
		})
	}
	return row
}

func (b *browser) selection() []int64 { return slices.Sorted(maps.Keys(b.selected)) }

// scope is what an export covers: the selection, or else all that is shown.
func (b *browser) scope() []int64 {
	if len(b.selected) == 0 {
		return b.ids
	}
	return slices.DeleteFunc(slices.Clone(b.ids), func(id int64) bool { return !b.selected[id] })
}

// pick selects as a click does: one disk, with Ctrl one more or less, with Shift a range.
func (b *browser) pick(i int, keys fyne.KeyModifier) {
	if i < 0 || i >= len(b.ids) {
		return
	}
	switch id := b.ids[i]; {
	case keys&fyne.KeyModifierShift != 0:
		clear(b.selected)
		for _, id := range b.ids[min(i, b.anchor) : max(i, b.anchor)+1] {
			b.selected[id] = true
		}
	case keys&fyne.KeyModifierShortcutDefault == 0:
		b.selected, b.anchor = map[int64]bool{id: true}, i
	case b.selected[id]:
		delete(b.selected, id)
	default:
		b.selected[id], b.anchor = true, i
	}
	b.cursor = i
	b.picked()
}

func (b *browser) picked() {
	b.redraw()
	b.screen.editor.edit(b.selection())
	b.screen.footer.showCount(len(b.ids), len(b.selected))
}

func (b *browser) selectAll(on bool) {
	clear(b.selected)
	for _, id := range b.ids {
		if on {
			b.selected[id] = true
		}
	}
	b.picked()
}

func (b *browser) goTo(i int, keys fyne.KeyModifier) {
	i = max(min(i, len(b.ids)-1), 0)
	b.scrollTo(i)
	b.pick(i, keys)
}

func (b *browser) focusFirst() {
	b.screen.host.Window.Canvas().Focus(b.view())
	b.goTo(0, 0)
}

// typed handles a key in a view that has some disks across.
func (b *browser) typed(key fyne.KeyName, across int) {
	steps := map[fyne.KeyName]int{
		fyne.KeyUp: -across, fyne.KeyDown: across, fyne.KeyLeft: -1, fyne.KeyRight: 1,
		fyne.KeyPageUp: -15, fyne.KeyPageDown: 15, fyne.KeyHome: -len(b.ids), fyne.KeyEnd: len(b.ids),
	}
	switch {
	case steps[key] != 0:
		b.goTo(b.cursor+steps[key], heldKeys()&fyne.KeyModifierShift)
	case key == fyne.KeyEscape:
		b.selectAll(false)
	case key == fyne.KeyDelete && !b.screen.filters.removed.Checked:
		b.screen.remove(b.selection())
	case (key == fyne.KeyReturn || key == fyne.KeyEnter) && len(b.selected) == 1:
		b.screen.open(b.selection()[0])
	}
}

func (b *browser) shortcut(shortcut fyne.Shortcut) {
	if _, all := shortcut.(*fyne.ShortcutSelectAll); all {
		b.selectAll(true)
	} else if window, ok := b.screen.host.Window.Canvas().(fyne.Shortcutable); ok {
		window.TypedShortcut(shortcut)
	}
}

func (b *browser) sortBy(order catalog.Order) {
	b.order, b.descending = order, b.order == order && !b.descending
	b.header.mark()
	b.screen.search(true)
}
