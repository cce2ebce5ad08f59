package widgets

import (
	"fmt"
	"image/color"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/widgets/diskdraw"
)

// A HexView shows bytes in hexadecimal: beside their characters with some of them
// boxed, or coloured by the part of a track that they are. The pointer and the
// keys select bytes. It makes only the rows in sight, so a file of any length will do.
type HexView struct {
	widget.BaseWidget
	// OnSelected reports the offsets from which and up to which the user has selected.
	OnSelected func(from, to int)
	// OnMenu asks for a context menu at a position on the canvas.
	OnMenu func(at fyne.Position)

	list *widget.List
	data []byte
	// char is nil for a track, which has parts and zeros instead.
	char   func(byte) rune
	marked map[int]bool
	parts  []diskdraw.Part
	zeros  []byte
	// perRow is 16, or 8 where the view is narrow.
	perRow int

	// The selection runs from anchor to cursor, both included. They are -1 without one.
	anchor, cursor int
	shiftHeld      bool
}

// NewHexView returns an empty view.
func NewHexView() *HexView {
	h := &HexView{perRow: 8, anchor: -1, cursor: -1}
	h.list = newRowList(func() int { return (len(h.data) + h.perRow - 1) / h.perRow }, h.fillRow)
	h.ExtendBaseWidget(h)
	return h
}

// Set shows data in a character set, with the bytes at some offsets boxed and
// the first of those in sight.
func (h *HexView) Set(data []byte, char func(byte) rune, marked []int) {
	h.char, h.marked, h.parts, h.zeros = char, map[int]bool{}, nil, nil
	first := len(data)
	for _, offset := range marked {
		h.marked[offset], first = true, min(first, offset)
	}
	h.setData(data)
	if first < len(data) {
		h.scrollNearTop(first)
	}
}

// SetTrack shows a track's bytes, each with its part and the count of empty cells after it.
func (h *HexView) SetTrack(data []byte, parts []diskdraw.Part, zeros []byte) {
	h.char, h.marked, h.parts, h.zeros = nil, nil, parts, zeros
	h.setData(data)
}

func (h *HexView) setData(data []byte) {
	h.data, h.anchor, h.cursor = data, -1, -1
	h.fitRows()
	h.list.ScrollToOffset(0)
	h.list.Refresh()
}

func rowPitch() float32 { return rowHeight{}.MinSize(nil).Height + theme.Padding() }

func (h *HexView) scrollNearTop(offset int) {
	if h.Size().Height > 0 {
		h.list.ScrollToOffset(float32(max(offset/h.perRow-1, 0)) * rowPitch())
	}
}

// Resize also fits the rows to the width.
func (h *HexView) Resize(size fyne.Size) {
	h.BaseWidget.Resize(size)
	if h.fitRows() {
		h.list.Refresh()
	}
}

// fitRows chooses the bytes in a row, and reports whether that has changed.
func (h *HexView) fitRows() bool {
	before, columns := h.perRow, 7+16*4+3
	if h.char == nil {
		columns = 7 + 16*3
	}
	h.perRow = 8
	if h.Size().Width > float32(columns)*charWidth() {
		h.perRow = 16
	}
	return h.perRow != before
}

// CreateRenderer is for Fyne.
func (h *HexView) CreateRenderer() fyne.WidgetRenderer {
	clearOfScrollBar := layout.NewCustomPaddedLayout(0, 0, 0, theme.ScrollBarSize())
	return widget.NewSimpleRenderer(container.NewStack(h.list, container.New(clearOfScrollBar, newHexPointer(h))))
}

// columns returns how many digits an offset has, and where the bytes and their characters start.
func (h *HexView) columns() (digits, hex, chars int) {
	digits = max(len(fmt.Sprintf("%X", max(len(h.data)-1, 0))), 4)
	return digits, digits + 3, digits + 3 + 3*h.perRow + 2
}

func (h *HexView) fillRow(row int, item *fyne.Container) {
	from := min(row*h.perRow, len(h.data))
	bytes := h.data[from:min(from+h.perRow, len(h.data))]
	digits, hexColumn, charColumn := h.columns()
	item.Objects = h.backgrounds(from, from+len(bytes))
	item.Objects = append(item.Objects,
		fixedText(fmt.Sprintf("%0*X", digits, from), 1, theme.ColorNamePlaceHolder),
		fixedText(fmt.Sprintf("% X", bytes), hexColumn, theme.ColorNameForeground))
	var chars strings.Builder
	for i, b := range bytes {
		if h.char != nil {
			chars.WriteRune(h.char(b))
		} else if h.zeros[from+i] > 0 {
			item.Objects = append(item.Objects, zerosNote(h.zeros[from+i], hexColumn+3*i+2))
		}
	}
	if h.char != nil {
		item.Objects = append(item.Objects, fixedText(chars.String(), charColumn, theme.ColorNamePrimary))
	}
	item.Refresh()
}

// zerosNote is the small raised digit that counts the empty cells after a nibble.
func zerosNote(zeros byte, column int) fyne.CanvasObject {
	text := "+"
	if zeros < 10 {
		text = fmt.Sprint(zeros)
	}
	note := fixedText(text, column, theme.ColorNameForeground)
	note.TextSize = fixedSize * 0.65
	note.Resize(note.MinSize())
	return note
}

// backgrounds returns the colours, boxes and selection behind the bytes of a row.
func (h *HexView) backgrounds(from, to int) []fyne.CanvasObject {
	_, hexColumn, charColumn := h.columns()
	var objects []fyne.CanvasObject
	add := func(box *canvas.Rectangle, column, width float32) {
		box.Resize(fyne.NewSize(width*charWidth(), fixedSize+4))
		box.Move(fyne.NewPos(column*charWidth(), 0))
		objects = append(objects, box)
	}
	behind := func(box *canvas.Rectangle, start, end int) {
		add(box, float32(hexColumn+3*(start-from))-0.35, float32(3*(end-start))-0.1)
	}
	for start, end := from, from; start < to && h.parts != nil; start = end {
		for end < to && h.parts[end] == h.parts[start] {
			end++
		}
		behind(&canvas.Rectangle{FillColor: h.parts[start].Tint(IsDark())}, start, end)
	}
	first, last := h.Selection()
	if start, end := max(first, from), min(last, to); start < end {
		fill, border := theme.Color(theme.ColorNameSelection), color.Color(nil)
		if h.parts != nil { // A tint alone would be lost among the others.
			border = theme.Color(theme.ColorNameForeground)
		} else {
			add(&canvas.Rectangle{FillColor: fill}, float32(charColumn+start-from), float32(end-start))
		}
		behind(&canvas.Rectangle{FillColor: fill, StrokeColor: border, StrokeWidth: 1, CornerRadius: 2}, start, end)
	}
	for offset := from; offset < to; offset++ {
		if h.marked[offset] {
			behind(&canvas.Rectangle{StrokeColor: theme.Color(theme.ColorNameError), StrokeWidth: 1.5, CornerRadius: 2}, offset, offset+1)
		}
	}
	return objects
}
