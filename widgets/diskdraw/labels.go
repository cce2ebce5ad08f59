package diskdraw

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// annotate adds the index mark and whatever text there is room for.
func (s *side) annotate(p *painter) {
	const leastRadius = 110
	if s.radius/s.scale < leastRadius {
		return
	}
	s.markIndex()
	s.labelHub(p)
	for _, st := range s.strips {
		switch {
		case p.cellPoints(st) >= cellZoom:
			s.labelCells(p, st)
		case p.detail(st) == 0:
			s.labelSectors(p, st.ring)
		}
	}
	s.labelTracks()
}

// markIndex draws an arrowhead on the rim at angle 0.
func (s *side) markIndex() {
	tip := s.polar(s.head, outerRadius, 0)
	size := min(0.028*s.radius, 12*s.scale)
	for y := int(tip.Y - size - s.scale); y < int(tip.Y-s.scale); y++ {
		half := 0.6 * (tip.Y - s.scale - float64(y) - 0.5)
		for x := int(tip.X - half - 1); x <= int(tip.X+half+1); x++ {
			s.blend(x, y, s.text, half+0.5-math.Abs(float64(x)+0.5-tip.X))
		}
	}
}

// hubInk is the colour of the assessment, unless the disk is whole and its signal is failing.
func (p *painter) hubInk() ink {
	switch {
	case p.Reading || len(p.Rings) == 0:
		return p.hub
	case p.AtRisk():
		return p.marginal
	}
	return p.palette.assessment(p.Assessment())
}

// AtRisk reports whether the disk has lost nothing yet, but its signal is not good.
func (s *Scene) AtRisk() bool {
	_, grade := s.Signal()
	return grade > margin.Good && (s.Assessment() == disk.Sound || s.Assessment() == disk.Protected)
}

// labelHub writes the assessment in the hole, and under it the side or a warning.
func (s *side) labelHub(p *painter) {
	word := p.Assessment().Title()
	switch {
	case len(p.Rings) == 0:
		return
	case p.Reading:
		word = "Reading"
	case p.Assessment() == disk.Protected:
		word = "Protected"
	}
	lines := []string{word}
	if !p.Reading && p.AtRisk() {
		lines = append(lines, "but at risk")
	}
	if p.Sides > 1 {
		lines = append(lines, fmt.Sprintf("side %d", s.head))
	}
	room := 1.7 * holeRadius * s.radius
	points := math.Floor(min(17, 17*room/max(s.measure(word, 17), s.measure("Protected", 17))))
	small, at := min(points, 11), s.centres[s.head]
	at.Y -= float64(len(lines)-1) * 0.68 * small * s.scale
	s.write(word, at, points, alignCentre, s.text)
	at.Y += 0.2 * points * s.scale
	for _, line := range lines[1:] {
		at.Y += 1.25 * small * s.scale
		s.write(line, at, small, alignCentre, s.faint)
	}
}

// labelTracks numbers as many tracks as there is room for, down from the index,
// or along the radius through the picture's middle once the index is out of sight.
func (s *side) labelTracks() {
	const points, leastApart = 10, 17
	g := s.geometry
	pitch := (g.radius(0) - g.radius(4)) * s.radius / s.scale
	if len(g.Rings) == 0 || pitch >= namedWidth {
		return
	}
	every := 1
	for _, round := range []int{2, 5, 10, 20} {
		if float64(every)*pitch < leastApart {
			every = round
		}
	}
	angle, firstTrack := 0.0, 0
	if !s.contains(s.polar(s.head, innerRadius, 0)) || !s.contains(s.polar(s.head, outerRadius, 0)) {
		_, angle = s.unproject(s.head, Point{s.width / 2, s.height / 2})
	}
	if f := g.Disk.Format; f != nil {
		firstTrack = f.FirstTrack
	}
	for cyl := (g.first + 3) >> 2; cyl <= g.last>>2; cyl++ {
		at := s.clearOfSectorNumbers(g.radius(float64(4*cyl)), angle)
		isFirst := cyl == 0 && float64(every-firstTrack)*pitch >= points+2
		if s.contains(at) && (isFirst || (cyl+firstTrack)%every == 0) {
			s.tag(strconv.Itoa(cyl+firstTrack), at, points)
		}
	}
}

