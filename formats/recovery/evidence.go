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
	// Two events less than near nanoseconds apart cannot both be real.
	// singleCost is that of exactly one of them being so.
	near       float64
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
	disputed         bool
}

// spreadNoise gives each event the timing error of its neighbourhood, and no
// less than that of the whole stretch.
func (e *Evidence) spreadNoise(code *encoding.Code) {
	const (
		reach, floor = 12, 0.04
		// A flaw in the surface throws a few transitions far out. They may land near
		// the wrong cells, so their measured errors understate it.
		flawReach, flawSigma = 3, 0.27
	)
	sums, flaws := make([]float32, len(e.Err)+1), make([]int32, len(e.Err)+1)
	for i, err := range e.Err {
		sums[i+1] = sums[i] + min(err*err, 0.25)
	}
	whole := max(sums[len(e.Err)]/float32(max(len(e.Err), 1)), floor*floor)
	e.near = float64(min(max(1-7*sqrt(whole), 0.35), 0.65)) * float64(code.MinRun) * e.CellNS
	pairs := 0
	for i := 1; i < len(e.Err); i++ {
		flaws[i+1] = flaws[i]
		crowded := e.Times[i]-e.Times[i-1] < e.near
		if crowded {
			pairs++
		}
		paired := crowded || i+1 < len(e.Err) && e.Times[i+1]-e.Times[i] < e.near
		if !paired && e.Err[i]*e.Err[i] > max(25*whole, 0.28*0.28) || int(e.Cell[i]-e.Cell[i-1]) > code.MaxRun {
			flaws[i+1]++
		}
	}
	// The more pairs there are, the plainer it is that the drive makes them.
	e.singleCost = 2 + 1.3*float32(math.Log1p(float64(pairs)))
	near := 0
	for i := range e.events {
		for near < len(e.eventOf) && int(e.eventOf[near]) < i {
			near++
		}
		from, to := max(near-reach, 0), min(near+reach, len(e.Err))
		ev := &e.events[i]
		ev.jitter = sqrt(max((sums[to]-sums[from])/float32(max(to-from, 1)), whole))
		if ev.sigma = ev.jitter; flaws[min(near+flawReach+1, len(e.Err))] > flaws[max(near-flawReach, 0)] {
			ev.sigma = max(ev.sigma, flawSigma)
		}
	}
}

// crowded reports whether two events that every pass has are too close for
// both to be real.
func (e *Evidence) crowded(a, b int) bool {
	return b < len(e.events) && e.events[b].ns-e.events[a].ns < e.near && !e.events[a].disputed && !e.events[b].disputed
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
