// Package apple holds Apple's GCR recordings: 5-and-3 and 6-and-2 on 5.25-inch
// disks, and that of the Macintosh and IIgs 3.5-inch drives.
package apple

import (
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// Fields start with D5 AA and a third nibble, and end with DE AA.
const (
	prologue   = 0xD5AA
	address62  = 0x96
	dataNibble = 0xAD
	epilogue   = 0xDEAAEB
)

// The nibbles of each code, in the order of their values.
const (
	nibbles62 = "\x96\x97\x9a\x9b\x9d\x9e\x9f\xa6\xa7\xab\xac\xad\xae\xaf\xb2\xb3" +
		"\xb4\xb5\xb6\xb7\xb9\xba\xbb\xbc\xbd\xbe\xbf\xcb\xcd\xce\xcf\xd3" +
		"\xd6\xd7\xd9\xda\xdb\xdc\xdd\xde\xdf\xe5\xe6\xe7\xe9\xea\xeb\xec" +
		"\xed\xee\xef\xf2\xf3\xf4\xf5\xf6\xf7\xf9\xfa\xfb\xfc\xfd\xfe\xff"
	nibbles53 = "\xab\xad\xae\xaf\xb5\xb6\xb7\xba\xbb\xbd\xbe\xbf\xd6\xd7\xda\xdb" +
		"\xdd\xde\xdf\xea\xeb\xed\xee\xef\xf5\xf6\xf7\xfa\xfb\xfd\xfe\xff"
	nibbles44 = "\xaa\xab\xae\xaf\xba\xbb\xbe\xbf\xea\xeb\xee\xef\xfa\xfb\xfe\xff"
)

// tail62 is the value of DE, the first nibble of an epilogue, in the 6-and-2 code.
const tail62 = 39

var code62, code53, code44 = newCode(nibbles62, 3), newCode(nibbles53, 2), newCode(nibbles44, 2)

func newCode(nibbles string, maxRun int) *encoding.Code {
	return &encoding.Code{
		Width: 8, Values: len(nibbles), MinRun: 1, MaxRun: maxRun, Slack: true,
		Word: func(_, symbol byte) byte { return nibbles[symbol] },
	}
}

// marker returns a finder of the marks whose address prologue ends in third.
func marker(third uint64) func(*encoding.Cells) []encoding.Mark {
	return func(cells *encoding.Cells) []encoding.Mark {
		var found []encoding.Mark
		for at := range cells.Find(prologue, 16) {
			// The controller waits for a nibble's first one, so zeros may precede it.
			next := at + 16 + min(bits.LeadingZeros64(cells.Peek(at+16)), 2)
			mark := encoding.Mark{Field: next + 8}
			switch cells.Peek(next) >> 56 {
			case third:
				mark.Kind = encoding.HeaderMark
			case dataNibble:
				mark.Kind = encoding.DataMark
			default:
				continue
			}
			mark.Sync = syncStart(cells, at)
			if found == nil {
				// A sector of some 3,000 cells has two marks.
				found = make([]encoding.Mark, 0, cells.Len/1400+1)
			}
			found = append(found, mark)
		}
		return found
	}
}

// syncStart steps back over the few sync nibbles that a reader needs. Any
// before those are gap.
func syncStart(cells *encoding.Cells, at int) int {
	for range 5 {
		before := at
		for zeros := 0; zeros <= 2 && at == before && at >= 8+zeros; zeros++ {
			if cells.Peek(at-8-zeros)>>(56-zeros) == 0xFF<<zeros {
				at -= 8 + zeros
			}
		}
	}
	return at
}

func writeNibbles(b *disk.Bits, nibbles string) {
	for i := range len(nibbles) {
		b.Append(uint64(nibbles[i]), 8)
	}
}

// writeSync appends sync nibbles of the given length.
func writeSync(b *disk.Bits, count, cells int) {
	for range count {
		b.Append(0xFF<<(cells-8), cells)
	}
}

func parity(symbols []byte) uint32 { return uint32(encoding.XOR(symbols)) }
