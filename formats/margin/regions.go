package margin

import (
	"iter"
	"math"

	"halftrack/formats/disk"
)

// A region says what a slice of a track holds, and so how it is measured.
type region uint8

const (
	// gap holds no data, or is weak by design, and is not measured.
	gap region = iota
	// fringe may hold a write splice, so its few worst intervals are ignored:
	// the header and the ends of a sector, and all of a track of unknown layout.
	fringe
	// field lies well inside a data field, where every interval counts.
	field
)

// fieldGuard is the part of each end of a data field, in turns, that counts as
// fringe. A drive's speed wanders, so fields pass at a slightly different angle
// on each revolution.
const fieldGuard = 0.0015

// weakGuard is how far beyond each end of a weak area nothing is measured, in
// turns, as the area too passes at a slightly different angle each time.
const weakGuard = 0.0005

// regionsOf lays a track's slices out.
func regionsOf(t *disk.Track) (regions [Slices]region) {
	mark := func(arc disk.Arc, r region) {
		for i := range slicesOf(arc) {
			regions[i] = r
		}
	}
	if len(t.Spans) == 0 {
		mark(disk.Arc{End: 1}, fringe)
	}
	for _, s := range t.Sectors {
		if s.Encoding == t.Encoding && s.Status != disk.Unwritten && s.Cause != disk.NotCaptured {
			mark(inset(s.Arc, 0.5/Slices), fringe)
		}
	}
	for _, span := range t.Spans {
		if span.Kind == disk.DataSpan && regions[sliceAt((span.Start+span.End)/2)] == fringe {
			mark(inset(span.Arc, fieldGuard+1.0/Slices), field)
		}
	}
	for _, arc := range WeakAreas(t) {
		mark(inset(arc, -weakGuard), gap)
	}
	// Reads begin at angle 0, and some files join their revolutions there.
	regions[0], regions[Slices-1] = min(regions[0], fringe), min(regions[Slices-1], fringe)
	return regions
}

func inset(arc disk.Arc, by float64) disk.Arc {
	return disk.Arc{Start: arc.Start + by, End: arc.End - by}
}

func sliceAt(angle float64) int { return int(math.Floor(angle*Slices)) & (Slices - 1) }

// slicesOf yields the slices that an arc touches.
func slicesOf(arc disk.Arc) iter.Seq[int] {
	return func(yield func(int) bool) {
		first := int(math.Floor(arc.Start * Slices))
		for i := first; float64(i) < arc.End*Slices && i < first+Slices; i++ {
			if !yield(i & (Slices - 1)) {
				return
			}
		}
	}
}

// A revolution is one turn of a read.
type revolution struct {
	read           *disk.Read
	startNS, endNS float64
	// whole says that the read does not begin part of the way through it.
	whole bool
}

// revolutionsOf returns the revolutions to measure, spread over those captured.
func revolutionsOf(t *disk.Track) []revolution {
	const most = 4
	var all []revolution
	for i := range t.Reads {
		r := &t.Reads[i]
		// Without an index, reads need not share angle 0.
		if r.Flux == nil || r.CellNS <= 0 || i > 0 && (!r.Indexed || !t.Reads[0].Indexed) {
			continue
		}
		for turn := 0; turn+1 < len(r.Turns); turn++ {
			start, end := r.Turns[turn], r.Turns[turn+1]
			if end > start {
				all = append(all, revolution{r, start, end, start > -(end-start)/Slices})
			}
		}
	}
	if len(all) <= most {
		return all
	}
	spread := make([]revolution, most)
	for i := range spread {
		spread[i] = all[i*(len(all)-1)/(most-1)]
	}
	return spread
}
