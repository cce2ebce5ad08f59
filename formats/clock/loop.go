package clock

import "math"

// A Loop is the tuning of a second-order phase-locked loop (PLL).
type Loop struct {
	// Gain is the share of each timing error that moves the phase.
	Gain float64
	// Push is the peak shift to undo: the cells by which a transition is moved
	// by a neighbour at the shortest legal distance.
	Push float64
}

// RateGain is the share of each timing error that moves the cell length.
func (l Loop) RateGain() float64 { return l.Gain * l.Gain / 10 }

// A pll runs a Loop over transition times.
type pll struct {
	Loop
	nominal, minRun float64
	// cell is the current cell length, and grid the centre of the last cell that
	// held a transition.
	cell, grid float64
}

// unshifted returns the time of transition i with the peak shift taken out.
// The push of a neighbour falls with the square of its distance.
func (f *pll) unshifted(times []float64, i int) float64 {
	if f.Push == 0 || i == 0 || i+1 == len(times) {
		return times[i]
	}
	// Shift stretches short intervals, so the shortest appear this long.
	unit := f.nominal * (f.minRun + f.Push)
	before, after := unit/max(times[i]-times[i-1], unit), unit/max(times[i+1]-times[i], unit)
	return times[i] - f.Push*f.nominal*(before*before-after*after)
}

// step takes in a transition, and returns the cells since the last and its
// error in cells. A run of 0 is a false pulse, which leaves the loop as it was.
func (f *pll) step(t float64) (run int, err float64) {
	x := (t - f.grid) / f.cell
	whole := math.Floor(x + 0.5)
	if whole < 1 {
		return 0, x
	}
	err = x - whole
	f.follow(whole, err)
	return int(min(whole, maxRun)), err
}

// follow moves on by some cells, backwards if negative, to a transition that
// lies err cells late.
func (f *pll) follow(cells, err float64) {
	f.grid += (cells + f.Gain*err) * f.cell
	change := f.RateGain() * err * f.nominal
	if cells < 0 {
		change = -change
	}
	// The leak brings the loop home from an unformatted stretch.
	cell := f.cell + change + (f.nominal-f.cell)*f.Gain/256
	if math.Abs(cell-f.nominal) < rateRange*f.nominal {
		f.cell = cell
	}
}

// misfit is the mean squared error of a loop over some stretches of a read.
func misfit(times []float64, cellNS float64, minRun int, loop Loop) float64 {
	const stretches, each = 4, 1500
	var squares float64
	var count int
	for start := 0; start < len(times); start += max(len(times)/stretches+1, each) {
		stretch := times[start:min(start+each, len(times))]
		f := pll{Loop: loop, nominal: cellNS, minRun: float64(minRun), cell: cellNS, grid: stretch[0]}
		for i := 1; i < len(stretch); i++ {
			_, err := f.step(f.unshifted(stretch, i))
			squares += err * err
			count++
		}
	}
	return squares / float64(max(count, 1))
}

// Tune returns the loop that follows a read best, and its root mean square
// error in cells. Timing alone decides, so no checksum is spent on the choice.
func Tune(times []float64, cellNS float64, minRun int) (Loop, float64) {
	var loops []Loop
	for _, push := range []float64{0, 0.1, 0.2, 0.3} {
		loops = append(loops, Loop{Gain: 0.14, Push: push * float64(minRun)})
	}
	loop, _ := choose(times, cellNS, minRun, loops)
	return choose(times, cellNS, minRun, loop.withGains(0.05, 0.085, 0.14, 0.25, 0.45))
}

// Retune returns the gain that follows a part of a read best.
func Retune(times []float64, cellNS float64, minRun int, loop Loop) Loop {
	loop, _ = choose(times, cellNS, minRun, loop.withGains(0.07, 0.17, 0.4))
	return loop
}

func (l Loop) withGains(gains ...float64) []Loop {
	loops := make([]Loop, len(gains))
	for i, gain := range gains {
		loops[i] = Loop{Gain: gain, Push: l.Push}
	}
	return loops
}

func choose(times []float64, cellNS float64, minRun int, loops []Loop) (Loop, float64) {
	best, least := loops[0], math.Inf(1)
	for _, loop := range loops {
		if m := misfit(times, cellNS, minRun, loop); m < least {
			best, least = loop, m
		}
	}
	return best, math.Sqrt(least)
}
