package solve

import (
	"math"
	"math/bits"
	"slices"
)

// A cluster is the transitions, at most one from each revolution, that fall at one place.
type cluster struct {
	// ns is their mean time, and spread the time from the first to the last.
	ns     float64
	spread float32
	// voters has a bit for each revolution with a transition here; bit 0 is the loop's.
	voters uint16
	// covering counts the revolutions that passed this place.
	covering uint8
	// anchor says that it is surely on the disk.
	anchor bool
}

func (c *cluster) votes() int { return bits.OnesCount16(c.voters) }

// agreed reports whether all revolutions have the transition, but for one in four.
func (c *cluster) agreed() bool { return c.votes() >= int(c.covering-c.covering/4) }

// stray reports whether at most one revolution in four has it.
func (c *cluster) stray() bool { return c.votes() <= int(c.covering/4) }

// A transition is one that the vote has kept.
type transition struct {
	ns float64
	// afterWeak says that a weak area lies between it and the one before.
	afterWeak bool
}

// gather groups the transitions of all revolutions into clusters.
func (s *solver) gather() {
	const mostLists = 16
	lists := [][]float64{s.loop.own()}
	passes := s.passes[:min(len(s.passes), mostLists-1)]
	for _, p := range passes {
		lists = append(lists, s.mapped[p.first:p.end])
	}
	window := (gate + 0.05) * s.unit
	// heads has the next time of each list, or infinity.
	heads := make([]float64, len(lists))
	advance := func(i int) {
		heads[i] = math.Inf(1)
		if len(lists[i]) > 0 {
			heads[i], lists[i] = lists[i][0], lists[i][1:]
		}
	}
	for i := range lists {
		advance(i)
	}
	s.clusters = slices.Grow(s.clusters[:0], len(lists[0])*9/8)
	for {
		earliest := heads[0]
		for _, ns := range heads[1:] {
			earliest = min(earliest, ns)
		}
		if math.IsInf(earliest, 1) {
			return
		}
		var voters uint16
		sum, votes, latest, limit := 0.0, 0.0, earliest, earliest+window
		// The second round admits stragglers, measured from the mean of the first.
		for round := 0; round < 2 && int(votes) < len(heads); round++ {
			for i, ns := range heads {
				if ns > limit || voters>>(i&15)&1 == 1 {
					continue
				}
				voters |= 1 << (i & 15)
				sum += ns
				votes++
				latest = max(latest, ns)
				advance(i)
			}
			limit = sum/votes + window
		}
		mean, covering := sum/votes, uint8(1)
		for i := range passes {
			if voters>>((i+1)&15)&1 == 1 || mean >= passes[i].from && mean <= passes[i].to {
				covering++
			}
		}
		s.clusters = append(s.clusters, cluster{})
		c := &s.clusters[len(s.clusters)-1]
		c.ns, c.spread, c.voters, c.covering = mean, float32(latest-earliest), voters, covering
	}
}

// vote decides which transitions are on the disk, and which stretches are weak.
// It reports whether there is anything to cut into cells.
func (s *solver) vote(t *Track, closed bool) bool {
	longest := s.markRuns()
	s.kept = slices.Grow(s.kept[:0], len(s.clusters))
	// Without a loop point, short runs of agreement in so much noise are chance.
	if t.Compared && !closed && longest < 2 {
		// It may be a recording too worn to match, so the clock gets to see one revolution.
		for _, ns := range s.loop.own() {
			s.kept = append(s.kept, transition{ns: ns})
		}
		return len(s.kept) > 1
	}
	t.Noise = s.noise()
	tight := float32(max(tightUnits*s.unit, 5*t.Noise))
	s.markIslands(tight)
	anchors := 0
	first, last := -1, -1
	for i := range s.clusters {
		if !s.clusters[i].anchor {
			continue
		}
		anchors++
		weak := false
		if last < 0 {
			first = i
		} else if i > last+1 {
			weak = s.settle(t, s.clusters[last+1:i], s.clusters[last].ns, s.clusters[i].ns, tight)
		}
		s.kept = append(s.kept, transition{s.clusters[i].ns, weak})
		last = i
	}
	if anchors == 0 {
		return false
	}
	// The stretch across the loop point is in two pieces, so move the second up a lap.
	across := s.clusters[last+1:]
	for _, c := range s.clusters[:first] {
		c.ns += s.loop.length
		across = append(across, c)
	}
	s.kept[0].afterWeak = s.settle(t, across, s.clusters[last].ns, s.clusters[first].ns+s.loop.length, tight)
	if t.Compared {
		t.Agreed = anchors
	}
	return true
}

// markRuns makes anchors of the clusters in runs of agreement too long for chance.
// It returns the longest run, as a multiple of that length.
func (s *solver) markRuns() (longest float64) {
	start, length := 0, 0
	finish := func(end int) {
		if length == 0 {
			return
		}
		// Noise agrees at about one place in 3 on two revolutions, and one in 20 on three.
		enough := 5
		if s.clusters[start].covering < 3 {
			enough = 10
		}
		longest = max(longest, float64(length)/float64(enough))
		for i := start; length >= enough && i < end; i++ {
			s.clusters[i].anchor = s.clusters[i].agreed()
		}
	}
	for i := range s.clusters {
		c := &s.clusters[i]
		switch {
		case c.agreed():
			if length == 0 {
				start = i
			}
			length++
		case !c.stray():
			finish(i)
			length = 0
		}
	}
	finish(len(s.clusters))
	return longest
}

