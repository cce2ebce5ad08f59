package master

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// A reel is a read as cells, from which revolutions are cut.
type reel struct {
	*disk.Read
	cells  *encoding.Cells
	cellAt func(ns float64) int
}

// newReel returns nil for a read with no regular signal.
func newReel(t *disk.Track, r *disk.Read) *reel {
	if r.CellNS == 0 {
		return nil
	}
	if r.Bits != nil {
		return &reel{r, encoding.Ring(r.Bits, r.Bits.Len), func(ns float64) int { return int(math.Round(ns / r.CellNS)) }}
	}
	minRun := 1
	if codec := codecs.For(t.Encoding); codec != nil {
		minRun = codec.Header.Code.MinRun
	}
	// A few revolutions are enough to choose from.
	const mostWords = 1 << 19
	grid := &clock.Grid{}
	grid.Follow(&disk.Flux{Cells: r.Flux.Cells[:min(len(r.Flux.Cells), 2*mostWords)], TickNS: r.Flux.TickNS}, r.CellNS, minRun)
	return &reel{r, &grid.Cells, grid.CellAt}
}

// cut returns the revolution of a track that agrees best with the verdicts on
// its sectors, with the others written afresh.
func cut(d *disk.Disk, t *disk.Track) *disk.Bits {
	var best *disk.Bits
	var lacking []*disk.Sector
	for i := range t.Reads {
		for _, b := range revolutions(d, t, i) {
			if missed := misstated(t, b); best == nil || len(missed) < len(lacking) {
				best, lacking = b, missed
			}
			if len(lacking) == 0 {
				return best
			}
		}
	}
	if best == nil {
		return nil
	}
	for _, s := range lacking {
		best = patched(d, t, best, s)
	}
	if len(misstated(t, best)) > 0 {
		return nil
	}
	return best
}

// revolutions lists the ways to take one revolution from a read of a track.
func revolutions(d *disk.Disk, t *disk.Track, read int) []*disk.Bits {
	r := &t.Reads[read]
	if r.Bits != nil && !r.Bits.Nibbled {
		kept := *r.Bits
		if kept.Splice == 0 {
			splice, _ := widestGap(t)
			kept.Splice = int(splice*float64(kept.Len)) % kept.Len
		}
		return []*disk.Bits{&kept}
	}
	l := newReel(t, r)
	if l == nil {
		return nil
	}
	// The track's angles are those of its first read.
	shift := 0.0
	for _, s := range t.Sectors {
		if i := slices.IndexFunc(s.Reads, func(o disk.SectorRead) bool { return o.Read == read }); i >= 0 {
			shift = s.Reads[i].Arc.Start - s.Arc.Start
		}
	}
	var cuts []*disk.Bits
	// A seam lies just ahead of a sector, whose header shows where the cells repeat.
	splice, next := widestGap(t)
	seams := []float64{0}
	if next != nil {
		seams[0] = before(next)
	}
	for _, s := range t.Sectors {
		seams = append(seams, before(s))
	}
	for _, seam := range seams {
		for turn := range len(r.Turns) - 1 {
			_, angle := math.Modf(seam + shift + 2)
			if b := l.cut(r.Turns[turn]+angle*(r.Turns[turn+1]-r.Turns[turn]), seam); b != nil {
				cuts = append(cuts, b)
			}
		}
		if len(cuts) > 0 {
			break
		}
	}
	if len(cuts) == 0 && l.cells.Len > 0 {
		// With one revolution or less, the seam is where the read stopped.
		whole := &disk.Bits{}
		l.cells.CopyTo(whole, 0, min(max(l.cellAt(r.TurnNS()), 1), 2*l.cells.Len))
		cuts = append(cuts, whole)
	}
	zone := zoneOf(d, t)
	for _, b := range cuts {
		b.Splice = int(splice*float64(b.Len)) % b.Len
		if b.CellNS = zone.TurnNS() / float64(b.Len); r.Bits != nil {
			b.CellNS = r.Bits.CellNS
		}
	}
	return cuts
}

// before returns an angle in the gap just ahead of a sector.
func before(s *disk.Sector) float64 { return math.Mod(s.Arc.Start+1-0.0004, 1) }

// widestGap returns the middle of a track's widest gap, and the sector after it.
func widestGap(t *disk.Track) (middle float64, next *disk.Sector) {
	placed := slices.DeleteFunc(slices.Clone(t.Sectors), func(s *disk.Sector) bool { return !s.Placed })
	var widest float64
	for i, s := range placed {
		gap := placed[(i+1)%len(placed)].Arc.Start - s.Arc.End
		if i+1 == len(placed) {
			gap++
		}
		if gap > widest {
			middle, next, widest = math.Mod(s.Arc.End+gap/2, 1), placed[(i+1)%len(placed)], gap
		}
	}
	return middle, next
}

// cut takes exactly one revolution that starts at a time, which is at the given
// angle, and turns it so that it starts at angle 0. It returns nil if the read
// ends too soon.
func (l *reel) cut(ns, angle float64) *disk.Bits {
	const overlap = 1024
	from, to := l.cellAt(ns), l.cellAt(ns+l.TurnNS())
	if from < 0 || to <= from || to+overlap > l.cells.Len {
		return nil
	}
	// The revolution ends where the cells best repeat those at its start.
	end, least := to, math.MaxInt
	for distance := range min(512, (to-from)/2) {
		for _, at := range []int{to + distance, to - distance} {
			differing := distance / 64
			for i := 0; i < overlap; i += 64 {
				differing += bits.OnesCount64(l.cells.Peek(from+i) ^ l.cells.Peek(at+i))
			}
			if differing < least {
				end, least = at, differing
			}
		}
	}
	b, lead := &disk.Bits{}, min(int(angle*float64(end-from)), end-from-1)
	l.cells.CopyTo(b, end-lead, end)
	l.cells.CopyTo(b, from, end-lead)
	return b
}
