// Package solve makes one exact revolution of cells from a track's flux, without
// understanding what is recorded there.
//
// It finds the loop point, where the flux starts to repeat (loop.go); maps every
// other revolution onto that one (follow.go); lets the revolutions vote on each
// transition, and finds the weak areas by their disagreement (vote.go); and
// cuts the result into cells (cells.go).
//
// Times are in nanoseconds of a disk that turns in exactly [turnNS], whatever
// the speed of the drive that read it.
package solve

import (
	"cmp"
	"slices"
	"sync"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/internal/tuning"
)

// turnNS is a revolution at 300 rpm.
const turnNS = 200e6

// A Hint is what is known of a track's density beforehand.
type Hint struct {
	// CellsPerTurn is the density to expect, or 0 if nothing is known.
	CellsPerTurn float64
	// Measured says that it was measured on this track's own sectors, and that
	// their headers have confirmed the reads' revolutions.
	Measured bool
	// Flawed says that some sector needed recovery, so that [Track.Rough] is wanted
	// even if the flaw reads alike on every revolution.
	Flawed bool
}

// A Track is the result of solving.
type Track struct {
	// Bits is one revolution from angle 0 of the reference read, with zeros in
	// the weak areas. It is nil where the flux is only noise.
	Bits *disk.Bits
	// Reference is the index of the read to which angles refer.
	Reference int
	// Period is the time in which the flux repeats, as a share of the revolution
	// that the reference read came with. Without an index that may be a timer's guess.
	Period float64
	// Compared says that most of the track was read at least twice. Without it
	// nothing is known to be weak, agreed or disputed.
	Compared bool
	// Weak lists the stretches without flux, or with other flux on every revolution.
	Weak []disk.Arc
	// Rough lists the places outside Weak at which the revolutions disagree, or
	// a transition lies far from any cell.
	Rough []disk.Arc
	// Agreed counts the transitions that the revolutions agree on, and Disputes
	// the places outside Weak at which they do not.
	Agreed, Disputes int
	// Noise is the timing error that differs between revolutions, and Jitter that
	// of their average against the clock, both in cells rms.
	Noise, Jitter float64
}

// Steady reports whether the track is a recording that reads alike on every
// revolution, but for its weak areas.
func (t *Track) Steady() bool {
	return t.Bits != nil && t.Compared && t.Agreed > 0 && t.Disputes <= maxDisputes+len(t.Weak)/2 &&
		t.Noise < maxNoise && t.Jitter < tuning.CleanJitter
}

// A solver holds the memory for solving one track.
type solver struct {
	// unit is about one cell, or for an unknown recording its shortest interval.
	unit float64
	// times has the transitions of the read in hand, and mapped those of all the
	// passes in the time of the loop.
	times, mapped []float64
	// held is the share of the reference read's later revolutions that repeat its loop.
	held     float64
	loop     loop
	passes   []pass
	clusters []cluster
	kept     []transition
	runs     []int32
	sliced   clock.Sliced
	grid     clock.Grid
}

var solvers = sync.Pool{New: func() any { return &solver{} }}

// Solve solves a track from those of its reads that are flux. The best read
// should come first. It returns nil if there is no flux.
func Solve(reads []disk.Read, hint Hint) *Track {
	order := fluxReads(reads)
	if len(order) == 0 {
		return nil
	}
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	reference := &reads[order[0]]
	t := s.exactRepeat(reference, hint)
	if t != nil {
		t.Reference = order[0]
		return t
	}
	t = &Track{Reference: order[0]}
	s.times = diskTimes(reference, s.times[:0])
	s.unit = unitOf(s.times, hint)
	s.mapped, s.passes = s.mapped[:0], s.passes[:0]
	if len(s.times) < 2 {
		t.Compared = turnsOf(reference) >= minComparedTurns
		return t
	}
	closed := s.closeLoop(reference, hint)
	s.followReference(closed)
	if closed && s.unproven(reference, hint) {
		closed = false
		s.loopByIndex(reference)
		s.mapped, s.passes, s.held = s.mapped[:0], s.passes[:0], 0
	}
	t.Period = s.loop.length / turnNS
	for _, i := range order[1:] {
		s.followOther(&reads[i], reference.Indexed)
	}
	s.gather()
	t.Compared = s.coverage() >= minComparedTurns
	if s.vote(t, closed) {
		s.cutCells(t, hint)
	}
	return t
}

// fluxReads lists the reads that are flux. The reference comes first: it must
// show the loop point if any does, and should fix the angle too.
func fluxReads(reads []disk.Read) []int {
	var order []int
	for i := range reads {
		if reads[i].Flux != nil && len(reads[i].Turns) >= 2 {
			order = append(order, i)
		}
	}
	if len(order) < 2 {
		return order
	}
	merit := make([]int, len(reads))
	for _, i := range order {
		if turnsOf(&reads[i]) > minOverlapTurns {
			merit[i] += 2
		}
		if reads[i].Indexed {
			merit[i]++
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(merit[b], merit[a]) })
	return order
}

// turnsOf is the length of a read in revolutions.
func turnsOf(r *disk.Read) float64 {
	// A read that is cued to the index ends at one, and need not be added up.
	index := r.Flux.Index
	if len(index) > 2 && index[0] == 0 {
		return float64(index[len(index)-1]) * r.Flux.TickNS / r.TurnNS()
	}
	ticks := r.Flux.Ticks()
	if len(index) > 0 {
		ticks = max(ticks, index[len(index)-1])
	}
	return float64(ticks) * r.Flux.TickNS / r.TurnNS()
}

// Leading returns the flux words of about so many revolutions from the start of a
// read, whose revolutions must be known. Some are missed if they are denser than the rest.
func Leading(r *disk.Read, turns float64) []byte {
	words := len(r.Flux.Cells) / 2
	return r.Flux.Cells[:2*int(float64(words)*turns/max(turnsOf(r), turns))]
}

// diskTimes appends the time of each transition of a read to buf, counted from
// its first angle 0. Each revolution is scaled by itself, since a drive's speed
// may still be settling.
func diskTimes(r *disk.Read, buf []float64) []float64 {
	times := clock.Times(r.Flux, buf)
	turn := 0
	scale := turnNS / (r.Turns[1] - r.Turns[0])
	for i, ns := range times {
		for turn+2 < len(r.Turns) && ns >= r.Turns[turn+1] {
			turn++
			scale = turnNS / (r.Turns[turn+1] - r.Turns[turn])
		}
		times[i] = float64(turn)*turnNS + (ns-r.Turns[turn])*scale
		if times[i] > maxPasses*turnNS {
			return times[:i]
		}
	}
	return times
}

// unitOf returns the length by which transitions are judged to coincide.
func unitOf(times []float64, hint Hint) float64 {
	const samples = 512
	if hint.Measured {
		return turnNS / hint.CellsPerTurn
	}
	intervals := make([]float64, 0, 2*samples)
	for i := 1; i < len(times); i += len(times)/samples + 1 {
		intervals = append(intervals, times[i]-times[i-1])
	}
	if len(intervals) == 0 {
		return longestCellNS
	}
	slices.Sort(intervals)
	return min(max(intervals[len(intervals)/6], shortestCellNS), longestCellNS)
}
