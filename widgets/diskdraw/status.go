package diskdraw

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// This file paints the two layers that show margin.

func (p *painter) sectorInk(sector *disk.Sector) ink {
	switch {
	case p.IsLeftover(sector) && !p.homes[sector].Whole():
		return p.leftover.with(plain) // Dots between all the tracks would look like pits.
	case p.IsLeftover(sector):
		return p.leftover
	case p.IsUnread(sector):
		return p.medium
	case p.Scene.foreign(sector):
		return p.palette.foreign
	case p.ByDesign(sector):
		return p.deliberate
	}
	return p.status(sector.Status)
}

// ringInk is the colour of whatever reads well on a ring.
func (p *painter) ringInk(r *Ring) ink {
	return [...]ink{
		ordinary: p.good, unrecorded: p.blank, unknown: p.recorded,
		altered: p.altered, halfTrack: p.halfTrack, fatTrack: p.fatTrack, leftover: p.leftover,
	}[p.natureOf(r)]
}

// groundInk is the colour of a ring where it has no sector. Gaps are a quiet
// tone of the sectors beside them, since a healthy disk has hundreds.
func (p *painter) groundInk(r *Ring) ink {
	const quiet = 44
	isTrusted := func(s *disk.Sector) bool { return s.Status.Trusted() }
	switch kind := p.natureOf(r); {
	case kind == leftover:
		return p.leftover.mix(p.medium, 3*quiet)
	case kind == unrecorded || kind == unknown:
		return p.ringInk(r)
	case !slices.ContainsFunc(r.Sectors, isTrusted) && (kind == halfTrack || kind == fatTrack):
		return p.ringInk(r)
	case p.hasUnknownParts(r):
		return p.recorded
	case slices.ContainsFunc(r.Sectors, p.Scene.foreign):
		return p.palette.foreign.mix(p.medium, quiet)
	case slices.ContainsFunc(r.Sectors, isTrusted):
		return p.ringInk(r).mix(p.medium, quiet)
	}
	return p.medium
}

// inkAround is the colour in which a position between tracks is least noticed.
func (p *painter) inkAround(r *Ring) ink {
	i := slices.Index(p.Rings, r)
	for _, near := range p.Rings[max(i-1, 0):min(i+2, len(p.Rings))] {
		if !r.Whole() && !near.isIdle() && near.Head == r.Head {
			return p.groundInk(near)
		}
	}
	return p.blank
}

func (p *painter) paintStatus(s *strip) {
	r := s.ring
	if r.isIdle() && !r.Whole() {
		p.paintCrosstalk(s)
		return
	}
	s.fill(p.groundInk(r))
	p.paintSectors(s, func(*disk.Sector) bool { return true })
	if r.IsMeasured() {
		p.shade(s)
		p.paintWeak(s)
	}
	p.paintFields(s)
}

// paintCrosstalk shows the sectors that were overheard between two tracks only
// from close up. They read badly on the best of disks.
func (p *painter) paintCrosstalk(s *strip) {
	const leastPoints = 4
	s.fill(p.inkAround(s.ring))
	if (s.ring.Outer-s.ring.Inner)*s.radius/p.scale >= leastPoints {
		s.fill(p.blank)
		p.paintSectors(s, func(sector *disk.Sector) bool { return sector.Placed })
	}
}

// paintSectors paints some of a ring's sectors, those that were found over those
// that were only expected.
func (p *painter) paintSectors(s *strip, wanted func(*disk.Sector) bool) {
	r, good := s.ring, p.ringInk(s.ring)
	for _, placed := range []bool{false, true} {
		for _, sector := range r.Sectors {
			if sector.Placed != placed || !wanted(sector) || !p.isDrawn(r, sector) {
				continue
			}
			// A hairline parts sectors that touch.
			inset := min(0.4*p.scale/s.perTurn, (sector.Arc.End-sector.Arc.Start)/8)
			colour := p.sectorInk(sector)
			if colour == p.good {
				colour = good
			}
			if !r.Whole() && !r.home && r.Relation == "" || !r.Whole() && r.isIdle() {
				colour = colour.mix(p.medium, 140).with(colour.pattern())
			}
			s.paint(disk.Arc{Start: sector.Arc.Start + inset, End: sector.Arc.End - inset}, colour, 1)
		}
	}
}

