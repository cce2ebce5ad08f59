package library

import (
	"maps"
	"slices"
	"unicode"

	"fyne.io/fyne/v2"

	"halftrack/app/gui/internal/popup"
)

// selection lists the selected disks by number.
func (b *browser) selection() []int64 { return slices.Sorted(maps.Keys(b.selected)) }

// scope is what an export covers, in the order shown: the selection, or else all that is shown.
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

// selectDisks selects those of some disks that are listed, and shows the first.
func (b *browser) selectDisks(ids []int64) {
	wanted := map[int64]bool{}
	for _, id := range ids {
		wanted[id] = true
	}
	first := slices.IndexFunc(b.ids, func(id int64) bool { return wanted[id] })
	if first < 0 {
		return
	}
	clear(b.selected)
	for _, id := range b.ids {
		if wanted[id] {
			b.selected[id] = true
		}
	}
	b.cursor, b.anchor = first, first
	b.scrollTo(first)
	b.picked()
}

func (b *browser) selectAll(on bool) {
	clear(b.selected)
	if on {
		for _, id := range b.ids {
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
	b.screen.focusList()
	b.goTo(0, 0)
}

// typed handles a key in a list that has some disks across.
func (b *browser) typed(key fyne.KeyName, across int) {
	const page = 15
	s := b.screen
	steps := map[fyne.KeyName]int{
		fyne.KeyUp: -across, fyne.KeyDown: across, fyne.KeyLeft: -1, fyne.KeyRight: 1,
		fyne.KeyPageUp: -page, fyne.KeyPageDown: page, fyne.KeyHome: -len(b.ids), fyne.KeyEnd: len(b.ids),
	}
	switch {
	case steps[key] != 0 && b.cursor < 0 && key != fyne.KeyEnd:
		b.goTo(0, 0)
	case steps[key] != 0:
		b.goTo(b.cursor+steps[key], heldKeys()&fyne.KeyModifierShift)
	case key == fyne.KeyEscape && len(b.selected) == 0:
		s.filters.clear()
	case key == fyne.KeyEscape:
		b.selectAll(false)
	case len(b.selected) == 0:
	case key == fyne.KeyF2:
		s.editor.startTyping()
	case key == fyne.KeyDelete && b.query.Removed:
		s.purge(b.selection())
	case key == fyne.KeyDelete:
		s.remove(b.selection())
	case (key == fyne.KeyReturn || key == fyne.KeyEnter) && len(b.selected) == 1:
		s.open(b.selection()[0])
	}
}

// typedRune starts a search with a letter that is typed in the list.
func (b *browser) typedRune(r rune) {
	if !unicode.IsSpace(r) {
		b.screen.Find()
		b.screen.filters.text.TypedRune(r)
	}
}

func (b *browser) shortcut(shortcut fyne.Shortcut) {
	switch shortcut.(type) {
	case *fyne.ShortcutSelectAll:
		b.selectAll(true)
	case *fyne.ShortcutCopy:
		b.screen.copySelection()
	case *fyne.ShortcutUndo:
		b.screen.Undo()
	default:
		window, ok := b.screen.canvas().(fyne.Shortcutable)
		if !b.screen.shortcut(shortcut) && ok {
			window.TypedShortcut(shortcut)
		}
	}
}

// placeAt returns the place of the disk at a position on the canvas, or -1.
func (b *browser) placeAt(at fyne.Position) int {
	c := b.screen.canvas()
	if !b.content.Visible() || !liesOn(c, b.list(), at) {
		return -1
	}
	for it := range b.items {
		if liesOn(c, it, at) && it.place < len(b.ids) {
			return it.place
		}
	}
	return -1
}

// showMenuAtCursor opens the context menu from the keyboard.
func (b *browser) showMenuAtCursor() {
	if len(b.selected) == 0 {
		b.goTo(0, 0)
	}
	b.scrollTo(b.cursor)
	c := b.screen.canvas()
	at, _, _ := bounds(c, b.list())
	for it := range b.items {
		from, to, shown := bounds(c, it)
		if shown && it.place == b.cursor {
			at = fyne.NewPos(from.X, to.Y)
		}
	}
	popup.Menu(b.list(), at.AddXY(24, 0), b.screen.diskMenu()...)
}
