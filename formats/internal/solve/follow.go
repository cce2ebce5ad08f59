package solve

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/disk"
)

// A pass is one more revolution, or a part of one, in the time of the loop.
type pass struct {
	// first and end bound its transitions in solver.mapped.
	first, end int
	// from and to bound the stretch of the loop that it covers.
	from, to float64
}

// followReference makes passes of what the reference read has before and after
// its loop. Where the loop is not closed there is nothing to lock on to, and the
// index alone maps them.
func (s *solver) followReference(closed bool) {
	l := &s.loop
	s.held = s.follow(s.times[l.end:], l.start+l.length, 0, closed)
	s.follow(s.times[:l.first], l.start-l.length, indexSlack, closed)
}

// followOther makes passes of another read. One that shares nothing with the loop is left out.
func (s *solver) followOther(r *disk.Read, indexed bool) {
	if s.coverage() > maxPasses-0.5 || s.loop.count() == 0 {
		return
	}
	s.times = diskTimes(r, s.times[:0])
	if len(s.times) == 0 {
		return
	}
	l := &s.loop
	// Up to two revolutions, so that some of them fall on the loop wherever it starts.
	count := sort.SearchFloat64s(s.times, s.times[0]+2*turnNS)
	var i, j int
	var found bool
	if indexed && r.Indexed {
		i, j, found = s.anchor(s.times, count, l.unrolled, -l.start, indexSlack)
	}
	if !found {
		// Another drive has its index elsewhere, so search the whole loop.
		i, j, found = s.anchor(s.times, count, l.unrolled, -s.times[0], 2*turnNS)
	}
	if !found {
		return
	}
	passes, mapped := len(s.passes), len(s.mapped)
	held := s.follow(s.times, s.times[i]-l.unrolled[j], indexSlack, true)
	// A read that was laid on the wrong repeat of a pattern would dispute all the rest.
	if 1-held > mostAstray+2*(1-s.held) {
		s.passes, s.mapped = s.passes[:passes], s.mapped[:mapped]
	}
}

// A tracker maps one read's times to the loop's, as a PLL whose reference is the
// loop's own transitions.
type tracker struct {
	// offset is the read's time less the loop's, and drift its change per nanosecond.
	offset, drift float64
	// health rises with each match and falls with each miss. At 0 the lock is lost.
	health int
	// next is the loop's next transition, as an index of unrolled, in the lap that starts at lap.
	next int
	lap  float64
	// sure is the last transition at full health, and sureOffset the offset there.
	sure       int
	sureOffset float64
}

// follow maps transitions onto the loop, and adds each lap of them as a pass.
// At first their times are offset later than the loop's, give or take slack. It
// returns the share of them at which it held the lock.
func (s *solver) follow(times []float64, offset, slack float64, lock bool) (held float64) {
	const stride, gain, driftGain = 8, 1.0 / 10, 1.0 / 600
	driftStep := driftGain / s.unit
	if len(times) == 0 {
		return 0
	}
	first := len(s.mapped)
	s.mapped = slices.Grow(s.mapped, len(times))[:first+len(times)]
	mapped := s.mapped[first:]
	t := tracker{offset: offset, sureOffset: offset}
	for i, ns := range times {
		if lock && t.health == 0 && i%stride == 0 {
			reach := min(slack+8*s.unit+wander*(ns-times[t.sure]), indexSlack)
			if s.acquire(&t, times, i, reach) {
				slack = 0
				// The match began somewhere since the last few tries.
				for back := max(t.sure+1, i-3*stride); back < i; back++ {
					mapped[back] = times[back] - t.offset
				}
			}
		}
		if t.health == 0 {
			mapped[i] = ns - t.offset
			continue
		}
		// Over a long gap the drift is unknown, and on average none.
		offset := t.offset + t.drift*min(ns-times[max(i-1, 0)], 16*s.unit)
		mapped[i] = ns - offset
		late := s.track(&t, ns-offset)
		t.offset, t.drift = offset+gain*late, t.drift+driftStep*late
		switch t.health {
		case lockScore:
			t.sure, t.sureOffset = i, t.offset
			held++
		case 0:
			// Noise has had its say in the offset since then.
			t.offset, t.drift = t.sureOffset, 0
		}
	}
	for i := 1; i < len(mapped); i++ {
		if mapped[i] < mapped[i-1] {
			mapped[i] = mapped[i-1]
		}
	}
	s.splitLaps(first)
	return held / float64(len(times))
}

// acquire tries to lock on at a transition, within reach of where the tracker expects it.
func (s *solver) acquire(t *tracker, times []float64, i int, reach float64) bool {
	l := &s.loop
	lap := math.Floor((times[i]-t.offset)/l.length) * l.length
	m := s.confirmed(times, i, l.unrolled, times[i]-t.offset-lap, reach, 256)
	if !m.locked() {
		return false
	}
	// One pair of transitions is a noisy measure, so average the first few.
	const averaged = 5
	var sum float64
	for k := range averaged {
		sum += times[i+k] - l.unrolled[m.at+k]
	}
	t.offset = sum/averaged - lap
	t.lap, t.next, t.health = lap, m.at, lockScore
	return true
}

// track moves a locked tracker over one transition, at a time of the loop. It
// returns how much later than the loop's own that is, or 0 if the loop has none there.
func (s *solver) track(t *tracker, ns float64) (late float64) {
	l := &s.loop
	gateNS := gate * s.unit
	ns -= t.lap
	if ns >= l.length && t.next >= l.count() {
		ns -= l.length
		t.lap += l.length
		t.next -= l.count()
	}
	misses := 0
	for t.next < len(l.unrolled) && l.unrolled[t.next] < ns-gateNS {
		t.next++
		misses++
	}
	if t.next < len(l.unrolled) && l.unrolled[t.next] <= ns+gateNS {
		late = ns - l.unrolled[t.next]
		t.next++
		t.health++
	} else {
		misses++
	}
	t.health = min(max(t.health-missCost*misses, 0), lockScore)
	return late
}

// splitLaps makes a pass of each lap of the times that were mapped last.
func (s *solver) splitLaps(first int) {
	length := s.loop.length
	// The loop starts at a transition, whose other reads may come a little sooner.
	early := gate * s.unit
	from, to := s.mapped[first], s.mapped[len(s.mapped)-1]
	for first < len(s.mapped) {
		lap := math.Floor((s.mapped[first]+early)/length) * length
		end := first
		for end < len(s.mapped) && (end == first || s.mapped[end]+early < lap+length) {
			s.mapped[end] -= lap
			end++
		}
		if s.coverage() < maxPasses-0.5 {
			s.passes = append(s.passes, pass{first: first, end: end, from: max(from-lap, 0) - early, to: min(to-lap, length) + early})
		}
		first = end
	}
}

// coverage is how many revolutions the loop and its passes make together.
func (s *solver) coverage() float64 {
	turns := 1.0
	for _, p := range s.passes {
		turns += (p.to - p.from) / s.loop.length
	}
	return turns
}
