package solve

import (
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/tuning"
)

// cutCells turns the kept transitions into one revolution of cells.
func (s *solver) cutCells(t *Track, hint Hint) {
	// intervals[i] leads up to kept[i]; the first comes from across the loop point.
	intervals := s.mapped[:0]
	last := s.kept[len(s.kept)-1].ns - s.loop.length
	for _, k := range s.kept {
		intervals = append(intervals, k.ns-last)
		last = k.ns
	}
	s.mapped = intervals
	cellNS := turnNS / max(hint.CellsPerTurn, 1)
	if !hint.Measured {
		cellNS = findCell(s.sample(intervals), hint)
	}
	if cellNS == 0 {
		return
	}
	zones := findZones(intervals, cellNS)
	runs, jitter := s.countCells(t, intervals, cellNS, zones)
	if jitter > roughJitter && zones == nil {
		jitter = s.refit(runs, cellNS, jitter)
	}
	t.Jitter = jitter
	t.Noise /= cellNS
	if t.Agreed == 0 && jitter > tuning.NoiseJitter && !hint.Measured && hint.CellsPerTurn == 0 {
		return
	}
	s.spell(t, runs, zones)
}

// sample returns some intervals from all round the track, none of them weak.
func (s *solver) sample(intervals []float64) []float64 {
	const samples = 400
	var list []float64
	for i := 0; i < len(intervals); i += len(intervals)/samples | 1 {
		if !s.kept[i].afterWeak && intervals[i] < 2*longestRun*longestCellNS {
			list = append(list, intervals[i])
		}
	}
	return list
}

// countCells runs a PLL over the intervals, and returns the cells in each and
// the timing error in cells rms. Zones, if not nil, gives each its cell length.
func (s *solver) countCells(t *Track, intervals []float64, cellNS float64, zones []float64) (runs []int32, jitter float64) {
	const carry, rateGain, rateRange = 0.7, 1.0 / 256, 0.06
	s.runs = slices.Grow(s.runs[:0], len(intervals))[:len(intervals)]
	runs = s.runs
	// speed is the disk's, against its mean. Phase is in cells.
	speed, phase := 1.0, 0.0
	var squares, count float64
	for i, ns := range intervals {
		if zones != nil {
			cellNS = zones[i]
		}
		cells := ns / cellNS * speed
		if s.kept[i].afterWeak || cells > 2*longestRun {
			// There was nothing to follow, and the speed has been the mean.
			runs[i] = int32(max(math.Round(ns/cellNS), 1))
			phase = 0
			continue
		}
		run := math.Floor(cells + phase + 0.5)
		runs[i] = int32(run)
		late := cells + phase - run
		if run < 1 || math.Abs(late) > roughError || math.Abs(cells-run) > roughError {
			t.Rough = append(t.Rough, s.arc(s.kept[i].ns-ns, s.kept[i].ns))
		}
		if run < 1 {
			phase += cells // a false pulse: its time joins the next interval
			continue
		}
		phase = carry * late
		speed -= rateGain * late
		if math.Abs(speed-1) > rateRange {
			speed = 1 + math.Copysign(rateRange, speed-1)
		}
		squares += late * late
		count++
	}
	return runs, math.Sqrt(squares / max(count, 1))
}

// refit counts the cells of each long stretch again with the fitted clock, and
// returns its timing error, or the given one if there is no such stretch.
func (s *solver) refit(runs []int32, cellNS, jitter float64) float64 {
	// The fitted clock needs this many transitions to learn the peak shift, and
	// its first few to settle.
	const shortest, settling = 1000, 16
	var squares, count float64
	ones := 0
	for _, run := range runs {
		if run == 1 {
			ones++
		}
	}
	minRun := 1
	if ones < len(runs)/50 {
		minRun = 2
	}
	for from := 0; from < len(runs); {
		to := from + 1
		for to < len(runs) && runs[to] <= 2*longestRun && !s.kept[to].afterWeak {
			to++
		}
		if to-from >= shortest {
			times := s.times[:0]
			for _, k := range s.kept[from:to] {
				times = append(times, k.ns)
			}
			s.times = times
			loop, _ := clock.Tune(times, cellNS, minRun)
			s.grid.Fit(times, cellNS, minRun, loop, nil)
			for i := settling; i < len(times); i++ {
				runs[from+i] = max(s.grid.Cell[i]-s.grid.Cell[i-1], 0)
				squares += float64(s.grid.Err[i] * s.grid.Err[i])
				count++
			}
		}
		from = to
	}
	if count == 0 {
		return jitter
	}
	return math.Sqrt(squares / count)
}

// spell sets the track's bits from the runs, turned so that they start at angle 0.
func (s *solver) spell(t *Track, runs []int32, zones []float64) {
	total := 0
	for _, run := range runs {
		total += int(run)
	}
	if total == 0 {
		return
	}
	// Angle 0 lies in the interval that leads up to one of the transitions.
	l := &s.loop
	zero := s.kept[0].ns + l.length*angle.Normal(-(l.start+s.kept[0].ns)/l.length)
	next, _ := slices.BinarySearchFunc(s.kept, zero, func(k transition, ns float64) int { return int(math.Copysign(1, k.ns-ns)) })
	nextNS := s.kept[next%len(runs)].ns + float64(next/len(runs))*l.length
	next %= len(runs)
	cell := int(float64(runs[next]) * (nextNS - zero) / s.mapped[next])
	cell = min(cell, int(runs[next])-1) - int(runs[next])
	b := &disk.Bits{Data: make([]byte, (total+7)/8), Len: total, CellNS: turnNS / float64(total)}
	if zones != nil {
		b.ByteCellNS = make([]float64, len(b.Data))
	}
	for n := range runs {
		i := next + n
		if i >= len(runs) {
			i -= len(runs)
		}
		from := cell
		cell += int(runs[i])
		if runs[i] > 0 {
			b.Data[cell>>3] |= 0x80 >> (cell & 7)
		}
		if t.Compared && s.kept[i].afterWeak || runs[i] > 2*longestRun {
			t.Weak = append(t.Weak, s.arc(s.kept[i].ns-s.mapped[i], s.kept[i].ns))
		}
		for at := max(from, 0) / 8; zones != nil && at <= cell/8; at++ {
			b.ByteCellNS[at] = zones[i]
		}
	}
	for at := range b.ByteCellNS {
		if b.ByteCellNS[at] == 0 {
			b.ByteCellNS[at] = zones[next]
		}
	}
	t.Bits = b
}
