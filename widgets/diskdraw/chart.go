package diskdraw

import (
	"fmt"
	"image"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// The measures of the chart, in points.
const (
	chartLeft, chartRight = 46, 8
	// chartHeading has the title of a side, and chartAxis its track numbers.
	chartHeading, chartAxis = 20, 18
	chartRow, chartBetween  = 9, 5
)

// A Chart plots a disk's tracks from the outside in: margin, sectors, speed and
// the revolutions read, with each side below the other. For an image without
// flux it has only the sectors.
type Chart struct {
	scene   *Scene
	hasFlux bool
}

// ChartMarks are the positions to mark on a chart. Either may be nil.
type ChartMarks struct{ Selected, Reading *disk.Pos }

// Chart returns the scene's chart.
func (s *Scene) Chart() *Chart { return &Chart{s, s.Lacks(Quality) == ""} }

// Height is what the chart needs, in points.
func (ch *Chart) Height() float64 {
	switch {
	case !ch.hasFlux:
		return float64(ch.scene.Sides) * (chartHeading + 4*chartRow + chartAxis)
	case ch.scene.Sides > 1:
		return 460
	}
	return 290
}

// column returns the left and right of a position on a chart of some width, in any unit.
func (ch *Chart) column(at disk.Pos, width, scale float64) (left, right float64) {
	r := ch.scene.Band(at)
	x := func(radius float64) float64 {
		return chartLeft*scale + (outerRadius-radius)/(outerRadius-innerRadius)*(width-(chartLeft+chartRight)*scale)
	}
	return x(r.Outer), x(r.Inner)
}

// At returns the ring at a point of a chart of some size, both in points, or nil.
func (ch *Chart) At(at, size Point) *Ring {
	head := min(int(at.Y/size.Y*float64(ch.scene.Sides)), ch.scene.Sides-1)
	for _, r := range ch.scene.Rings {
		left, right := ch.column(r.Pos, size.X, 1)
		if r.Head == head && at.X >= left && at.X < right {
			return r
		}
	}
	return nil
}

// A chartSide is the part of a chart that shows one side.
type chartSide struct {
	*canvas
	*Chart
	paint painter
	head  int
	// rings leaves out the positions between tracks that have no recording.
	rings []*Ring
}

// Render draws the chart.
func (ch *Chart) Render(sheet Sheet, marks ChartMarks) *image.RGBA {
	c, s := newCanvas(sheet), ch.scene
	s.Signal() // It measures the tracks on every processor.
	height := c.Rect.Dy() / s.Sides
	for head := range s.Sides {
		side := chartSide{canvas: c, Chart: ch, paint: painter{Scene: s, palette: c.palette}, head: head}
		side.rings = slices.DeleteFunc(slices.Clone(s.Rings), func(r *Ring) bool { return r.Head != head || !r.IsMeasured() && !r.Whole() })
		area := image.Rectangle{
			Min: image.Pt(c.px(chartLeft), head*height+c.px(chartHeading)),
			Max: image.Pt(c.Rect.Dx()-c.px(chartRight), (head+1)*height-c.px(chartAxis)),
		}
		if area.Dx() > 0 && area.Dy() >= c.px(3*chartRow) {
			side.draw(area, marks)
		}
	}
	return c.RGBA
}

func (c chartSide) draw(area image.Rectangle, marks ChartMarks) {
	title := "Sectors by track"
	rest := area
	// take cuts a panel off the bottom of what is left.
	take := func(height int) image.Rectangle {
		panel := image.Rect(rest.Min.X, rest.Max.Y-height, rest.Max.X, rest.Max.Y)
		rest.Max.Y = panel.Min.Y - c.px(chartBetween)
		c.fill(panel, c.panel)
		c.frame(panel, 1, c.line)
		return panel
	}
	if c.hasFlux {
		title = "Margin by track, from typical down to worst"
		c.drawReads(take(area.Dy() * 17 / 100))
		c.drawSpeed(take(area.Dy() * 15 / 100))
		c.drawSectors(take(c.px(chartRow + 3)))
		c.drawMargins(take(max(rest.Dy(), 1)))
	} else {
		c.drawSectors(take(area.Dy()))
	}
	if c.scene.Sides > 1 {
		title = fmt.Sprintf("Side %d · %s", c.head, title)
	}
	c.write(title, Point{float64(area.Min.X), float64(area.Min.Y - c.px(10))}, plotText+1, alignLeft, c.text)
	c.numberTracks(area)
	c.mark(area, marks.Reading, c.marginal)
	c.mark(area, marks.Selected, c.text)
}

// bar returns the part of a panel that belongs to a ring.
func (c chartSide) bar(at disk.Pos, panel image.Rectangle) image.Rectangle {
	left, right := c.column(at, float64(c.Rect.Dx()), c.scale)
	from, to := int(math.Round(left)), int(math.Round(right))
	if to-from > 3 {
		to--
	}
	return image.Rect(from, panel.Min.Y, max(to, from+1), panel.Max.Y)
}

func (c chartSide) caption(text string, panel image.Rectangle, y int) {
	c.write(text, Point{float64(panel.Min.X - c.px(5)), float64(y)}, plotText, alignRight, c.faint)
}

func middleOf(panel image.Rectangle) int { return (panel.Min.Y + panel.Max.Y) / 2 }

func (c chartSide) drawMargins(panel image.Rectangle) {
	row := func(value float64) int { return panel.Max.Y - int(math.Round(value*float64(panel.Dy()))) }
	for i, from := range gradeLimits[:3] {
		to := gradeLimits[i+1]
		middle := float32(from+to) / 2
		c.fill(image.Rect(panel.Min.X, row(to), panel.Max.X, row(from)), c.panel.mix(c.margins.at(middle), 22))
		c.fill(image.Rect(panel.Min.X, row(to), panel.Max.X, row(to)+1), c.line)
		c.caption(fmt.Sprintf("%.0f%%", 100*to), panel, row(to))
		at := Point{float64(panel.Max.X - c.px(4)), float64(row(from) - c.px(8))}
		c.write(margin.GradeOf(middle).String(), at, plotText, alignRight, c.faint)
	}
	for _, r := range c.rings {
		measured := c.scene.Margin(r.Track)
		if measured.Margins == nil || !r.IsMeasured() {
			continue
		}
		bar := c.bar(r.Pos, panel)
		bottom := row(float64(measured.Worst))
		for y := max(min(row(float64(measured.Typical)), bottom-c.px(3)), panel.Min.Y); y < bottom; y++ {
			c.fill(image.Rect(bar.Min.X, y, bar.Max.X, y+1), c.margins.at(float32(panel.Max.Y-y)/float32(panel.Dy())))
		}
	}
}

// drawSectors gives each track the colour of its worst sector.
func (c chartSide) drawSectors(panel image.Rectangle) {
	c.caption("Sectors", panel, middleOf(panel))
	for _, r := range c.rings {
		colour, worst := c.paint.groundInk(r), -1
		for _, s := range r.Sectors {
			rank := slices.Index(disk.Statuses(), s.Status)
			if c.scene.ByDesign(s) || c.scene.IsLeftover(s) || s.Status == disk.Unwritten {
				rank = 0
			}
			if rank > worst && c.scene.isDrawn(r, s) {
				colour, worst = c.paint.sectorInk(s), rank
			}
		}
		if colour == c.good {
			colour = c.paint.ringInk(r)
		}
		c.fill(c.bar(r.Pos, panel), colour)
	}
}

// RPM returns the speed at which a track was first read as flux, or 0.
func RPM(t *disk.Track) float64 {
	if len(t.Reads) == 0 || t.Reads[0].Flux == nil || len(t.Reads[0].Turns) < 2 {
		return 0
	}
	// With neither an index nor a header, nothing measures a revolution.
	if r := &t.Reads[0]; r.Indexed || t.Encoding != "" {
		return 60e9 / r.TurnNS()
	}
	return 0
}

// drawSpeed plots the speed on a scale of at least 1% each way, on which a sound drive is level.
func (c chartSide) drawSpeed(panel image.Rectangle) {
	var speeds []float64
	for _, r := range c.rings {
		if rpm := RPM(r.Track); rpm > 0 {
			speeds = append(speeds, rpm)
		}
	}
	if len(speeds) == 0 {
		c.caption("rpm", panel, middleOf(panel))
		return
	}
	slices.Sort(speeds)
	usual := math.Round(speeds[len(speeds)/2])
	reach := 1.15 * max(usual/100, usual-speeds[0], speeds[len(speeds)-1]-usual)
	c.caption(fmt.Sprintf("%.0f", usual), panel, middleOf(panel)-c.px(5))
	c.caption("rpm", panel, middleOf(panel)+c.px(5))
	c.fill(image.Rect(panel.Min.X, middleOf(panel), panel.Max.X, middleOf(panel)+1), c.line)
	c.write(fmt.Sprintf("±%.0f", reach), Point{float64(panel.Max.X - c.px(4)), float64(panel.Min.Y + c.px(7))}, plotText, alignRight, c.faint)
	for _, r := range c.rings {
		if rpm := RPM(r.Track); rpm > 0 {
			bar, y := c.bar(r.Pos, panel), middleOf(panel)-int((rpm-usual)/reach*float64(panel.Dy())/2)
			c.fill(image.Rect(bar.Min.X, y-c.px(1), bar.Max.X, y+c.px(1.5)), c.data)
		}
	}
}

// drawReads stacks a block for each read of a track, as tall as its revolutions.
func (c chartSide) drawReads(panel image.Rectangle) {
	most := 1
	for _, r := range c.rings {
		most = max(most, len(Revolutions(r.Track)))
	}
	c.caption("Reads", panel, middleOf(panel))
	row := func(turns int) int { return panel.Max.Y - turns*(panel.Dy()-c.px(13))/max(most, 3) }
	for _, r := range c.rings {
		bar, turns := c.bar(r.Pos, panel), 0
		for i, read := range r.Reads {
			colour, below := c.gap, turns
			if i > 0 {
				colour = c.data
			}
			turns += len(read.Turns) - 1
			c.fill(image.Rect(bar.Min.X, row(turns), bar.Max.X, max(row(below)-min(i, 1), row(turns)+1)), colour)
		}
	}
	label := fmt.Sprintf("up to %d revolutions", most)
	if most == 1 {
		label = "1 revolution"
	}
	c.write(label, Point{float64(panel.Max.X - c.px(4)), float64(panel.Min.Y + c.px(7))}, plotText, alignRight, c.faint)
}

func (c chartSide) numberTracks(area image.Rectangle) {
	g, firstTrack := c.scene.Geometry, 0
	if f := g.Disk.Format; f != nil {
		firstTrack = f.FirstTrack
	}
	y := float64(area.Max.Y + c.px(10))
	c.caption("Track", area, int(y))
	every := 5 * (1 + g.last/4/50)
	for cyl := max(g.first>>2, 0); cyl <= g.last>>2; cyl++ {
		if bar := c.bar(disk.TrackPos(cyl, c.head), area); cyl == 0 || (cyl+firstTrack)%every == 0 {
			c.write(fmt.Sprint(cyl+firstTrack), Point{float64(bar.Min.X+bar.Max.X) / 2, y}, plotText, alignCentre, c.faint)
		}
	}
}

func (c chartSide) mark(area image.Rectangle, at *disk.Pos, colour ink) {
	if at != nil && min(at.Head, c.scene.Sides-1) == c.head {
		c.frame(c.bar(disk.Pos{Quarter: at.Quarter, Head: c.head}, area), max(c.px(1), 1), colour)
	}
}
