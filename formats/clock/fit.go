package clock

import (
	"math"
	"slices"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// Runs is one more than the longest run that peak shift is learned for.
const Runs = 5

// A Grid is a read with a clock fitted to it. Its slices have an entry for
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
	Err []float32
	// Shift is the track's own peak shift in cells, by the runs before and after.
	Shift [Runs][Runs]float32
}

// Times appends the time of each transition of a read to buf, in nanoseconds.
func Times(f *disk.Flux, buf []float64) []float64 {
	buf = slices.Grow(buf, len(f.Cells)/2)
	var ticks int64
	for cells := f.Cells; len(cells) >= 2; cells = cells[2:] {
		word := uint16(cells[0])<<8 | uint16(cells[1])
		if ticks += int64(word-1) + 1; word != 0 {
			buf = append(buf, float64(ticks)*f.TickNS)
		}
	}
	return buf
}

// Follow fits the best loop to a read whose runs are at least minRun cells.
func (g *Grid) Follow(f *disk.Flux, cellNS float64, minRun int) {
	times := dropPairs(Times(f, g.Times[:0]), cellNS, minRun)
	loop, _ := Tune(times, cellNS, minRun)
	g.Fit(times, cellNS, minRun, loop)
}

// Fit fits a clock to transition times, which it takes over. A forward loop
// numbers the cells, and a backward one takes out its lag and half its noise.
func (g *Grid) Fit(times []float64, cellNS float64, minRun int, loop Loop) {
	n := len(times)
	g.Times, g.Loop, g.CellNS = times, loop, cellNS
	g.Cell, g.Centre = slices.Grow(g.Cell[:0], n)[:n], slices.Grow(g.Centre[:0], n)[:n]
	g.Length, g.Err = slices.Grow(g.Length[:0], n)[:n], slices.Grow(g.Err[:0], n)[:n]
	g.Cells = encoding.Cells{Words: g.Words[:0]}
	if n == 0 {
		return
	}
	f := follower{Loop: loop, nominal: cellNS, minRun: float64(minRun), cell: cellNS, grid: times[0] - cellNS}
	g.forward(&f)
	g.backward(&f)
	g.learnShift()
	g.removeAsymmetry()
	g.reconsider(int32(minRun))
	g.slice(minRun)
}

func (g *Grid) forward(f *follower) {
	var cell int32
	for i := range g.Times {
		t := f.unshifted(g.Times, i)
		length := f.cell
		run, err := f.step(t)
		cell = min(cell+int32(run), math.MaxInt32/2)
		g.Cell[i], g.Centre[i], g.Length[i], g.Err[i] = cell, t-err*length, float32(length), float32(err)
	}
}

