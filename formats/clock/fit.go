package clock

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// A Grid is a fitted clock: a read, and the cell of each transition. Its slices have an entry for
// each transition, and their memory is reused by the next fit.
type Grid struct {
	encoding.Cells
	Loop   Loop
	CellNS float64
	// Times is when each transition came, with the head's asymmetry taken out.
	Times []float64
	// Cell is the cell that it falls in, which a false pulse shares with another.
	Cell []int32
	// Centre is the time of that cell's centre, and Length the cell's length.
	Centre []float64
	Length []float32
	// Err is its distance in cells from where the clock and Shift expect it.
	Err   []float32
	Shift Shift

	contexts []context
}

// Times appends the time of each transition of a read to buf, in nanoseconds.
func Times(f *disk.Flux, buf []float64) []float64 {
	count, cells, tickNS := len(buf), f.Cells, f.TickNS
	buf = slices.Grow(buf, len(cells)/2)[:count+len(cells)/2]
	var ticks int64
	for i := 1; i < len(cells); i += 2 {
		word := uint16(cells[i-1])<<8 | uint16(cells[i])
		ticks += int64(word-1) + 1 // A word of 0 stands for 65,536 ticks and no transition.
		if word != 0 {
			buf[count] = float64(ticks) * tickNS
			count++
		}
	}
	return buf[:count]
}

// Follow fits the best loop to a read whose runs are at least minRun cells.
func (g *Grid) Follow(f *disk.Flux, cellNS float64, minRun int) {
	times := dropPairs(Times(f, g.Times[:0]), cellNS, minRun)
	loop, _ := Tune(times, cellNS, minRun)
	g.Fit(times, cellNS, minRun, loop, nil)
}

// Fit fits a clock to transition times, which it takes over. A forward loop
// numbers the cells, and a backward one takes out its lag and half its noise.
// For a part of a track, known is the peak shift of the whole.
func (g *Grid) Fit(times []float64, cellNS float64, minRun int, loop Loop, known *Shift) {
	n := len(times)
	g.Times, g.Loop, g.CellNS = times, loop, cellNS
	g.Cell, g.Centre = slices.Grow(g.Cell[:0], n)[:n], slices.Grow(g.Centre[:0], n)[:n]
	g.Length, g.Err = slices.Grow(g.Length[:0], n)[:n], slices.Grow(g.Err[:0], n)[:n]
	g.Cells = encoding.Cells{Words: g.Words[:0]}
	if n == 0 {
		return
	}
	p := newPLL(loop, cellNS, minRun)
	g.backward(&p, g.forward(&p))
	g.learnShift(minRun, known)
	g.removeAsymmetry()
	g.reconsider(int32(minRun))
	g.slice(minRun)
}

// forward numbers the cells, and returns the cell length at the end.
func (g *Grid) forward(p *pll) float64 {
	times := g.Times
	cells, centres, lengths, errs := g.Cell[:len(times)], g.Centre[:len(times)], g.Length[:len(times)], g.Err[:len(times)]
	for i := range times {
		centres[i] = p.unshifted(times, i)
	}
	at := phase{p.nominal, times[0] - p.nominal}
	cell, last := 0, at.centre
	// perCell lags one transition behind the cell length, so that no step waits for a division.
	perCell := 1 / at.cell
	for i, t := range centres {
		// The run is nearly always the nearest to the interval, which needs no phase.
		run := math.Floor((t-last)*perCell + 0.5)
		late := t - at.centre - run*at.cell
		if run < 1 || math.Abs(late) >= at.cell/2 {
			run, _ = at.measure(t)
			late = t - at.centre - run*at.cell
		}
		if run < maxRun {
			cell += int(run)
		} else {
			cell += maxRun
		}
		cell = min(cell, math.MaxInt32/2)
		rateStep := p.rateStep * perCell
		perCell, last = 1/at.cell, t
		cells[i], centres[i], lengths[i], errs[i] = int32(cell), t-late, float32(at.cell), float32(late*perCell)
		if run > 0 {
			at = phase{p.adjusted(at.cell, rateStep*late), t - (1-p.gain)*late}
		}
	}
	return at.cell
}