// noise measures the timing error between revolutions, in nanoseconds rms.
func (s *solver) noise() float64 {
	// meanRange is the expected spread of so many normal values, in standard deviations.
	meanRange := [...]float32{2: 1.13, 1.69, 2.06, 2.33, 2.53, 2.70, 2.85, 2.97}
	var sum, count float64
	for i := 0; i < len(s.clusters); i += 1 + len(s.clusters)/4096 {
		c := &s.clusters[i]
		if c.anchor && c.votes() > 1 {
			sum += float64(c.spread / meanRange[min(c.votes(), len(meanRange)-1)])
			count++
		}
	}
	return sum / max(count, 1)
}

// agreement is the share of the pairs of revolutions that agree closely on some clusters.
func agreement(clusters []cluster, tight float32) float64 {
	var pairs, possible int
	for i := range clusters {
		c := &clusters[i]
		possible += c.votes() * (int(c.covering) - 1)
		if c.spread <= tight {
			pairs += c.votes() * (c.votes() - 1)
		}
	}
	if possible == 0 {
		return 1
	}
	return float64(pairs) / float64(possible)
}

// markIslands makes anchors of the agreed clusters that are too few for a run but
// lie among much agreement, as those between two nearby flaws do. It drops those
// that agree only loosely, as noise does at the end of a run.
func (s *solver) markIslands(tight float32) {
	const reach, enough, loose = 8, 0.6, 1.4
	for i := range s.clusters {
		c := &s.clusters[i]
		switch {
		case c.spread > loose*tight:
			c.anchor = c.anchor && (s.closeTo(i, i-1) && s.closeTo(i, i+1) || s.startsLooseRun(i, tight))
		case !c.anchor && c.agreed() && c.spread <= tight:
			c.anchor = s.inTightRun(i, tight) || agreement(s.clusters[max(i-reach, 0):min(i+reach+1, len(s.clusters))], tight) >= enough
		}
	}
}

// startsLooseRun reports whether cluster i is only as loose as the next two. Noise
// pulls the tracker off, and it then takes some transitions to settle.
func (s *solver) startsLooseRun(i int, tight float32) bool {
	if i+2 >= len(s.clusters) || !s.closeTo(i, i+1) || !s.closeTo(i+1, i+2) {
		return false
	}
	return s.clusters[i].spread <= min(s.clusters[i+1].spread, s.clusters[i+2].spread)+tight/2
}

// inTightRun reports whether cluster i is one of four in a row on which three or
// more revolutions agree closely. In noise about one cluster in 60 is so close.
func (s *solver) inTightRun(i int, tight float32) bool {
	const enough = 4
	isTight := func(at int) bool {
		return at >= 0 && at < len(s.clusters) && s.clusters[at].votes() >= 3 && s.clusters[at].agreed() && s.clusters[at].spread <= tight
	}
	first, end := i, i
	for isTight(end) && end-first < enough {
		end++
	}
	for end > i && isTight(first-1) && end-first < enough {
		first--
	}
	return end-first >= enough
}

// closeTo reports whether another cluster is agreed, and lies a legal interval from cluster i.
func (s *solver) closeTo(i, other int) bool {
	if other < 0 || other == len(s.clusters) {
		return true
	}
	return s.clusters[other].agreed() && math.Abs(s.clusters[other].ns-s.clusters[i].ns) < longestRun*s.unit
}

// settle decides the clusters that lie between two anchors, at the given times.
// It reports whether the stretch is weak; if not, it keeps what the majority has.
func (s *solver) settle(t *Track, between []cluster, from, to float64, tight float32) (weak bool) {
	var voters uint16
	contested := false
	for i := range between {
		voters |= between[i].voters
		contested = contested || !between[i].stray() && !between[i].agreed()
	}
	// One of two revolutions has lost its signal, and the other speaks alone.
	dropout := len(between) > 4 && bits.OnesCount16(voters) == 1 && between[0].covering == 2
	mark := len(s.kept)
	last, longest := from, 0.0
	for i := range between {
		c := &between[i]
		lead := 2*c.votes() - int(c.covering)
		if dropout || lead > 0 || lead == 0 && c.voters&1 == 1 {
			s.kept = append(s.kept, transition{ns: c.ns})
			longest = max(longest, c.ns-last)
			last = c.ns
		}
	}
	longest = max(longest, to-last)
	limit := longestRun * s.unit
	random := agreement(between, tight) < weakAgreement
	// Noise rarely fills a short gap so well that the majority leaves legal intervals.
	unfilled := longest > limit && len(s.kept)-mark <= 3
	if len(between) > 0 && !dropout && to-from > limit && (random || unfilled) {
		s.kept = s.kept[:mark]
		return true
	}
	if contested {
		t.Disputes += 1 + len(between)/8
		t.Rough = append(t.Rough, s.arc(from, to))
	}
	return false
}
