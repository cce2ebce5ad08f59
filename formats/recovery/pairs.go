package recovery

import (
	"math"

	"halftrack/formats/encoding"
)

// findPairs marks as crowded the events that are closer than the jitter of the
// combined passes explains, and those beside a crowded one, since noise scatters
// the votes for the two pulses of a pair.
func (e *Evidence) findPairs(code *encoding.Code) {
	shortest := float64(code.MinRun) * e.CellNS
	was, count := false, 0
	for i := 1; i < len(e.events); i++ {
		before, ev := &e.events[i-1], &e.events[i]
		is, gap := ev.crowded, (ev.ns-before.ns)/shortest
		if (is || was) && gap < besideCrowded || !before.disputed && !ev.disputed && gap < min(1-squeezeSigmas*float64(ev.noise), crowdedEvents) {
			before.crowded, ev.crowded = true, true
			count++
		}
		was = is
	}
	count += e.findSplitRuns(code)
	e.singleCost = singleCost + singleSlope*float32(math.Log1p(float64(count)))
}

// findSplitRuns marks as crowded, and counts, the pairs of transitions that may
// be false although each has a cell of its own: they are closer than the jitter
// explains, and without them a legal run lies between two that fit the clock.
func (e *Evidence) findSplitRuns(code *encoding.Code) (count int) {
	for i := 1; i+2 < len(e.Err); i++ {
		jitter := e.events[e.eventOf[i]].noise
		squeeze := e.Err[i] - e.Err[i+1] - float32(int(e.Cell[i+1]-e.Cell[i])-code.MinRun)
		if squeeze < squeezeSigmas*jitter || int(e.Cell[i+2]-e.Cell[i-1]) > code.MaxRun || max(abs(e.Err[i-1]), abs(e.Err[i+2])) > fitSigmas*jitter {
			continue
		}
		first, second := &e.events[e.eventOf[i]], &e.events[e.eventOf[i+1]]
		if !first.crowded || !second.crowded {
			count++
		}
		first.crowded, second.crowded = true, true
	}
	return count
}
