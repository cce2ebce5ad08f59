package drivepanel

import (
	"image/color"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

func paragraph(text string) *widget.Label {
	return &widget.Label{Text: text, Wrapping: fyne.TextWrapWord}
}

// tight stacks labels without the double padding between them.
func tight(labels ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(-3*theme.Padding()), labels...)
}

// strut holds a least size open.
func strut(width, height float32) fyne.CanvasObject {
	r := canvas.NewRectangle(color.Transparent)
	r.SetMinSize(fyne.NewSize(width, height))
	return r
}

func enable(on bool, widgets ...fyne.Disableable) {
	for _, w := range widgets {
		if on {
			w.Enable()
		} else {
			w.Disable()
		}
	}
}

func show(on bool, object fyne.CanvasObject) {
	if on {
		object.Show()
	} else {
		object.Hide()
	}
}

// sentence gives an error a capital and a full stop.
func sentence(err error) string {
	text := strings.TrimSuffix(err.Error(), ".")
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:] + "."
}

// A choice is a drop-down list of typed values.
type choice[T comparable] struct {
	*widget.Select
	values []T
}

func newChoice[T comparable](values []T, name func(T) string, changed func()) choice[T] {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = name(v)
	}
	return choice[T]{widget.NewSelect(names, func(string) { changed() }), values}
}

func (c choice[T]) value() T { return c.values[max(c.SelectedIndex(), 0)] }

// set shows a value, or the first if it is not in the list, without calling back.
func (c choice[T]) set(value T) {
	c.Selected = c.Options[max(slices.Index(c.values, value), 0)]
	c.Refresh()
}