// clearOfSectorNumbers returns the point at a radius and angle, or one a little
// further round if a sector's number stands there.
func (s *side) clearOfSectorNumbers(radius, angle float64) Point {
	const clearPoints = 17
	at, room := s.polar(s.head, radius, angle), clearPoints*s.scale
	if slices.ContainsFunc(s.numbered, func(p Point) bool { return math.Hypot(p.X-at.X, p.Y-at.Y) < room }) {
		return s.polar(s.head, radius, angle+2*room/(2*math.Pi*radius*s.radius))
	}
	return at
}

// tag writes a number on a rounded plate, through which the disk shows a little.
func (s *side) tag(text string, at Point, points float64) {
	radius := (points/2 + 0.5) * s.scale
	half := max(s.measure(text, points)/2+2.5*s.scale-radius, 0)
	for y := int(at.Y - radius - 1); y <= int(at.Y+radius+1); y++ {
		for x := int(at.X - half - radius - 1); x <= int(at.X+half+radius+1); x++ {
			distance := math.Hypot(max(math.Abs(float64(x)+0.5-at.X)-half, 0), float64(y)+0.5-at.Y)
			s.blend(x, y, s.background, 0.8*min(radius+0.5-distance, 1))
		}
	}
	s.write(text, at, points, alignCentre, s.text)
}

// namedWidth is that of a ring, in points, from which each sector is labelled with its track.
const namedWidth = 52

// labelSectors numbers the sectors of a ring that is wide enough, and names the
// track as well on a wider one.
func (s *side) labelSectors(p *painter, r *Ring) {
	const forNumber = 15
	width := (r.Outer - r.Inner) * s.radius / s.scale
	if width < forNumber {
		return
	}
	track := float64(r.Quarter) / 4
	if f := s.geometry.Disk.Format; f != nil {
		track += float64(f.FirstTrack)
	}
	for _, sector := range r.Sectors {
		at := s.Point(r, s.middleInView(sector.Arc))
		if !s.contains(at) || !p.isDrawn(r, sector) {
			continue
		}
		text := strconv.Itoa(sector.ID)
		if width >= namedWidth {
			text = fmt.Sprintf("T%g S%d", track, sector.ID)
		}
		under := s.inkAt(int(at.X), int(at.Y))
		if sector.Status != disk.Good { // A pattern would hide the digits.
			under = s.panel
			s.plate(at, s.measure(text, 10)/2+2*s.scale, 6*s.scale)
		}
		s.write(text, at, 10, alignCentre, under.contrast())
		s.numbered = append(s.numbered, at)
	}
}

// middleInView is the middle of the part of an arc that may be on the picture.
func (s *side) middleInView(arc disk.Arc) float64 {
	for shift := -1.0; shift <= 1 && s.seen.End-s.seen.Start < 1; shift++ {
		if from, to := max(arc.Start+shift, s.seen.Start), min(arc.End+shift, s.seen.End); from < to {
			return (from + to) / 2
		}
	}
	return (arc.Start + arc.End) / 2
}

func (s *side) plate(at Point, halfWidth, halfHeight float64) {
	s.fill(image.Rect(int(at.X-halfWidth), int(at.Y-halfHeight), int(at.X+halfWidth+1), int(at.Y+halfHeight+1)), s.panel)
}

// labelCells writes each cell's bit, along the line nearest the picture's middle.
func (s *side) labelCells(p *painter, st *strip) {
	radius, _ := s.unproject(s.head, Point{s.width / 2, s.height / 2})
	margin := min(40*s.scale/s.radius, (st.ring.Outer-st.ring.Inner)/2)
	radius = min(max(radius, st.ring.Inner+margin), st.ring.Outer-margin)
	p.eachPulse(st, func(before float64, pulse Pulse) {
		for i := range pulse.Run {
			at := s.polar(s.head, radius, before+(pulse.Angle-before)*float64(i+1)/float64(pulse.Run))
			if !s.contains(at) {
				continue
			}
			bit, colour := "0", s.faint
			if i == pulse.Run-1 {
				bit, colour = "1", s.text
			}
			s.plate(at, 4*s.scale, 6*s.scale)
			s.write(bit, at, 11, alignCentre, colour)
		}
	})
}

// Title is that of the disk's assessment, with a warning if the disk is [Scene.AtRisk].
func (s *Scene) Title() string {
	if s.AtRisk() {
		return s.Assessment().Title() + ", but at risk"
	}
	return s.Assessment().Title()
}
