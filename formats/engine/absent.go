package engine

import (
	"math"
	"slices"

	"halftrack/formats/disk"
)

// nominalArc is where a freshly formatted track has a sector.
func nominalArc(f *disk.Format, s shape, id int) disk.Arc {
	place := max(slices.Index(f.Order(s.count), id-s.first), 0)
	width := 1 / float64(s.count)
	return disk.Arc{Start: float64(place) * width, End: (float64(place) + 0.94) * width}
}

// A pattern is the order of the sectors round one track.
type pattern struct {
	// found lists the sectors that lie on the track, by angle.
	found []*disk.Sector
	// step is the angle from one sector number to the next, if that is regular.
	step    float64
	regular bool
	width   float64
}

func patternOf(sectors []*disk.Sector, want shape) pattern {
	p := pattern{width: 0.94 / float64(want.count)}
	p.found = slices.DeleteFunc(slices.Clone(sectors), func(s *disk.Sector) bool { return !s.Placed || s.Reads == nil })
	var steps, widths []float64
	for i, s := range p.found {
		if widths = append(widths, s.Arc.End-s.Arc.Start); i > 0 && s.ID == p.found[i-1].ID+1 {
			steps = append(steps, fraction(s.Arc.End-p.found[i-1].Arc.End))
		}
	}
	if p.step = median(steps); len(widths) > 0 {
		p.width = median(widths)
	}
	near := slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return math.Abs(step-p.step) > p.width/2 })
	p.regular = len(steps) >= 3 && 4*len(near) >= 3*len(steps)
	return p
}

// expect returns where a sector should lie, judged from the nearest number found.
func (p pattern) expect(id int) (arc disk.Arc, distance int) {
	near := slices.MinFunc(p.found, func(a, b *disk.Sector) int { return max(a.ID-id, id-a.ID) - max(b.ID-id, id-b.ID) })
	return shifted(disk.Arc{End: p.width}, near.Arc.End+float64(id-near.ID)*p.step-p.width), max(near.ID-id, id-near.ID)
}

// widestGap returns an arc at the start of the largest stretch that no sector covers.
func widestGap(taken []disk.Arc, width float64) disk.Arc {
	var start, widest float64
	for _, arc := range taken {
		gap := 1.0
		for _, other := range taken {
			gap = min(gap, fraction(other.Start+width/4-arc.End))
		}
		if gap > widest {
			start, widest = arc.End, gap
		}
	}
	return shifted(disk.Arc{End: width}, start+width/20)
}

// addAbsent adds the sectors of a track whose headers were not found. One may
// be there all the same, known by its place among its neighbours.
func (b *builder) addAbsent(at disk.Pos, head int, want shape, ids []int, present []*disk.Sector) {
	if len(ids) == 0 {
		return
	}
	t, p := b.tracks[at], patternOf(present, want)
	var nameless []*find
	var taken []disk.Arc
	if t != nil {
		nameless = slices.DeleteFunc(slices.Clone(t.finds), func(f *find) bool {
			return f.header != nil || f.Encoding != want.encoding || len(f.Data) != want.size
		})
	}
	for _, s := range p.found {
		taken = append(taken, s.Arc)
	}
	for _, id := range ids {
		sector := &disk.Sector{Encoding: want.encoding, Data: make([]byte, want.size), Status: disk.Missing, Arc: nominalArc(b.Format, want, id)}
		distance := math.MaxInt
		if p.regular {
			sector.Arc, distance = p.expect(id)
		} else if len(taken) > 0 {
			sector.Arc = widestGap(taken, p.width)
		}
		// With no pattern to go by, the one sector unnamed is the one not found.
		only := !p.regular && len(ids) == 1 && len(nameless) == 1 && len(t.finds) == want.count && !overlapsAny(nameless[0].Arc, taken)
		offset := func(f *find) float64 { return math.Abs(wrapped(f.Arc.End-sector.Arc.End)) / p.width }
		i := slices.IndexFunc(nameless, func(f *find) bool {
			return b.made[f] == nil && (f.ID == id || only || distance <= 3 && offset(f) < 0.3)
		})
		if i >= 0 {
			sure := only || distance <= 2 && offset(nameless[i]) < 0.125 && len(p.found) >= want.count/2
			sector = placed(nameless[i], sure)
			b.made[nameless[i]] = sector
		} else {
			b.explain(at, sector, len(present) == 0)
			b.extra[at] = append(b.extra[at], sector)
		}
		sector.Cyl, sector.Head, sector.ID = at.Cyl(), head, id
		b.Sectors, taken = append(b.Sectors, sector), append(taken, sector.Arc)
	}
}

func overlapsAny(arc disk.Arc, others []disk.Arc) bool {
	middle := fraction((arc.Start + arc.End) / 2)
	return slices.ContainsFunc(others, func(other disk.Arc) bool { return other.Contains(middle) })
}

// placed returns the sector of a find that only its place names.
func placed(f *find, sure bool) *disk.Sector {
	sector := f.Sector
	if !sector.Status.Trusted() {
		return &sector
	}
	sector.Status, sector.Method = disk.Recovered, sector.Method+", placed by its neighbours"
	if !sure {
		sector.Status, sector.Fault, sector.Cause = disk.Doubtful, disk.NoHeader, disk.WeakSignal
	}
	return &sector
}

// explain diagnoses a missing sector. Bare says that its track has none.
func (b *builder) explain(at disk.Pos, s *disk.Sector, bare bool) {
	t := b.tracks[at]
	standard := disk.FormatNamed(b.Format.Name)
	switch {
	case bare && standard != nil && at.Cyl() >= standard.Cyls && len(b.stored) == 0:
		// A blank track beyond the standard ones is no fault.
		s.Status, s.Cause = disk.Unwritten, disk.Unformatted
	case t != nil:
		s.Fault, s.Cause = t.explainMissing(s.Arc, s.Encoding)
	case at.Quarter < b.reach:
		s.Fault, s.Cause = disk.NoHeader, disk.Unreachable
	case len(b.stored) > 0:
		s.Fault, s.Cause = disk.NoHeader, disk.MarkedBad
	case b.fromBits():
		// A bit image leaves out the tracks that are unformatted.
		s.Fault, s.Cause = disk.NoSync, disk.Unformatted
	default:
		s.Fault, s.Cause = disk.NoHeader, disk.NotCaptured
	}
}

func (s *side) fromBits() bool {
	for _, t := range s.tracks {
		if t.reads[0].Bits == nil {
			return false
		}
	}
	return true
}
