package recovery

import (
	"halftrack/formats/clock"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// Evidence is what several passes together say of a stretch of track.
type Evidence struct {
	// Grid is fitted to the transitions that the passes vote for, in the time of
	// the first pass.
	clock.Grid
	// Used has a bit for each pass that lined up with the first.
	Used uint32
	// ReadNoise is the part of the jitter that differs between passes, in cells.
	ReadNoise float64
	// Faults are those of the first pass's read.
	Faults Faults

	events []event
	// eventOf gives the event of each transition of Grid.
	eventOf []int32
	// singleCost is that of just one of two crowded events being false.
	singleCost float32
	splits     []split

	// The rest is working memory.
	scatterSums            []scatterSum
	squareSums, flawLevels []float32
}

// A scatterSum adds up the events that more than one pass saw.
type scatterSum struct{ scatter, passes, events float32 }

// zeroed makes some memory so many zeros long, and returns it.
func zeroed[T any](memory *[]T, count int) []T {
	*memory = append((*memory)[:0], make([]T, count)...)
	return *memory
}

// An event is a place at which some pass saw a transition.
type event struct {
	ns float64
	// jitter is the timing error around here, in cells, and sigma that to allow for.
	jitter, sigma float32
	// passes counts those that saw it, and scatter sums their squared distances from it.
	passes  int32
	scatter float32
	// noise is the timing error that the passes' differences around here explain,
	// and no less than that of the whole stretch.
	noise float32
	// keep and skip are the costs of its being real and being false, and lost
	// that of a transition just before it that no pass saw.
	keep, skip, lost float32
	// splitEnd, if not 0, is the event with which it may be a pair of false pulses
	// in a longest run, and splitCost the cost of that.
	splitEnd  int32
	splitCost float32
	// disputed says that some pass lacks it, and crowded that most passes have
	// another too close to it for both to be real.
	disputed, crowded bool
}

// measureNoise sets the noise of each event, given the variance of the whole
// stretch. In a weak patch the passes scatter more, and so does their mean: that
// is no flaw in the recording.
func (e *Evidence) measureNoise(whole float32) {
	sums := zeroed(&e.scatterSums, len(e.events)+1)
	var sum scatterSum
	for i := range e.events {
		ev := &e.events[i]
		if ev.passes > 1 {
			sum = scatterSum{sum.scatter + ev.scatter, sum.passes + float32(ev.passes), sum.events + 1}
		}
		sums[i+1] = sum
	}
	// varianceOfMean is what read noise leaves in the mean of the passes.
	varianceOfMean := func(from, to int) float32 {
		scatter, passes, events := sums[to].scatter-sums[from].scatter, sums[to].passes-sums[from].passes, sums[to].events-sums[from].events
		if events == 0 {
			return 0
		}
		return scatter * events / ((passes - events) * passes)
	}
	usual := varianceOfMean(0, len(e.events))
	for i := range e.events {
		excess := varianceOfMean(max(i-jitterReach, 0), min(i+jitterReach, len(e.events))) - usual
		e.events[i].noise = sqrt(whole + max(excess, 0))
	}
}

// spreadNoise gives each event the timing error of its neighbourhood, and no
// less than that of the whole stretch.
func (e *Evidence) spreadNoise(code *encoding.Code) {
	sums := zeroed(&e.squareSums, len(e.Err)+1)
	var sum float32
	for i, err := range e.Err {
		sum += cappedSquare(err)
		sums[i+1] = sum
	}
	whole := max(sums[len(e.Err)]/float32(max(len(e.Err), 1)), leastJitter*leastJitter)
	e.measureNoise(whole)
	e.findPairs(code)
	flaws := e.flaws(sums, code)
	near := 0
	for i := range e.events {
		for near < len(e.eventOf) && int(e.eventOf[near]) < i {
			near++
		}
		from, to := max(near-jitterReach, 0), min(near+jitterReach, len(e.Err))
		ev := &e.events[i]
		ev.jitter = sqrt(stats.Larger((sums[to]-sums[from])/float32(max(to-from, 1)), whole))
		from, to = max(near-flawReach, 0), min(near+flawReach+1, len(e.Err))
		ev.sigma = stats.Larger(stats.Larger(ev.jitter, ev.noise), burstShare*sqrt((sums[to]-sums[from])*(1.0/(2*flawReach+1))))
		if flaws[near] > 0 {
			ev.sigma += flaws[near] * max(flawSigma-ev.sigma, 0)
		}
	}
}

// flaws says for each transition, from 0 to 1, how surely it is in a flaw: how
// far its neighbours' errors are beyond what the noise there makes.
func (e *Evidence) flaws(sums []float32, code *encoding.Code) []float32 {
	levels := zeroed(&e.flawLevels, len(e.Err)+1)
	for i := 1; i < len(e.Err); i++ {
		from, to := max(i-flawReach, 0), min(i+flawReach+1, len(e.Err))
		single, burst := e.Err[i]*e.Err[i], (sums[to]-sums[from])*(1.0/(2*flawReach+1))
		var level float32
		switch {
		case int(e.Cell[i]-e.Cell[i-1]) > code.MaxRun:
			level = 1
		case e.events[e.eventOf[i]].crowded:
		case single > singleFlawError*singleFlawError || burst > burstFlawError*burstFlawError:
			noise := e.events[e.eventOf[i]].noise
			variance := noise * noise
			level = max(between(single/variance, singleFlawFrom, singleFlawSure), between(burst/variance, burstFlawFrom, burstFlawSure))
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
	for i := e.eventOf[first]; i < e.eventOf[last]; i++ {
		ev := &e.events[i]
		if float64(ev.jitter) > worstJitter {
			worstJitter = float64(ev.jitter)
		}
		if ev.disputed {
			disputes++
		}
	}
	return worstJitter, disputes
}
