package diskdraw

import (
	"math"
	"sort"

	"halftrack/formats/disk"
)

// A strip is the visible part of a ring laid straight, with a texel for each
// pixel along it and a spare at each end. Painting it once, smoothed along the
// track, leaves only a look-up for each pixel of the picture.
type strip struct {
	ring *Ring
	seen disk.Arc
	// perTurn is the ring's length and radius that of the side, in pixels.
	perTurn, radius float64
	texels          []ink
	// inner is how far inwards it is drawn, which may be beyond its ring.
	inner float64
}

func newStrip(r *Ring, seen wedge, radius float64) *strip {
	perTurn := 2 * math.Pi * min(r.Outer, seen.outer) * radius
	return &strip{r, seen.Arc, perTurn, radius, make([]ink, int((seen.End-seen.Start)*perTurn)+3), r.Inner}
}

// paint lays an ink on an arc, with an opacity from 0 to 1.
func (s *strip) paint(arc disk.Arc, colour ink, opacity float64) {
	for shift := -1.0; shift <= 1; shift++ {
		from := max((arc.Start+shift-s.seen.Start)*s.perTurn+1, 0)
		to := min((arc.End+shift-s.seen.Start)*s.perTurn+1, float64(len(s.texels)))
		for i := int(from); float64(i) < to; i++ {
			if i > int(from) && opacity == 1 {
				for ; i < int(to)-1; i++ {
					s.texels[i] = colour
				}
			}
			cover := (min(to, float64(i+1)) - max(from, float64(i))) * opacity
			kept := s.texels[i].pattern()
			if cover > 0.75 {
				kept = colour.pattern()
			}
			s.texels[i] = s.texels[i].mix(colour, uint32(max(cover, 0)*256)).with(kept)
		}
	}
}

func (s *strip) fill(colour ink) {
	for i := range s.texels {
		s.texels[i] = colour
	}
}

// fillSlices colours equal slices of the revolution, blending each into the next.
func (s *strip) fillSlices(colours []ink) {
	count := len(colours)
	step := float64(count) / s.perTurn
	at := (s.seen.Start+1)*float64(count) - 0.5*step - 0.5
	for i := range s.texels {
		fixed := max(int((at+float64(i)*step)*256), 0)
		slice := fixed >> 8
		s.texels[i] = colours[slice%count].mix(colours[(slice+1)%count], uint32(fixed&0xFF))
	}
}

// A painter paints the strips of one picture.
type painter struct {
	*Scene
	*palette
	Options
	heat  *heatScale
	scale float64
}

func (p *painter) paintStrip(s *strip) {
	switch {
	case p.Layer == Quality:
		p.paintQuality(s)
	case p.heat != nil:
		p.paintHeat(s)
	case p.Layer == Structure:
		p.paintStructure(s)
	default:
		p.paintStatus(s)
	}
	if p.Lit != nil {
		p.dimUnlit(s)
	}
	if fade := p.detail(s); fade > 0 {
		p.paintPulses(s, fade)
	}
}

// widened returns an arc grown, if need be, to so many points on the picture.
func (p *painter) widened(s *strip, arc disk.Arc, points float64) disk.Arc {
	spare := max(points*p.scale/s.perTurn-(arc.End-arc.Start), 0)
	return disk.Arc{Start: arc.Start - spare/2, End: arc.End + spare/2}
}

func (p *painter) paintStructure(s *strip) {
	s.fill(p.medium)
	if s.ring.CellNS > 0 && len(s.ring.Reads) > 0 {
		s.fill(p.gap)
	}
	for _, span := range s.ring.Spans {
		s.paint(span.Arc, p.span(span.Kind), 1)
	}
	if !s.ring.isIdle() {
		for _, angle := range p.Margin(s.ring.Track).Splices {
			s.paint(p.widened(s, disk.Arc{Start: angle, End: angle}, 1.4), p.splice, 1)
		}
	}
}

func (p *painter) paintHeat(s *strip) {
	layers := p.profile(s.ring.Track)
	values := layers.Density
	if p.Layer == Instability {
		values = layers.Instability
	}
	if len(values) == 0 {
		s.fill(p.medium)
		return
	}
	colours := make([]ink, len(values))
	for i, v := range values {
		colours[i] = p.medium
		if !isNaN(v) {
			colours[i] = p.heat.at(v / p.heat.top)
		}
	}
	s.fillSlices(colours)
}

// dimUnlit fades everything on a ring but its lit sectors, which it strengthens.
func (p *painter) dimUnlit(s *strip) {
	lit := strip{s.ring, s.seen, s.perTurn, s.radius, make([]ink, len(s.texels)), s.inner}
	for _, sector := range s.ring.Sectors {
		if p.Lit[sector] {
			lit.paint(sector.Arc, 0xFF, 1)
		}
	}
	for i, c := range s.texels {
		dimmed, raised := c.mix(p.medium, 205), c.mix(p.text, 50)
		if s.texels[i] = dimmed.mix(raised, uint32(lit.texels[i]&0xFF)); lit.texels[i] == 0xFF {
			s.texels[i] = raised.with(c.pattern())
		}
	}
}

// cellPoints is the length of a ring's cells on the picture, or 0 if it has none.
func (p *painter) cellPoints(s *strip) float64 {
	if cells := cellsPerTurn(s.ring.Track); cells > 0 {
		return s.perTurn / cells / p.scale
	}
	return 0
}

// detail says how far single transitions have come out, from 0 to 1.
func (p *painter) detail(s *strip) float64 { return min(max(p.cellPoints(s)-0.8, 0), 1) }

// eachPulse visits the transitions on a strip and the one after them.
func (p *painter) eachPulse(s *strip, visit func(before float64, pulse Pulse)) {
	revolution := Revolution{}
	if s.ring == p.Chosen {
		revolution = p.Revolution
	}
	pulses := p.Pulses(s.ring.Track, revolution)
	for shift := 0.0; shift <= 1; shift++ {
		i := max(sort.Search(len(pulses), func(i int) bool { return pulses[i].Angle+shift >= s.seen.Start }), 1)
		for ; i < len(pulses) && pulses[i-1].Angle+shift < s.seen.End; i++ {
			visit(pulses[i-1].Angle, pulses[i])
		}
	}
}

// cellZoom is the length in points from which cells get borders and digits.
const cellZoom = 9

func (p *painter) paintPulses(s *strip, fade float64) {
	for i, c := range s.texels {
		s.texels[i] = c.mix(p.panel, uint32(fade*110))
	}
	cell := p.cellPoints(s)
	line := func(angle, points, opacity float64) {
		half := points * p.scale / 2 / s.perTurn
		s.paint(disk.Arc{Start: angle - half, End: angle + half}, p.text, opacity)
	}
	p.eachPulse(s, func(before float64, pulse Pulse) {
		line(pulse.Angle, min(max(cell/6, 0.9), 3), 0.9*fade)
		if cell >= cellZoom {
			for i := range pulse.Run {
				line(before+(pulse.Angle-before)*(float64(i)+0.5)/float64(pulse.Run), 1, 0.12)
			}
		}
	})
}
