package library

import (
	"fmt"
	"image/color"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// border is container.NewBorder with its parts in reading order, which the Tab key follows.
func border(top, bottom, left, right fyne.CanvasObject, middle ...fyne.CanvasObject) *fyne.Container {
	c := container.New(layout.NewBorderLayout(top, bottom, left, right))
	for _, part := range append(append([]fyne.CanvasObject{top, left}, middle...), right, bottom) {
		if part != nil {
			c.Objects = append(c.Objects, part)
		}
	}
	return c
}

// secondary returns a line of less important text.
func secondary(text string) *widget.Label {
	label := uikit.Line(text)
	label.Importance = widget.LowImportance
	return label
}

// setText changes a label only if it must, since that lays its text out again.
func setText(label *widget.Label, text string) {
	if label.Text != text {
		label.SetText(text)
	}
}

// shortened puts text on one line of at most a length.
func shortened(text string, length int) string {
	return cut(strings.ReplaceAll(text, "\n", " "), length)
}

// cut ends a text at a length.
func cut(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length-1]) + "…"
	}
	return text
}

func disks(n int) string { return condition.Count(n, "disk") }

func numbered(id int64, name string) string {
	return strings.TrimSpace(fmt.Sprintf("#%d %s", id, shortened(name, 60)))
}

// listed joins words, as in "box, tags and year".
func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

// joined joins the texts that are not empty.
func joined(separator string, texts ...string) string {
	var filled []string
	for _, text := range texts {
		if text != "" {
			filled = append(filled, text)
		}
	}
	return strings.Join(filled, separator)
}

func megabytes(bytes int64) string { return fmt.Sprintf("%.1f MB", float64(bytes)/1e6) }

// A banner is a line across the screen for something that needs attention.
type banner struct {
	content *fyne.Container
	text    *widget.Label
	area    *tip.Area
}

func newBanner(buttons ...fyne.CanvasObject) *banner {
	b := &banner{text: uikit.Line("")}
	b.area = tip.Wrap(b.text, "")
	// A see-through amber suits both the light and the dark theme.
	ground := canvas.NewRectangle(color.NRGBA{R: 0xF4, G: 0xB0, B: 0x2E, A: 0x38})
	ground.CornerRadius = theme.InputRadiusSize()
	icon := container.NewPadded(widget.NewIcon(theme.NewWarningThemedResource(theme.WarningIcon())))
	b.content = container.NewStack(ground, container.NewPadded(border(nil, nil, icon, container.NewHBox(buttons...), b.area)))
	b.content.Hide()
	return b
}

// say shows a text, or with "" hides the banner, and reports whether that is a change.
func (b *banner) say(text string) bool {
	if text == b.text.Text {
		return false
	}
	b.text.SetText(text)
	b.area.Hint = text
	uikit.Show(text != "", b.content)
	return true
}

// A page is a scrolling tab of the editor that is built anew for each record.
type page struct {
	content *container.Scroll
	parts   *fyne.Container
	record  *catalog.Record
}

func newPage() page {
	parts := container.NewVBox()
	return page{content: container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, 2*theme.Padding()), parts)), parts: parts}
}

// set shows the parts for a record, from the top if it is another disk's.
func (p *page) set(r *catalog.Record, parts []fyne.CanvasObject) {
	if p.record == nil || p.record.ID != r.ID {
		p.content.ScrollToTop()
	}
	p.record = r
	p.show(parts)
}

func (p *page) show(parts []fyne.CanvasObject) {
	p.parts.Objects = parts
	p.content.Refresh()
	p.content.Refresh() // Wrapped text knows its height only once it has its width.
}
