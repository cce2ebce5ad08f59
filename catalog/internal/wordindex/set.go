package wordindex

import (
	"iter"
	"math"
	"math/bits"
)

// A Set is a bitmap of numbers.
type Set []uint64

// NewSet returns an empty set with room for the numbers below a limit.
func NewSet(limit int) Set { return make(Set, (limit+63)/64) }

// Add adds a number for which the set has room.
func (s Set) Add(n int) { s[uint(n)/64] |= 1 << (uint(n) % 64) }

// Remove takes out a number for which the set has room.
func (s Set) Remove(n int) { s[uint(n)/64] &^= 1 << (uint(n) % 64) }

// Fill adds every number for which the set has room.
func (s Set) Fill() {
	for i := range s {
		s[i] = math.MaxUint64
	}
}

// Has reports whether a number is in the set.
func (s Set) Has(n int) bool {
	return uint(n)/64 < uint(len(s)) && s[uint(n)/64]>>(uint(n)%64)&1 != 0
}

// Count is how many numbers the set has.
func (s Set) Count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the numbers in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
