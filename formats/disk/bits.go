package disk

import "math"

// Bits is a track as a ring of bit cells, in which a 1 is a flux transition.
// MFM and FM clock cells are included.
type Bits struct {
	// Data holds the cells, the first in the top bit of Data[0].
	Data []byte
	// Len counts the cells.
	Len int
	// CellNS is the length of a cell in nanoseconds in the format's own drive.
	CellNS float64
	// ByteCellNS, where set, gives the cell length for each byte of Data.
	ByteCellNS []float64
	// Splice is a cell in a gap, at which writing can safely start and stop.
	Splice int
	// Nibbled marks a dump through a drive's shift register: sync lengths are
	// lost, and it may hold more or less than one revolution.
	Nibbled bool
}

// At returns cell i, which must be below Len.
func (b *Bits) At(i int) byte { return b.Data[i>>3] >> (7 - i&7) & 1 }

// Append adds the low n bits of word, the highest first.
func (b *Bits) Append(word uint64, n int) {
	for n > 0 {
		if b.Len&7 == 0 {
			b.Data = append(b.Data[:b.Len>>3], 0)
		}
		room := 8 - b.Len&7
		take := min(room, n)
		n -= take
		b.Data[b.Len>>3] |= byte(word>>n&(1<<take-1)) << (room - take)
		b.Len += take
	}
}

func (b *Bits) cellNS(i int) float64 {
	if i>>3 < len(b.ByteCellNS) {
		return b.ByteCellNS[i>>3]
	}
	return b.CellNS
}

// TurnNS is the time that all the cells take to pass.
func (b *Bits) TurnNS() float64 {
	if b.ByteCellNS == nil {
		return float64(b.Len) * b.CellNS
	}
	var total float64
	for i := range b.Len {
		total += b.cellNS(i)
	}
	return total
}

// Flux returns an ideal index-cued read of the ring, in 25 ns ticks.
func (b *Bits) Flux(revolutions int) *Flux {
	const tickNS = 25
	intervals := make([]uint32, 0, b.Len*revolutions*2/3)
	index := []int64{0}
	var now float64
	var last int64
	for range revolutions {
		for i := range b.Len {
			cell := b.cellNS(i)
			if b.At(i) == 1 {
				at := int64(math.Round((now + cell/2) / tickNS))
				intervals, last = append(intervals, uint32(at-last)), at
			}
			now += cell
		}
		index = append(index, int64(math.Round(now/tickNS)))
	}
	return &Flux{Cells: PackCells(intervals), TickNS: tickNS, Index: index, Indexed: true, Splice: int64(float64(b.Splice) * b.CellNS / tickNS)}
}
