package apple

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"halftrack/formats/encoding"
)

// inspect finds address fields by their checksum alone, and looks at what surrounds them.
func inspect(cells *encoding.Cells) encoding.Oddities {
	const prologueLen, fieldLen, epilogueLen = 3, 8, 2
	nibbles := frame(cells)
	var changes []string
	note := func(what string, found []byte, usual ...string) {
		if !slices.Contains(usual, string(found)) {
			changes = append(changes, fmt.Sprintf("%s % X", what, found))
		}
	}
	var seen [16]bool
	for i := prologueLen; i+fieldLen+epilogueLen <= len(nibbles); i++ {
		id, ok := addressAt(nibbles[i:])
		// Data can spell an address by chance, but not with one sector number after another.
		if !ok || seen[id] || i > prologueLen && nibbles[i-prologueLen-1] != 0xFF && nibbles[i-prologueLen] != 0xD5 {
			continue
		}
		seen[id] = true
		note("the address prologue", nibbles[i-prologueLen:i], "\xD5\xAA\x96", "\xD5\xAA\xB5")
		note("the address epilogue", nibbles[i+fieldLen:][:epilogueLen], "\xDE\xAA")
		mark := dataPrologue(nibbles[i+fieldLen+epilogueLen:])
		if mark != nil {
			note("the data prologue", mark, "\xD5\xAA\xAD")
		}
		i += fieldLen
	}
	found := inspectSync(nibbles)
	found.Scheme = schemeOf(cells, nibbles)
	found.Altered = encoding.Recurring(changes)
	return found
}

func inspectSync(nibbles []byte) encoding.Oddities {
	// A sector that DOS 3.2 never wrote is some 450 nibbles of FF.
	const minSync, longSync, syncCells = 4, 1000, 10
	run, longest := 0, 0
	for _, nibble := range nibbles {
		run++
		if nibble != 0xFF {
			run = 0
		}
		longest = max(longest, run)
	}
	found := encoding.Oddities{Syncless: longest < minSync}
	if longest > longSync {
		found.LongSync = longest * syncCells
	}
	return found
}

// frame groups cells into nibbles as the Disk II controller does.
func frame(cells *encoding.Cells) []byte {
	nibbles := make([]byte, 0, cells.Len/8)
	for at := 0; at+8 <= cells.Len; {
		// The controller waits for a nibble's first one.
		word := cells.Peek(at)
		zeros := bits.LeadingZeros64(word)
		if zeros > 64-8 || at+zeros+8 > cells.Len {
			at += max(zeros, 1)
			continue
		}
		nibbles = append(nibbles, byte(word<<zeros>>56))
		at += zeros + 8
	}
	return nibbles
}

// addressAt returns the sector number if the nibbles start with a volume,
// track, sector and checksum in 4-and-4 code.
func addressAt(nibbles []byte) (id int, ok bool) {
	const clocks = 0xAAAAAAAAAAAAAAAA
	if binary.BigEndian.Uint64(nibbles)&clocks != clocks {
		return 0, false
	}
	values := address44Values(nibbles)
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
