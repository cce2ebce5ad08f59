package library

import (
	"cmp"
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The header holds the table's columns and their widths. A click on a title
// sorts, and the line after it can be dragged.
type header struct {
	browser       *browser
	content       *fyne.Container
	titles, grips *fyne.Container
	columns       []column
	// natural holds the width that each column's texts ask for, and filled
	// whether it has any.
	natural map[string]float32
	filled  map[string]bool
}

func newHeader(b *browser) *header {
	h := &header{browser: b, natural: map[string]float32{}, filled: map[string]bool{}}
	h.titles, h.grips = container.New(columnLayout{h}), container.New(gripLayout{h})
	h.content = container.NewVBox(container.NewStack(h.titles, h.grips), widget.NewSeparator())
	h.measure(nil)
	h.build()
	return h
}

// measure fits the columns to some rows.
func (h *header) measure(rows []catalog.Row) {
	const foundWidth = 340
	for _, c := range allColumns() {
		h.natural[c.key], h.filled[c.key] = naturalWidth(c, rows)
	}
	h.natural[foundColumn], h.filled[foundColumn] = foundWidth, true
	uikit.Relayout(h.content)
}

func (h *header) searching() bool { return h.browser.query.Text != "" }

// shownColumns are the chosen ones. During a search, those that do not name the
// disk or give its state make way for where it was found.
func (h *header) shownColumns() []column {
	b := h.browser
	if !h.searching() {
		return b.view.chosen()
	}
	staying := []string{"number", "identifier", titleColumn, "file", assessmentColumn, b.view.SortBy}
	columns := slices.DeleteFunc(b.view.chosen(), func(c column) bool { return !slices.Contains(staying, c.key) })
	return append(columns, column{key: foundColumn, title: "Found in", stretches: true, text: b.foundIn})
}

func (h *header) build() {
	h.columns, h.titles.Objects, h.grips.Objects = h.shownColumns(), nil, nil
	for i, c := range h.columns {
		h.titles.Objects = append(h.titles.Objects, newColumnTitle(h.browser, c))
		if i > 0 {
			h.grips.Objects = append(h.grips.Objects, newGrip(h, i-1))
		}
	}
	h.content.Refresh()
}

// widthKey names a dragged width. A search has other columns, and so widths of its own.
func (h *header) widthKey(c column) string {
	if h.searching() {
		return "search " + c.key
	}
	return c.key
}

func (h *header) widths(total float32) []float32 {
	columns, wanted := slices.Clone(h.columns), make([]float32, len(h.columns))
	for i, c := range columns {
		wanted[i] = max(cmp.Or(h.browser.view.Widths[h.widthKey(c)], h.natural[c.key]), narrowestColumn)
		columns[i].stretches = c.stretches && h.filled[c.key]
	}
	return fitWidths(columns, wanted, total)
}

// drag moves the line after a column, and leaves the other lines where they are.
func (h *header) drag(i int, by float32) {
	widths, view := h.widths(h.titles.Size().Width), &h.browser.view
	by = min(max(by, min(narrowestColumn-widths[i], 0)), max(widths[i+1]-narrowestColumn, 0))
	widths[i] += by
	widths[i+1] -= by
	if view.Widths == nil {
		view.Widths = map[string]float32{}
	}
	for i, c := range h.columns {
		view.Widths[h.widthKey(c)] = widths[i]
	}
	uikit.Relayout(h.content)
	h.browser.redraw()
}

// A columnLayout places one object in each column.
type columnLayout struct{ header *header }

func (columnLayout) MinSize(objects []fyne.CanvasObject) fyne.Size {
	const narrowestTable = 400
	size := fyne.NewSize(narrowestTable, 0)
	if len(objects) > 0 {
		size.Height = objects[0].MinSize().Height
	}
	return size
}

func (l columnLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	var x float32
	for i, width := range l.header.widths(size.Width) {
		if i < len(objects) {
			objects[i].Move(fyne.NewPos(x, 0))
			objects[i].Resize(fyne.NewSize(width, size.Height))
		}
		x += width
	}
}

// A gripLayout places one object on each line between columns.
type gripLayout struct{ header *header }

func (gripLayout) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.Size{} }

func (l gripLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	const gripWidth = 9
	widths := l.header.widths(size.Width)
	var x float32
	for i, object := range objects {
		x += widths[i]
		object.Move(fyne.NewPos(x-gripWidth/2, 0))
		object.Resize(fyne.NewSize(gripWidth, size.Height))
	}
}

// A columnTitle sorts by its column, and has the menu of columns.
type columnTitle struct {
	widget.BaseWidget
	browser *browser
	column  column
}

func newColumnTitle(b *browser, c column) *columnTitle {
	t := &columnTitle{browser: b, column: c}
	t.ExtendBaseWidget(t)
	return t
}

func (t *columnTitle) CreateRenderer() fyne.WidgetRenderer {
	label := uikit.Heading(t.column.title)
	if t.column.key != t.browser.view.SortBy {
		return widget.NewSimpleRenderer(label)
	}
	arrow := theme.MenuDropUpIcon()
	if t.browser.view.Descending {
		arrow = theme.MenuDropDownIcon()
	}
	// The arrow may overlap the label's padding, so that the title still fits.
	roomy := container.New(layout.NewCustomPaddedLayout(0, 0, 0, -2*theme.InnerPadding()), label)
	return widget.NewSimpleRenderer(border(nil, nil, nil, widget.NewIcon(arrow), roomy))
}

func (t *columnTitle) Tapped(*fyne.PointEvent) {
	if t.column.key != foundColumn {
		t.browser.sortBy(t.column.key)
	}
}

func (t *columnTitle) TappedSecondary(event *fyne.PointEvent) {
	popup.Menu(t, event.AbsolutePosition, t.browser.columnMenu()...)
}

// A grip is the line after a column.
type grip struct {
	widget.BaseWidget
	header *header
	column int
}

func newGrip(h *header, column int) *grip {
	g := &grip{header: h, column: column}
	g.ExtendBaseWidget(g)
	return g
}

func (g *grip) CreateRenderer() fyne.WidgetRenderer {
	line := canvas.NewRectangle(color.NRGBA{R: 0x80, G: 0x88, B: 0x94, A: 0x60})
	line.SetMinSize(fyne.NewSize(1, 16))
	return widget.NewSimpleRenderer(container.NewCenter(line))
}

func (*grip) Cursor() desktop.Cursor          { return desktop.HResizeCursor }
func (g *grip) Dragged(event *fyne.DragEvent) { g.header.drag(g.column, event.Dragged.DX) }
func (g *grip) DragEnd()                      { g.header.browser.view.store() }
