package recovery

import (
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/internal/stats"
)

// keep extends a path with event i as a real transition: directly, or, if lost
// is their cost, after transitions that no pass saw.
func (t *Trellis) keep(p *path, i int32, cost, lost float32) {
	x := (t.evidence.events[i].ns - p.centre) / p.cell
	code := t.field.Code
	if lost == 0 && t.keepPlain(p, i, cost, x) {
		return
	}
	for cells := max(int(x-0.1), code.MinRun); float64(cells) < x+1.1; cells++ {
		switch {
		case t.isTooFar(p, i, cost+lost, x-float64(cells)):
		case lost == 0:
			t.extend(p, i, cost, cells, []int{min(cells, maxRun)})
		case cells <= (maxLost+1)*code.MaxRun:
			var runs [maxLost + 1]int
			t.divide(p, i, cost, lost, cells, cells, runs[:0])
		}
	}
}

// isTooFar reports whether event i is so many cells off that [Trellis.extend] would drop the path.
func (t *Trellis) isTooFar(p *path, i int32, cost float32, off float64) bool {
	least := stats.Abs(float32(off)) - t.play
	return least > 0 && p.cost+cost+timingCost(least, t.evidence.events[i].sigma) > t.best+beam && int(p.count) < t.field.Symbols-1
}

// keepPlain is the short way for a lone path and an event, x cells on, that is so
// near one cell that any other is beyond the beam. It reports whether that was so.
func (t *Trellis) keepPlain(p *path, i int32, cost float32, x float64) bool {
	cells := int(x + 0.5)
	if len(t.paths) > 1 || cells < t.field.Code.MinRun || cells > t.field.Code.MaxRun || int(p.count) >= t.field.Symbols-1 {
		return false
	}
	// The clock's next step and the peak shift can move the event by t.play at most.
	off, sigma := stats.Abs(float32(x-float64(cells)))+t.play, t.evidence.events[i].sigma
	if off > 0.5 || timingCost(1-off, sigma) < timingCost(off, sigma)+beam+surpriseCap {
		return false
	}
	t.extend(p, i, cost, cells, []int{cells})
	// Where the code forbids that run, another must do however badly it fits.
	return len(t.next) > 0
}

// divide tries each way of dividing what is left of an interval into runs.
func (t *Trellis) divide(p *path, i int32, cost, lost float32, cells, left int, runs []int) {
	code := t.field.Code
	if len(runs) > 0 && left <= code.MaxRun {
		t.extend(p, i, cost, cells, append(runs, left))
	}
	cost += lost
	if len(runs) < maxLost && p.bound+cost < t.best+beam {
		for run := code.MinRun; run <= min(code.MaxRun, left-code.MinRun); run++ {
			t.divide(p, i, cost, min(lost, nextLostCost), cells, left-run, append(runs, run))
		}
	}
}

// extend adds to next the path that goes on from p by the given runs.
func (t *Trellis) extend(p *path, i int32, cost float32, cells int, runs []int) {
	e := t.evidence
	ev := &e.events[i]
	err := p.offset - e.Shift[p.run][min(runs[0], clock.Runs-1)]
	cost += timingCost(err, p.sigma)
	pull := float64(err)
	if stats.Abs(err) > 0.5 {
		pull = math.Copysign(0.5, pull)
	}
	centre, cell := p.centre+(float64(cells)+e.Loop.Gain*pull)*p.cell, p.cell+t.rateGain*pull*e.CellNS
	lastRun := min(runs[len(runs)-1], clock.Runs-1)
	offset := float32((ev.ns - centre) / cell)
	pending := timingCost(max(stats.Abs(offset-t.centre[lastRun])-t.spread[lastRun], 0), ev.sigma)
	total := int32(t.field.Symbols + len(t.tail))
	if p.cost+cost+pending > t.best+beam && p.count < total-1 {
		return
	}
	// The path is made where it will stand in next, which saves copying it.
	t.next = slices.Grow(t.next, 1)
	q := &t.next[:len(t.next)+1][len(t.next)]
	*q = *p
	q.centre, q.cell, q.offset, q.sigma = centre, cell, offset, ev.sigma
	q.event, q.run, q.skipTo, q.bound = i, uint8(lastRun), 0, 0
	// A long gap could hide more transitions than are tried.
	if cells > (maxLost+1)*t.field.Code.MinRun+1 {
		q.worstStep = math.MaxFloat32
	}
	var surprise float32
	for k, run := range runs {
		if k == 0 && p.run == 0 {
			run -= t.lead
		}
		if run < 1 {
			return
		}
		mv := t.moves[q.state][run]
		if mv.slack && (k > 0 || p.run != 0) {
			cost += slackCost
		}
		if mv.symbol != noSymbol {
			at := int(q.count) - t.field.Symbols
			if at >= 0 && mv.symbol != t.tail[at] {
				return
			}
			surprise += q.emit(mv.symbol)
		}
		if !mv.legal && q.count < total {
			return
		}
		t.nodes = append(t.nodes, node{parent: q.node, count: q.count, symbol: mv.symbol})
		q.node, q.state = int32(len(t.nodes)-1), mv.next
		if q.count == total {
			// The transition after a field may belong to a write splice.
			q.cost, q.worstStep = p.cost+cost+min(pending, beam), max(q.worstStep, cost)
			t.end(*q)
			return
		}
	}
	q.cost, q.worstStep = p.cost+cost+surprise, max(q.worstStep, cost)
	q.bound = q.cost + pending
	t.offer(q)
}

// surpriseCap is the most that filler's end and slack can add to the cost of a step.
var surpriseCap = float32(math.Log(longestFiller)) + slackCost

// emit counts a symbol and returns the cost of the surprise. Sectors are full of
// filler, and the longer a run of it has lasted, the less likely it is to end just here.
func (p *path) emit(symbol byte) (cost float32) {
	p.count++
	if byte(p.recent>>8) == symbol {
		p.streak++
	} else {
		if p.streak >= shortestFiller {
			cost = float32(math.Log(float64(min(p.streak, longestFiller))))
		}
		p.streak = 0
	}
	p.recent = p.recent<<8 | uint16(symbol)
	return cost
}

func (t *Trellis) end(q path) {
	t.endings = append(t.endings, q)
	t.best = min(t.best, q.cost)
	if q.cost < t.ended.cost {
		t.ended = q
	}
}

// offer adds to next the path that stands just after its end, or merges it with the one that has its key.
func (t *Trellis) offer(q *path) {
	if q.bound < t.best {
		t.best = q.bound
	}
	for k := range t.next {
		rival := &t.next[k]
		if rival.key == q.key {
			if q.bound < rival.bound {
				*q, *rival = *rival, *q
			}
			t.merges = append(t.merges, merge{winner: int32(k), loser: q.node, margin: q.bound})
			return
		}
	}
	t.next = t.next[:len(t.next)+1]
}
