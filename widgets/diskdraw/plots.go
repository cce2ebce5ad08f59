package diskdraw

import (
	"fmt"
	"image"
	"math"
	"slices"

	"halftrack/formats/disk"
)

// A Plot says what the scatter and the histogram show of a track.
type Plot struct {
	Track *disk.Track
	// Revolutions are laid over each other.
	Revolutions []Revolution
	// Arc is the stretch of the track, which may be all of it.
	Arc disk.Arc
	// Selected is marked, if it is not nil.
	Selected *disk.Sector
}

// The margins of a plot in points, and the size of its text.
const (
	plotLeft, plotRight, plotTop, plotBottom = 30, 10, 20, 18
	plotText                                 = 10
)

// Angle returns the angle at a place across a scatter, both lengths in points.
func (p Plot) Angle(x, width float64) float64 {
	share := min(max((x-plotLeft)/(width-plotLeft-plotRight), 0), 1)
	return wrap(p.Arc.Start + share*(p.Arc.End-p.Arc.Start))
}

// axes is a canvas with a panel to plot on.
type axes struct {
	*canvas
	area image.Rectangle
	// cellNS is 0 where the track has no regular recording, and topNS ends the
	// scale of intervals.
	cellNS, topNS float64
}

func newAxes(sheet Sheet, t *disk.Track) *axes {
	a := &axes{canvas: newCanvas(sheet), topNS: 16000}
	a.area.Min, a.area.Max = image.Pt(a.px(plotLeft), a.px(plotTop)), a.Rect.Max.Sub(image.Pt(a.px(plotRight), a.px(plotBottom)))
	if a.area.Empty() {
		return a
	}
	a.fill(a.area, a.panel)
	a.frame(a.area, 1, a.line)
	if t != nil && t.CellNS > 0 {
		a.cellNS, a.topNS = t.CellNS, 4.9*t.CellNS
	}
	return a
}

// eachInterval visits the plotted transitions, with their place along the arc
// from 0 to 1. Intervals are in the time of the first read.
func (s *Scene) eachInterval(p Plot, visit func(along, ns float64)) {
	for _, rev := range p.Revolutions {
		speed := 1.0
		if first, own := p.Track.Reads[0], p.Track.Reads[rev.Read]; first.CellNS > 0 && own.CellNS > 0 {
			speed = first.CellNS / own.CellNS
		}
		for _, pulse := range s.Pulses(p.Track, rev) {
			if along := wrap(pulse.Angle-p.Arc.Start) / (p.Arc.End - p.Arc.Start); along < 1 {
				visit(along, float64(pulse.NS)*speed)
			}
		}
	}
}

// blank writes why there is nothing to plot, and reports whether that is so.
func (a *axes) blank(p Plot) bool {
	middle := Point{float64(a.area.Min.X+a.area.Max.X) / 2, float64(a.area.Min.Y+a.area.Max.Y) / 2}
	switch {
	case a.area.Empty():
	case p.Track == nil:
		a.write("Select a track or sector", middle, 12, alignCentre, a.faint)
	case len(p.Revolutions) == 0:
		a.write("There is no flux for this track", middle, 12, alignCentre, a.faint)
	default:
		return false
	}
	return true
}

// eachMicrosecond visits round values on the scale of intervals.
func (a *axes) eachMicrosecond(visit func(share float64, label string)) {
	step := math.Ceil(a.topNS/10000) * 1000
	for ns := step; ns < a.topNS*0.96; ns += step {
		visit(ns/a.topNS, fmt.Sprint(ns/1000))
	}
}

// Scatter plots each interval between transitions against its angle, under a
// band of the track's sectors. Intervals off the scale gather at the top.
func (s *Scene) Scatter(sheet Sheet, p Plot) *image.RGBA {
	a := newAxes(sheet, p.Track)
	if a.blank(p) {
		return a.RGBA
	}
	width, height := a.area.Dx(), a.area.Dy()
	row := func(share float64) int { return a.area.Max.Y - 1 - int(min(share, 1)*float64(height-1)) }
	s.sectorBand(a, p)
	for cells := 0.5; a.cellNS > 0 && cells*a.cellNS < a.topNS; cells++ {
		y := row(cells * a.cellNS / a.topNS)
		a.fill(image.Rect(a.area.Min.X, y, a.area.Max.X, y+1), a.line)
	}
	a.eachMicrosecond(func(share float64, label string) {
		a.write(label, Point{float64(a.area.Min.X - a.px(5)), float64(row(share))}, plotText, alignRight, a.faint)
	})
	a.write("µs", Point{float64(a.area.Min.X - a.px(5)), 10 * a.scale}, plotText, alignRight, a.faint)
	for i := range 5 {
		share := float64(i) / 4
		degrees := 360 * (p.Arc.Start + share*(p.Arc.End-p.Arc.Start))
		if degrees > 360 {
			degrees -= 360
		}
		at := Point{float64(a.area.Min.X) + share*float64(width), float64(a.area.Max.Y + a.px(10))}
		a.write(fmt.Sprintf("%.0f°", degrees), at, plotText, share, a.faint)
	}

	counts, dot := make([]int, width*height), a.px(1)
	s.eachInterval(p, func(along, ns float64) {
		counts[(row(ns/a.topNS)-a.area.Min.Y)*width+int(along*float64(width))]++
	})
	// One stray transition must show beside thousands that are in their place.
	most := math.Log(float64(max(slices.Max(counts), 2)))
	for i, n := range counts {
		if n == 0 {
			continue
		}
		heat := math.Log(float64(n)) / most
		for j := range dot * dot {
			a.blend(a.area.Min.X+i%width+j%dot, a.area.Min.Y+i/width+j/dot, a.good.mix(a.text, uint32(40+heat*170)), 0.7+0.3*heat)
		}
	}
	return a.RGBA
}

