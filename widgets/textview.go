package widgets

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A TextView shows fixed-width text, broken at its edge as an old screen would.
// It makes only the lines in sight, so a file of any length will do.
type TextView struct {
	widget.BaseWidget
	list    *widget.List
	text    string
	lines   [][]rune
	columns int
}

// NewTextView returns an empty view.
func NewTextView() *TextView {
	v := &TextView{columns: 40}
	v.list = newRowList(func() int { return len(v.lines) }, func(row int, item *fyne.Container) {
		item.Objects = []fyne.CanvasObject{fixedText(string(v.lines[row]), 1, theme.ColorNameForeground)}
		item.Refresh()
	})
	v.ExtendBaseWidget(v)
	return v
}

// Set changes the text.
func (v *TextView) Set(text string) {
	v.text, v.lines = text, nil
	for line := range strings.Lines(strings.ReplaceAll(text, "\t", "    ")) {
		v.lines = slices.AppendSeq(v.lines, slices.Chunk([]rune(strings.TrimSuffix(line, "\n")), v.columns))
		if line == "\n" {
			v.lines = append(v.lines, nil)
		}
	}
	v.list.ScrollToOffset(0)
	v.list.Refresh()
}

// Resize also breaks the lines anew.
func (v *TextView) Resize(size fyne.Size) {
	v.BaseWidget.Resize(size)
	if columns := max(int(size.Width/charWidth())-3, 20); columns != v.columns {
		v.columns = columns
		v.Set(v.text)
	}
}

// CreateRenderer is for Fyne.
func (v *TextView) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(v.list) }

const fixedSize = 12

func charWidth() float32 {
	const sample = "0000000000000000"
	return fyne.MeasureText(sample, fixedSize, fyne.TextStyle{Monospace: true}).Width / float32(len(sample))
}

// fixedText returns fixed-width text that starts at a column.
func fixedText(text string, column int, colour fyne.ThemeColorName) *canvas.Text {
	t := &canvas.Text{Text: text, Color: theme.Color(colour), TextSize: fixedSize, TextStyle: fyne.TextStyle{Monospace: true}}
	t.Resize(t.MinSize())
	t.Move(fyne.NewPos(float32(column)*charWidth(), 0))
	return t
}

// newRowList returns a list of lines of fixed-width text, which cannot be selected.
func newRowList(count func() int, fill func(row int, item *fyne.Container)) *widget.List {
	list := widget.NewList(count,
		func() fyne.CanvasObject { return container.New(rowHeight{}) },
		func(row widget.ListItemID, item fyne.CanvasObject) { fill(row, item.(*fyne.Container)) })
	list.HideSeparators, list.OnSelected = true, list.Unselect
	return list
}

// rowHeight is the layout of a row, whose parts are placed as they are made.
type rowHeight struct{}

func (rowHeight) Layout([]fyne.CanvasObject, fyne.Size) {}
func (rowHeight) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(0, fixedSize+1) }