func sliceArc(i int) disk.Arc {
	return disk.Arc{Start: float64(i) / margin.Slices, End: float64(i+1) / margin.Slices}
}

// shade colours good sectors by their margin, and marks flaws wherever they lie.
func (p *painter) shade(s *strip) {
	margins := p.Margin(s.ring.Track).Margins
	if margins == nil {
		return
	}
	step := margin.Slices / s.perTurn
	for i, texel := range s.texels {
		if texel != p.good {
			continue
		}
		value := margins[int((s.seen.Start+1)*margin.Slices+(float64(i)-0.5)*step)%margin.Slices]
		if !isNaN(value) {
			s.texels[i] = p.margins.at(value)
		}
	}
	p.paintFlaws(s)
}

// paintFlaws paints the slices that are worse than good, the worst on top, and
// wide enough to be seen: a sector can be lost to one bad cell. On the Status
// layer an untrusted sector's pattern must show, so it gets only its worst slice.
func (p *painter) paintFlaws(s *strip) {
	measured := p.Margin(s.ring.Track)
	marked := map[*disk.Sector]bool{}
	shows := func(slice int) bool {
		sector := s.ring.SectorAt((float64(slice) + 0.5) / margin.Slices)
		if p.Layer == Quality || sector == nil || !sector.Status.Faulty() || !p.isDrawn(s.ring, sector) {
			return true
		}
		isWorst := sector.Placed && !marked[sector] && measured.Margins[slice] == measured.Least(sector.Arc)
		marked[sector] = marked[sector] || isWorst
		return isWorst
	}
	const leastPoints = 5
	for _, grade := range []margin.Grade{margin.Marginal, margin.Poor} {
		for i, value := range measured.Margins {
			if margin.GradeOf(value) == grade && shows(i) {
				s.paint(p.widened(s, sliceArc(i), leastPoints), p.margins.at(value), 1)
			}
		}
	}
}

// paintFields brings sync and headers out as the sectors grow.
func (p *painter) paintFields(s *strip) {
	const fromPixels, fullPixels = 4000, 9000
	fade := min((s.perTurn/p.scale-fromPixels)/(fullPixels-fromPixels), 1)
	if fade <= 0 {
		return
	}
	for _, span := range s.ring.Spans {
		switch span.Kind {
		case disk.SyncSpan:
			s.paint(span.Arc, hex(0xFFFFFF), 0.45*fade)
		case disk.HeaderSpan:
			s.paint(span.Arc, hex(0x000000), 0.35*fade)
		}
	}
}

// paintQuality shows margin alone, and the sectors that have none left.
func (p *painter) paintQuality(s *strip) {
	r := s.ring
	measured := p.Margin(r.Track)
	switch {
	case !r.IsMeasured() && !r.Whole() && p.inkAround(r) != p.blank:
		s.fill(p.quality.at(0.92))
		return
	case !r.IsMeasured() || measured.Margins == nil:
		s.fill(p.medium)
	default:
		colours := make([]ink, margin.Slices)
		for i, value := range measured.Margins {
			if isNaN(value) { // A gap.
				value = max(measured.Typical, margin.GoodFrom)
			}
			colours[i] = p.quality.at(value)
		}
		s.fillSlices(colours)
	}
	if len(r.Reads) > 0 && r.Reads[0].Flux != nil {
		p.paintSectors(s, p.IsLost)
		p.paintWeak(s)
	}
	if r.IsMeasured() {
		p.paintFlaws(s)
	}
}

// IsLost reports whether a sector was read, and is untrusted through damage.
func (s *Scene) IsLost(sector *disk.Sector) bool {
	return sector.Status.Faulty() && !s.IsUnread(sector) && !s.ByDesign(sector) && !s.IsLeftover(sector)
}
