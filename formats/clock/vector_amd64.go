//go:build !purego

package clock

import (
	"math"

	"golang.org/x/sys/cpu"
)

// This file runs the fast PLL on a whole block at once, with AVX2. A PLL takes one
// transition after another only because each run depends on the phase before it.
// In a clean signal each run is simply the nearest to its interval, and the errors
// then follow from a linear filter: error[i] = excess[i] + keep*error[i-1]. If no
// error reaches half a cell, the PLL would have chosen the same runs. If one does,
// the block is left to [fastPLL.regular].

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// lanes is the numbers in one register, which is half a block.
const lanes = blockLen / 2

// keep is the share of an error that is still there at the next transition.
const keep = 1 - 1.0/(1<<phaseShift)

// A vectorPLL is the state of a fastPLL in cells and in cells per tick.
type vectorPLL struct {
	rate, lastError                float32
	nominal, lowest, highest, gain float32
}

// A vectorBlock is what one block came to.
type vectorBlock struct {
	ticks   int32
	squares float32
	// runs has the runs of each half as a number in base 4, with the digits 1 to 4.
	runs  [2]uint32
	worst float32
}

// A carryStep adds to each lane a share of the lane that it names. Three steps,
// which reach back 1, 2 and 4 lanes, run the filter over a register.
type carryStep struct {
	from  [lanes]int32
	share [lanes]float32
}

// vectorConstants are laid out for followBlocks.
type vectorConstants struct {
	// widen shuffles eight big-endian words into the lanes.
	widen [4 * lanes]byte
	// weights is what each interval's excess adds to the sum of a block's errors.
	// The error before the block adds the sum of lastWeight.
	weights    [blockLen]float32
	lastWeight [lanes]float32
	steps      [3]carryStep
	// decay is what is left in each lane of the error before the register.
	decay    [lanes]float32
	lastLane [lanes]int32
	// digits is the value of each place in [vectorBlock.runs].
	digits                  [lanes]float32
	shortest, longest, leak [lanes]float32
	// worstAllowed is a squared error just under that of half a cell.
	worstAllowed float32
}

var constants = newVectorConstants()

func newVectorConstants() *vectorConstants {
	left := func(transitions int) float32 { return float32(math.Pow(keep, float64(transitions))) }
	k := &vectorConstants{worstAllowed: 0.249}
	for i := range blockLen {
		k.weights[i] = (1 - left(blockLen-i)) / (1 - keep)
	}
	k.lastWeight[0] = keep * k.weights[0]
	for i := range lanes {
		const zero = 0x80
		copy(k.widen[4*i:], []byte{byte(2*i + 1), byte(2 * i), zero, zero})
		k.decay[i], k.lastLane[i], k.leak[i] = left(i+1), lanes-1, 1.0/(1<<leakShift)
		k.digits[i], k.shortest[i], k.longest[i] = float32(int(1)<<(2*(lanes-1-i))), 1, 4
		for n := range k.steps {
			back := 1 << n
			if i >= back {
				k.steps[n].from[i], k.steps[n].share[i] = int32(i-back), left(back)
			}
		}
	}
	return k
}

// fourRuns holds, for a byte with two bits for the empty cells of each of four runs, their cells
// in the top bits, and their count in the low byte.
var fourRuns = func() (table [256]uint64) {
	for empty := range table {
		var cells, count uint64
		for shift := 6; shift >= 0; shift -= 2 {
			run := uint64(empty>>shift&3 + 1)
			cells, count = cells<<run|1, count+run
		}
		table[empty] = cells<<(64-count) | count
	}
	return table
}()

// followBlocks fills out from as many blocks of flux, and returns how many it did
// before one that is not clean.
//
//go:noescape
func followBlocks(l *vectorPLL, k *vectorConstants, flux []byte, out []vectorBlock) int

// takeClean takes up to a batch of clean blocks from the start of flux, and returns how many.
func (s *Sliced) takeClean(l *fastPLL, flux []byte) int {
	if !hasVectors {
		return 0
	}
	const rateUnit = one * 256
	v := vectorPLL{
		rate: float32(l.rate) / rateUnit, lastError: float32(l.phase) / (one * keep),
		nominal: float32(l.nominal) / rateUnit, lowest: float32(l.lowest) / rateUnit, highest: float32(l.highest) / rateUnit,
		gain: float32(l.nominal) / rateUnit * one / (1 << rateShift),
	}
	var batch [batchLen]vectorBlock
	count := followBlocks(&v, constants, flux, batch[:min(batchLen, len(flux)/(2*blockLen))])
	if count == 0 {
		return 0
	}
	s.blocks = s.blocks[:len(s.blocks)+count]
	l.ticks = record(s.blocks[len(s.blocks)-count:], batch[:count], l.ticks)
	l.cell = spell(s.Words, s.blocks[len(s.blocks)-count:], batch[:count], l.cell)
	l.rate, l.phase = int64(v.rate*rateUnit+0.5), int64(v.lastError*(one*keep))
	return count
}

// record fills in the timing of some blocks that start at a time, and returns that of their end.
func record(blocks []block, batch []vectorBlock, ticks int64) int64 {
	blocks = blocks[:len(batch)]
	for i := range batch {
		blocks[i].ticks, blocks[i].squares, blocks[i].worst = ticks, batch[i].squares, batch[i].worst
		ticks += int64(batch[i].ticks)
	}
	return ticks
}

// spell writes the cells of some blocks after a cell, notes where each block starts, and returns their last cell.
func spell(words []uint64, blocks []block, batch []vectorBlock, cell int64) int64 {
	blocks = blocks[:len(batch)]
	at := uint64(cell + 1)
	word := words[at>>6]
	for i := range batch {
		blocks[i].cell = int32(at - 1)
		// Taking 1 from each digit leaves the empty cells.
		first, second := batch[i].runs[0]-0x5555, batch[i].runs[1]-0x5555
		r0, r1, r2, r3 := fourRuns[byte(first>>8)], fourRuns[byte(first)], fourRuns[byte(second>>8)], fourRuns[byte(second)]
		const top = 0xFFFF << 48
		front, back := r0&top|r1&top>>(r0&63), r2&top|r3&top>>(r2&63)
		cells := front | back>>((r0+r1)&63)
		// The word in hand is stored at every step, and what spills over starts the next.
		word |= cells >> (at & 63)
		words[at>>6] = word
		spilled := cells << 1 << (^at & 63)
		next := at + (r0+r1+r2+r3)&0xFF
		if next^at >= 64 {
			word = spilled
		}
		at = next
	}
	words[at>>6] = word
	return int64(at - 1)
}
