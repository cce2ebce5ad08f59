package library

import (
	"image/color"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// An item is a disk in either view. It handles the mouse itself, since Fyne's
// lists select only one item, and hold a tap back in case a second follows.
type item struct {
	widget.BaseWidget
	browser *browser
	place   int
	ground  *canvas.Rectangle
	face    fyne.CanvasObject
	// fill shows a row on the face.
	fill func(catalog.Row)
}

func newItem(b *browser, face fyne.CanvasObject, fill func(catalog.Row)) *item {
	it := &item{browser: b, face: face, fill: fill, ground: canvas.NewRectangle(color.Transparent)}
	it.ground.CornerRadius = theme.SelectionRadiusSize()
	it.ExtendBaseWidget(it)
	return it
}

func showItem(place int, object fyne.CanvasObject) {
	it := object.(*item)
	row := it.browser.row(place)
	it.place, it.ground.FillColor = place, color.Transparent
	if it.browser.selected[row.ID] {
		it.ground.FillColor = theme.Color(theme.ColorNameSelection)
	}
	it.ground.Refresh()
	it.fill(row)
}

func (it *item) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewStack(it.ground, it.face))
}

func (it *item) MouseDown(event *desktop.MouseEvent) {
	it.browser.screen.host.Window.Canvas().Focus(it.browser.view())
	it.browser.pick(it.place, event.Modifier)
}

func (*item) MouseUp(*desktop.MouseEvent) {}

func (it *item) DoubleTapped(*fyne.PointEvent) {
	if it.place < len(it.browser.ids) && heldKeys() == 0 {
		it.browser.screen.open(it.browser.ids[it.place])
	}
}

func heldKeys() fyne.KeyModifier {
	if driver, ok := fyne.CurrentApp().Driver().(desktop.Driver); ok {
		return driver.CurrentKeyModifiers()
	}
	return 0
}

// showQuality words and colours a label by how well a disk was read.
func showQuality(label *widget.Label, row catalog.Row) {
	label.Importance = qualityImportance(row.Quality)
	if text := qualityTitle(row.Quality); row.Quality == catalog.Damaged {
		label.SetText(strconv.Itoa(row.Faulty) + " faulty")
	} else {
		label.SetText(text)
	}
}

func qualityImportance(q catalog.Quality) widget.Importance {
	return map[catalog.Quality]widget.Importance{
		catalog.Good: widget.SuccessImportance, catalog.Recovered: widget.SuccessImportance, catalog.Damaged: widget.WarningImportance,
		catalog.Unreadable: widget.DangerImportance, catalog.NotImaged: widget.LowImportance,
	}[q]
}

// secondary returns a line of less important text.
func secondary(text string) *widget.Label {
	label := uikit.Line(text)
	label.Importance = widget.LowImportance
	return label
}
