// Package clock finds the bit cells in flux. [Sliced.Slice] is the fast PLL that
// suffices for a healthy track; [Grid.Fit] is the slow, two-way one for the rest.
package clock

import (
	"encoding/binary"
	"math"

	"halftrack/formats/encoding"
)

// one is a cell in the fast PLL's fixed-point arithmetic.
const one = 1 << 16

// A block records where a few transitions lie and how well they fit.
type block struct {
	ticks int64 // the time of the transition before the block
	cell  int32 // and its cell
	// squares sums the squared timing errors in cells, and worst is the largest of them.
	squares, worst float32
}

// Sliced is a read cut into cells. Its memory is reused by the next call.
type Sliced struct {
	encoding.Cells
	blocks []block
	tickNS float64
	// blocksPerCell is in units of one.
	blocksPerCell int64
}

// batchLen is the most blocks that takeClean takes in one call.
const batchLen = 32

// Slice cuts flux, packed as disk.Flux.Cells, into cells of about cellNS.
func (s *Sliced) Slice(flux []byte, tickNS, cellNS float64) {
	// After a block that is not clean, some are taken one by one: more each time
	// that this happens at once, up to longestWait.
	const longestWait = 32
	l := s.start(flux, tickNS, cellNS)
	for wait := 1; len(flux) >= 2 && l.cell < math.MaxInt32/2; {
		s.makeRoom(l.cell)
		clean := s.takeClean(&l, flux)
		flux = flux[2*blockLen*clean:]
		if clean > 1 {
			wait = 1
		}
		if clean == batchLen {
			continue
		}
		for i := 0; i < wait && len(flux) >= 2; i++ {
			flux = s.takeBlock(&l, flux)
		}
		wait = min(2*wait, longestWait)
	}
	s.finish(&l)
}

// start empties the cells, and returns a PLL at the start of some flux.
func (s *Sliced) start(flux []byte, tickNS, cellNS float64) fastPLL {
	blocks := len(flux)/(2*blockLen) + 2
	if blocks > cap(s.blocks) {
		// The next read may be a little longer, and a word for each block is room for any code.
		s.blocks, s.Words = make([]block, 0, blocks*5/4), make([]uint64, 0, blocks+2*spareWords)
	}
	s.blocks, s.Words, s.tickNS = s.blocks[:0], s.Words[:0], tickNS
	nominal := int64(min(tickNS/cellNS, 1) * one * 256)
	reach := int64(rateRange * float64(nominal))
	return fastPLL{rate: nominal, nominal: nominal, lowest: nominal - reach, highest: nominal + reach}
}

// spareWords is room for one block of any runs, or a batch of clean ones.
const spareWords = max(blockLen*maxRun/64, batchLen) + 2

// makeRoom makes sure of spareWords empty words after a cell.
func (s *Sliced) makeRoom(cell int64) {
	need := int(cell>>6) + spareWords
	if need > len(s.Words) {
		s.Words = append(s.Words, make([]uint64, need-len(s.Words)+128)...)
	}
}

// takeBlock takes the first block of some flux, and returns the rest.
func (s *Sliced) takeBlock(l *fastPLL, flux []byte) []byte {
	s.makeRoom(l.cell)
	b := block{ticks: l.ticks, cell: int32(l.cell)}
	part := flux[:min(2*blockLen, len(flux)&^1)]
	if len(part) < 2*blockLen || !l.regular((*[2 * blockLen]byte)(part), s.Words) {
		l.irregular(part, s.Words)
	}
	b.squares, b.worst = float32(l.squares)/(one*one), float32(l.worst)/(one*one)
	s.blocks = append(s.blocks, b)
	// The phase has taken a quarter of each error, and the rate takes a little of
	// their sum. The leak brings it home from an unformatted stretch.
	l.rate = min(max(l.rate-(l.nominal*l.sum)>>rateShift+(l.nominal-l.rate)>>leakShift, l.lowest), l.highest)
	return flux[len(part):]
}

// finish ends the cells at the last transition.
func (s *Sliced) finish(l *fastPLL) {
	s.Len = int(l.cell) + 1
	s.blocksPerCell = int64(len(s.blocks)) * one / int64(s.Len)
	s.Words = s.Words[:min(len(s.Words), s.Len/64+1)]
	s.blocks = append(s.blocks, block{ticks: l.ticks, cell: int32(l.cell)})
}

// A fastPLL works in fixed point: phase and errors in units of one, and the
// rates in 256ths of those per tick.
type fastPLL struct {
	cell, ticks, phase, rate int64
	nominal, lowest, highest int64
	// The sum, the sum of squares and the largest square of the last block's errors.
	sum, squares, worst int64
}

