package solve

import (
	"slices"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
)

// A loop is the revolution of the reference read that all others are mapped onto.
type loop struct {
	// first and end bound its transitions in the read.
	first, end int
	// start is its time in the read, and length its duration.
	start, length float64
	// unrolled has its transitions, counted from start, with some of the laps
	// before and after, so that a comparison can run across the loop point.
	unrolled []float64
	// lead counts the transitions of unrolled that belong to the lap before.
	lead int
}

func (l *loop) count() int { return l.end - l.first }

// own returns the loop's transitions, counted from its start.
func (l *loop) own() []float64 { return l.unrolled[l.lead : l.lead+l.count()] }

// arc returns the stretch of the track between two times of the loop.
func (s *solver) arc(from, to float64) disk.Arc {
	return angle.Shift(disk.Arc{End: (to - from) / s.loop.length}, (s.loop.start+from)/s.loop.length)
}

// closeLoop picks one revolution of the reference read. It reports whether the
// flux was seen to repeat; otherwise the index alone gives the length.
func (s *solver) closeLoop(reference *disk.Read, hint Hint) (closed bool) {
	slack := blindSlack
	switch {
	case reference.Indexed:
		slack = indexSlack
	case hint.Measured:
		slack = headerSlack
	}
	times, l := s.times, &s.loop
	last := times[len(times)-1]
	repeated := sort.SearchFloat64s(times, min(times[0]+turnNS, last-turnNS+slack))
	l.first, l.end, closed = s.anchor(times, repeated, times, turnNS, slack)
	if !closed {
		s.loopByIndex(reference)
		return false
	}
	l.start = times[l.first]
	l.length = times[l.end] - l.start
	l.unroll(times[l.first:l.end])
	return true
}

// loopByIndex takes the reference read's first revolution as it is marked.
func (s *solver) loopByIndex(reference *disk.Read) {
	l := &s.loop
	// A read that starts before its first index pulse has its angle 0 before its start.
	l.start = max(-reference.Turns[0]/(reference.Turns[1]-reference.Turns[0]), 0) * turnNS
	l.length = turnNS
	l.first = sort.SearchFloat64s(s.times, l.start)
	l.end = sort.SearchFloat64s(s.times, l.start+turnNS)
	l.unroll(s.times[l.first:l.end])
}

// unproven reports whether the loop of a short read without an index may be only
// a sector that looks like another. After a true loop point, everything repeats.
func (s *solver) unproven(reference *disk.Read, hint Hint) bool {
	// Like sectors still differ in their headers, which are 2% or more of them.
	const leastHeld = 0.985
	return !reference.Indexed && !hint.Measured && s.coverage() < 1.5 && s.held < leastHeld
}

func (l *loop) unroll(times []float64) {
	const before, after = 512, 6500
	l.lead = min(len(times), before)
	l.unrolled = slices.Grow(l.unrolled[:0], before+len(times)+after)
	for _, ns := range times[len(times)-l.lead:] {
		l.unrolled = append(l.unrolled, ns-l.start-l.length)
	}
	for _, ns := range times {
		l.unrolled = append(l.unrolled, ns-l.start)
	}
	for _, ns := range times[:min(len(times), after)] {
		l.unrolled = append(l.unrolled, ns-l.start+l.length)
	}
}
