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
	ticks, squares, worst float32
	// empty has two bits for the empty cells of each run, the first run at the top.
	empty uint32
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
	// places is the shift of each run in [vectorBlock.empty].
	places [blockLen]int32
	leak   [lanes]float32
	// worstAllowed is a squared error just under that of half a cell.
	worstAllowed float32
}

var constants = newVectorConstants()

func newVectorConstants() *vectorConstants {
	left := func(transitions int) float32 { return float32(math.Pow(keep, float64(transitions))) }
	k := &vectorConstants{worstAllowed: 0.249}
	for i := range blockLen {
		k.weights[i] = (1 - left(blockLen-i)) / (1 - keep)
		k.places[i] = int32(2 * (blockLen - 1 - i))
	}
	k.lastWeight[0] = keep * k.weights[0]
	for i := range lanes {
		const zero = 0x80
		copy(k.widen[4*i:], []byte{byte(2*i + 1), byte(2 * i), zero, zero})
		k.decay[i], k.lastLane[i], k.leak[i] = left(i+1), lanes-1, 1.0/(1<<leakShift)
		for n := range k.steps {
			back := 1 << n
			if i >= back {
				k.steps[n].from[i], k.steps[n].share[i] = int32(i-back), left(back)
			}
		}
	}
	return k
}

// fourRuns holds, for each byte of [vectorBlock.empty], the cells of its four runs
// above a byte that counts them.
var fourRuns = func() (table [256]uint32) {
	for empty := range table {
		var cells, count uint32
		for shift := 6; shift >= 0; shift -= 2 {
			run := uint32(empty>>shift&3 + 1)
			cells, count = cells<<run|1, count+run
		}
		table[empty] = cells<<8 | count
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
	cell, ticks, words := l.cell, l.ticks, s.Words
	blocks := s.blocks[len(s.blocks) : len(s.blocks)+count]
	for i := range blocks {
		b := &batch[i]
		blocks[i] = block{ticks: ticks, cell: int32(cell), squares: b.squares * (one * one), worst: b.worst * (one * one)}
		r0, r1, r2, r3 := fourRuns[b.empty>>24], fourRuns[byte(b.empty>>16)], fourRuns[byte(b.empty>>8)], fourRuns[byte(b.empty)]
		first, second := r0>>8<<(r1&31)|r1>>8, r2>>8<<(r3&31)|r3>>8
		length := int64(byte(r0 + r1 + r2 + r3))
		put(words, cell+1, uint64(first)<<((r2+r3)&63)|uint64(second), length)
		cell += length
		ticks += int64(b.ticks)
	}
	s.blocks = s.blocks[:len(s.blocks)+count]
	l.cell, l.ticks = cell, ticks
	l.rate, l.phase = int64(v.rate*rateUnit+0.5), int64(v.lastError*(one*keep))
	return count
}
