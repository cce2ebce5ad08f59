package uikit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Paragraph returns a label that wraps.
func Paragraph(text string) *widget.Label {
	return &widget.Label{Text: text, Wrapping: fyne.TextWrapWord}
}

// Line returns a label that is cut short where it does not fit.
func Line(text string) *widget.Label {
	return &widget.Label{Text: text, Truncation: fyne.TextTruncateEllipsis}
}

// Heading returns a bold Line.
func Heading(text string) *widget.Label {
	label := Line(text)
	label.TextStyle.Bold = true
	return label
}

// Tight stacks labels without the double padding between them.
func Tight(labels ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(-3*theme.Padding()), labels...)
}

// Strut holds a least size open.
func Strut(width, height float32) fyne.CanvasObject {
	r := canvas.NewRectangle(color.Transparent)
	r.SetMinSize(fyne.NewSize(width, height))
	return r
}

// Enable enables or disables widgets.
func Enable(on bool, widgets ...fyne.Disableable) {
	for _, w := range widgets {
		if on {
			w.Enable()
		} else {
			w.Disable()
		}
	}
}

// Show shows or hides objects.
func Show(on bool, objects ...fyne.CanvasObject) {
	for _, object := range objects {
		if on {
			object.Show()
		} else {
			object.Hide()
		}
	}
}

// Relayout places a container's objects again, after wrapped text in it has
// changed its height. Unlike Refresh it does not repaint them all.
func Relayout(c *fyne.Container) {
	if c.Layout != nil {
		c.Layout.Layout(c.Objects, c.Size())
	}
	for _, object := range c.Objects {
		if inner, ok := object.(*fyne.Container); ok {
			Relayout(inner)
		}
	}
}

// Hint returns a Paragraph in the colour of secondary text.
func Hint(text string) *widget.Label {
	label := Paragraph(text)
	label.Importance = widget.LowImportance
	return label
}