func (g *Grid) backward(p *pll, lastLength float64) {
	last := len(g.Times) - 1
	at := phase{lastLength, g.Centre[last]}
	perCell, apart := 1/p.nominal, parted*p.nominal
	gain, rateStep := p.gain*perCell, p.rateStep*perCell
	for i := last - 1; i >= 0; i-- {
		cells, forward := float64(g.Cell[i]-g.Cell[i+1]), g.Centre[i]
		centre := at.centre + cells*at.cell
		if math.Abs(centre-forward) > apart {
			// The loops have parted, at a splice or a dropout: start afresh.
			at = phase{float64(g.Length[i]), forward}
			continue
		}
		g.Centre[i] = (centre + forward) / 2
		if cells != 0 {
			late := forward + float64(g.Err[i])*p.nominal - centre
			at = phase{p.adjusted(at.cell, -rateStep*late), centre + gain*at.cell*late}
		}
	}
}

// Offset returns how many cells late transition i is, peak shift included.
func (g *Grid) Offset(i int) float32 { return float32(g.Times[i]-g.Centre[i]) / g.Length[i] }

// runs returns the runs before and after transition i, as indexes of Shift.
func (g *Grid) runs(i int) (before, after int32) {
	if i == 0 || i+1 == len(g.Cell) {
		return 0, 0
	}
	return min(max(g.Cell[i]-g.Cell[i-1], 0), Runs-1), min(max(g.Cell[i+1]-g.Cell[i], 0), Runs-1)
}

// slice sets the cells. Of two that are too close to be
// both real, the one that fits worse is left out.
func (g *Grid) slice(minRun int) {
	highest := int(slices.Max(g.Cell))
	words := append(g.Words[:0], make([]uint64, highest>>6+1)...)
	last, lastErr, length := int32(-maxRun), float32(0), int32(0)
	for i, cell := range g.Cell {
		err := g.Err[i] * g.Err[i]
		if cell-last < int32(minRun) && i > 0 && g.Times[i]-g.Times[i-1] < tooClose*float64(minRun)*g.CellNS {
			if err >= lastErr {
				continue
			}
			words[last>>6] &^= 1 << (^last & 63)
		}
		words[cell>>6] |= 1 << (^cell & 63)
		last, lastErr, length = cell, err, max(length, cell+1)
	}
	g.Words, g.Len = words[:(length+63)>>6], int(length)
}

// Search returns the first transition in or after a cell.
func (g *Grid) Search(cell int) int {
	return sort.Search(len(g.Cell), func(i int) bool { return int(g.Cell[i]) >= cell })
}

// Time returns when a cell passes, in nanoseconds.
func (g *Grid) Time(cell int) float64 {
	if len(g.Cell) == 0 {
		return 0
	}
	i := min(g.Search(cell), len(g.Cell)-1)
	return g.Centre[i] + float64(cell-int(g.Cell[i]))*float64(g.Length[i])
}

// CellAt returns the cell that passes at a time.
func (g *Grid) CellAt(ns float64) int {
	if len(g.Cell) == 0 {
		return 0
	}
	i := min(sort.SearchFloat64s(g.Times, ns), len(g.Cell)-1)
	return int(g.Cell[i]) + int(math.Round((ns-g.Centre[i])/float64(g.Length[i])))
}

// Timing returns the root mean square and the worst timing error, in cells,
// of the transitions between two cells.
func (g *Grid) Timing(from, to int) (jitter, worst float64) {
	first := g.Search(from)
	errs := g.Err[first:g.Search(max(from, to))]
	cells := g.Cell[first:][:len(errs)]
	var squares, most float32
	for i, err := range errs {
		squares += err * err
		if err*err > most {
			most = err * err
		}
		if i > 0 && (cells[i] == cells[i-1] || cells[i]-cells[i-1] > longestRun) {
			most = 0.25 // a false pulse or a dropout, however well it fits
		}
	}
	return math.Sqrt(float64(squares) / float64(max(len(errs), 1))), math.Sqrt(float64(most))
}