func (g *Grid) backward(f *follower) {
	last := len(g.Times) - 1
	f.grid = g.Centre[last]
	for i := last - 1; i >= 0; i-- {
		cells, forward := float64(g.Cell[i]-g.Cell[i+1]), g.Centre[i]
		centre := f.grid + cells*f.cell
		if math.Abs(centre-forward) > 0.4*f.nominal {
			// The loops have parted, at a splice or a dropout: start afresh.
			f.grid, f.cell = forward, float64(g.Length[i])
			continue
		}
		g.Centre[i] = (centre + forward) / 2
		if cells != 0 {
			f.follow(cells, (forward-centre)/f.nominal+float64(g.Err[i]))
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

// learnShift measures the mean offset in each context of runs. Contexts that
// seldom occur lean on the sum of what the two runs do separately.
func (g *Grid) learnShift() {
	// The rarest contexts are mostly misread transitions, and teach nothing.
	prior := 12 + float32(len(g.Times))/200
	var sum, count [Runs][Runs]float32
	for i := range g.Times {
		before, after := g.runs(i)
		sum[before][after] += g.Offset(i)
		count[before][after]++
	}
	// A short run pushes the transitions at both its ends outwards.
	var push [Runs]float32
	for range 8 {
		for run := 1; run < Runs; run++ {
			total, weight := float32(0), prior/4
			for other := 1; other < Runs; other++ {
				if other != run {
					n := count[run][other] + count[other][run]
					total += sum[run][other] - sum[other][run] + n*push[other]
					weight += n
				}
			}
			push[run] = total / weight
		}
	}
	g.Shift = [Runs][Runs]float32{}
	for before := 1; before < Runs; before++ {
		for after := 1; after < Runs; after++ {
			g.Shift[before][after] = (sum[before][after] + prior*(push[before]-push[after])) / (count[before][after] + prior)
		}
	}
	for i := range g.Times {
		before, after := g.runs(i)
		g.Err[i] = g.Offset(i) - g.Shift[before][after]
	}
}

// MostShift is the largest peak shift learned, in cells.
func (g *Grid) MostShift() (most float64) {
	for _, row := range g.Shift {
		most = max(most, float64(slices.Max(row[:])), -float64(slices.Min(row[:])))
	}
	return most
}

// removeAsymmetry takes out the difference between rising and falling
// transitions. A lost or false pulse swaps the two, so it is measured over
// short stretches, and only where it stands clear of the noise.
func (g *Grid) removeAsymmetry() {
	const stretch = 64
	for start := 0; start+stretch <= len(g.Err); start += stretch {
		errs := g.Err[start : start+stretch]
		var sum, squares float32
		for i := 0; i < stretch; i += 2 {
			sum += errs[i] - errs[i+1]
			squares += errs[i]*errs[i] + errs[i+1]*errs[i+1]
		}
		if sum*sum < 9*squares {
			continue
		}
		skew := sum / stretch
		for i := range errs {
			errs[i] -= skew
			g.Times[start+i] -= float64(skew * g.Length[start+i])
			skew = -skew
		}
	}
}

// reconsider moves a doubtful transition to the next cell if it and its
// neighbours then fit better, now that the peak shift is known.
func (g *Grid) reconsider(minRun int32) {
	for i := 2; i < len(g.Err)-2; i++ {
		if g.Err[i]*g.Err[i] < 0.22*0.22 {
			continue
		}
		move := int32(math.Copysign(1, float64(g.Err[i])))
		if cell := g.Cell[i] + move; cell-g.Cell[i-1] < minRun || g.Cell[i+1]-cell < minRun {
			continue
		}
		before := g.refit(i, 0)
		if g.refit(i, move) >= before {
			g.refit(i, -move)
		}
	}
}

// refit moves a transition by some cells, and returns the squared error of it
// and its neighbours.
func (g *Grid) refit(i int, move int32) (squares float32) {
	g.Cell[i] += move
	g.Centre[i] += float64(float32(move) * g.Length[i])
	for j := i - 1; j <= i+1; j++ {
		before, after := g.runs(j)
		g.Err[j] = g.Offset(j) - g.Shift[before][after]
		squares += g.Err[j] * g.Err[j]
	}
	return squares
}

// slice sets the cells. Of two that are too close to be
// both real, the one that fits worse is left out.
func (g *Grid) slice(minRun int) {
	last, lastErr := int32(-maxRun), float32(0)
	for i := range g.Err {
		cell, err := g.Cell[i], g.Err[i]*g.Err[i]
		if i > 0 && cell-last < int32(minRun) && g.Times[i]-g.Times[i-1] < 0.62*float64(minRun)*g.CellNS {
			if err >= lastErr {
				continue
			}
			g.Words[last>>6] &^= 1 << (63 - last&63)
		}
		g.Set(int(cell))
		last, lastErr = cell, err
	}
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
	var squares, most float32
	for i, err := range errs {
		if squares += err * err; err*err > most {
			most = err * err
		}
		if i > 0 && g.Cell[first+i] == g.Cell[first+i-1] {
			most = 0.25 // a false pulse, however well it fits
		}
	}
	return math.Sqrt(float64(squares) / float64(max(len(errs), 1))), math.Sqrt(float64(most))
}
