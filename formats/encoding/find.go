package encoding

import (
	"iter"
	"math/bits"
)

// A sieve tells, for each byte of cells, the places at which it rules out the start
// of a pattern: bit 0 stands for its last cell, and higher bits for earlier cells.
type sieve [256]uint32

// sieveCells is the most cells of a pattern that a sieve tests.
const sieveCells = 24

// fill makes the sieve of the low n bits of pattern.
func (s *sieve) fill(pattern uint64, n int) {
	tested := uint32(1)<<min(n, sieveCells) - 1
	ones := uint32(bits.Reverse64(pattern<<(64-n))) & tested
	// An empty cell rules out the places where the pattern has a one, and the reverse.
	ruledOut := [2]uint32{ones, tested &^ ones}
	var nibbles [16]uint32
	for nibble := range nibbles {
		for bit := range 4 {
			nibbles[nibble] |= ruledOut[nibble>>bit&1] << bit
		}
	}
	for b := range s {
		s[b] = nibbles[b>>4]<<4 | nibbles[b&15]
	}
}

// sift returns the places that 32 cells rule out, among them and before them.
func (s *sieve) sift(cells uint32) uint64 {
	return uint64(s[cells>>24])<<24 | uint64(s[byte(cells>>16)])<<16 | uint64(s[byte(cells>>8)])<<8 | uint64(s[byte(cells)])
}

// next returns the first word, from i on, that has places which are not ruled out, and those places.
func (s *sieve) next(words []uint64, i int) (word int, places uint64) {
	if i >= len(words) {
		return i, 0
	}
	ruledOut := s.sift(uint32(words[i]>>32))<<32 | s.sift(uint32(words[i]))
	for _, cells := range words[i+1:] {
		front := s.sift(uint32(cells >> 32))
		places = ^(ruledOut | front>>32)
		if places != 0 {
			return i, places
		}
		ruledOut = front<<32 | s.sift(uint32(cells))
		i++
	}
	return i, ^(ruledOut | s.sift(0)>>32)
}

// Find yields each cell at which the low n bits of pattern start.
func (c *Cells) Find(pattern uint64, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		var s sieve
		s.fill(pattern, n)
		for i, places := s.next(c.Words, 0); places != 0; i, places = s.next(c.Words, i+1) {
			for places != 0 {
				lead := bits.LeadingZeros64(places)
				places &^= 1 << (63 - lead)
				at := i<<6 + lead
				matches := n <= sieveCells || (c.Peek(at)^pattern<<(64-n))>>(64-n) == 0
				if matches && at+n <= c.Len && !yield(at) {
					return
				}
			}
		}
	}
}
