package solve

import (
	"math"
	"slices"
)

// cosines has a whole period, for the many products that a search needs.
var cosines = func() (table [256]float32) {
	for i := range table {
		table[i] = float32(math.Cos(2 * math.Pi * (float64(i) + 0.5) / 256))
	}
	return table
}()

// coherence is 1 if every interval is a whole number of cells, and near 0 for noise.
func coherence(intervals []float64, cellNS float64) float64 {
	var sum float32
	rate := 256 / cellNS
	for _, ns := range intervals {
		sum += cosines[int64(ns*rate)&255]
	}
	return float64(sum) / float64(max(len(intervals), 1))
}

// findCell returns the cell length of some intervals, or 0 if they have none.
func findCell(intervals []float64, hint Hint) float64 {
	shortest, longest := shortestCellNS, longestCellNS
	if hint.CellsPerTurn > 0 {
		// Any of a 1541's zones may lie on any track, and they span 23%.
		expected := turnNS / hint.CellsPerTurn
		least, most := 0.76*expected, min(1.28*expected, max(longestCellNS, 1.1*expected))
		cellNS, fit := bestCell(intervals, least, most)
		if fit > 0.5 {
			return cellNS
		}
		cellNS = firstZone(intervals, least, most)
		if cellNS > 0 {
			return cellNS
		}
	}
	cellNS, fit := bestCell(intervals, shortest, longest)
	switch {
	case fit > 0.1+3/math.Sqrt(2*float64(len(intervals))):
		return cellNS
	case hint.CellsPerTurn > 0:
		return turnNS / hint.CellsPerTurn
	}
	return 0
}

// firstZone is for a track that changes its speed zone on the way round, so that
// no one length fits. If nearly every part fits some length in a range, it returns
// the first, and otherwise 0.
func firstZone(intervals []float64, shortest, longest float64) float64 {
	const parts, leastIntervals, clean = 8, 32, 0.85
	if len(intervals) < parts*leastIntervals {
		return 0
	}
	var lengths []float64
	for part := range slices.Chunk(intervals, len(intervals)/parts+1) {
		cellNS, fit := bestCell(part, shortest, longest)
		if fit > clean {
			lengths = append(lengths, cellNS)
		}
	}
	// A part in which the zone changes fits neither.
	if len(lengths) < parts-3 {
		return 0
	}
	return lengths[0]
}

// bestCell searches a range of cell lengths, and returns the best with its
// coherence. Half a cell fits whatever a cell does, so the longest good one wins.
func bestCell(intervals []float64, shortest, longest float64) (cellNS, fit float64) {
	const step = 1.01
	var lengths, fits []float64
	for ns := longest; ns >= shortest; ns /= step {
		lengths = append(lengths, ns)
		fits = append(fits, coherence(intervals, ns))
	}
	if len(fits) == 0 || len(intervals) == 0 {
		return 0, 0
	}
	top := slices.Max(fits)
	i := slices.IndexFunc(fits, func(f float64) bool { return f >= top-0.06*math.Abs(top) })
	for i+1 < len(fits) && fits[i+1] > fits[i] {
		i++
	}
	// Peak shift moves the best fit a little, but not the sum of the intervals.
	var ns, cells float64
	for _, interval := range intervals {
		ns += interval
		cells += math.Round(interval / lengths[i])
	}
	if cells == 0 || math.Abs(ns/cells/lengths[i]-1) > 0.1 {
		return lengths[i], fits[i]
	}
	return ns / cells, fits[i]
}

// findZones returns the cell length of each interval of a track that changes its
// density on the way round, and nil for any other.
func findZones(intervals []float64, cellNS float64) []float64 {
	const block, sampled, clean = 512, 96, 0.8
	lengths := []float64{cellNS}
	var candidates []float64
	for from := 0; from+block <= len(intervals); from += block {
		part := intervals[from : from+sampled]
		if coherence(part, cellNS) > clean {
			continue
		}
		// Peak shift can make a run of filler look like another density, but over a
		// whole block only a real zone fits so well.
		own, _ := bestCell(part, 0.78*cellNS, 1.28*cellNS)
		if coherence(intervals[from:from+block], own) < clean {
			continue
		}
		differs := func(other float64) bool { return math.Abs(own/other-1) > zoneStep }
		isNew := !slices.ContainsFunc(lengths, func(known float64) bool { return !differs(known) })
		seenBefore := slices.ContainsFunc(candidates, func(earlier float64) bool { return math.Abs(own/earlier-1) < zoneStep/4 })
		if isNew && seenBefore {
			lengths = append(lengths, own)
		}
		candidates = append(candidates, own)
	}
	if len(lengths) == 1 {
		return nil
	}
	return assignZones(intervals, lengths)
}

// assignZones gives each interval the cell length that suits it, changing as
// seldom as it can: a Viterbi search whose states are the lengths.
func assignZones(intervals, lengths []float64) []float64 {
	// changeCost is in squared cells: as much as a dozen badly fitting intervals.
	const changeCost = 1.0
	costs := make([]float64, len(lengths))
	from := make([]uint8, len(intervals)*len(lengths))
	for i, ns := range intervals {
		best := slices.Index(costs, slices.Min(costs))
		changed := costs[best] + changeCost
		for zone, cellNS := range lengths {
			from[i*len(lengths)+zone] = uint8(zone)
			if changed < costs[zone] {
				costs[zone] = changed
				from[i*len(lengths)+zone] = uint8(best)
			}
			off := ns/cellNS - math.Round(ns/cellNS)
			costs[zone] += off * off
		}
	}
	zones := make([]float64, len(intervals))
	zone := slices.Index(costs, slices.Min(costs))
	for i := len(intervals) - 1; i >= 0; i-- {
		zones[i] = lengths[zone]
		zone = int(from[i*len(lengths)+zone])
	}
	return zones
}
