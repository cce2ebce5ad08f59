// Package widgets has the Fyne widgets that show a disk: the circular view and
// its legend, the chart, the flux plots, the sector grid and the hex view. The
// pictures come from diskdraw and are drawn off the UI thread.
package widgets

import (
	"image"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/widgets/diskdraw"
)

// A drawing makes a picture. It runs off the UI thread, so it must hold copies
// of whatever it needs from its widget.
type drawing func(diskdraw.Sheet) *image.RGBA

// A surface is a widget that shows a drawing, pixel for pixel. One picture is
// made at a time, and requests that come meanwhile collapse into the latest.
type surface struct {
	widget.BaseWidget
	self    fyne.Widget
	least   fyne.Size
	picture *canvas.Image
	// overlay lies on the picture, and resized is told when it must move.
	overlay fyne.Container
	resized func()

	drawing drawing
	// sheet is that of the last picture begun.
	sheet          diskdraw.Sheet
	working, stale bool
	// drawn counts the pictures shown.
	drawn int
}

func (s *surface) init(self fyne.Widget, least fyne.Size) {
	s.self, s.least = self, least
	// Any other scale mode has Fyne resample the picture on the UI thread.
	s.picture = &canvas.Image{ScaleMode: canvas.ImageScaleFastest}
	s.ExtendBaseWidget(self)
}

// draw replaces the drawing.
func (s *surface) draw(d drawing) {
	s.drawing, s.stale = d, true
	s.update()
}

// update starts a picture if the drawing, size, scale or theme has changed.
func (s *surface) update() {
	size, scale := s.Size(), pixelScale(s.self)
	sheet := diskdraw.Sheet{
		Width: int(math.Round(float64(size.Width) * scale)), Height: int(math.Round(float64(size.Height) * scale)),
		Scale: scale, Dark: IsDark(),
	}
	if s.working || s.drawing == nil || sheet.Width < 1 || sheet.Height < 1 || !s.stale && sheet == s.sheet {
		return
	}
	s.working, s.stale, s.sheet = true, false, sheet
	go func(d drawing) {
		picture := d(sheet)
		fyne.Do(func() {
			s.picture.Image, s.working = picture, false
			s.drawn++
			s.picture.Refresh()
			s.update()
		})
	}(s.drawing)
}

// CreateRenderer is for Fyne.
func (s *surface) CreateRenderer() fyne.WidgetRenderer { return surfaceRenderer{s} }

type surfaceRenderer struct{ *surface }

func (r surfaceRenderer) Destroy()           {}
func (r surfaceRenderer) MinSize() fyne.Size { return r.least }
func (r surfaceRenderer) Refresh()           { r.Layout(r.Size()) }

func (r surfaceRenderer) Objects() []fyne.CanvasObject {
	return []fyne.CanvasObject{r.picture, &r.overlay}
}

func (r surfaceRenderer) Layout(size fyne.Size) {
	r.picture.Resize(size)
	r.overlay.Resize(size)
	if r.resized != nil {
		r.resized()
	}
	r.update()
}

// pixelScale returns the screen's pixels to one of Fyne's units. The canvas's
// own scale leaves out the doubling on a Retina screen.
func pixelScale(object fyne.CanvasObject) float64 {
	const far = 1000
	driver := fyne.CurrentApp().Driver()
	c := driver.CanvasForObject(object)
	if windows := driver.AllWindows(); c == nil && len(windows) > 0 { // It has not been shown yet.
		c = windows[0].Canvas()
	}
	if c == nil {
		return 1
	}
	x, _ := c.PixelCoordinateForPosition(fyne.NewPos(far, 0))
	return max(float64(x)/far, 0.5)
}

// IsDark reports whether the theme in use is a dark one.
func IsDark() bool {
	r, g, b, _ := theme.Color(theme.ColorNameBackground).RGBA()
	return r+g+b < 3*0x8000
}

func point(p fyne.Position) diskdraw.Point { return diskdraw.Point{X: float64(p.X), Y: float64(p.Y)} }
