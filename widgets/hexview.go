package widgets

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A HexView shows bytes in hexadecimal beside their characters, with some of
// them boxed. It makes only the rows in sight, so a file of any length will do.
type HexView struct {
	widget.BaseWidget
	list   *widget.List
	data   []byte
	char   func(byte) rune
	marked map[int]bool
	// perRow is 16, or 8 where the view is narrow.
	perRow int
}

// NewHexView returns an empty view.
func NewHexView() *HexView {
	h := &HexView{perRow: 8}
	h.list = newRowList(func() int { return (len(h.data) + h.perRow - 1) / h.perRow }, h.fillRow)
	h.ExtendBaseWidget(h)
	return h
}

// Set shows data in a character set, with the bytes at some offsets boxed and
// the first of those in sight.
func (h *HexView) Set(data []byte, char func(byte) rune, marked []int) {
	h.data, h.char, h.marked = data, char, map[int]bool{}
	first := len(data)
	for _, offset := range marked {
		h.marked[offset], first = true, min(first, offset)
	}
	h.list.ScrollToOffset(0)
	h.list.Refresh()
	if first < len(data) && h.Size().Height > 0 {
		h.list.ScrollToOffset(float32(max(first/h.perRow-1, 0)) * (rowHeight{}.MinSize(nil).Height + theme.Padding()))
	}
}

// Resize also fits the rows to the width.
func (h *HexView) Resize(size fyne.Size) {
	const wideColumns = 7 + 16*4 + 3
	perRow := 8
	if size.Width > wideColumns*charWidth() {
		perRow = 16
	}
	h.BaseWidget.Resize(size)
	if perRow != h.perRow {
		h.perRow = perRow
		h.list.Refresh()
	}
}

// CreateRenderer is for Fyne.
func (h *HexView) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(h.list) }

func (h *HexView) fillRow(row int, item *fyne.Container) {
	from, unit := min(row*h.perRow, len(h.data)), charWidth()
	bytes := h.data[from:min(from+h.perRow, len(h.data))]
	offset := fmt.Sprintf("%0*X", max(len(fmt.Sprintf("%X", len(h.data)-1)), 4), from)
	hexColumn := len(offset) + 3
	charColumn := hexColumn + 3*h.perRow + 2
	item.Objects = nil
	var chars strings.Builder
	for i, b := range bytes {
		chars.WriteRune(h.char(b))
		if h.marked[from+i] {
			box := &canvas.Rectangle{StrokeColor: theme.Color(theme.ColorNameError), StrokeWidth: 1.5, CornerRadius: 2}
			box.Resize(fyne.NewSize(2.7*unit, fixedSize+4))
			box.Move(fyne.NewPos((float32(hexColumn+3*i)-0.35)*unit, -1))
			item.Objects = append(item.Objects, box)
		}
	}
	item.Objects = append(item.Objects,
		fixedText(offset, 1, theme.ColorNamePlaceHolder),
		fixedText(fmt.Sprintf("% X", bytes), hexColumn, theme.ColorNameForeground),
		fixedText(chars.String(), charColumn, theme.ColorNamePrimary))
	item.Refresh()
}
