package drivepanel

import (
	"slices"

	"fyne.io/fyne/v2/widget"
)

// A choice is a drop-down list of typed values.
type choice[T comparable] struct {
	*widget.Select
	values []T
}

func newChoice[T comparable](values []T, name func(T) string, changed func(T)) choice[T] {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = name(v)
	}
	c := choice[T]{widget.NewSelect(names, nil), values}
	c.OnChanged = func(string) { changed(c.value()) }
	return c
}

func (c choice[T]) value() T { return c.values[max(c.SelectedIndex(), 0)] }

// set shows a value, or the first if it is not in the list, without calling back.
func (c choice[T]) set(value T) {
	c.Selected = c.Options[max(slices.Index(c.values, value), 0)]
	c.Refresh()
}
