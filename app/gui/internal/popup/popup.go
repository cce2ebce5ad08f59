// Package popup shows context menus.
package popup

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// An Owner is a focusable widget with a context menu, which the window opens
// on the Menu key and on Shift+F10.
type Owner interface{ ShowContextMenu() }

// Menu shows a menu at a position on the canvas that holds owner.
func Menu(owner fyne.CanvasObject, at fyne.Position, items ...*fyne.MenuItem) {
	c := fyne.CurrentApp().Driver().CanvasForObject(owner)
	if c != nil && len(items) > 0 {
		widget.ShowPopUpMenuAtPosition(fyne.NewMenu("", items...), c, at)
	}
}

// Below shows a menu under an object.
func Below(owner fyne.CanvasObject, items ...*fyne.MenuItem) {
	Menu(owner, fyne.CurrentApp().Driver().AbsolutePositionForObject(owner).AddXY(0, owner.Size().Height), items...)
}

type area struct {
	widget.BaseWidget
	content fyne.CanvasObject
	items   func() []*fyne.MenuItem
}

// Area gives a context menu to something that takes no clicks itself.
func Area(content fyne.CanvasObject, items func() []*fyne.MenuItem) fyne.CanvasObject {
	a := &area{content: content, items: items}
	a.ExtendBaseWidget(a)
	return a
}

func (a *area) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(a.content) }

func (a *area) TappedSecondary(e *fyne.PointEvent) { Menu(a, e.AbsolutePosition, a.items()...) }
