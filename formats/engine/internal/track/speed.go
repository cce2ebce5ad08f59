package track

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/internal/stats"
)

// A ramp maps the time of a read whose drive was changing speed to the time that
// a steady drive would have taken. It is a cubic spline through the index pulses.
type ramp struct {
	// indexNS lists the index pulses, and rate the steady time that passes in each
	// nanosecond there.
	indexNS, rate []float64
	// turnNS is a revolution in steady time.
	turnNS float64
}

// steadySpeed gives each read whose revolutions differ in length the flux that a
// steady drive would have read. The function that it returns puts the raw flux
// back, with the revolutions and cell length that were found in the meantime.
func steadySpeed(reads []disk.Read) (restore func()) {
	var undo []func()
	for i := range reads {
		read := &reads[i]
		raw := read.Flux
		r := findRamp(raw)
		if r == nil {
			continue
		}
		read.Flux = r.apply(raw)
		undo = append(undo, func() { r.restore(read, raw) })
	}
	return func() {
		for _, f := range undo {
			f()
		}
	}
}

// findRamp returns nil unless some revolutions hold the same number of
// transitions and take different times. A partial revolution, or one with a
// false index pulse, differs in both.
func findRamp(f *disk.Flux) *ramp {
	if f == nil || len(f.Index) < 3 {
		return nil
	}
	var indexNS []float64
	for _, at := range f.Index {
		indexNS = append(indexNS, float64(at)*f.TickNS)
	}
	if !uneven(differences(indexNS)) {
		return nil
	}
	times := clock.Times(f, nil)
	var passed []float64
	for _, ns := range indexNS {
		passed = append(passed, float64(sort.SearchFloat64s(times, ns)))
	}
	counts := differences(passed)
	usual := stats.Median(slices.Clone(counts))
	whole := func(count float64) bool { return count > 0 && math.Abs(count-usual) <= sameTurnCount*usual }
	first := slices.IndexFunc(counts, whole)
	if first < 0 {
		return nil
	}
	last := first
	for last < len(counts) && whole(counts[last]) {
		last++
	}
	indexNS = indexNS[first : last+1]
	spans := differences(indexNS)
	if !uneven(spans) || slices.Max(spans) > steepestRamp*slices.Min(spans) {
		return nil
	}
	return newRamp(indexNS, spans)
}

func differences(values []float64) []float64 {
	steps := make([]float64, len(values)-1)
	for i := range steps {
		steps[i] = values[i+1] - values[i]
	}
	return steps
}

func uneven(spans []float64) bool { return slices.Max(spans) > (1+steadySpread)*slices.Min(spans) }

func newRamp(indexNS, spans []float64) *ramp {
	n := len(spans)
	r := &ramp{indexNS: indexNS, rate: make([]float64, n+1), turnNS: (indexNS[n] - indexNS[0]) / float64(n)}
	for i := 1; i < n; i++ {
		r.rate[i] = (r.turnNS/spans[i-1] + r.turnNS/spans[i]) / 2
	}
	// At each end the speed goes on changing as it did.
	r.rate[0] = 2*r.turnNS/spans[0] - r.rate[1]
	r.rate[n] = 2*r.turnNS/spans[n-1] - r.rate[n-1]
	return r
}

// steadyTime returns the steady time since the first index pulse.
func (r *ramp) steadyTime(ns float64) float64 {
	n := len(r.indexNS) - 1
	turn := sort.SearchFloat64s(r.indexNS, ns) - 1
	switch turn {
	case -1:
		return (ns - r.indexNS[0]) * r.rate[0]
	case n:
		return float64(n)*r.turnNS + (ns-r.indexNS[n])*r.rate[n]
	}
	span := r.indexNS[turn+1] - r.indexNS[turn]
	x := (ns - r.indexNS[turn]) / span
	bend := span * x * (1 - x) * (r.rate[turn]*(1-x) - r.rate[turn+1]*x)
	return (float64(turn)+x*x*(3-2*x))*r.turnNS + bend
}

// apply returns flux in steady time.
func (r *ramp) apply(raw *disk.Flux) *disk.Flux {
	start := r.steadyTime(0)
	ticks := func(ns float64) int64 { return int64(math.Round((r.steadyTime(ns) - start) / raw.TickNS)) }
	steady := *raw
	steady.Index = nil
	for _, at := range raw.Index {
		steady.Index = append(steady.Index, ticks(float64(at)*raw.TickNS))
	}
	var intervals []uint32
	var last int64
	for _, ns := range clock.Times(raw, nil) {
		now := max(ticks(ns), last+1)
		intervals = append(intervals, uint32(now-last))
		last = now
	}
	steady.Cells = disk.PackCells(intervals)
	return &steady
}

// rawTime returns when, in the read itself, a time of its steady flux passed.
func (r *ramp) rawTime(steadyNS float64) float64 {
	ns, start := steadyNS, r.steadyTime(0)
	// Each round takes off half of the error or more.
	for range 30 {
		ns -= r.steadyTime(ns) - start - steadyNS
	}
	return ns
}

// restore gives a decoded read its raw flux again, and moves its revolution
// boundaries into the time of that.
func (r *ramp) restore(read *disk.Read, raw *disk.Flux) {
	steadyNS := lengthOf(read)
	read.Flux = raw
	if read.Reversed {
		read.Flux = raw.Reversed()
	}
	rawNS := lengthOf(read)
	for i, at := range read.Turns {
		if read.Reversed {
			read.Turns[i] = rawNS - r.rawTime(steadyNS-at)
		} else {
			read.Turns[i] = r.rawTime(at)
		}
	}
}
