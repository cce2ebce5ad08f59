package widgets

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"halftrack/widgets/diskdraw"
)

// A TrackChart plots a disk's quality by track.
type TrackChart struct {
	surface
	// OnSelected reports a click on a track. OnHovered reports the track under the
	// pointer, or nil.
	OnSelected, OnHovered func(*diskdraw.Ring)
	chart                 *diskdraw.Chart
}

// NewTrackChart returns an empty chart.
func NewTrackChart() *TrackChart {
	c := &TrackChart{}
	c.init(c, fyne.NewSize(240, 80))
	return c
}

// Set shows a chart with some positions marked, which must not be changed afterwards.
func (c *TrackChart) Set(chart *diskdraw.Chart, marks diskdraw.ChartMarks) {
	c.chart, c.least.Height = chart, float32(chart.Height())
	c.draw(func(sheet diskdraw.Sheet) *image.RGBA { return chart.Render(sheet, marks) })
}

func (c *TrackChart) at(p fyne.Position) *diskdraw.Ring {
	if c.chart == nil {
		return nil
	}
	return c.chart.At(point(p), point(fyne.NewPos(c.Size().Components())))
}

// Tapped is for Fyne.
func (c *TrackChart) Tapped(e *fyne.PointEvent) {
	ring := c.at(e.Position)
	if ring != nil && c.OnSelected != nil {
		c.OnSelected(ring)
	}
}

// MouseIn is for Fyne.
func (c *TrackChart) MouseIn(e *desktop.MouseEvent) { c.MouseMoved(e) }

// MouseMoved is for Fyne.
func (c *TrackChart) MouseMoved(e *desktop.MouseEvent) {
	if c.OnHovered != nil {
		c.OnHovered(c.at(e.Position))
	}
}

// MouseOut is for Fyne.
func (c *TrackChart) MouseOut() { c.MouseMoved(&desktop.MouseEvent{}) }
