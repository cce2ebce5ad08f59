// Package disk is the model that every other package shares. An [Image] is
// what a file or a drive gave, untouched; a [Disk] is what decoding made of it.
package disk

import "encoding/binary"

// Flux is one continuous read of one track. It is never changed once made.
type Flux struct {
	// Cells holds the ticks between transitions as big-endian 16-bit words, in
	// which a zero word adds 65536 to the next. SCP files and boards use the
	// same packing, so Cells may share their memory.
	Cells []byte
	// TickNS is the length of a tick in nanoseconds.
	TickNS float64
	// Index holds the revolution boundaries, in ticks from the start of the
	// read. A cued read of n revolutions has n+1, the first being 0.
	Index []int64
	// Indexed says that the boundaries are pulses from the index sensor and
	// not those of a timer.
	Indexed bool
	// Splice is a time in a gap, in ticks, at which writing can safely start and
	// stop, or 0 if none is known.
	Splice int64
}

const overflow = 1 << 16

// PackCells packs intervals as [Flux.Cells]. Empty intervals are dropped. An
// exact multiple of 65536 has no spelling, so it borrows a tick from the next.
func PackCells(intervals []uint32) []byte {
	cells := make([]byte, 0, 2*len(intervals))
	var owed uint32
	for _, ticks := range intervals {
		if ticks <= owed {
			owed -= ticks
			continue
		}
		ticks, owed = ticks-owed, 0
		if ticks%overflow == 0 {
			ticks, owed = ticks+1, 1
		}
		for ; ticks >= overflow; ticks -= overflow {
			cells = append(cells, 0, 0)
		}
		cells = binary.BigEndian.AppendUint16(cells, uint16(ticks))
	}
	return cells
}

// Intervals appends the ticks between transitions to buf and returns it.
func (f *Flux) Intervals(buf []uint32) []uint32 {
	n := len(buf)
	buf = append(buf, make([]uint32, len(f.Cells)/2)...)
	var carry uint32
	for cells := f.Cells; len(cells) >= 2; cells = cells[2:] {
		ticks := uint32(binary.BigEndian.Uint16(cells))
		if ticks == 0 {
			carry = min(carry+overflow, 1<<31)
			continue
		}
		buf[n], carry = ticks+carry, 0
		n++
	}
	return buf[:n]
}

// Ticks is the length of the read up to its last word.
func (f *Flux) Ticks() int64 {
	var total int64
	cells := f.Cells
	// Four words are added at a time, unless one of them is 0, which stands for 65,536.
	const ones, tops, alternate = 0x0001000100010001, 0x8000800080008000, 0x0000FFFF0000FFFF
	for ; len(cells) >= 8; cells = cells[8:] {
		words := binary.BigEndian.Uint64(cells)
		if (words-ones)&^words&tops != 0 {
			total += addWords(cells[:8])
			continue
		}
		pairs := words&alternate + words>>16&alternate
		total += int64(pairs>>32 + pairs&0xFFFFFFFF)
	}
	return total + addWords(cells)
}

func addWords(cells []byte) (total int64) {
	for ; len(cells) >= 2; cells = cells[2:] {
		total += int64(binary.BigEndian.Uint16(cells)-1) + 1
	}
	return total
}

// Reversed returns the read as it would be with the disk turning the other way.
func (f *Flux) Reversed() *Flux {
	intervals := f.Intervals(nil)
	var total int64
	for _, ticks := range intervals {
		total += int64(ticks)
	}
	for i, j := 0, len(intervals)-1; i < j; i, j = i+1, j-1 {
		intervals[i], intervals[j] = intervals[j], intervals[i]
	}
	index := make([]int64, len(f.Index))
	for i, at := range f.Index {
		total = max(total, at)
		index[len(index)-1-i] = at
	}
	for i := range index {
		index[i] = total - index[i]
	}
	return &Flux{Cells: PackCells(intervals), TickNS: f.TickNS, Index: index, Indexed: f.Indexed}
}

// Silent reports whether the drive gave next to no pulses, not even the noise of a blank disk.
func (f *Flux) Silent() bool {
	const fewestPulses = 100
	return len(f.Cells) < 2*fewestPulses
}
