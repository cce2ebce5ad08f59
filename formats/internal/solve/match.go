package solve

import (
	"math"
	"sort"
)

// A match is a place in one run of flux that repeats a place in another.
type match struct {
	// at is the transition that matches, and score how far the match goes on.
	at, score int
	// unique says that no other place matches nearly as well, as it would in filler.
	unique bool
}

func (m match) locked() bool { return m.score >= lockScore }

// score compares the flux from a[i] with that from b[j], for at most limit
// transitions, and returns the best score that it reaches.
func (s *solver) score(a []float64, i int, b []float64, j, limit int) int {
	gateNS := gate * s.unit
	offset := b[j] - a[i]
	end := min(len(a), i+limit)
	score, best := 0, 0
	for i < end && j < len(b) && score > best-maxDrop {
		late := b[j] - a[i] - offset
		switch {
		case late < -gateNS:
			j++
			score -= missCost
		case late > gateNS:
			i++
			score -= missCost
		default:
			offset += late / 4
			i++
			j++
			score++
			best = max(best, score)
		}
	}
	return best
}

// search finds the transition of b, within slack of a time, from which the flux
// best repeats that from a[i]. Of equals it takes the nearest.
func (s *solver) search(a []float64, i int, b []float64, ns, slack float64, limit int) match {
	const screened = 4
	if i+screened >= len(a) {
		return match{}
	}
	var best match
	runnerUp := 0
	tolerance := gate * s.unit
	first, second, all := a[i+1]-a[i], a[i+2]-a[i], a[i+screened]-a[i]
	for j := sort.SearchFloat64s(b, ns-slack); j+screened < len(b) && b[j] <= ns+slack; j++ {
		// Most places fail this cheap test of the next few transitions.
		if math.Abs(b[j+screened]-b[j]-all) > tolerance || math.Abs(b[j+1]-b[j]-first) > tolerance || math.Abs(b[j+2]-b[j]-second) > tolerance {
			continue
		}
		score := s.score(a, i, b, j, limit)
		runnerUp = max(runnerUp, min(score, best.score))
		if score > best.score || score == best.score && math.Abs(b[j]-ns) < math.Abs(b[best.at]-ns) {
			best = match{at: j, score: score}
		}
	}
	best.unique = best.score >= runnerUp+missCost
	return best
}

// periodic reports whether the flux from a transition is a short pattern over and
// over, as sync and filler are. Such a place matches many others.
func (s *solver) periodic(times []float64, i int) bool {
	const longestPeriod, length = 16, 24
	if i+longestPeriod+length >= len(times) {
		return true
	}
	for period := 1; period <= longestPeriod; period++ {
		repeat := times[i+period] - times[i]
		n := 1
		for n < length && math.Abs(times[i+n+period]-times[i+n]-repeat) < gate*s.unit {
			n++
		}
		if n == length {
			return true
		}
	}
	return false
}

// anchor finds a transition among the first count of a, and the one of b that is
// the same place on the track, which should come about shift later. It prefers a
// place that can be mistaken for no other.
func (s *solver) anchor(a []float64, count int, b []float64, shift, slack float64) (i, j int, found bool) {
	// A wide search must see past a whole sector, which others on the track may
	// repeat. It costs too much to be tried at every place.
	limit, stride := 256, 11
	if slack > headerSlack {
		limit, stride = 6000, count/96+1
	}
	const mostAmbiguous = 8
	ambiguous := 0
	for probe := 0; probe < count && ambiguous < mostAmbiguous; probe += stride {
		if s.periodic(a, probe) {
			continue
		}
		m := s.search(a, probe, b, a[probe]+shift, slack, limit)
		if !m.locked() {
			continue
		}
		if m.unique && (slack <= headerSlack || m.score >= limit/2) {
			return probe, m.at, true
		}
		if !found || m.score > s.score(a, i, b, j, limit) {
			i, j, found = probe, m.at, true
		}
		ambiguous++
	}
	if found {
		return i, j, true
	}
	// The track is one pattern throughout, so only the index can say which repeat is meant.
	for probe := 0; probe < count; probe += count/16 + 1 {
		m := s.search(a, probe, b, a[probe]+shift, min(slack, indexSlack), limit)
		if m.locked() {
			return probe, m.at, true
		}
	}
	return 0, 0, false
}
