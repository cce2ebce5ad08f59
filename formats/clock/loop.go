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
func (l Loop) RateGain() float64 { return l.Gain * l.Gain / rateDamping }

// A pll runs a Loop over transition times.
type pll struct {
	Loop
	nominal, minRun float64
	// cell is the current cell length, and centre that of the last cell that
	// held a transition.
	cell, centre float64
}

// unshifted returns the time of transition i with the peak shift taken out.
// The push of a neighbour falls with the square of its distance.
func (p *pll) unshifted(times []float64, i int) float64 {
	if p.Push == 0 || i == 0 || i+1 == len(times) {
		return times[i]
	}
	// Shift stretches short intervals, so the shortest appear this long.
	unit := p.nominal * (p.minRun + p.Push)
	before, after := unit/max(times[i]-times[i-1], unit), unit/max(times[i+1]-times[i], unit)
	return times[i] - p.Push*p.nominal*(before*before-after*after)
}

// step takes in a transition, and returns the cells since the last and its
// error in cells. A run of 0 is a false pulse, which leaves the loop as it was.
func (p *pll) step(t float64) (run int, err float64) {
	x := (t - p.centre) / p.cell
	whole := math.Floor(x + 0.5)
	if whole < 1 {
		return 0, x
	}
	err = x - whole
	p.follow(whole, err)
	return int(min(whole, maxRun)), err
}

// follow moves on by some cells, backwards if negative, to a transition that
// lies err cells late.
func (p *pll) follow(cells, err float64) {
	p.centre += (cells + p.Gain*err) * p.cell
	change := p.RateGain() * err * p.nominal
	if cells < 0 {
		change = -change
	}
	// The leak brings the loop home from an unformatted stretch.
	cell := p.cell + change + (p.nominal-p.cell)*p.Gain/leakDamping
	if math.Abs(cell-p.nominal) < rateRange*p.nominal {
		p.cell = cell
	}
}

// misfit is the mean squared error of a loop over some stretches of a read.
func misfit(times []float64, cellNS float64, minRun int, loop Loop) float64 {
	var squares float64
	var count int
	for start := 0; start < len(times); start += max(len(times)/trialStretches+1, trialLength) {
		stretch := times[start:min(start+trialLength, len(times))]
		p := pll{Loop: loop, nominal: cellNS, minRun: float64(minRun), cell: cellNS, centre: stretch[0]}
		for i := 1; i < len(stretch); i++ {
			_, err := p.step(p.unshifted(stretch, i))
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
	for _, shift := range trialShifts {
		loops = append(loops, Loop{Gain: usualGain, Push: shift * float64(minRun)})
	}
	loop, _ := choose(times, cellNS, minRun, loops)
	return choose(times, cellNS, minRun, loop.withGains(trialGains))
}

// Retune returns the gain that follows a part of a read best.
func Retune(times []float64, cellNS float64, minRun int, loop Loop) Loop {
	loop, _ = choose(times, cellNS, minRun, loop.withGains(partGains))
	return loop
}

func (l Loop) withGains(gains []float64) []Loop {
	loops := make([]Loop, len(gains))
	for i, gain := range gains {
		loops[i] = Loop{Gain: gain, Push: l.Push}
	}
	return loops
}

func choose(times []float64, cellNS float64, minRun int, loops []Loop) (Loop, float64) {
	best, least := loops[0], math.Inf(1)
	for _, loop := range loops {
		squares := misfit(times, cellNS, minRun, loop)
		if squares < least {
			best, least = loop, squares
		}
	}
	return best, math.Sqrt(least)
}
