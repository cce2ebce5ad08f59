// Package tip shows tooltips, which Fyne lacks. They are drawn in a layer over
// the window's or dialog's contents, since an overlay would take the pointer
// and the keys.
package tip

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

const delay = 500 * time.Millisecond

// A layer holds the tooltip that is on show.
type layer struct {
	widget.BaseWidget
	holder *fyne.Container
}

func (l *layer) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(l.holder) }

func (l *layer) MinSize() fyne.Size { return fyne.Size{} }

// Over stacks objects under a layer for tooltips. The result must be the whole
// content of a window or pop-up.
func Over(objects ...fyne.CanvasObject) *fyne.Container {
	l := &layer{holder: container.NewWithoutLayout()}
	l.ExtendBaseWidget(l)
	return container.NewStack(append(objects, l)...)
}

// frontLayer returns the layer of whatever is in front on a canvas, or nil.
func frontLayer(c fyne.Canvas) *layer {
	root := c.Content()
	if top := c.Overlays().Top(); top != nil {
		popUp, ok := top.(*widget.PopUp)
		if !ok {
			return nil
		}
		root = popUp.Content
	}
	stack, ok := root.(*fyne.Container)
	if !ok || len(stack.Objects) == 0 {
		return nil
	}
	l, _ := stack.Objects[len(stack.Objects)-1].(*layer)
	return l
}

// A Tip is one widget's tooltip. The zero value is ready.
type Tip struct {
	timer *time.Timer
	layer *layer
}

// Show shows a text near a position on the owner's canvas, after a short wait.
func (t *Tip) Show(owner fyne.CanvasObject, text string, at fyne.Position) {
	t.Hide()
	c := fyne.CurrentApp().Driver().CanvasForObject(owner)
	if c == nil || text == "" {
		return
	}
	l := frontLayer(c)
	if l == nil {
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(delay, func() {
		fyne.Do(func() {
			if t.timer == timer && frontLayer(c) == l {
				t.layer = l
				l.show(text, at, c.Size())
			}
		})
	})
	t.timer = timer
}

// Hide takes the tooltip away, or keeps it from appearing.
func (t *Tip) Hide() {
	if t.timer != nil {
		t.timer.Stop()
	}
	if t.layer != nil {
		t.layer.holder.RemoveAll()
		canvas.Refresh(t.layer.holder)
	}
	t.timer, t.layer = nil, nil
}

// show puts a tooltip below a position, or above it at the foot of the canvas.
func (l *layer) show(text string, at fyne.Position, room fyne.Size) {
	const widest, pointerHeight, margin = 360, 20, 4
	label := widget.NewLabel(text)
	size := label.MinSize()
	if size.Width > widest {
		label.Wrapping = fyne.TextWrapWord
		label.Refresh()
		label.Resize(fyne.NewSize(widest, size.Height))
		size = fyne.NewSize(widest, label.MinSize().Height)
	}
	back := canvas.NewRectangle(theme.Color(theme.ColorNameOverlayBackground))
	back.StrokeColor, back.StrokeWidth, back.CornerRadius = theme.Color(theme.ColorNameInputBorder), 1, 4
	place := fyne.NewPos(max(min(at.X, room.Width-size.Width-margin), 0), at.Y+pointerHeight)
	if place.Y+size.Height > room.Height-margin {
		place.Y = at.Y - size.Height - margin
	}
	box := container.NewStack(back, label)
	box.Resize(size)
	box.Move(place.Subtract(originOf(l)))
	l.holder.Objects = []fyne.CanvasObject{box}
	l.holder.Refresh()
}

// originOf is where an object lies, in the coordinates of pointer events.
func originOf(o fyne.CanvasObject) fyne.Position {
	driver := fyne.CurrentApp().Driver()
	origin := driver.AbsolutePositionForObject(o)
	if c := driver.CanvasForObject(o); c != nil {
		inset, _ := c.InteractiveArea()
		return origin.Add(inset)
	}
	return origin
}
