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
	// A long match that lasts to the end of b must not lose to a poorer one with more room.
	if j == len(b) && score >= sectorTransitions {
		return score + end - i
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
	// Timing noise spoils some repeats, and other data has up to half by chance.
	const longestPeriod, length, mostMisses = 16, 32, 7
	if i+longestPeriod+length >= len(times) {
		return true
	}
	for period := 1; period <= longestPeriod; period++ {
		misses := 0
		for n := i; n < i+length && misses <= mostMisses; n++ {
			if math.Abs(times[n+period+1]-times[n+period]-times[n+1]+times[n]) > 1.2*gate*s.unit {
				misses++
			}
		}
		if misses <= mostMisses {
			return true
		}
	}
	return false
}

// confirmed is like search, but the match must also be the best from a little
// further on. A few pulses of noise before a long sync may match by chance, and
// would choose the wrong one of its repeats.
func (s *solver) confirmed(a []float64, i int, b []float64, ns, slack float64, limit int) match {
	const further = 8
	m := s.search(a, i, b, ns, slack, limit)
	if !m.locked() {
		return m
	}
	again := s.search(a, i+further, b, ns+a[i+further]-a[i], slack, limit)
	if !again.locked() || math.Abs(b[again.at]-a[i+further]-b[m.at]+a[i]) > 2*gate*s.unit {
		return match{}
	}
	return m
}

// anchor finds a transition among the first count of a, and the one of b that is
// the same place on the track, which should come about shift later. It prefers a
// place that can be mistaken for no other.
func (s *solver) anchor(a []float64, count int, b []float64, shift, slack float64) (i, j int, found bool) {
	// A wide search must see past a whole sector, which others on the track may
	// repeat. It costs too much to be tried at every place.
	limit, stride := 256, 11
	if slack > headerSlack {
		limit, stride = 3*sectorTransitions, count/96+1
	}
	const mostAmbiguous = 8
	ambiguous := 0
	for probe := 0; probe < count && ambiguous < mostAmbiguous; probe += stride {
		if s.periodic(a, probe) {
			continue
		}
		m := s.confirmed(a, probe, b, a[probe]+shift, slack, limit)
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
		m := s.confirmed(a, probe, b, a[probe]+shift, min(slack, indexSlack), limit)
		if m.locked() {
			return probe, m.at, true
		}
	}
	return 0, 0, false
}
