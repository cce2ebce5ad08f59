package widgets

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// Selection returns the offsets from which and up to which bytes are selected.
// They are equal where none is.
func (h *HexView) Selection() (from, to int) {
	if h.cursor < 0 {
		return 0, 0
	}
	return min(h.anchor, h.cursor), max(h.anchor, h.cursor) + 1
}

// Select selects bytes and brings them into sight, without calling OnSelected.
func (h *HexView) Select(from, to int) {
	h.anchor, h.cursor = min(to, len(h.data))-1, from
	if h.anchor < from {
		h.anchor, h.cursor = -1, -1
	} else if !h.inSight(from) {
		h.scrollNearTop(from)
	}
	h.list.Refresh()
}

// SelectAll selects every byte.
func (h *HexView) SelectAll() {
	h.anchor, h.cursor = min(len(h.data)-1, 0), len(h.data)-1
	h.report()
}

func (h *HexView) inSight(offset int) bool {
	top := float32(offset/h.perRow)*rowPitch() - h.list.GetScrollOffset()
	return top >= 0 && top+rowPitch() <= h.Size().Height
}

// moveCursor selects the byte at an offset, or everything from the anchor up to it.
func (h *HexView) moveCursor(offset int, extend bool) {
	if len(h.data) == 0 {
		return
	}
	h.cursor = min(max(offset, 0), len(h.data)-1)
	if !extend || h.anchor < 0 {
		h.anchor = h.cursor
	}
	if !h.inSight(h.cursor) {
		h.list.ScrollTo(h.cursor / h.perRow)
	}
	h.report()
}

func (h *HexView) report() {
	h.list.Refresh()
	if h.OnSelected != nil {
		h.OnSelected(h.Selection())
	}
}

// selected returns the selected bytes, or all of them if none is.
func (h *HexView) selected() []byte {
	from, to := h.Selection()
	if from == to {
		return h.data
	}
	return h.data[from:to]
}

// CopyHex puts the selected bytes on the clipboard in hexadecimal, sixteen to a
// line. With none selected, it copies them all.
func (h *HexView) CopyHex() {
	var lines []string
	for line := range slices.Chunk(h.selected(), 16) {
		lines = append(lines, fmt.Sprintf("% X", line))
	}
	if len(lines) > 0 {
		fyne.CurrentApp().Clipboard().SetContent(strings.Join(lines, "\n"))
	}
}

// CopyText is like CopyHex, for the bytes' characters.
func (h *HexView) CopyText() {
	var text strings.Builder
	for _, b := range h.selected() {
		text.WriteRune(h.char(b))
	}
	fyne.CurrentApp().Clipboard().SetContent(text.String())
}

// MenuItems returns the commands of the view's context menu.
func (h *HexView) MenuItems() []*fyne.MenuItem {
	if len(h.data) == 0 {
		return nil
	}
	items := []*fyne.MenuItem{fyne.NewMenuItem("Copy as hex", h.CopyHex)}
	if h.char != nil {
		items = append(items, fyne.NewMenuItem("Copy as text", h.CopyText))
	}
	return append(items, fyne.NewMenuItem("Select all", h.SelectAll))
}

// ShowContextMenu asks for the menu, as the Menu key does.
func (h *HexView) ShowContextMenu() {
	if h.OnMenu != nil {
		h.OnMenu(middleOf(h))
	}
}

// middleOf returns the position on the canvas of an object's middle.
func middleOf(object fyne.CanvasObject) fyne.Position {
	size := object.Size()
	return fyne.CurrentApp().Driver().AbsolutePositionForObject(object).AddXY(size.Width/2, size.Height/2)
}

func focus(w interface {
	fyne.CanvasObject
	fyne.Focusable
}) {
	c := fyne.CurrentApp().Driver().CanvasForObject(w)
	if c != nil {
		c.Focus(w)
	}
}

// FocusGained is for Fyne.
func (h *HexView) FocusGained() {}

