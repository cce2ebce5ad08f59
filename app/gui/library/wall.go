package library

import (
	"cmp"
	"context"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A wall shows each disk as a tile with its cover.
type wall struct {
	widget.GridWrap
	browser *browser
	covers  loader[coverKey, cover]
}

// A coverKey changes with anything that gives a disk another cover.
type coverKey struct {
	id               int64
	captures, photos int
	format, verdict  string
	trackView        bool
	// pixels is the width to make a picture for.
	pixels int
}

// The size of a cover lets five tiles stand beside the editor on a laptop.
const coverWidth, coverHeight = 160, 116

func newWall(b *browser) *wall {
	w := &wall{browser: b}
	lib := b.screen.host.Library
	w.covers = loader[coverKey, cover]{tasks: &b.screen.tasks, batch: 6, loaded: b.redraw, load: func(ctx context.Context, key coverKey) cover {
		return loadCover(ctx, lib, key)
	}}
	w.Length, w.UpdateItem = func() int { return len(b.ids) }, showItem
	w.CreateItem = func() fyne.CanvasObject { return newItem(b, newTile(w)) }
	w.ExtendBaseWidget(w)
	return w
}

// FocusGained leaves out the grid's own cursor, which would jump to its first item.
func (*wall) FocusGained()                           {}
func (w *wall) TypedKey(event *fyne.KeyEvent)        { w.browser.typed(event.Name, w.ColumnCount()) }
func (w *wall) TypedRune(r rune)                     { w.browser.typedRune(r) }
func (w *wall) TypedShortcut(shortcut fyne.Shortcut) { w.browser.shortcut(shortcut) }
func (w *wall) ShowContextMenu()                     { w.browser.showMenuAtCursor() }

// cover returns a disk's cover, or reports that it is being made.
func (w *wall) cover(row catalog.Row) (cover, bool) {
	if row.ID == 0 {
		return cover{}, false
	}
	return w.covers.get(coverKey{
		id: row.ID, captures: row.Captures, photos: row.Photos, format: row.Format, verdict: row.Verdict,
		trackView: w.browser.view.TrackViews, pixels: int(coverWidth * max(w.browser.screen.canvas().Scale(), 1)),
	})
}

// forgetCover has a disk's cover made again.
func (w *wall) forgetCover(id int64) {
	w.covers.forget(func(key coverKey) bool { return key.id == id })
}

// A tile is a disk's face on the wall.
type tile struct {
	wall        *wall
	picture     *canvas.Image
	label       *diskLabel
	title, note *widget.Label
	state       *stateLabel
}

func newTile(w *wall) *tile {
	t := &tile{wall: w, picture: newPicture(1), label: newDiskLabel(), title: uikit.Heading(""), note: secondary(""), state: newStateLabel()}
	t.note.SizeName, t.state.label.SizeName = theme.SizeNameCaptionText, theme.SizeNameCaptionText
	return t
}

func (t *tile) object() fyne.CanvasObject {
	inset := theme.InnerPadding()
	front := container.NewStack(uikit.Strut(coverWidth, coverHeight), t.label, t.picture)
	captions := container.New(layout.NewCustomPaddedLayout(-theme.Padding(), 0, 0, 0), uikit.Tight(t.title, t.note, t.state))
	return border(container.New(layout.NewCustomPaddedLayout(inset, 0, inset, inset), front), nil, nil, nil, captions)
}

func (t *tile) show(row catalog.Row) {
	title, note, importance := "", "", widget.LowImportance
	if row.ID != 0 {
		title, note = row.Name(), cmp.Or(row.File, row.Box)
	}
	if found := t.wall.browser.foundIn(row); found != "" {
		note, importance = found, widget.HighImportance
	}
	t.note.Importance = importance
	setText(t.title, shortened(title, 100))
	setText(t.note, shortened(note, 100))
	t.state.showShort(row)
	front, known := t.wall.cover(row)
	setPicture(t.picture, front.picture)
	uikit.Show(row.ID != 0 && front.picture == nil, t.label)
	t.label.show(row, front.files, known)
}

func (t *tile) hint(row catalog.Row, _ fyne.Position) string {
	if row.ID == 0 {
		return ""
	}
	return joined("\n", shortened(row.Name(), 200), describeRow(row), fullState(row), t.wall.browser.foundIn(row))
}
