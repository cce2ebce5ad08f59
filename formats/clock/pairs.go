package clock

import "math"

// A pairFinder looks for the pairs of false pulses that some PC drives add
// inside long intervals.
type pairFinder struct {
	times  []float64
	cellNS float64
	minRun int
}

// width is the distance from transition i to the next, as a share of the shortest run.
func (p pairFinder) width(i int) float64 {
	return (p.times[i+1] - p.times[i]) / (float64(p.minRun) * p.cellNS)
}

// startsPair reports whether transition i is too close to the next. Of three
// crowded pulses, the closest two are the pair.
func (p pairFinder) startsPair(i int) bool {
	return i+2 < len(p.times) && p.times[i+1]-p.times[i] < pairWidth*float64(p.minRun)*p.cellNS && p.width(i+1) >= p.width(i)
}

// splitsRun reports whether the pair at i lies in a legal run that starts at a time.
func (p pairFinder) splitsRun(i int, startNS float64) bool {
	cells := (p.times[i+2] - startNS) / p.cellNS
	run := math.Round(cells)
	return math.Abs(cells-run) < pairFit && int(run) > p.minRun && int(run) <= p.minRun+2
}

// common reports whether the read plainly has the fault: its very short intervals
// must stand apart from the tail of the noise, and taking one out must nearly
// always leave a legal run.
func (p pairFinder) common() bool {
	var found, explained, borderline int
	shortNS := noiseWidth * float64(p.minRun) * p.cellNS
	for i := 1; i+2 < len(p.times); i++ {
		switch {
		case p.times[i+1]-p.times[i] >= shortNS:
		case p.startsPair(i):
			found++
			if p.splitsRun(i, p.times[i-1]) {
				explained++
			}
			i += 2
		case p.width(i) >= pairWidth:
			borderline++
		}
	}
	return found >= max(fewestPairs, 2*borderline) && float64(explained) >= pairsExplained*float64(found)
}

// dropPairs removes false pairs in place, if they are common. Rare ones are left
// to package recovery, where the checksum has a say.
func dropPairs(times []float64, cellNS float64, minRun int) []float64 {
	p := pairFinder{times, cellNS, minRun}
	if !p.common() {
		return times
	}
	kept := 1
	for i := 1; i < len(times); i++ {
		if p.startsPair(i) && p.splitsRun(i, times[kept-1]) {
			i += 2
		}
		times[kept] = times[i]
		kept++
	}
	return times[:kept]
}
