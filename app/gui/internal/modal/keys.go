package modal

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// A TextField is an entry, or a widget that extends one.
type TextField interface {
	fyne.Focusable
	// AcceptsTab is true of an entry with several lines.
	AcceptsTab() bool
	Undo()
}

// asButton returns a widget if it is a button or extends one, and otherwise nil.
func asButton(f fyne.Focusable) fyne.Tappable {
	button, hasIcon := f.(interface {
		fyne.Tappable
		SetIcon(fyne.Resource)
	})
	if _, isField := f.(TextField); isField || !hasIcon {
		return nil
	}
	return button
}

// PressFocused presses the button that has the focus, and reports whether there is one.
func PressFocused(c fyne.Canvas) bool {
	button := asButton(c.Focused())
	if button != nil {
		button.Tapped(nil)
	}
	return button != nil
}

// top returns the dialog that is in front, or nil if there is none or a menu covers it.
func top(c fyne.Canvas) *Dialog {
	popUp, ok := c.Overlays().Top().(*widget.PopUp)
	if !ok {
		return nil
	}
	stack, ok := popUp.Content.(*fyne.Container)
	if !ok || len(stack.Objects) == 0 {
		return nil
	}
	f, ok := stack.Objects[0].(*frame)
	if !ok {
		return nil
	}
	return f.dialog
}

// HandleKey gives Escape, Enter, Up, Down or a page key to the dialog in front, and reports whether
// it took the key. The window calls it before the focused widget gets a key.
func HandleKey(c fyne.Canvas, key fyne.KeyName) bool {
	d := top(c)
	if d == nil {
		return false
	}
	switch key {
	case fyne.KeyEscape:
		d.escape()
		return true
	case fyne.KeyReturn, fyne.KeyEnter:
		return PressFocused(c) || d.enter(c.Focused())
	case fyne.KeyUp:
		return call(d.OnStep, -1)
	case fyne.KeyDown:
		return call(d.OnStep, 1)
	case fyne.KeyPageUp:
		return call(d.OnPage, -1)
	case fyne.KeyPageDown:
		return call(d.OnPage, 1)
	}
	return false
}

func call(handler func(int), direction int) bool {
	if handler != nil {
		handler(direction)
	}
	return handler != nil
}

func (d *Dialog) escape() {
	dismiss := d.withRole(Dismiss)
	if dismiss == nil {
		d.Hide()
		return
	}
	dismiss.Tapped(nil)
}

func (d *Dialog) enter(focused fyne.Focusable) bool {
	if field, ok := focused.(TextField); ok && field.AcceptsTab() {
		return false // Enter starts a new line.
	}
	if button := cmp.Or(d.withRole(Default), d.withRole(Dismiss)); button != nil {
		button.Tapped(nil)
	}
	return true
}

// controls lists what Tab goes through in the dialog, which must be in front.
func (d *Dialog) controls() []fyne.Focusable {
	c := d.popUp.Canvas
	var controls []fyne.Focusable
	for c.FocusNext(); c.Focused() != nil && !slices.Contains(controls, c.Focused()); c.FocusNext() {
		controls = append(controls, c.Focused())
	}
	return controls
}

func entriesOf(controls []fyne.Focusable) []*widget.Entry {
	var entries []*widget.Entry
	for _, control := range controls {
		switch field := control.(type) {
		case *widget.Entry:
			entries = append(entries, field)
		case *widget.SelectEntry:
			entries = append(entries, &field.Entry)
		}
	}
	return entries
}

// focusFirst focuses the first text field, or else the first control that is
// no button. A focused button would take Enter from the default one.
func (d *Dialog) focusFirst(controls []fyne.Focusable) {
	first := slices.IndexFunc(controls, func(f fyne.Focusable) bool {
		_, isField := f.(TextField)
		return isField
	})
	if first < 0 {
		first = slices.IndexFunc(controls, func(f fyne.Focusable) bool { return asButton(f) == nil })
	}
	if first < 0 {
		d.popUp.Canvas.Unfocus()
		return
	}
	d.popUp.Canvas.Focus(controls[first])
}
