package recovery

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
)

const (
	// beam is how far a path may fall behind the best and still be followed.
	beam = 14
	// maxPaths bounds the work in a stretch of noise.
	maxPaths = 48
	// maxNodes bounds the work for a field, in steps for each of its symbols.
	maxNodes = 60
	// caution widens every timing error before it is costed.
	caution = 1.1
	// slackCost is that of an empty cell between two words of a field.
	slackCost = 9
	// maxLost is the most transitions in a row that a path may assume lost.
	maxLost = 3
)

// A Trellis finds the likeliest legal symbols for some evidence, by a Viterbi
// search in which each path runs its own clock. Its memory is reused.
type Trellis struct {
	machines map[*encoding.Code]*machine
	search
	paths, next []path
	nodes       []node
	merges      []merge
}

// search holds what is fixed while one field is decoded.
type search struct {
	*machine
	evidence *Evidence
	field    *encoding.Field
	tail     []byte
	// start is the field's first cell, and lead the empty cells between the
	// transition before it and that.
	start, lead int
	// centre and spread bound a transition's peak shift, given the run before it.
	centre, spread [clock.Runs]float32
	best           float32
	ended          path
	endings        []path
}

// A path is one reading of the events so far.
type path struct {
	// grid is the centre of the cell of the last transition, and cell the cell length.
	grid, cell float64
	// cost leaves out the timing of the last transition, whose peak shift depends
	// on the run to come. bound adds the least that it can be.
	cost, bound float32
	// offset and sigma are that transition's, in cells.
	offset, sigma float32
	// worstStep is the greatest cost of one step.
	worstStep float32
	node      int32
	// recent is the last two symbols, and streak how many have repeated the one two before.
	recent, streak uint16
	key
}

// Paths with one key have the same future, so only the best goes on.
type key struct {
	count, event int32
	state        uint16
	run          uint8
}

// A node is a step in the history of a path.
type node struct {
	parent, count int32
	symbol        byte
}

// A merge records a path that lost to another, by a margin.
type merge struct {
	winner, loser int32
	margin        float32
}

// timingCost is Gaussian up to three sigma and exponential beyond, since real
// timing errors have heavier tails than noise.
func timingCost(err, sigma float32) float32 {
	z := abs(err) / (sigma * caution)
	if z > 3 {
		return 3*z - 4.5
	}
	return z * z / 2
}

// Decode reads the field that starts at a cell of the evidence, followed by the
// given tail. It returns nil where no legal code fits.
func (t *Trellis) Decode(e *Evidence, at int, field *encoding.Field, tail []byte) *Result {
	first := e.Search(at) - 1
	if first < 0 {
		return nil
	}
	t.begin(e, field, tail)
	t.start, t.lead = at, at-1-int(e.Cell[first])
	start := path{grid: e.Centre[first], cell: float64(e.Length[first]), sigma: 1, key: key{event: e.eventOf[first]}}
	if t.lead == 0 {
		start.state = 1
	}
	t.paths = append(t.paths[:0], start)
	for i := e.eventOf[first] + 1; int(i) < len(e.events) && len(t.paths) > 0; i++ {
		// A search that stays this wide is in noise, and could not be trusted anyway.
		if t.advance(i); len(t.nodes) > maxNodes*(field.Symbols+100) {
			return nil
		}
	}
	if len(t.endings) == 0 {
		return nil
	}
	return t.result()
}

func (t *Trellis) begin(e *Evidence, field *encoding.Field, tail []byte) {
	code := field.Code
	if t.machines == nil {
		t.machines = map[*encoding.Code]*machine{}
	}
	if t.machines[code] == nil {
		t.machines[code] = newMachine(code)
	}
	t.search = search{machine: t.machines[code], evidence: e, field: field, tail: tail, endings: t.endings[:0]}
	t.ended.cost = math.MaxFloat32
	t.nodes, t.merges = append(t.nodes[:0], node{parent: -1, symbol: noSymbol}), t.merges[:0]
	for run := range t.centre {
		shifts := e.Shift[run][code.MinRun : code.MaxRun+1]
		low, high := slices.Min(shifts), slices.Max(shifts)
		t.centre[run], t.spread[run] = (low+high)/2, (high-low)/2
	}
}

// faultCap is the most that it can cost for every pass to be wrong alike about
// a transition, which gets likelier as the signal gets worse.
func (t *Trellis) faultCap(ev *event) float32 {
	return min(max(beam+1-50*(ev.sigma-0.08), 6), beam+1)
}

