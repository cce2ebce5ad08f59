package survey

import (
	"fmt"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// leastRepeats is how often a changed mark must recur on a track. Damage does
// not make the same change so many times.
const leastRepeats = 4

// marks is what a track's syncs and address marks are like.
type marks struct {
	// longSync is the cells in the longest sync, if that is more than any formatter writes.
	longSync int
	// syncless says that much of the track has nothing by which a drive could find its place.
	syncless bool
	// altered describes a mark that is not the usual one, or is "".
	altered string
}

func findMarks(e disk.Encoding, edges []clock.Edge) marks {
	switch e {
	case disk.CommodoreGCR:
		return commodoreMarks(cellsOf(edges), edges)
	case disk.Apple62, disk.Apple53:
		return appleMarks(edges)
	case "":
		return marks{}
	}
	return marks{syncless: len(codecs.For(e).Marks(cellsOf(edges))) == 0}
}

func cellsOf(edges []clock.Edge) *encoding.Cells {
	cells := &encoding.Cells{}
	at := -1
	for _, e := range edges {
		if e.Run > 0 {
			at += int(e.Run)
			cells.Set(at)
		}
	}
	return cells
}

func commodoreMarks(cells *encoding.Cells, edges []clock.Edge) marks {
	const (
		syncCells, idCells = 10, 10
		// The 1541 writes 40 cells, and a rewritten sector may join two syncs.
		longSync = 200
	)
	var m marks
	var ones, sinceSync int
	for _, e := range edges {
		if ones++; e.Run != 1 {
			ones = 1
		}
		if sinceSync += int(min(e.Run, 4)); ones >= syncCells {
			sinceSync = 0
		}
		if ones > longSync {
			m.longSync = max(m.longSync, ones)
		}
		// A sector with its gap takes at most a sixteenth of the track.
		m.syncless = m.syncless || sinceSync > cells.Len/5
	}
	odd := tally{}
	for _, mark := range codecs.For(disk.CommodoreGCR).Marks(cells) {
		if mark.Kind == encoding.OddMark {
			odd[fmt.Sprintf("blocks that start with the cells %010b", cells.Peek(mark.Field-idCells)>>(64-idCells))]++
		}
	}
	m.altered = odd.repeated()
	return m
}

// appleMarks finds address fields by their checksum alone, and looks at what surrounds them.
func appleMarks(edges []clock.Edge) marks {
	const prologue, field, epilogue = 3, 8, 2
	nibbles := frame(edges)
	odd := tally{}
	note := func(what string, found []byte, usual ...string) {
		for _, mark := range usual {
			if string(found) == mark {
				return
			}
		}
		odd[fmt.Sprintf("%s % X", what, found)]++
	}
	var sectors [16]bool
	for i := prologue; i+field+epilogue <= len(nibbles); i++ {
		id, ok := addressAt(nibbles[i:])
		// Data can spell an address by chance, but not with one sector number after another.
		if !ok || sectors[id] || i > prologue && nibbles[i-prologue-1] != 0xFF && nibbles[i-prologue] != 0xD5 {
			continue
		}
		sectors[id] = true
		note("the address prologue", nibbles[i-prologue:i], "\xD5\xAA\x96", "\xD5\xAA\xB5")
		note("the address epilogue", nibbles[i+field:][:epilogue], "\xDE\xAA")
		if mark := dataPrologue(nibbles[i+field+epilogue:]); mark != nil {
			note("the data prologue", mark, "\xD5\xAA\xAD")
		}
		i += field
	}
	m := appleSync(nibbles)
	m.altered = odd.repeated()
	return m
}

func appleSync(nibbles []byte) marks {
	// A sector that DOS 3.2 never wrote is some 450 nibbles of FF.
	const leastSync, longSync, syncCells = 4, 1000, 10
	run, longest := 0, 0
	for _, nibble := range nibbles {
		if run++; nibble != 0xFF {
			run = 0
		}
		longest = max(longest, run)
	}
	m := marks{syncless: longest < leastSync}
	if longest > longSync {
		m.longSync = longest * syncCells
	}
	return m
}

// frame groups cells into nibbles as the Disk II controller does.
func frame(edges []clock.Edge) []byte {
	nibbles := make([]byte, 0, len(edges)/4)
	var latch uint
	for _, e := range edges {
		for cell := min(e.Run, 9); cell > 0; cell-- {
			if latch <<= 1; cell == 1 {
				latch |= 1
			}
			if latch >= 0x80 {
				nibbles, latch = append(nibbles, byte(latch)), 0
			}
		}
	}
	return nibbles
}

// addressAt returns the sector number if the nibbles start with a volume,
// track, sector and checksum in 4-and-4 code.
func addressAt(nibbles []byte) (id int, ok bool) {
	var values [4]byte
	for i := range values {
		odd, even := nibbles[2*i], nibbles[2*i+1]
		if odd&even&0xAA != 0xAA {
			return 0, false
		}
		values[i] = (odd<<1 | 1) & even
	}
	return int(values[2]), encoding.XOR(values[:]) == 0 && values[1] < 50 && values[2] < 16
}

// dataPrologue returns the three nibbles after the sync that follows an address field.
func dataPrologue(nibbles []byte) []byte {
	const reach = 40
	near := nibbles[:min(reach, len(nibbles))]
	var afterSync []byte
	for i := 3; i+3 <= len(near); i++ {
		if string(near[i:i+3]) == "\xD5\xAA\xAD" {
			return near[i : i+3]
		}
		// Nibbles framed askew after a write splice have at least six ones; a mark has fewer.
		if afterSync == nil && string(near[i-2:i]) == "\xFF\xFF" && near[i] < 0xF0 && near[i+1] < 0xF0 {
			afterSync = near[i : i+3]
		}
	}
	return afterSync
}

type tally map[string]int

// repeated returns the commonest entry if it recurs enough, or "".
func (t tally) repeated() string {
	best, most := "", leastRepeats-1
	for what, n := range t {
		if n > most || n == most && what < best {
			best, most = what, n
		}
	}
	return best
}
