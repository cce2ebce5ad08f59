package library

import (
	"cmp"
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/widgets"
)

// labelLines is how many names of files a label has room for.
const labelLines = 7

// A diskLabel stands in for a picture on the wall. It looks like a paper label,
// with the disk's system on a coloured stripe, and below it the first files or
// else the title.
type diskLabel struct {
	widget.BaseWidget
	row   catalog.Row
	files []string
	// ready says that the files are known.
	ready bool
}

func newDiskLabel() *diskLabel {
	l := &diskLabel{}
	l.ExtendBaseWidget(l)
	return l
}

func (l *diskLabel) show(row catalog.Row, files []string, ready bool) {
	if row != l.row || ready != l.ready || !slices.Equal(files, l.files) {
		l.row, l.files, l.ready = row, files, ready
		l.Refresh()
	}
}

func (l *diskLabel) CreateRenderer() fyne.WidgetRenderer {
	r := &labelRenderer{label: l, paper: &canvas.Rectangle{CornerRadius: 5, StrokeWidth: 1}, stripe: &canvas.Rectangle{TopLeftCornerRadius: 5, TopRightCornerRadius: 5}}
	r.heading = &canvas.Text{Color: color.White, TextSize: 11, TextStyle: fyne.TextStyle{Bold: true}}
	r.objects = []fyne.CanvasObject{r.paper, r.stripe, r.heading}
	for i := range r.lines {
		r.lines[i] = &canvas.Text{}
		r.objects = append(r.objects, r.lines[i])
	}
	r.Refresh()
	return r
}

type labelRenderer struct {
	label         *diskLabel
	paper, stripe *canvas.Rectangle
	heading       *canvas.Text
	lines         [labelLines]*canvas.Text
	objects       []fyne.CanvasObject
}

const stripeHeight, labelMargin = 20, 8

func (r *labelRenderer) Objects() []fyne.CanvasObject { return r.objects }
func (*labelRenderer) MinSize() fyne.Size             { return fyne.NewSize(coverWidth, coverHeight) }
func (*labelRenderer) Destroy()                       {}

func (r *labelRenderer) Layout(size fyne.Size) {
	r.paper.Resize(size)
	r.stripe.Resize(fyne.NewSize(size.Width, stripeHeight))
	r.heading.Move(fyne.NewPos(labelMargin, 0))
	r.heading.Resize(fyne.NewSize(size.Width-2*labelMargin, stripeHeight))
	y := float32(stripeHeight + 4)
	for _, line := range r.lines {
		height := line.TextSize * 1.25
		line.Move(fyne.NewPos(labelMargin, y))
		line.Resize(fyne.NewSize(size.Width-2*labelMargin, height))
		y += height
	}
}

func (r *labelRenderer) Refresh() {
	row := r.label.row
	paper, ink := color.NRGBA{R: 0xFD, G: 0xFA, B: 0xF0, A: 0xFF}, color.NRGBA{R: 0x33, G: 0x38, B: 0x42, A: 0xFF}
	if widgets.IsDark() {
		paper, ink = color.NRGBA{R: 0x26, G: 0x2C, B: 0x36, A: 0xFF}, color.NRGBA{R: 0xC9, G: 0xD0, B: 0xD9, A: 0xFF}
	}
	r.paper.FillColor, r.paper.StrokeColor = paper, theme.Color(theme.ColorNameSeparator)
	r.stripe.FillColor = stripeColor(row.System)
	r.heading.Text = fitted(cmp.Or(row.System, row.FormatTitle, row.Kinds, "No image"), r.heading)
	style, texts := canvas.Text{TextSize: 10, TextStyle: fyne.TextStyle{Monospace: true}}, r.label.files
	if len(texts) == 0 && r.label.ready {
		style = canvas.Text{TextSize: 16, TextStyle: fyne.TextStyle{Bold: true, Italic: true}}
		texts = wrapped(shortened(row.Name(), 80), &style, 4)
	}
	for i, line := range r.lines {
		line.Text, line.Color, line.TextSize, line.TextStyle = "", ink, style.TextSize, style.TextStyle
		if i < len(texts) {
			line.Text = fitted(texts[i], line)
		}
	}
	r.Layout(r.label.Size())
	for _, object := range r.objects {
		object.Refresh()
	}
}

// stripeColor gives each system a colour of its own, as far as they go round.
func stripeColor(system string) color.Color {
	colours := []color.NRGBA{
		{0x3F, 0x5F, 0xA8, 0xFF}, {0x8A, 0x5A, 0x3C, 0xFF}, {0x6B, 0x4F, 0xA0, 0xFF}, {0x4C, 0x74, 0x44, 0xFF},
		{0x9A, 0x44, 0x6C, 0xFF}, {0x2F, 0x6F, 0x8F, 0xFF}, {0x76, 0x6C, 0x2E, 0xFF},
	}
	i := slices.Index(shelve.Systems(), system)
	if i < 0 {
		return color.NRGBA{0x68, 0x73, 0x82, 0xFF}
	}
	return colours[i%len(colours)]
}

func fitsLabel(text string, style *canvas.Text) bool {
	return fyne.MeasureText(text, style.TextSize, style.TextStyle).Width <= coverWidth-2*labelMargin
}

// fitted cuts a text to the width of a label.
func fitted(text string, style *canvas.Text) string {
	const mostLetters = 30
	length := mostLetters
	for length > 2 && !fitsLabel(shortened(text, length), style) {
		length--
	}
	return shortened(text, length)
}

// wrapped breaks a text into at most some lines, of which the last may be too long.
func wrapped(text string, style *canvas.Text, most int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		last := len(lines) - 1
		if last >= 0 && (len(lines) == most || fitsLabel(lines[last]+" "+word, style)) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
