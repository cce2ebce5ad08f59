package encoding

import (
	"math/bits"
	"sync"

	"halftrack/formats/disk"
)

// A Code is a line code: how symbols of a few bits are spelled as cells.
type Code struct {
	// Width is the cells in a word, at most 8, and Values the number of symbols.
	Width, Values int
	// MinRun and MaxRun bound the cells from one transition to the next.
	MinRun, MaxRun int
	// Slack says that the reader waits for a transition to start each word.
	Slack bool
	// Word spells a symbol that follows the given cell.
	Word func(previous, symbol byte) byte

	once sync.Once
	// symbols maps the previous cell and a word to a symbol, or to illegal.
	symbols [512]byte
}

const illegal = 0x80

func (c *Code) table() *[512]byte {
	c.once.Do(func() {
		for i := range c.symbols {
			c.symbols[i] = illegal
		}
		for previous := range byte(2) {
			for symbol := range byte(c.Values) {
				c.symbols[int(previous)<<c.Width|int(c.Word(previous, symbol))] = symbol
			}
		}
		if c.Width == 8 && c.Values == 16 {
			c.ignoreClocks()
		}
	})
	return &c.symbols
}

// ignoreClocks gives each illegal FM or MFM word the value of its data cells,
// which is the best guess and what a controller would read.
func (c *Code) ignoreClocks() {
	for word, symbol := range c.symbols {
		if symbol == illegal {
			c.symbols[word] |= byte(word>>3&8 | word>>2&4 | word>>1&2 | word&1)
		}
	}
}

// Read fills symbols from the cells that start at a cell, which is not the
// first. It returns the cell after them and the number of illegal words.
func (c *Code) Read(cells *Cells, at int, symbols []byte) (end, faults int) {
	table, width := c.table(), uint(c.Width)
	for i := 0; i < len(symbols); {
		legal := c.readLegal(cells, at, symbols[i:])
		i, at = i+legal, at+legal*c.Width
		if i == len(symbols) {
			break
		}
		window := cells.Peek(at - 1)
		if c.Slack && window<<1>>63 == 0 {
			at += min(bits.LeadingZeros64(window<<1), 16)
			window = cells.Peek(at - 1)
		}
		for batch := min(i+7, len(symbols)); i < batch; {
			symbol := table[window>>((63-width)&63)&511]
			faults += int(symbol >> 7)
			symbols[i] = symbol &^ illegal
			i++
			at += int(width)
			if window <<= width & 63; c.Slack && window<<1>>63 == 0 {
				break
			}
		}
	}
	return at, faults
}

// readLegal fills symbols seven at a time, while the words are legal and follow
// each other with no slack. It returns how many it filled.
func (c *Code) readLegal(cells *Cells, at int, symbols []byte) int {
	// In a code with slack every legal word starts with a one, so slack is illegal.
	table, width := &c.symbols, uint(c.Width)&15
	top := (63 - width) & 63
	rest := symbols
	for ; len(rest) >= 7; rest = rest[7:] {
		window := cells.Peek(at - 1)
		next := func() byte {
			symbol := table[window>>top&511]
			window <<= width
			return symbol
		}
		s0, s1, s2, s3, s4, s5, s6 := next(), next(), next(), next(), next(), next(), next()
		if (s0|s1|s2|s3|s4|s5|s6)&illegal != 0 {
			break
		}
		rest[0], rest[1], rest[2], rest[3], rest[4], rest[5], rest[6] = s0, s1, s2, s3, s4, s5, s6
		at += 7 * int(width)
	}
	return len(symbols) - len(rest)
}

// Write appends symbols to a track.
func (c *Code) Write(b *disk.Bits, symbols ...byte) {
	var previous byte
	if b.Len > 0 {
		previous = b.At(b.Len - 1)
	}
	for _, symbol := range symbols {
		word := c.Word(previous, symbol)
		b.Append(uint64(word), c.Width)
		previous = word & 1
	}
}

// WriteBytes appends bytes to a track, in a code of 16 symbols.
func (c *Code) WriteBytes(b *disk.Bits, data ...byte) {
	for _, value := range data {
		c.Write(b, value>>4, value&15)
	}
}

// Bytes joins four-bit symbols in pairs.
func Bytes(symbols []byte) []byte {
	data := make([]byte, len(symbols)/2)
	for i := range data {
		data[i] = symbols[2*i]<<4 | symbols[2*i+1]
	}
	return data
}

// MFM is the code of IBM double density and of the Amiga: a clock transition
// stands between two zeros.
var MFM = &Code{Width: 8, Values: 16, MinRun: 2, MaxRun: 4, Word: func(previous, symbol byte) byte {
	data := Spread(symbol)
	return data | ^(data<<1|data>>1|previous<<7)&0xAA
}}

// Spread moves four bits to the data cells of an FM or MFM word.
func Spread(symbol byte) byte { return symbol&8<<3 | symbol&4<<2 | symbol&2<<1 | symbol&1 }
