package diskdraw

import (
	"fmt"
	"image"
	"math"
	"strconv"

	"halftrack/formats/disk"
)

// annotate adds the index mark and whatever text there is room for.
func (s *side) annotate(p *painter) {
	const leastRadius = 110
	if s.radius/s.scale < leastRadius {
		return
	}
	s.markIndex()
	s.labelHub()
	for _, st := range s.strips {
		switch {
		case p.cellPoints(st) >= cellZoom:
			s.labelCells(p, st)
		case p.detail(st) == 0:
			s.labelSectors(st.ring)
		}
	}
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

func (s *side) labelHub() {
	g, centre := s.geometry, s.centres[s.head]
	side := fmt.Sprintf("Side %d", s.head)
	first, last := g.first>>2, g.last>>2
	if f := g.Disk.Format; f != nil {
		first, last = first+f.FirstTrack, last+f.FirstTrack
	}
	tracks := fmt.Sprintf("tracks %d–%d", first, last)
	switch {
	case len(g.Rings) == 0:
	case s.measure(tracks, 11) > 1.7*holeRadius*s.radius:
		s.write(side, centre, 12, alignCentre, s.text)
	default:
		s.write(side, Point{centre.X, centre.Y - 8*s.scale}, 14, alignCentre, s.text)
		s.write(tracks, Point{centre.X, centre.Y + 10*s.scale}, 11, alignCentre, s.faint)
	}
}

// labelSectors numbers the sectors of a ring that is wide enough, and names the
// track as well on a wider one.
func (s *side) labelSectors(r *Ring) {
	const forNumber, forTrack = 15, 52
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
		if !s.contains(at) || Unread(sector) {
			continue
		}
		text := strconv.Itoa(sector.ID)
		if width >= forTrack {
			text = fmt.Sprintf("T%g S%d", track, sector.ID)
		}
		under := s.inkAt(int(at.X), int(at.Y))
		if sector.Status != disk.Good { // A pattern would hide the digits.
			under = s.panel
			s.plate(at, s.measure(text, 10)/2+2*s.scale, 6*s.scale)
		}
		s.write(text, at, 10, alignCentre, under.contrast())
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