func (s *Scene) sectorBand(a *axes, p Plot) {
	paint := painter{Scene: s, palette: a.palette}
	perTurn := float64(a.area.Dx()) / (p.Arc.End - p.Arc.Start)
	for _, sector := range p.Track.Sectors {
		if !s.isDrawn(s.Band(p.Track.Pos), sector) {
			continue
		}
		for shift := -1.0; shift <= 1; shift++ {
			x := func(angle float64) int { return a.area.Min.X + int((angle+shift-p.Arc.Start)*perTurn) }
			from, to := max(x(sector.Arc.Start), a.area.Min.X), min(x(sector.Arc.End)-1, a.area.Max.X)
			if from >= to {
				continue
			}
			box, colour := image.Rect(from, a.px(3), to, a.px(plotTop-3)), paint.sectorInk(sector)
			a.fill(box, colour)
			if label := fmt.Sprint(sector.ID); a.measure(label, plotText) < float64(box.Dx()) && colour.pattern() == plain {
				a.write(label, Point{float64(from+to) / 2, 10 * a.scale}, plotText, alignCentre, colour.contrast())
			}
			if sector == p.Selected {
				a.frame(box, a.px(1.5), a.text)
				a.fill(image.Rect(from, a.area.Min.Y, to, a.area.Max.Y), a.panel.mix(a.good, 28))
			}
		}
	}
}

// Histogram plots how often each interval occurs, on a logarithmic scale, over
// the windows in which an interval counts as so many cells.
func (s *Scene) Histogram(sheet Sheet, p Plot) *image.RGBA {
	a := newAxes(sheet, p.Track)
	if a.blank(p) {
		return a.RGBA
	}
	column := func(share float64) int { return a.area.Min.X + int(min(share, 1)*float64(a.area.Dx())) }
	for cells := 1; a.cellNS > 0 && float64(cells)*a.cellNS < a.topNS; cells++ {
		from, to := column((float64(cells)-0.5)*a.cellNS/a.topNS), column((float64(cells)+0.5)*a.cellNS/a.topNS)
		a.fill(image.Rect(from+1, a.area.Min.Y, to-1, a.area.Max.Y), a.panel.mix(a.faint, 34))
		label := fmt.Sprintf("%d cells", cells)
		if cells == 1 {
			label = "1 cell"
		}
		a.write(label, Point{float64(from+to) / 2, 10 * a.scale}, plotText, alignCentre, a.faint)
	}
	baseline := float64(a.area.Max.Y + a.px(10))
	a.eachMicrosecond(func(share float64, label string) {
		a.write(label, Point{float64(column(share)), baseline}, plotText, alignCentre, a.faint)
	})
	a.write("µs", Point{float64(a.area.Min.X), baseline}, plotText, alignCentre, a.faint)

	// A bin is a whole number of the usual ticks, or the bars would form a comb.
	const tickNS = 25
	binNS := tickNS * math.Ceil(a.topNS/tickNS/float64(a.area.Dx())*2*a.scale)
	counts := make([]int, int(a.topNS/binNS))
	if len(counts) == 0 {
		return a.RGBA
	}
	s.eachInterval(p, func(_, ns float64) { counts[min(int((ns+tickNS/2)/binNS), len(counts)-1)]++ })
	most := float64(max(slices.Max(counts), 10))
	row := func(n float64) int {
		return a.area.Max.Y - int(math.Log1p(n)/math.Log1p(most)*0.95*float64(a.area.Dy()))
	}
	for i, n := range counts {
		a.fill(image.Rect(column(float64(i)*binNS/a.topNS), row(float64(n)), column(float64(i+1)*binNS/a.topNS), a.area.Max.Y), a.good)
	}
	for i, label := range []string{"1", "10", "100", "1k", "10k", "100k"} {
		if n := math.Pow10(i); n <= most {
			a.write(label, Point{float64(a.area.Min.X - a.px(4)), float64(row(n))}, plotText, alignRight, a.faint)
		}
	}
	return a.RGBA
}
