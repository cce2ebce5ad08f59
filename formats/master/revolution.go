package master

import (
	"bytes"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/solve"
)

// A revolution is one turn of a position's own cells. Bits is nil if it has none.
type revolution struct {
	*disk.Bits
	// exact says that its length and cells are sure: it comes from a bit image, or
	// from revolutions that were compared.
	exact bool
	// uncertain counts the places, weak or disputed, at which it may be a cell off.
	uncertain int
	// flaws lists the places at which its flux was weak or rough, by its own angles.
	flaws []disk.Arc
	// shift is the angle by which it is turned against the track's sectors.
	shift float64
}

// sameAs reports whether two revolutions of one recording are alike enough for one to serve for both.
func (r revolution) sameAs(other revolution) bool {
	if r.Bits == nil || other.Bits == nil || max(r.Len-other.Len, other.Len-r.Len) > r.uncertain {
		return false
	}
	if r.uncertain > 0 || bytes.Equal(r.Data, other.Data) {
		return true
	}
	// The index may fall a few cells differently on two reads.
	const slack = 256
	mine, theirs := encoding.Ring(r.Bits, 2*r.Len+slack), encoding.Ring(other.Bits, 2*r.Len+slack)
	for turned := range 2 * slack {
		at := 0
		for at < r.Len && mine.Peek(slack+at) == theirs.Peek(turned+at) {
			at += 64
		}
		if at >= r.Len {
			return true
		}
	}
	return false
}

// revolutionOf returns the cells of one position, with its trusted sectors intact.
func revolutionOf(d *disk.Disk, t *disk.Track) revolution {
	if len(t.Reads) == 0 {
		return revolution{Bits: encode(d, t), exact: true}
	}
	choices := storedRevolutions(d, t)
	// A bit image by itself is copied as it is, whatever its faults.
	if len(t.Reads) == 1 && len(choices) == 1 && (len(d.Sources) < 2 || t.Encoding == "") && choices[0].exact {
		return choices[0]
	}
	if hasFlux(t) && t.Relation != disk.Crosstalk && t.Relation != disk.Empty {
		solved := solvedRevolution(d, t, t.Reads)
		if solved.Bits != nil {
			choices = append(choices, solved)
		}
	}
	if len(choices) == 0 {
		if t.Recorded() && slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Status.Trusted() }) {
			return revolution{Bits: encode(d, t)}
		}
		return revolution{}
	}
	return repairBest(d, t, choices)
}

// storedRevolutions returns a revolution from each read of a track that is bits.
func storedRevolutions(d *disk.Disk, t *disk.Track) []revolution {
	var list []revolution
	for i, r := range t.Reads {
		switch {
		case r.Bits == nil:
		case r.Bits.Nibbled && r.TurnNS() < 0.99*r.Bits.TurnNS():
			// The dump runs on past one revolution, so find its loop point as in flux.
			r.Flux = r.Bits.Flux(1)
			solved := solvedRevolution(d, t, []disk.Read{r})
			if solved.Bits != nil {
				solved.CellNS, solved.shift = r.Bits.CellNS, shiftOfRead(t, i)
				list = append(list, solved)
			}
		default:
			kept := *r.Bits
			kept.Nibbled = false
			shift := shiftOfRead(t, i)
			if kept.Splice == 0 {
				kept.Splice = spliceOf(t, &kept, shift)
			}
			list = append(list, revolution{Bits: &kept, exact: true, shift: shift})
		}
	}
	return list
}

// solvedRevolution solves the flux of some reads: all of a track's, or one that stands for one of them.
func solvedRevolution(d *disk.Disk, t *disk.Track, reads []disk.Read) revolution {
	order := []int{0}
	if len(reads) == len(t.Reads) {
		order = t.RankReads()
	}
	ranked := make([]disk.Read, len(order))
	for i, read := range order {
		ranked[i] = reads[read]
	}
	zone := zoneOf(d, t)
	hint := solve.Hint{CellsPerTurn: zone.TurnNS() / zone.CellNS}
	measured := slices.IndexFunc(ranked, func(r disk.Read) bool { return r.CellNS > 0 })
	if measured >= 0 && slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Placed && s.Status.Trusted() }) {
		hint = solve.Hint{CellsPerTurn: ranked[measured].TurnNS() / ranked[measured].CellNS, Measured: true}
	}
	hint.Flawed = slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Status == disk.Recovered })
	solved := solve.Solve(ranked, hint)
	if solved == nil || solved.Bits == nil {
		return revolution{}
	}
	b := solved.Bits
	for i := range b.ByteCellNS {
		b.ByteCellNS[i] *= zone.TurnNS() / (b.CellNS * float64(b.Len))
	}
	b.CellNS = zone.TurnNS() / float64(b.Len)
	shift := shiftOfRead(t, order[solved.Reference])
	b.Splice = spliceOf(t, b, shift)
	return revolution{
		Bits: b, exact: solved.Compared, uncertain: len(solved.Weak) + solved.Disputes,
		flaws: slices.Concat(solved.Weak, solved.Rough), shift: shift,
	}
}

// shiftOfRead returns the angle by which a read is turned against the track's sectors.
func shiftOfRead(t *disk.Track, read int) float64 {
	for _, s := range t.Sectors {
		shift, found := s.ShiftOfRead(read)
		if found {
			return shift
		}
	}
	return 0
}

// spliceOf returns a cell at which writing can start and stop, or a file can pad
// the track, with least harm: the middle of the longest stretch that is only one
// short pattern or none, outside the sectors. A protection may lie in any gap,
// but not in the middle of its filler.
func spliceOf(t *disk.Track, b *disk.Bits, shift float64) int {
	// A word is filler if it recurs after a whole number of gap or sync units: of 8, 9, 10 or 16 cells.
	const word = 32
	periods := [...]int{80, 9}
	cells := encoding.Ring(b, 2*b.Len+128)
	free := slices.Repeat([]bool{true}, b.Len/word+1)
	for _, s := range t.Sectors {
		if !s.Placed {
			continue
		}
		first := int(angle.Normal(s.Arc.Start+shift) * float64(len(free)))
		for i := range int(math.Ceil(angle.Width(s.Arc)*float64(len(free)))) + 1 {
			free[(first+i)%len(free)] = false
		}
	}
	best, bestScore := 0, 0
	var gap, filler int
	for i := range 2 * len(free) {
		at := i % len(free) * word
		gap++
		filler++
		if !free[i%len(free)] {
			gap, filler = 0, 0
			continue
		}
		if !slices.ContainsFunc(periods[:], func(period int) bool { return (cells.Peek(at)^cells.Peek(at+period))>>word == 0 }) {
			filler = 0
		}
		// With no filler anywhere, the middle of the widest gap will do.
		length, score := filler, len(free)*min(filler, len(free))
		if filler == 0 {
			length, score = gap, min(gap, len(free)-1)
		}
		if score > bestScore {
			best, bestScore = at+word-min(length, len(free))*word/2, score
		}
	}
	return (best + b.Len) % b.Len
}
