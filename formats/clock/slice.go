// Package clock finds the bit cells in flux. [Slice] is the fast loop that
// suffices for a healthy track; [Fit] is the slow, two-way one for the rest.
package clock

import (
	"encoding/binary"
	"math"
	"sort"

	"halftrack/formats/encoding"
)

const (
	// blockLen is the transitions between two adjustments of the fast loop's rate.
	blockLen = 16
	// maxRun caps the cells counted for one interval, which bounds the memory
	// that a track with no flux can take.
	maxRun = 1024
	// rateRange is how far a loop's rate may stray from the one given.
	rateRange = 0.12
	// one is a cell in the fast loop's fixed-point arithmetic.
	one = 1 << 16
)

// A block records where a few transitions lie and how well they fit.
type block struct {
	ns   float64 // the time of the transition before the block
	cell int32   // and its cell
	// squares sums the squared timing errors, and worst is the largest, in cells.
	squares, worst float32
}

// Sliced is a read cut into cells. Its memory is reused by the next call.
type Sliced struct {
	encoding.Cells
	blocks []block
}

// Slice cuts flux, packed as disk.Flux.Cells, into cells of about cellNS.
func (s *Sliced) Slice(flux []byte, tickNS, cellNS float64) {
	words, blocks := s.Words[:0], s.blocks[:0]
	nominal := tickNS / cellNS * one * 256
	rate := nominal
	var loop fastLoop
	for len(flux) >= 2 {
		part := flux[:min(2*blockLen, len(flux)&^1)]
		flux = flux[len(part):]
		if need := int(loop.cell>>6) + blockLen*maxRun/64 + 2; need > len(words) {
			words = append(words, make([]uint64, need-len(words)+512)...)
		}
		start := loop
		sum, squares, worst := loop.run(part, int64(rate), words)
		blocks = append(blocks, block{
			ns: float64(start.ticks) * tickNS, cell: int32(start.cell),
			squares: float32(squares) / (one * one), worst: float32(worst) / one,
		})
		// The phase has taken a quarter of each error; the rate takes a part of that.
		drift := float64(sum) / float64((loop.cell-start.cell+8)*one*4)
		rate = min(max(rate*(1-0.3*drift)+(nominal-rate)/512, nominal*(1-rateRange)), nominal*(1+rateRange))
		if loop.cell > math.MaxInt32/2 {
			break
		}
	}
	s.Len = int(loop.cell) + 1
	s.Words = words[:min(len(words), s.Len/64+1)]
	s.blocks = append(blocks, block{ns: float64(loop.ticks) * tickNS, cell: int32(loop.cell)})
}

type fastLoop struct{ cell, ticks, phase int64 }

// run is the inner loop, kept apart so that its variables stay in registers.
func (l *fastLoop) run(flux []byte, rate int64, words []uint64) (sum, squares, worst int64) {
	cell, ticks, phase := l.cell, l.ticks, l.phase
	for ; len(flux) >= 2; flux = flux[2:] {
		t := int64(binary.BigEndian.Uint16(flux)-1) + 1
		ticks += t
		phase += t*rate>>8 + one/2
		run := phase >> 16
		if uint64(run-1) >= maxRun || t == 1<<16 {
			if run <= 0 || t == 1<<16 {
				// An overflow word, or a false pulse: its time joins the next interval.
				phase -= one / 2
				worst = one / 2
				continue
			}
			run = maxRun
		}
		err := phase&(one-1) - one/2
		phase = err - err>>2
		cell += run
		words[cell>>6] |= 1 << (^cell & 63)
		sum += err
		squares += err * err
		worst = max(worst, err, -err)
	}
	l.cell, l.ticks, l.phase = cell, ticks, phase
	return sum, squares, worst
}

func (s *Sliced) blockAt(cell int) int {
	return max(sort.Search(len(s.blocks)-1, func(i int) bool { return int(s.blocks[i].cell) > cell })-1, 0)
}

// Time returns when a cell passes, in nanoseconds.
func (s *Sliced) Time(cell int) float64 {
	if len(s.blocks) < 2 {
		return 0
	}
	i := s.blockAt(cell)
	a, b := s.blocks[i], s.blocks[i+1]
	return a.ns + (b.ns-a.ns)*float64(cell-int(a.cell))/float64(max(b.cell-a.cell, 1))
}

// Timing returns the root mean square and the worst timing error, in cells,
// of the transitions between two cells. It leaves out a few at each end, where
// a write splice may lie.
func (s *Sliced) Timing(from, to int) (jitter, worst float64) {
	first, last := s.blockAt(from), s.blockAt(to)
	if last-first > 8 {
		last--
	}
	var squares, most float32
	for _, b := range s.blocks[first : last+1] {
		squares += b.squares
		most = max(most, b.worst)
	}
	return math.Sqrt(float64(squares) / float64(blockLen*(last+1-first))), float64(most)
}
