package recovery

import (
	"math"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
)

// pairCost is that of two crowded events both being false. Drives add such
// pairs inside long intervals.
const pairCost = 1

// Evidence is what several passes together say of a stretch of track.
type Evidence struct {
	// Grid is fitted to the transitions that the passes vote for, in the time of
	// the first pass.
	clock.Grid
	// Used has a bit for each pass that lined up with the first.
	Used uint32
	// ReadNoise is the part of the jitter that differs between passes, in cells.
	ReadNoise float64

	events []event
	// eventOf gives the event of each transition of Grid.
	eventOf []int32
	// singleCost is that of just one of two crowded events being false.
	singleCost float32
}

// An event is a place at which some pass saw a transition.
type event struct {
	ns float64
	// jitter is the timing error around here, in cells, and sigma that to allow for.
	jitter, sigma float32
	// keep and skip are the costs of its being real and being false, and lost
	// that of a transition just before it that no pass saw.
	keep, skip, lost float32
	// disputed says that some pass lacks it, and crowded that most passes have
	// another too close to it for both to be real.
	disputed, crowded bool
}

// findPairs marks as crowded the events that are closer than the jitter of the
// combined passes explains, and those beside a crowded one, since noise scatters
// the votes for the two pulses of a pair.
func (e *Evidence) findPairs(jitter float32, code *encoding.Code) {
	shortest := float64(code.MinRun) * e.CellNS
	was, count := false, 0
	for i := 1; i < len(e.events); i++ {
		before, ev := &e.events[i-1], &e.events[i]
		is, gap := ev.crowded, (ev.ns-before.ns)/shortest
		if (is || was) && gap < 0.75 || !before.disputed && !ev.disputed && gap < min(1-6.5*float64(jitter), 0.65) {
			before.crowded, ev.crowded = true, true
			count++
		}
		was = is
	}
	// The more pairs there are, the plainer it is that the drive makes them.
	e.singleCost = 2 + 1.3*float32(math.Log1p(float64(count)))
}

// spreadNoise gives each event the timing error of its neighbourhood, and no
// less than that of the whole stretch.
func (e *Evidence) spreadNoise(code *encoding.Code) {
	const reach, floor = 12, 0.04
	sums := make([]float32, len(e.Err)+1)
	for i, err := range e.Err {
		sums[i+1] = sums[i] + min(err*err, 0.25)
	}
	whole := max(sums[len(e.Err)]/float32(max(len(e.Err), 1)), floor*floor)
	e.findPairs(sqrt(whole), code)
	flaws := e.flaws(sums, whole, code)
	near := 0
	for i := range e.events {
		for near < len(e.eventOf) && int(e.eventOf[near]) < i {
			near++
		}
		from, to := max(near-reach, 0), min(near+reach, len(e.Err))
		ev := &e.events[i]
		ev.jitter = sqrt(max((sums[to]-sums[from])/float32(max(to-from, 1)), whole))
		from, to = max(near-flawReach, 0), min(near+flawReach+1, len(e.Err))
		ev.sigma = max(ev.jitter, 0.9*sqrt((sums[to]-sums[from])/(2*flawReach+1)))
		ev.sigma += flaws[near] * max(flawSigma-ev.sigma, 0)
	}
}

// A flaw in the surface throws a few transitions far out. They may land near
// the wrong cells, so their measured errors understate it, and flawSigma is
// allowed for instead.
const flawReach, flawSigma = 3, 0.27

// flaws says for each transition, from 0 to 1, how surely it is in a flaw: how
// far its neighbours' errors are beyond what noise of the given variance makes.
func (e *Evidence) flaws(sums []float32, variance float32, code *encoding.Code) []float32 {
	levels := make([]float32, len(e.Err)+1)
	for i := 1; i < len(e.Err); i++ {
		from, to := max(i-flawReach, 0), min(i+flawReach+1, len(e.Err))
		single, burst := e.Err[i]*e.Err[i], (sums[to]-sums[from])/(2*flawReach+1)
		var level float32
		switch {
		case int(e.Cell[i]-e.Cell[i-1]) > code.MaxRun:
			level = 1
		case e.events[e.eventOf[i]].crowded:
		case single > 0.25*0.25 || burst > 0.12*0.12:
			level = min(max((single/variance-18)/30, (burst/variance-4)/6), 1)
		}
		for j := from; level > 0 && j < to; j++ {
			levels[j] = max(levels[j], level)
		}
	}
	return levels
}

// Signal describes the evidence between two cells of its grid: the timing
// error where it is worst, and the transitions on which the passes disagree.
func (e *Evidence) Signal(from, to int) (worstJitter float64, disputes int) {
	first, last := e.Search(from), min(e.Search(to), len(e.eventOf)-1)
	if first >= last {
		return 0, 0
	}
	for _, ev := range e.events[e.eventOf[first]:e.eventOf[last]] {
		worstJitter = max(worstJitter, float64(ev.jitter))
		if ev.disputed {
			disputes++
		}
	}
	return worstJitter, disputes
}
