package recovery

import (
	"math/bits"
	"slices"
)

// effects holds what each bit of a field's symbols changes in its syndrome, as far as
// that has been needed. Under a linear checksum it is the same whatever the contents.
type effects struct {
	// known has, for each symbol, the bits whose effect is filled in.
	known []byte
	ofBit [][8]uint32
}

// setSyndromes works out what each competitor changes in the syndrome of the best path's symbols.
func (t *Trellis) setSyndromes(competitors []competitor, symbols []byte) {
	field := t.field
	base, changed := field.Syndrome(symbols), slices.Clone(symbols)
	measure := func(at int, other ...byte) uint32 {
		copy(changed[at:], other)
		syndrome := field.Syndrome(changed)
		copy(changed[at:], symbols[at:at+len(other)])
		return syndrome ^ base
	}
	if t.effects[field] == nil {
		t.effects[field] = &effects{known: make([]byte, field.Symbols), ofBit: make([][8]uint32, field.Symbols)}
	}
	e := t.effects[field]
	for i := range competitors {
		c := &competitors[i]
		if field.Nonlinear {
			c.syndrome = measure(c.at, c.symbols...)
			continue
		}
		for k, symbol := range c.symbols {
			at := c.at + k
			for flipped := symbol ^ symbols[at]; flipped != 0; flipped &= flipped - 1 {
				bit := bits.TrailingZeros8(flipped)
				if e.known[at]>>bit&1 == 0 {
					e.known[at] |= 1 << bit
					e.ofBit[at][bit] = measure(at, symbols[at]^1<<bit)
				}
				c.syndrome ^= e.ofBit[at][bit]
			}
		}
	}
}