// advance extends every path over one event.
func (t *Trellis) advance(i int32) {
	ev := &t.evidence.events[i]
	limit := t.faultCap(ev)
	t.next, t.best = t.next[:0], t.ended.cost
	firstMerge := len(t.merges)
	for k := range t.paths {
		t.keep(&t.paths[k], i, min(ev.keep, limit), 0)
	}
	alone, lost := min(ev.skip, limit), min(ev.lost, limit)
	pair := ev.crowded && t.evidence.events[i-1].crowded
	if ev.crowded {
		alone = min(alone, t.evidence.singleCost)
	}
	for k := range t.paths {
		p, skip := t.paths[k], alone
		if pair && p.event == i-2 && ev.skip >= skip && t.evidence.events[i-1].skip >= t.evidence.singleCost {
			skip = min(pairCost-t.evidence.singleCost, 0)
		}
		if p.bound+lost < t.best+beam {
			t.keep(&p, i, min(ev.keep, limit), lost)
		}
		if p.bound+skip < t.best+beam && ev.ns-p.grid < float64((maxLost+1)*t.field.Code.MaxRun)*p.cell {
			p.cost, p.bound, p.worstStep = p.cost+skip, p.bound+skip, max(p.worstStep, skip)
			t.next, t.best = append(t.next, p), min(t.best, p.bound)
		}
	}
	// Until now a merge has named its winner by its place in next.
	for k := range t.merges[firstMerge:] {
		m := &t.merges[firstMerge+k]
		winner := &t.next[m.winner]
		m.winner, m.margin = winner.node, m.margin-winner.bound
	}
	t.paths = t.paths[:0]
	for k := range t.next {
		if t.next[k].bound < t.best+beam {
			t.paths = append(t.paths, t.next[k])
		}
	}
	if len(t.paths) > maxPaths {
		slices.SortFunc(t.paths, func(a, b path) int { return cmp.Compare(a.bound, b.bound) })
		t.paths = t.paths[:maxPaths]
	}
}

// keep extends a path with event i as a real transition: directly, or, if lost
// is their cost, after transitions that no pass saw.
func (t *Trellis) keep(p *path, i int32, cost, lost float32) {
	x := (t.evidence.events[i].ns - p.grid) / p.cell
	code := t.field.Code
	for cells := max(int(x-0.1), code.MinRun); float64(cells) < x+1.1; cells++ {
		switch {
		case lost == 0:
			t.extend(p, i, cost, cells, []int{min(cells, maxRun)})
		case cells <= (maxLost+1)*code.MaxRun:
			var runs [maxLost + 1]int
			t.split(p, i, cost, lost, cells, cells, runs[:0])
		}
	}
}

// split tries each way of dividing what is left of an interval into runs.
func (t *Trellis) split(p *path, i int32, cost, lost float32, cells, left int, runs []int) {
	code := t.field.Code
	if len(runs) > 0 && left <= code.MaxRun {
		t.extend(p, i, cost, cells, append(runs, left))
	}
	// Transitions vanish in pairs, so one loss makes the next likelier.
	if cost += lost; len(runs) < maxLost && p.bound+cost < t.best+beam {
		for run := code.MinRun; run <= min(code.MaxRun, left-code.MinRun); run++ {
			t.split(p, i, cost, min(lost, 3), cells, left-run, append(runs, run))
		}
	}
}

// extend adds to next the path that goes on from p by the given runs.
func (t *Trellis) extend(p *path, i int32, cost float32, cells int, runs []int) {
	e := t.evidence
	ev := &e.events[i]
	err := p.offset - e.Shift[p.run][min(runs[0], clock.Runs-1)]
	cost += timingCost(err, p.sigma)
	pull := float64(min(max(err, -0.5), 0.5))
	q := path{
		grid: p.grid + (float64(cells)+e.Loop.Gain*pull)*p.cell, cell: p.cell + e.Loop.RateGain()*pull*e.CellNS,
		sigma: ev.sigma, node: p.node, recent: p.recent, streak: p.streak, worstStep: p.worstStep,
		key: key{count: p.count, event: i, state: p.state, run: uint8(min(runs[len(runs)-1], clock.Runs-1))},
	}
	q.offset = float32((ev.ns - q.grid) / q.cell)
	pending := timingCost(max(abs(q.offset-t.centre[q.run])-t.spread[q.run], 0), q.sigma)
	total := int32(t.field.Symbols + len(t.tail))
	if p.cost+cost+pending > t.best+beam && p.count < total-1 {
		return
	}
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
			if at := int(q.count) - t.field.Symbols; at >= 0 && mv.symbol != t.tail[at] {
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
			t.end(q)
			return
		}
	}
	q.cost, q.worstStep = p.cost+cost+surprise, max(q.worstStep, cost)
	q.bound = q.cost + pending
	t.offer(&q)
}

// emit counts a symbol and returns the cost of the surprise. Sectors are full of
// filler, and the longer a run of it has lasted, the less likely it is to end just here.
func (p *path) emit(symbol byte) (cost float32) {
	const shortest = 16
	p.count++
	if byte(p.recent>>8) == symbol {
		p.streak++
	} else {
		if p.streak >= shortest {
			cost = float32(math.Log(float64(min(p.streak, 400))))
		}
		p.streak = 0
	}
	p.recent = p.recent<<8 | uint16(symbol)
	return cost
}

func (t *Trellis) end(q path) {
	t.endings, t.best = append(t.endings, q), min(t.best, q.cost)
	if q.cost < t.ended.cost {
		t.ended = q
	}
}

// offer adds a path to next, or merges it with the one that has its key.
func (t *Trellis) offer(q *path) {
	t.best = min(t.best, q.bound)
	for k := range t.next {
		if rival := &t.next[k]; rival.key == q.key {
			if q.bound < rival.bound {
				*q, *rival = *rival, *q
			}
			t.merges = append(t.merges, merge{winner: int32(k), loser: q.node, margin: q.bound})
			return
		}
	}
	t.next = append(t.next, *q)
}
