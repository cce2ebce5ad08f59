package assemble

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
)

// sectorShare is the share of the distance from one sector to the next that is
// not gap, on the usual formats. It serves only to draw sectors that were not found.
const sectorShare = 0.94

// A sector without a header is taken for a missing one if it lies within
// likelyOffset sector widths of where the interleave puts that, counting from a
// sector at most likelyDistance numbers away. It is trusted only within
// sureOffset and sureDistance: drives vary by 3% in speed, and gaps by a few
// percent of a sector. Guarded by TestASectorIsPlacedByItsNeighbours and
// TestHonesty in engine.
const (
	likelyOffset, likelyDistance = 0.3, 3
	sureOffset, sureDistance     = 0.125, 2
)

// nominalArc is where a freshly formatted track has a sector.
func (b *builder) nominalArc(shape disk.Shape, id int) disk.Arc {
	if len(b.order) != shape.Sectors {
		b.order = b.format.Order(shape.Sectors)
	}
	place := max(slices.Index(b.order, id-shape.FirstID), 0)
	width := 1 / float64(shape.Sectors)
	return disk.Arc{Start: float64(place) * width, End: (float64(place) + sectorShare) * width}
}

// An interleave is the order of the sectors round one track.
type interleave struct {
	// found lists the sectors that lie on the track, by number.
	found []*disk.Sector
	// step is the angle from one sector number to the next, if regular is set.
	step    float64
	regular bool
	// width is that of a sector.
	width float64
}

func measureInterleave(sectors []*disk.Sector, shape disk.Shape) interleave {
	v := interleave{width: sectorShare / float64(shape.Sectors)}
	v.found = slices.DeleteFunc(slices.Clone(sectors), func(s *disk.Sector) bool { return !s.Placed || s.Reads == nil })
	var steps, widths []float64
	for i, s := range v.found {
		widths = append(widths, angle.Width(s.Arc))
		if i > 0 && s.ID == v.found[i-1].ID+1 {
			steps = append(steps, angle.Normal(s.Arc.End-v.found[i-1].Arc.End))
		}
	}
	v.step = stats.Median(steps)
	v.width = cmp.Or(stats.Median(widths), v.width)
	usual := 0
	for _, step := range steps {
		if math.Abs(step-v.step) <= v.width/2 {
			usual++
		}
	}
	v.regular = len(steps) >= 3 && 4*usual >= 3*len(steps)
	return v
}

// expect returns where a sector should lie, judged from the nearest number
// found, and how many numbers away that is.
func (v interleave) expect(id int) (arc disk.Arc, distance int) {
	from := func(s *disk.Sector) int {
		// A field that runs on through a dropout ends in another sector's place.
		if !s.Status.Trusted() && math.Abs(angle.Width(s.Arc)-v.width) > sureOffset*v.width {
			return math.MaxInt
		}
		return max(s.ID-id, id-s.ID)
	}
	near := slices.MinFunc(v.found, func(a, b *disk.Sector) int { return from(a) - from(b) })
	return angle.Shift(disk.Arc{End: v.width}, near.Arc.End+float64(id-near.ID)*v.step-v.width), from(near)
}

// widestGap returns an arc at the start of the largest stretch that no sector covers.
func widestGap(taken []disk.Arc, width float64) disk.Arc {
	var start, widest float64
	for _, arc := range taken {
		gap := 1.0
		for _, other := range taken {
			gap = min(gap, angle.Normal(other.Start+width/4-arc.End))
		}
		if gap > widest {
			start, widest = arc.End, gap
		}
	}
	return angle.Shift(disk.Arc{End: width}, start+width/20)
}

