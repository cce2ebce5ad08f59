package recovery

import (
	"math"

	"halftrack/formats/clock"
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
	e.singleCost = singleCost + singleSlope*float32(math.Log1p(float64(count)))
}

// costSplitRuns gives a cost to each pair of transitions that may be false
// although both have a cell of their own. Such a pair splits a longest run into
// three legal ones, and shows only in that the middle one is short. Rate is the
// share of such places that hold a pair.
func (e *Evidence) costSplitRuns(code *encoding.Code, rate float32) {
	e.splits = e.splits[:0]
	prior := costOf(rate)
	for i := 1; i+2 < len(e.Err); i++ {
		inner := int(e.Cell[i+1] - e.Cell[i])
		if inner > code.MinRun || int(e.Cell[i+2]-e.Cell[i-1]) > code.MaxRun {
			continue
		}
		first, second := &e.events[e.eventOf[i]], &e.events[e.eventOf[i+1]]
		squeeze := e.Err[i] - e.Err[i+1] + float32(code.MinRun-inner)
		odds := splitOdds(squeeze, (e.Err[i]+e.Err[i+1])/2, first.noise)
		e.splits = append(e.splits, split{cell: e.Cell[i], odds: odds})
		if prior-odds < maxSplitCost {
			asReal := timingCost(e.Err[i], first.sigma) + timingCost(e.Err[i+1], second.sigma)
			first.splitCost = max(asReal+max(prior-odds, leastSplitCost), 0)
			first.splitEnd = e.eventOf[i+1]
		}
	}
}

// A split is a place where a pair of false pulses could hide.
type split struct {
	cell int32
	// odds is the logarithm of how much better its timing suits false pulses than real ones.
	odds float32
}

// splitOdds compares false pulses with real ones, by how much too close two
// transitions are and how far their middle is from its place.
func splitOdds(squeeze, offset, noise float32) float32 {
	squeezeVariance, offsetVariance := 2*noise*noise, noise*noise/2
	asReal := squeeze*squeeze/squeezeVariance + offset*offset/offsetVariance
	widerSqueeze, widerOffset := squeezeVariance+splitSpread*splitSpread, offsetVariance+splitSpread*splitSpread
	asFalse := (squeeze-splitSqueeze)*(squeeze-splitSqueeze)/widerSqueeze + offset*offset/widerOffset
	return (asReal - asFalse + costOf(widerSqueeze*widerOffset/(squeezeVariance*offsetVariance))) / 2
}

// A SplitCount measures how often pairs of false pulses split the runs of one
// track. Where they are common, two can hide in one sector and cancel in its checksum.
type SplitCount struct {
	places int
	// ratios lists the likelihood ratios of the places that look at all like a pair.
	ratios []float64
}

// Add counts the places in a field of some evidence. Valid says that it passes
// its checksum as it stands, which shows that none of them holds a pair.
func (c *SplitCount) Add(e *Evidence, span clock.Span, valid bool) {
	for _, s := range e.splits {
		if int(s.cell) < span.From || int(s.cell) >= span.To {
			continue
		}
		c.places++
		if s.odds > 0 && !valid {
			c.ratios = append(c.ratios, math.Exp(float64(min(s.odds, beam))))
		}
	}
}

// Rate returns the share of places that hold a pair, for [Combiner.SplitRate].
// It is 0 unless that is plainly more than usual.
func (c *SplitCount) Rate() float64 {
	rate := usualSplitRate
	// Expectation maximization: count each place by the chance that it holds a pair.
	for range 30 {
		pairs := priorSplits
		for _, ratio := range c.ratios {
			pairs += rate * ratio / (1 - rate + rate*ratio)
		}
		rate = pairs / (float64(c.places) + priorSplits/usualSplitRate)
	}
	if rate < commonSplitRate {
		return 0
	}
	return rate
}
