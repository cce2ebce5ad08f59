package tip

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// A Button is a button with a tooltip.
type Button struct {
	widget.Button
	// Hint is the text of the tooltip.
	Hint string
	tip  Tip
}

// NewButton returns a button that shows an icon, and says what it does in a tooltip.
func NewButton(icon fyne.Resource, hint string, tapped func()) *Button {
	b := &Button{Hint: hint}
	b.Icon, b.OnTapped = icon, tapped
	b.ExtendBaseWidget(b)
	return b
}

// MouseIn is for Fyne.
func (b *Button) MouseIn(e *desktop.MouseEvent) {
	b.Button.MouseIn(e)
	b.tip.Show(b, b.Hint, e.AbsolutePosition)
}

// MouseOut is for Fyne.
func (b *Button) MouseOut() {
	b.Button.MouseOut()
	b.tip.Hide()
}

// Tapped is for Fyne.
func (b *Button) Tapped(e *fyne.PointEvent) {
	b.tip.Hide()
	b.Button.Tapped(e)
}

// An Area gives a tooltip to something that does not follow the pointer itself.
type Area struct {
	widget.BaseWidget
	// Hint is the text of the tooltip.
	Hint    string
	content fyne.CanvasObject
	tip     Tip
}

// Wrap returns a label, picture or container with a tooltip.
func Wrap(content fyne.CanvasObject, hint string) *Area {
	a := &Area{Hint: hint, content: content}
	a.ExtendBaseWidget(a)
	return a
}

// CreateRenderer is for Fyne.
func (a *Area) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(a.content) }

// MouseIn is for Fyne.
func (a *Area) MouseIn(e *desktop.MouseEvent) { a.tip.Show(a, a.Hint, e.AbsolutePosition) }

// MouseMoved is for Fyne.
func (a *Area) MouseMoved(*desktop.MouseEvent) {}

// MouseOut is for Fyne.
func (a *Area) MouseOut() { a.tip.Hide() }
