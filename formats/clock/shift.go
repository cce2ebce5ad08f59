package clock

import (
	"math"
	"slices"
)

// Runs is one more than the longest run that peak shift is learned for.
const Runs = 5

// Shift is a track's peak shift in cells, by the runs before and after a transition.
type Shift [Runs][Runs]float32

// A context is the runs around a transition, as indexes of Shift.
type context struct{ before, after uint8 }

// learnShift measures the mean offset in each context of runs. A context that
// seldom occurs leans on known, if given, and else on the usual law of peak shift.
func (g *Grid) learnShift(minRun int, known *Shift) {
	var sum, count Shift
	g.contexts = slices.Grow(g.contexts[:0], len(g.Cell))[:len(g.Cell)]
	contexts, errs := g.contexts, g.Err[:len(g.contexts)]
	times, centres, lengths, cells := g.Times[:len(errs)], g.Centre[:len(errs)], g.Length[:len(errs)], g.Cell[:len(errs)]
	var runs context
	for i := range contexts {
		// The first transition and the last have no context, as in [Grid.runs].
		if i+1 < len(cells) {
			runs = context{runs.after, uint8(min(max(cells[i+1]-cells[i], 0), Runs-1))}
		}
		own := runs
		if i == 0 || i+1 == len(cells) {
			own = context{}
		}
		offset := float32(times[i]-centres[i]) / lengths[i]
		contexts[i], errs[i] = own, offset
		sum[own.before][own.after] += offset
		count[own.before][own.after]++
	}
	if known == nil {
		known = usualShift(&sum, &count, minRun)
	}
	// The rarest contexts are mostly misread transitions, and teach nothing.
	prior := priorCount + float32(len(g.Times))/priorEvery
	g.Shift = *known
	for before := minRun; before <= minRun+2; before++ {
		for after := minRun; after <= minRun+2; after++ {
			g.Shift[before][after] = (sum[before][after] + prior*known[before][after]) / (count[before][after] + prior)
		}
	}
	for i, runs := range contexts {
		errs[i] -= g.Shift[runs.before][runs.after]
	}
}

// usualShift fits a push that falls with the square of a neighbour's distance.
// Every context has much the same say: filler would otherwise decide alone, and
// in filler the head's asymmetry can pass for peak shift.
func usualShift(sum, count *Shift, minRun int) *Shift {
	var law Shift
	product, squares := float32(0), float32(1)
	for before := minRun; before < Runs; before++ {
		for after := minRun; after < Runs; after++ {
			push := float32(minRun*minRun)/float32(before*before) - float32(minRun*minRun)/float32(after*after)
			law[before][after] = push
			n := count[before][after]
			if n > 0 && max(before, after) <= minRun+2 {
				weight := min(n, fullSay)
				product, squares = product+weight*push*sum[before][after]/n, squares+weight*push*push
			}
		}
	}
	for before := range law {
		for after := range law[before] {
			law[before][after] *= product / squares
		}
	}
	return &law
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
	const stretch = asymmetryStretch
	for start := 0; start+stretch <= len(g.Err); start += stretch {
		errs := g.Err[start : start+stretch]
		var sum, squares float32
		for i := 0; i < stretch; i += 2 {
			sum += errs[i] - errs[i+1]
			squares += errs[i]*errs[i] + errs[i+1]*errs[i+1]
		}
		if sum*sum < asymmetrySigmas*asymmetrySigmas*squares {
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
		if g.Err[i]*g.Err[i] < doubtfulError*doubtfulError {
			continue
		}
		move := int32(math.Copysign(1, float64(g.Err[i])))
		cell := g.Cell[i] + move
		if cell-g.Cell[i-1] < minRun || g.Cell[i+1]-cell < minRun {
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