// FocusLost is for Fyne.
func (h *HexView) FocusLost() { h.shiftHeld = false }

// TypedRune is for Fyne.
func (h *HexView) TypedRune(rune) {}

// KeyDown notes Shift, which Fyne does not report with a key.
func (h *HexView) KeyDown(e *fyne.KeyEvent) { h.shiftHeld = h.shiftHeld || isShift(e) }

// KeyUp is for Fyne.
func (h *HexView) KeyUp(e *fyne.KeyEvent) { h.shiftHeld = h.shiftHeld && !isShift(e) }

func isShift(e *fyne.KeyEvent) bool {
	return e.Name == desktop.KeyShiftLeft || e.Name == desktop.KeyShiftRight
}

// TypedKey moves the cursor, and with Shift selects. Escape selects nothing.
func (h *HexView) TypedKey(e *fyne.KeyEvent) {
	page := max(int(h.Size().Height/rowPitch())-1, 1) * h.perRow
	step, moves := map[fyne.KeyName]int{
		fyne.KeyLeft: -1, fyne.KeyRight: 1, fyne.KeyUp: -h.perRow, fyne.KeyDown: h.perRow,
		fyne.KeyPageUp: -page, fyne.KeyPageDown: page, fyne.KeyHome: -len(h.data), fyne.KeyEnd: len(h.data),
	}[e.Name]
	switch {
	case moves:
		h.moveCursor(h.cursor+step, h.shiftHeld)
	case e.Name == fyne.KeyEscape:
		h.anchor, h.cursor = -1, -1
		h.report()
	}
}

// TypedShortcut copies, and selects all.
func (h *HexView) TypedShortcut(shortcut fyne.Shortcut) {
	switch shortcut.(type) {
	case *fyne.ShortcutCopy:
		h.CopyHex()
	case *fyne.ShortcutSelectAll:
		h.SelectAll()
	}
}

// offsetAt returns the offset of the byte, or of the character, at a position.
func (h *HexView) offsetAt(at fyne.Position) int {
	_, hexColumn, charColumn := h.columns()
	row, column := int((at.Y+h.list.GetScrollOffset())/rowPitch()), at.X/charWidth()
	across := int((column - float32(hexColumn) + 0.5) / 3)
	if h.char != nil && column >= float32(charColumn-1) {
		across = int(column) - charColumn
	}
	return row*h.perRow + min(max(across, 0), h.perRow-1)
}

// A hexPointer lies over the rows and takes their clicks, but leaves them the wheel.
type hexPointer struct {
	widget.BaseWidget
	view *HexView
}

func newHexPointer(view *HexView) *hexPointer {
	p := &hexPointer{view: view}
	p.ExtendBaseWidget(p)
	return p
}

func (p *hexPointer) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(&canvas.Rectangle{})
}

func (p *hexPointer) Cursor() desktop.Cursor         { return desktop.TextCursor }
func (p *hexPointer) MouseIn(*desktop.MouseEvent)    {}
func (p *hexPointer) MouseMoved(*desktop.MouseEvent) {}
func (p *hexPointer) MouseOut()                      {}
func (p *hexPointer) DragEnd()                       { focus(p.view) }
func (p *hexPointer) MouseUp(*desktop.MouseEvent)    {}
func (p *hexPointer) Tapped(*fyne.PointEvent)        { focus(p.view) }

func (p *hexPointer) MouseDown(e *desktop.MouseEvent) {
	if e.Button == desktop.MouseButtonPrimary {
		p.view.moveCursor(p.view.offsetAt(e.Position), e.Modifier&fyne.KeyModifierShift != 0)
	}
}

func (p *hexPointer) Dragged(e *fyne.DragEvent) { p.view.moveCursor(p.view.offsetAt(e.Position), true) }

func (p *hexPointer) TappedSecondary(e *fyne.PointEvent) {
	if p.view.OnMenu != nil {
		p.view.OnMenu(e.AbsolutePosition)
	}
}
