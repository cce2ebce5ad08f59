package hfe

import (
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

// In version 3, a byte that starts with four transitions is an instruction.
const (
	opNop   = 0xF0 + iota
	opIndex // the index hole is here
	opRate  // the next byte is the cell length
	opSkip  // the next byte says how many cells to skip of the one after it
	opWeak  // eight cells that read differently each time
)

// rateUnitNS is the unit of opRate, a tick of the emulator's 36 MHz clock.
const rateUnitNS = 1000.0 / 36

// interpret runs a version 3 stream. Weak cells become cells without flux, which
// is what a drive reads at random.
func interpret(stream []byte, cellNS float64) *disk.Bits {
	track := &disk.Bits{}
	index := -1
	for len(stream) > 0 {
		op, cells, count, size := stream[0], stream[0], 0, 1
		switch {
		case op < opNop || op == opWeak:
			count = 8
		case op == opIndex && index < 0:
			index = track.Len
		case op == opRate && len(stream) >= 2:
			if size = 2; stream[1] != 0 {
				cellNS = float64(stream[1]) * 1000 / 36
			}
		case op == opSkip && len(stream) >= 3:
			cells, count, size = stream[2], 8-int(stream[1]&7), 3
		}
		if cells == opWeak {
			cells = 0
		}
		if track.Append(uint64(cells), count); len(track.ByteCellNS) < len(track.Data) {
			track.ByteCellNS = append(track.ByteCellNS, cellNS)
		}
		stream = stream[size:]
	}
	if track.Len == 0 {
		return track
	}
	track = rotated(track, max(index, 0)%track.Len)
	// Writers nudge the rate by one unit to keep time, which is no change of density.
	track.CellNS = track.TurnNS() / float64(track.Len)
	if slices.Max(track.ByteCellNS)-slices.Min(track.ByteCellNS) < 2.5*rateUnitNS {
		track.ByteCellNS = nil
	}
	return track
}

// rotated returns the track starting from another cell.
func rotated(track *disk.Bits, start int) *disk.Bits {
	if start == 0 {
		return track
	}
	turned := &disk.Bits{}
	for i := range track.Len {
		from := (start + i) % track.Len
		if i%8 == 0 {
			turned.ByteCellNS = append(turned.ByteCellNS, ring.CellNS(track, from/8))
		}
		turned.Append(uint64(track.At(from)), 1)
	}
	return turned
}

// compile returns the version 3 stream of a track.
func compile(track *disk.Bits) []byte {
	stream := []byte{opIndex}
	var rate byte
	for at := 0; at < track.Len; {
		if next := byte(min(max(math.Round(ring.CellNS(track, at/8)/rateUnitNS), 1), opNop-1)); next != rate {
			stream, rate = append(stream, opRate, next), next
		}
		count := min(8, track.Len-at)
		var cells byte
		for i := range count {
			cells = cells<<1 | track.At(at+i)
		}
		if cells >= opNop { // It would be taken for an instruction.
			cells, count = cells>>1, 7
		}
		if count < 8 {
			stream = append(stream, opSkip, byte(8-count))
		}
		stream, at = append(stream, cells), at+count
	}
	return stream
}
