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
