package recovery

import (
	"math"
	"math/bits"
	"slices"
)

// A Pass is one passage of a stretch of track under the head.
type Pass struct {
	Read *Read
	// From is the cell of the read at which the stretch starts. Guessed says
	// that it was worked out from other sectors, and may be some cells out.
	From    int
	Guessed bool
}

// covers reports whether the read has the block that starts so many cells into the pass.
func (p Pass) covers(at int) bool { return p.Read.weight(p.From+at) > 0 }

// differing counts the cells in which a block of one pass differs from one of another.
func differing(a Pass, atA int, b Pass, atB int) int32 {
	return int32(bits.OnesCount64((a.Read.Peek(a.From+atA) ^ b.Read.Peek(b.From+atB)) >> (64 - blockCells)))
}

// addDifferences adds to each cost that of the cells in which a block differs from
// one of a read, at an offset of one cell more for each.
func addDifferences(costs []int32, block uint64, r *Read, from int) {
	var cells, next uint64
	for o := range costs {
		if o&63 == 0 {
			cells, next = r.Peek(from+o), r.Peek(from+o+64)
		}
		costs[o] += differCost * int32(bits.OnesCount64((block^cells)>>(64-blockCells)))
		cells, next = cells<<1|next>>63, next<<1
	}
}

// sameCells reports whether two passes both cover so many blocks, and have the same cells in them.
func sameCells(a, b Pass, blocks int) (cells int32, same bool) {
	for at := 0; at < blocks*blockCells; at += blockCells {
		if !a.covers(at) || !b.covers(at) || differing(a, at, b, at) > 0 {
			return 0, false
		}
	}
	return int32(blocks * blockCells), true
}

// align finds, for each block of the reference, how many cells later than
// expected the same block lies in a pass. A slip of either clock shows as a
// change in that offset. It also returns the share of cells that still differ.
func (c *Combiner) align(ref, p Pass, offsets []int32) float64 {
	compared, same := sameCells(ref, p, len(offsets))
	if same {
		clear(offsets)
		return 1 / float64(compared+1)
	}
	band := markedBand
	if p.Guessed || ref.Guessed {
		band = guessedBand
	}
	width := 2*band + 1
	c.steps = slices.Grow(c.steps[:0], len(offsets)*width)[:len(offsets)*width]
	costs, best, from := make([]int32, width), make([]int32, width), make([]uint8, width)
	for o := range costs {
		costs[o] = int32(max(o-band, band-o)) / 4
	}
	for b := range offsets {
		cheapestSlips(costs, best, from)
		steps := c.steps[b*width:][:width]
		for o := range costs {
			steps[o] = uint8(o)
			if best[o]+slipCost < costs[o] {
				costs[o], steps[o] = best[o]+slipCost, from[o]
			}
		}
		at := b * blockCells
		if ref.covers(at) && p.covers(at) {
			addDifferences(costs, ref.Read.Peek(ref.From+at), p.Read, p.From+at-band)
		}
	}
	o := slices.Index(costs, slices.Min(costs))
	differ, compared := int32(0), int32(0)
	for b := len(offsets) - 1; b >= 0; b-- {
		offsets[b] = int32(o - band)
		at := b * blockCells
		if ref.covers(at) && p.covers(at) {
			differ += differing(ref, at, p, at+o-band)
			compared += blockCells
		}
		o = int(c.steps[b*width+o])
	}
	return float64(differ+1) / float64(compared+1)
}

// cheapestSlips finds, for each offset, the cheapest one to slip to it from and
// what that costs: first from the left, and then from the right.
func cheapestSlips(costs, best []int32, from []uint8) {
	cost, origin := int32(math.MaxInt32/2), 0
	for o := range costs {
		cost += slipCellCost
		if costs[o] <= cost {
			cost, origin = costs[o], o
		}
		best[o], from[o] = cost, uint8(origin)
	}
	for o := len(costs) - 2; o >= 0; o-- {
		if best[o+1]+slipCellCost < best[o] {
			best[o], from[o] = best[o+1]+slipCellCost, from[o+1]
		}
	}
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
