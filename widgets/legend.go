package widgets

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/widgets/diskdraw"
)

// A Legend explains the colours and patterns of a layer, on up to two centred lines.
type Legend struct {
	widget.BaseWidget
	scene *diskdraw.Scene
	layer diskdraw.Layer
}

// NewLegend returns an empty legend.
func NewLegend() *Legend {
	l := &Legend{}
	l.ExtendBaseWidget(l)
	return l
}

// Set changes the layer that is explained.
func (l *Legend) Set(scene *diskdraw.Scene, layer diskdraw.Layer) {
	l.scene, l.layer = scene, layer
	l.Refresh()
}

// CreateRenderer is for Fyne.
func (l *Legend) CreateRenderer() fyne.WidgetRenderer {
	r := &legendRenderer{legend: l}
	r.Refresh()
	return r
}

// The measures of a legend.
const legendLine, legendText, legendSpace, legendBetween = 19, 12, 5, 10

type legendRenderer struct {
	legend *Legend
	// keys holds the parts of each entry from left to right, and objects them all.
	keys    [][]fyne.CanvasObject
	objects []fyne.CanvasObject
	// rows is how many the keys took at the last width.
	rows int
}

func (r *legendRenderer) Destroy()                     {}
func (r *legendRenderer) Objects() []fyne.CanvasObject { return r.objects }

// MinSize always has room for two rows, so that the disk seldom changes size as keys come and go.
func (r *legendRenderer) MinSize() fyne.Size {
	const mostRows = 4
	return fyne.NewSize(200, float32(min(max(r.rows, 2), mostRows))*legendLine+legendSpace)
}

func (r *legendRenderer) Refresh() {
	l := r.legend
	r.keys, r.objects = nil, nil
	if l.scene == nil {
		return
	}
	add := func(parts ...fyne.CanvasObject) {
		r.keys, r.objects = append(r.keys, parts), append(r.objects, parts...)
	}
	text := func(words string) fyne.CanvasObject {
		return &canvas.Text{Text: words, Color: theme.Color(theme.ColorNameForeground), TextSize: legendText}
	}
	if lack := l.scene.Lacks(l.layer); lack != "" {
		add(text("Nothing to show on this layer. " + lack))
	} else {
		for _, key := range l.scene.Legend(l.layer, IsDark()) {
			swatch := canvas.NewImageFromImage(key.Swatch(pixelScale(l), IsDark()))
			width, height := key.Size()
			swatch.ScaleMode = canvas.ImageScaleFastest
			swatch.SetMinSize(fyne.NewSize(float32(width), float32(height)))
			if key.Before == "" {
				add(swatch, text(key.Label))
			} else {
				add(text(key.Before), swatch, text(key.Label))
			}
		}
	}
	r.Layout(l.Size())
	canvas.Refresh(l)
}

func (r *legendRenderer) Layout(size fyne.Size) {
	var rows [][]fyne.CanvasObject
	var widths []float32
	for _, parts := range r.keys {
		width := float32(legendBetween)
		for _, part := range parts {
			width += part.MinSize().Width + legendSpace
		}
		if n := len(rows); n == 0 || size.Width > 0 && widths[n-1]+width > size.Width+legendBetween {
			rows, widths = append(rows, nil), append(widths, 0)
		}
		last := len(rows) - 1
		rows[last], widths[last] = append(append(rows[last], parts...), nil), widths[last]+width
	}
	r.rows = len(rows)
	for i, row := range rows {
		x, y := max(size.Width-widths[i]+legendBetween, 0)/2, (size.Height-legendSpace)/2+(float32(i)-float32(len(rows)-1)/2)*legendLine
		for _, part := range row {
			if part == nil {
				x += legendBetween
				continue
			}
			part.Resize(part.MinSize())
			part.Move(fyne.NewPos(x, y-part.Size().Height/2))
			x += part.Size().Width + legendSpace
		}
	}
}