// absentSectors returns the sectors of a track whose headers were not found. One
// may be there all the same, known by its place among its neighbours.
func (b *builder) absentSectors(at disk.Pos, shape disk.Shape, ids []int, present []*disk.Sector) []*disk.Sector {
	if len(ids) == 0 {
		return nil
	}
	t := b.side.Tracks[at]
	order := measureInterleave(present, shape)
	var nameless []*track.Sector
	if t != nil {
		nameless = slices.DeleteFunc(slices.Clone(t.Sectors), func(s *track.Sector) bool {
			return s.Named() || s.Encoding != shape.Encoding || len(s.Data) != shape.Size
		})
	}
	var taken []disk.Arc
	for _, s := range order.found {
		taken = append(taken, s.Arc)
	}
	// With no interleave to go by, the one sector unnamed is the one not found.
	onlyOne := !order.regular && len(ids) == 1 && len(nameless) == 1 && len(t.Sectors) == shape.Sectors && !overlapsAny(nameless[0].Arc, taken)
	var sectors []*disk.Sector
	for _, id := range ids {
		arc, distance := b.nominalArc(shape, id), math.MaxInt
		if order.regular {
			arc, distance = order.expect(id)
		} else if len(taken) > 0 {
			arc = widestGap(taken, order.width)
		}
		offset := func(s *track.Sector) float64 { return math.Abs(angle.Signed(s.Arc.End-arc.End)) / order.width }
		i := slices.IndexFunc(nameless, func(s *track.Sector) bool {
			return b.made[s] == nil && (s.ID == id || onlyOne || distance <= likelyDistance && offset(s) < likelyOffset)
		})
		var sector *disk.Sector
		if i >= 0 {
			sure := onlyOne || distance <= sureDistance && offset(nameless[i]) < sureOffset && len(order.found) >= shape.Sectors/2
			sector = namedByPlace(nameless[i], sure)
			if nameless[i].Status.Trusted() && headerLeftOut(t, nameless[i], order.width) {
				sector.Status, sector.Fault, sector.Cause = disk.Bad, disk.NoHeader, disk.Protection
			}
			b.made[nameless[i]] = sector
		} else {
			sector = &disk.Sector{Encoding: shape.Encoding, Data: make([]byte, shape.Size), Status: disk.Missing, Arc: arc}
			b.explain(at, sector, len(present) == 0)
			b.extra[at] = append(b.extra[at], sector)
		}
		sector.ID = id
		sectors = append(sectors, sector)
		taken = append(taken, sector.Arc)
	}
	return sectors
}

func overlapsAny(arc disk.Arc, others []disk.Arc) bool {
	return slices.ContainsFunc(others, func(other disk.Arc) bool { return other.Contains(angle.Middle(arc)) })
}

// namedByPlace returns a decoded sector that only its place names.
func namedByPlace(s *track.Sector, sure bool) *disk.Sector {
	sector := s.Sector
	if !sector.Status.Trusted() {
		return &sector
	}
	if holdsBadSectorText(&sector) {
		sector.Status, sector.Fault, sector.Cause = disk.Bad, disk.DataChecksum, disk.MarkedBad
		return &sector
	}
	sector.Status = disk.Recovered
	sector.Method += ", placed by its neighbours"
	if !sure {
		sector.Status, sector.Fault, sector.Cause = disk.Doubtful, disk.NoHeader, disk.WeakSignal
	}
	return &sector
}

// explain diagnoses a missing sector. Bare says that its track has none.
func (b *builder) explain(at disk.Pos, s *disk.Sector, bare bool) {
	t := b.side.Tracks[at]
	standard := disk.FormatNamed(b.format.Name)
	stored := len(b.sorted.witnesses) > 0
	_, misplaced := b.sorted.misplaced[at]
	// An image of a one-sided machine ends with its last formatted track.
	cutOff := at.Cyl() >= b.end && !codecs.Traits(s.Encoding).OneSided
	switch {
	case bare && b.side.overwritten:
		s.Fault, s.Cause = disk.NoHeader, disk.Overwritten
	case at.Head == b.unheardHead, t == nil && (cutOff || b.side.CutShort || bare && b.side.Skipping):
		s.Fault, s.Cause = disk.NoHeader, disk.NotCaptured
	case bare && standard != nil && at.Cyl() >= max(standard.Cyls, b.declared.Cyls) && !stored && b.format.Cyls <= standard.Cyls+tuning.SpareCyls:
		// A blank track beyond the standard ones is no fault.
		s.Status, s.Cause = disk.Unwritten, disk.Unformatted
	case bare && b.silentAt(at):
		s.Fault, s.Cause = disk.NoHeader, disk.NotCaptured
	case bare && misplaced:
		s.Fault, s.Cause = disk.NoHeader, disk.WrongTrack
	case t != nil:
		s.Fault, s.Cause = t.ExplainMissing(s.Arc, s.Encoding)
	case at.Quarter < b.side.Reach:
		s.Fault, s.Cause = disk.NoHeader, disk.Unreachable
	case stored:
		s.Fault, s.Cause = disk.NoHeader, disk.MarkedBad
	case b.side.fromBits():
		// A bit image leaves out the tracks that are unformatted.
		s.Fault, s.Cause = disk.NoSync, disk.Unformatted
	default:
		s.Fault, s.Cause = disk.NoHeader, disk.NotCaptured
	}
}
