package library

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/internal/tip"
	"halftrack/catalog"
)

// A face is what the table or the wall shows of a disk.
type face interface {
	object() fyne.CanvasObject
	show(catalog.Row)
	// hint is the tooltip at a position, or "".
	hint(catalog.Row, fyne.Position) string
}

// An item is a disk in either list. It handles the mouse itself, since Fyne's
// lists select only one item, and hold a tap back in case a second follows.
type item struct {
	widget.BaseWidget
	browser *browser
	place   int
	row     catalog.Row
	ground  *canvas.Rectangle
	face    face

	hovered bool
	tip     tip.Tip
	tipText string
}

func newItem(b *browser, f face) *item {
	it := &item{browser: b, face: f, ground: canvas.NewRectangle(color.Transparent)}
	it.ground.CornerRadius = theme.SelectionRadiusSize()
	it.ExtendBaseWidget(it)
	return it
}

func showItem(place int, object fyne.CanvasObject) {
	it := object.(*item)
	if place != it.place {
		it.showTip("", fyne.Position{})
	}
	it.place, it.row = place, it.browser.row(place)
	it.browser.items[it] = true
	it.paintGround()
	it.face.show(it.row)
}

func (it *item) paintGround() {
	switch {
	case it.browser.selected[it.row.ID]:
		it.ground.FillColor = theme.Color(theme.ColorNameSelection)
	case it.hovered:
		it.ground.FillColor = theme.Color(theme.ColorNameHover)
	default:
		it.ground.FillColor = color.Transparent
	}
	it.ground.Refresh()
}

func (it *item) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewStack(it.ground, it.face.object()))
}

// MouseDown selects. A right click on a selected disk keeps the others selected too.
func (it *item) MouseDown(event *desktop.MouseEvent) {
	it.tip.Hide()
	it.browser.screen.focusList()
	if event.Button != desktop.MouseButtonSecondary || !it.browser.selected[it.row.ID] {
		it.browser.pick(it.place, event.Modifier)
	}
}

func (*item) MouseUp(*desktop.MouseEvent) {}

func (it *item) TappedSecondary(event *fyne.PointEvent) {
	popup.Menu(it, event.AbsolutePosition, it.browser.screen.diskMenu()...)
}

func (it *item) DoubleTapped(*fyne.PointEvent) {
	if it.row.ID != 0 && heldKeys() == 0 {
		it.browser.screen.open(it.row.ID)
	}
}

func (it *item) MouseIn(event *desktop.MouseEvent) {
	it.hovered = true
	it.paintGround()
	it.MouseMoved(event)
}

func (it *item) MouseMoved(event *desktop.MouseEvent) {
	it.showTip(it.face.hint(it.row, event.Position), event.AbsolutePosition)
}

func (it *item) MouseOut() {
	it.hovered = false
	it.paintGround()
	it.showTip("", fyne.Position{})
}

func (it *item) showTip(text string, at fyne.Position) {
	if text != it.tipText {
		it.tipText = text
		it.tip.Show(it, text, at)
	}
}

func heldKeys() fyne.KeyModifier {
	if driver, ok := fyne.CurrentApp().Driver().(desktop.Driver); ok {
		return driver.CurrentKeyModifiers()
	}
	return 0
}

// bounds is where an object lies, in the coordinates of pointer events. An
// object that is not on show is reported as such.
func bounds(c fyne.Canvas, object fyne.CanvasObject) (from, to fyne.Position, shown bool) {
	inset, _ := c.InteractiveArea()
	position := fyne.CurrentApp().Driver().AbsolutePositionForObject(object)
	from = position.Add(inset)
	return from, from.Add(object.Size()), !position.IsZero() && !from.IsZero()
}

func liesOn(c fyne.Canvas, object fyne.CanvasObject, at fyne.Position) bool {
	from, to, shown := bounds(c, object)
	return shown && at.X >= from.X && at.X < to.X && at.Y >= from.Y && at.Y < to.Y
}
