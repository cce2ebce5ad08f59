package encoding

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"halftrack/formats/disk"
)

// Cells is a run of bit cells packed for word-wide reading. Cells outside
// it read as 0.
type Cells struct {
	// Words holds the first cell in the top bit of Words[0].
	Words []uint64
	Len   int
}

// Ring unrolls a track into n cells, going round as often as it takes.
func Ring(b *disk.Bits, n int) *Cells {
	if b.Len == 0 {
		return &Cells{}
	}
	once := Cells{Words: make([]uint64, (b.Len+63)/64), Len: b.Len}
	for i := range once.Words {
		var word [8]byte
		copy(word[:], b.Data[min(8*i, len(b.Data)):])
		once.Words[i] = binary.BigEndian.Uint64(word[:])
	}
	once.Words[len(once.Words)-1] &= ^uint64(0) << (-b.Len & 63)
	ring := &Cells{Words: make([]uint64, (n+b.Len)/64+2), Len: n}
	for start := 0; start < n; start += b.Len {
		for i, word := range once.Words {
			ring.Words[start>>6+i] |= word >> (start & 63)
			ring.Words[start>>6+i+1] |= word << (64 - start&63)
		}
	}
	ring.Words = ring.Words[:(n+63)/64]
	return ring
}

// Peek returns the 64 cells that start at a cell, the first in the top bit.
func (c *Cells) Peek(at int) uint64 {
	i, shift := uint(at>>6), uint(at&63)
	if i < uint(max(len(c.Words)-1, 0)) {
		return c.Words[i]<<shift | c.Words[i+1]>>1>>(63-shift)
	}
	if i < uint(len(c.Words)) {
		return c.Words[i] << shift
	}
	return 0
}

// Set puts a transition in a cell, growing the run to hold it.
func (c *Cells) Set(at int) {
	for at>>6 >= len(c.Words) {
		c.Words = append(c.Words, 0)
	}
	c.Words[at>>6] |= 1 << (63 - at&63)
	c.Len = max(c.Len, at+1)
}

// CopyTo appends the cells from one place up to another to a track.
func (c *Cells) CopyTo(b *disk.Bits, from, to int) {
	for ; from < to; from += 64 {
		n := min(64, to-from)
		b.Append(c.Peek(from)>>(64-n), n)
	}
}

// Runs yields, for each transition, the cells since the one before.
func (c *Cells) Runs() iter.Seq[int] {
	return func(yield func(int) bool) {
		last := -1
		for i, word := range c.Words {
			for word != 0 {
				lead := bits.LeadingZeros64(word)
				word &^= 1 << (63 - lead)
				at := i<<6 + lead
				if at >= c.Len || !yield(at-last) {
					return
				}
				last = at
			}
		}
	}
}

// Preamble returns where a repeating pattern of n cells begins, given a cell
// at which a repeat ends.
func (c *Cells) Preamble(end int, pattern uint64, n int) int {
	for end >= n && c.Peek(end-n)>>(64-n) == pattern {
		end -= n
	}
	return end
}
