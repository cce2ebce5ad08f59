package engine

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/disk"
)

// The range of a revolution's time, from the fastest Macintosh zone to a slow
// Amiga HD drive.
const minTurnNS, maxTurnNS = 80e6, 450e6

// dataPeriod measures a revolution as the time after which the headers repeat,
// or returns 0. A protected track may bear one header many times, so the time
// that suits the most headers wins; the stored one needs only half as many.
func dataPeriod(sightings []*sighting, stored, lengthNS float64) float64 {
	const tolerance = 0.004
	times := map[name][]float64{}
	var periods []float64
	for _, s := range sightings {
		if !s.named() || s.header.endNS > lengthNS {
			continue
		}
		key := nameOf(s.parsed)
		earlier := times[key]
		for _, before := range earlier[max(len(earlier)-32, 0):] {
			if period := s.startNS - before; period > minTurnNS && period < maxTurnNS {
				periods = append(periods, period)
			}
		}
		times[key] = append(earlier, s.startNS)
	}
	slices.Sort(periods)
	near := func(period float64) []float64 {
		return periods[sort.SearchFloat64s(periods, period*(1-tolerance)):sort.SearchFloat64s(periods, period*(1+tolerance))]
	}
	var best []float64
	for _, period := range periods {
		// Multiples of the period come later, and must do clearly better.
		if votes := near(period); 4*len(votes) > 5*len(best) {
			best = votes
		}
	}
	if votes := near(stored); 2*len(votes) >= len(best) {
		best = votes
	}
	// Where few headers are read, more may happen to be two revolutions apart than one.
	const slowTurnNS = 300e6
	period := median(best)
	if period > slowTurnNS && (len(near(period/2)) > 0 || math.Abs(2*stored/period-1) < tolerance) {
		return period / 2
	}
	return period
}

// findTurns sets where a read's revolutions start. The stored boundaries hold
// if the data agrees with them; a timer's or a partial revolution's do not.
func findTurns(r *disk.Read, sightings []*sighting, lengthNS float64) {
	var marks, spans []float64
	if r.Flux != nil {
		for _, at := range r.Flux.Index {
			if ns := float64(at) * r.Flux.TickNS; len(marks) == 0 || ns > marks[len(marks)-1] {
				marks = append(marks, ns)
			}
		}
		r.Indexed = r.Flux.Indexed
	} else {
		marks, r.Indexed = []float64{0, r.Bits.TurnNS()}, !r.Bits.Nibbled
	}
	for i := 1; i < len(marks); i++ {
		spans = append(spans, marks[i]-marks[i-1])
	}
	stored := median(slices.Clone(spans))
	measured := dataPeriod(sightings, stored, lengthNS)
	if r.Bits != nil && !r.Bits.Nibbled {
		measured = 0
	}
	period := stored
	switch {
	case measured > 0 && math.Abs(stored/measured-1) > 0.004:
		// One real pulse is enough to fix the angle.
		r.Indexed = r.Indexed && len(marks) <= 2 && len(marks) > 0
		period, marks = measured, marks[:min(len(marks), 1)]
	case r.Bits == nil && (stored < minTurnNS || stored > maxTurnNS):
		period, marks, r.Indexed = 200e6, nil, false
	case measured > 0 && len(spans) > 1 && spans[0] != spans[len(spans)-1]:
		r.Indexed = true // no timer varies: the writer left the flag clear
	}
	partial := func(i int) bool { return len(marks) > 2 && math.Abs((marks[i+1]-marks[i])/period-1) > 0.02 }
	if partial(0) {
		marks = marks[1:]
	}
	if partial(len(marks) - 2) {
		marks = marks[:len(marks)-1]
	}
	r.Turns = extended(marks, max(period, 1), lengthNS)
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

// wrapped returns a difference of angles in [-0.5, 0.5).
func wrapped(angle float64) float64 { return angle - math.Floor(angle+0.5) }

// fraction returns an angle in [0, 1).
func fraction(angle float64) float64 { return math.Mod(angle-math.Floor(angle), 1) }

// looped returns a read with its start played again after its end, so that
// the sector which crosses the index is whole, and the length of the read itself.
// A read of three revolutions or more has passes enough without.
func looped(f *disk.Flux, buf []byte) (cells []byte, lengthNS float64) {
	words := len(f.Cells) / 2
	if len(f.Index) > 3 || words < 8 {
		return f.Cells, math.Inf(1)
	}
	ticks := f.Ticks()
	again := f.Cells[:2*(words/max(len(f.Index)-1, 1)/4+1)]
	// The interval that spans the index is split between the two ends.
	first := int64(again[0])<<8 | int64(again[1])
	if len(f.Index) > 0 {
		if rest := f.Index[len(f.Index)-1] - ticks; first > 0 && rest > 0 && float64(rest)*f.TickNS < 12e3 {
			first = min(first+rest, math.MaxUint16)
		}
	}
	cells = append(append(buf[:0], f.Cells[:2*words]...), byte(first>>8), byte(first))
	return append(cells, again[2:]...), float64(ticks) * f.TickNS
}
