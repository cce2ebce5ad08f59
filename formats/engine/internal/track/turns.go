package track

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
)

// headerPeriod measures a revolution as the time after which the headers repeat,
// or returns 0. A protected track may bear one header many times, so the time
// that suits the most headers wins; the stored one needs only half as many.
func headerPeriod(found []*sectorRead, stored, lengthNS float64) float64 {
	// latest has the last entry of starts for each header, and previous the one before
	// each entry. Both count from 1, so that 0 is none.
	latest, previous := map[headerKey]int{}, make([]int, 0, len(found))
	periods, starts := make([]float64, 0, len(found)), make([]float64, 0, len(found))
	for _, r := range found {
		if !r.named() || r.header.endNS > lengthNS {
			continue
		}
		starts = append(starts, r.startNS)
		key := keyOf(r.parsed)
		for i, tried := latest[key], 0; i > 0 && tried < 32; i, tried = previous[i-1], tried+1 {
			period := r.startNS - starts[i-1]
			if period > tuning.MinTurnNS && period < tuning.MaxTurnNS {
				periods = append(periods, period)
			}
		}
		previous = append(previous, latest[key])
		latest[key] = len(starts)
	}
	slices.Sort(periods)
	near := func(period float64) []float64 {
		from := sort.SearchFloat64s(periods, period*(1-periodTolerance))
		return periods[from:sort.SearchFloat64s(periods, period*(1+periodTolerance))]
	}
	var best []float64
	for _, period := range periods {
		// Multiples of the period come later, and must do clearly better.
		votes := near(period)
		if 4*len(votes) > 5*len(best) {
			best = votes
		}
	}
	if 2*len(near(stored)) >= len(best) {
		best = near(stored)
	}
	// Where few headers are read, more may happen to be two revolutions apart than one.
	const slowTurnNS = 300e6
	period := stats.Median(best)
	// A sector number that is on the track twice makes no revolution.
	couldRepeat := sort.SearchFloat64s(starts, lengthNS-period)
	if len(best) <= maxTwinHeaders && couldRepeat > 3*len(best) && lengthNS < slowTurnNS {
		return 0
	}
	if period > slowTurnNS && (len(near(period/2)) > 0 || math.Abs(2*stored/period-1) < periodTolerance) {
		return period / 2
	}
	return period
}

// storedMarks returns the revolution boundaries that a read came with, and
// whether they are index pulses.
func storedMarks(read *disk.Read) (marks []float64, indexed bool) {
	if read.Flux == nil {
		return []float64{0, read.Bits.TurnNS()}, !read.Bits.Nibbled
	}
	for _, at := range read.Flux.Index {
		ns := float64(at) * read.Flux.TickNS
		if len(marks) == 0 || ns > marks[len(marks)-1] {
			marks = append(marks, ns)
		}
	}
	return marks, read.Flux.Indexed
}

// findTurns sets where a read's revolutions start. The stored boundaries hold
// if the data agrees with them; a timer's or a partial revolution's do not.
func findTurns(read *disk.Read, found []*sectorRead, lengthNS float64) {
	marks, indexed := storedMarks(read)
	read.Indexed = indexed
	var spans []float64
	for i := 1; i < len(marks); i++ {
		spans = append(spans, marks[i]-marks[i-1])
	}
	stored := stats.Median(slices.Clone(spans))
	measured := headerPeriod(found, stored, lengthNS)
	if read.Bits != nil && !read.Bits.Nibbled {
		measured = 0
	}
	period := stored
	switch {
	case measured > 0 && math.Abs(stored/measured-1) > periodTolerance:
		// One real pulse is enough to fix the angle.
		read.Indexed = read.Indexed && len(marks) <= 2 && len(marks) > 0
		period = measured
		marks = marks[:min(len(marks), 1)]
	case read.Bits == nil && (stored < tuning.MinTurnNS || stored > tuning.MaxTurnNS):
		read.Indexed = false
		period = 200e6
		marks = nil
	case measured > 0 && len(spans) > 1 && spans[0] != spans[len(spans)-1]:
		read.Indexed = true // no timer varies: the writer left the flag clear
	}
	partial := func(i int) bool { return len(marks) > 2 && math.Abs((marks[i+1]-marks[i])/period-1) > partialTurn }
	if partial(0) {
		marks = marks[1:]
	}
	if partial(len(marks) - 2) {
		marks = marks[:len(marks)-1]
	}
	read.Turns = extended(marks, max(period, 1), lengthNS)
}

// extended adds boundaries before and after the known ones to cover a read.
func extended(marks []float64, period, lengthNS float64) []float64 {
	const maxTurns = 4096
	if len(marks) == 0 {
		marks = []float64{0}
	}
	for marks[0] > period/100 && len(marks) < maxTurns {
		marks = slices.Insert(marks, 0, marks[0]-period)
	}
	for len(marks) < 2 || marks[len(marks)-1] < lengthNS-period/100 && len(marks) < maxTurns {
		marks = append(marks, marks[len(marks)-1]+period)
	}
	return marks
}

// timeAt returns when an angle passes in a revolution of a read. The angle may
// lie outside [0, 1).
func timeAt(r *disk.Read, turn int, angle float64) float64 {
	return r.Turns[turn] + angle*(r.Turns[turn+1]-r.Turns[turn])
}

// looped returns a read's flux words with its start played again after its end,
// so that the sector which crosses the index is whole, and the length of the read
// itself. A read of three revolutions or more has passes enough without.
func looped(f *disk.Flux, buf []byte) (words []byte, lengthNS float64) {
	// maxIntervalNS is the longest interval that a recording has.
	const maxIntervalNS = 12e3
	count := len(f.Cells) / 2
	if len(f.Index) > 3 || count < 8 {
		return f.Cells, math.Inf(1)
	}
	ticks := f.Ticks()
	again := f.Cells[:2*(count/max(len(f.Index)-1, 1)/4+1)]
	// The interval that spans the index is split between the two ends.
	first := int64(again[0])<<8 | int64(again[1])
	if len(f.Index) > 0 {
		rest := f.Index[len(f.Index)-1] - ticks
		if first > 0 && rest > 0 && float64(rest)*f.TickNS < maxIntervalNS {
			first = min(first+rest, math.MaxUint16)
		}
	}
	words = append(buf[:0], f.Cells[:2*count]...)
	words = append(words, byte(first>>8), byte(first))
	return append(words, again[2:]...), float64(ticks) * f.TickNS
}