// regular takes a block whose runs are all of one to four cells, and otherwise
// does nothing and returns false. For speed it has no branches, and gathers
// the cells in a register.
func (l *fastPLL) regular(flux *[2 * blockLen]byte, words []uint64) bool {
	var cells uint64
	var ticks, zeros, seen, squares, worst int64
	phase, rate := l.phase, l.rate
	for i := 0; i < 2*blockLen; i += 2 {
		t := int64(binary.BigEndian.Uint16(flux[i : i+2]))
		ticks += t
		phase += t*rate>>8 - one/2
		empty := phase >> 16
		seen |= empty
		zeros += empty
		cells = 2*cells<<(empty&63) + 1
		err := phase&(one-1) - one/2
		phase = err - err>>phaseShift
		squares += err * err
		worst = max(worst, err*err)
	}
	if uint64(seen) > 3 {
		return false
	}
	count := zeros + blockLen
	cells <<= (64 - count) & 63
	at := l.cell + 1
	words[at>>6] |= cells >> (at & 63)
	words[at>>6+1] |= cells << 1 << (^at & 63)
	// What the cells and the phase do not account for, the loop has absorbed.
	l.sum = (ticks*rate>>8 - count*one - (phase - l.phase)) << phaseShift
	l.cell, l.ticks, l.phase, l.squares, l.worst = l.cell+count, l.ticks+ticks, phase, squares, worst
	return true
}

// irregular takes any block.
func (l *fastPLL) irregular(flux []byte, words []uint64) {
	l.sum, l.squares, l.worst = 0, 0, 0
	for ; len(flux) >= 2; flux = flux[2:] {
		t := int64(binary.BigEndian.Uint16(flux)-1) + 1
		l.ticks += t
		l.phase += t * l.rate >> 8
		run := (l.phase + one/2) >> 16
		if run <= 0 || t == 1<<16 {
			// A false pulse or an overflow word: its time joins the next interval.
			l.worst = one * one / 4
			continue
		}
		if run > longestRun {
			l.worst = one * one / 4
		}
		err := l.phase - run<<16
		l.phase = err - err>>phaseShift
		l.cell += min(run, maxRun)
		words[l.cell>>6] |= 1 << (^l.cell & 63)
		l.sum, l.squares, l.worst = l.sum+err, l.squares+err*err, max(l.worst, err*err)
	}
}

// blockAt returns the last block that starts at or before a cell, or the first.
func (s *Sliced) blockAt(cell int) int {
	last := len(s.blocks) - 2
	if last <= 0 {
		return 0
	}
	// Blocks are of much the same length, so two steps by the mean one come near.
	i := 0
	for range 2 {
		i = min(max(i+int(int64(cell-int(s.blocks[i].cell))*s.blocksPerCell/one), 0), last)
	}
	// Widen the range around that until it holds the block, then halve it.
	low, high := i, i+1
	for step := 1; low > 0 && int(s.blocks[low].cell) > cell; step *= 2 {
		low, high = max(low-step, 0), low
	}
	for step := 1; high <= last && int(s.blocks[high].cell) <= cell; step *= 2 {
		low, high = high, min(high+step, last+1)
	}
	for high-low > 1 {
		middle := (low + high) / 2
		if int(s.blocks[middle].cell) > cell {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

// Time returns when a cell passes, in nanoseconds.
func (s *Sliced) Time(cell int) float64 {
	if len(s.blocks) < 2 {
		return 0
	}
	i := s.blockAt(cell)
	a, b := s.blocks[i], s.blocks[i+1]
	return s.tickNS * (float64(a.ticks) + float64(b.ticks-a.ticks)*float64(cell-int(a.cell))/float64(max(b.cell-a.cell, 1)))
}

// Timing returns the root mean square and the worst timing error, in cells,
// of the transitions between two cells. It leaves out a few at each end, where
// a write splice may lie.
func (s *Sliced) Timing(from, to int) (jitter, worst float64) {
	first, last := s.blockAt(from), s.blockAt(to)
	if last-first > 8 {
		last--
	}
	var squares float32
	// The bits of numbers that are not negative sort as the numbers do, and compare with no branch.
	var most uint32
	for _, b := range s.blocks[first : last+1] {
		squares += b.squares
		most = max(most, math.Float32bits(b.worst))
	}
	return math.Sqrt(float64(squares) / float64(blockLen*(last+1-first))), math.Sqrt(float64(math.Float32frombits(most)))
}
