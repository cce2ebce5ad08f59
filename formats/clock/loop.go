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

// A pll runs a Loop over transition times, which are in nanoseconds.
type pll struct {
	gain, nominal float64
	// rateStep is the change in the cell length for an error of one cell. The
	// leak brings it home from an unformatted stretch.
	rateStep, leak float64
	// shortest and longest bound the cell length.
	shortest, longest float64
	// push is the peak shift to undo, and closest the shortest interval as it
	// appears, since shift stretches it.
	push, closest float64
}

// A phase is where a pll stands: cell is the current cell length, and centre that
// of the last cell that held a transition.
type phase struct{ cell, centre float64 }

func newPLL(loop Loop, cellNS float64, minRun int) pll {
	return pll{
		gain: loop.Gain, nominal: cellNS, rateStep: loop.RateGain() * cellNS, leak: loop.Gain / leakDamping,
		shortest: (1 - rateRange) * cellNS, longest: (1 + rateRange) * cellNS,
		push: loop.Push * cellNS, closest: (float64(minRun) + loop.Push) * cellNS,
	}
}

// unshifted returns the time of transition i with the peak shift taken out.
// The push of a neighbour falls with the square of its distance.
func (p *pll) unshifted(times []float64, i int) float64 {
	if p.push == 0 || i == 0 || i+1 == len(times) {
		return times[i]
	}
	before, after := p.closest/max(times[i]-times[i-1], p.closest), p.closest/max(times[i+1]-times[i], p.closest)
	return times[i] - p.push*(before*before-after*after)
}

// measure returns the cells from the last transition to one at a time, and its
// error in cells. A run of 0 is a false pulse, which the loop must not follow.
func (at phase) measure(t float64) (run, err float64) {
	x := (t - at.centre) / at.cell
	run = math.Floor(x + 0.5)
	if run < 1 {
		return 0, x
	}
	return run, x - run
}

// follow moves on by a run, to a transition that lies err cells late.
func (p *pll) follow(at phase, run, err float64) phase {
	return phase{p.adjusted(at.cell, p.rateStep*err), at.centre + run*at.cell + p.gain*at.cell*err}
}

// adjusted returns a cell length after a change and the leak, unless that is out of bounds.
func (p *pll) adjusted(cell, change float64) float64 {
	next := cell*(1-p.leak) + p.nominal*p.leak + change
	if next > p.shortest && next < p.longest {
		return next
	}
	return cell
}

// step takes in a transition, and returns its run and error as [phase.measure] does.
func (p *pll) step(at *phase, t float64) (run int, err float64) {
	cells, err := at.measure(t)
	if cells > 0 {
		*at = p.follow(*at, cells, err)
	}
	return int(min(cells, maxRun)), err
}

// misfits returns the mean squared error of each of some loops, over some stretches of a read.
func misfits(times []float64, cellNS float64, minRun int, loops []Loop) []float64 {
	type trial struct {
		pll
		at phase
	}
	trials, squares := make([]trial, len(loops)), make([]float64, len(loops))
	count := 0
	for start := 0; start < len(times); start += max(len(times)/trialStretches+1, trialLength) {
		stretch := times[start:min(start+trialLength, len(times))]
		for k, loop := range loops {
			trials[k] = trial{newPLL(loop, cellNS, minRun), phase{cellNS, stretch[0]}}
		}
		// Each step waits for the one before, so the loops take turns and overlap in the processor.
		for i := 1; i < len(stretch); i++ {
			t, push := stretch[i], 0.0
			for k := range trials {
				p := &trials[k]
				if p.push != push {
					t, push = p.unshifted(stretch, i), p.push
				}
				run, err := p.at.measure(t)
				if run > 0 {
					p.at = p.follow(p.at, run, err)
				}
				squares[k] += err * err
			}
		}
		count += len(stretch) - 1
	}
	for k := range squares {
		squares[k] /= float64(max(count, 1))
	}
	return squares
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
	for k, squares := range misfits(times, cellNS, minRun, loops) {
		if squares < least {
			best, least = loops[k], squares
		}
	}
	return best, math.Sqrt(least)
}
