package recovery

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// A Trellis finds the likeliest legal symbols for some evidence, by a Viterbi
// search in which each path runs its own clock. Its memory is reused.
type Trellis struct {
	// HiddenShare is the share of the track's fields whose results were
	// [Result.Surprising], as far as that is known.
	HiddenShare float64

	machines map[*encoding.Code]*machine
	effects  map[*encoding.Field]*effects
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
	// rateGain is that of the evidence's loop.
	rateGain float64
	// centre and spread bound a transition's peak shift, given the run before it.
	centre, spread [clock.Runs]float32
	// play bounds, in cells, the peak shift and one step of the clock together.
	play    float32
	best    float32
	ended   path
	endings []path
}

// A path is one reading of the events so far.
type path struct {
	// centre is that of the cell of the last transition, and cell the cell length.
	centre, cell float64
	// cost leaves out the timing of the last transition, whose peak shift depends
	// on the run to come. bound adds the least that it can be.
	cost, bound float32
	// offset and sigma are that transition's, in cells.
	offset, sigma float32
	// worstStep is the greatest cost of one step.
	worstStep float32
	node      int32
	// skipTo is the last event of a pair that the path takes for false.
	skipTo int32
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

// timingCost is Gaussian near the middle and exponential beyond, since real
// timing errors have heavier tails than noise.
func timingCost(err, sigma float32) float32 {
	z := stats.Abs(err) / (sigma * caution)
	if z > gaussianSigmas {
		return gaussianSigmas * (z - gaussianSigmas/2.0)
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
	start := path{centre: e.Centre[first], cell: float64(e.Length[first]), sigma: 1, key: key{event: e.eventOf[first]}}
	if t.lead == 0 {
		start.state = 1
	}
	t.paths = append(t.paths[:0], start)
	for i := e.eventOf[first] + 1; int(i) < len(e.events) && len(t.paths) > 0; i++ {
		t.advance(i)
		// A search that stays this wide is in noise, and could not be trusted anyway.
		if len(t.nodes) > maxNodes*(field.Symbols+100) {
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
		t.effects = map[*encoding.Field]*effects{}
	}
	if t.machines[code] == nil {
		t.machines[code] = newMachine(code)
	}
	t.search = search{machine: t.machines[code], evidence: e, field: field, tail: tail, rateGain: e.Loop.RateGain(), endings: t.endings[:0]}
	t.ended.cost = math.MaxFloat32
	t.nodes, t.merges = append(t.nodes[:0], node{parent: -1, symbol: noSymbol}), t.merges[:0]
	for run := range t.centre {
		shifts := e.Shift[run][code.MinRun : code.MaxRun+1]
		low, high := slices.Min(shifts), slices.Max(shifts)
		t.centre[run], t.spread[run] = (low+high)/2, (high-low)/2
		t.play = max(t.play, high, -low)
	}
	t.play += float32(e.Loop.Gain+t.rateGain) / 2
}

// faultCap is the most that it can cost for every pass to be wrong alike about
// a transition, which gets likelier as the signal gets worse.
func (t *Trellis) faultCap(ev *event) float32 {
	return min(max(beam+1-alikeSlope*(ev.sigma-soundSigma), leastAlikeCost), beam+1)
}

// advance extends every path over one event.
func (t *Trellis) advance(i int32) {
	ev := &t.evidence.events[i]
	limit := t.faultCap(ev)
	t.next, t.best = t.next[:0], t.ended.cost
	firstMerge := len(t.merges)
	for k := range t.paths {
		if t.paths[k].skipTo < i {
			t.keep(&t.paths[k], i, min(ev.keep, limit), 0)
		}
	}
	alone, lost := min(ev.skip, limit), min(ev.lost, limit)
	pair := ev.crowded && t.evidence.events[i-1].crowded
	if ev.crowded {
		alone = min(alone, t.evidence.singleCost)
	}
	for k := range t.paths {
		p, skip := &t.paths[k], alone
		if p.skipTo >= i {
			t.skip(p, 0)
			continue
		}
		if ev.splitEnd > 0 && p.bound+ev.splitCost < t.best+beam {
			t.skip(p, ev.splitCost)
			t.next[len(t.next)-1].skipTo = ev.splitEnd
		}
		if pair && p.event == i-2 && ev.skip >= skip && t.evidence.events[i-1].skip >= t.evidence.singleCost {
			skip = min(pairCost-t.evidence.singleCost, 0)
		}
		if p.bound+lost < t.best+beam {
			t.keep(p, i, min(ev.keep, limit), lost)
		}
		if p.bound+skip < t.best+beam && ev.ns-p.centre < float64((maxLost+1)*t.field.Code.MaxRun)*p.cell {
			t.skip(p, skip)
		}
	}
	// Until now a merge has named its winner by its place in next.
	for k := range t.merges[firstMerge:] {
		m := &t.merges[firstMerge+k]
		winner := &t.next[m.winner]
		m.winner, m.margin = winner.node, m.margin-winner.bound
	}
	kept := 0
	for k := range t.next {
		if t.next[k].bound < t.best+beam {
			if kept < k {
				t.next[kept] = t.next[k]
			}
			kept++
		}
	}
	t.paths, t.next = t.next[:kept], t.paths
	if len(t.paths) > maxPaths {
		slices.SortFunc(t.paths, func(a, b path) int { return cmp.Compare(a.bound, b.bound) })
		t.paths = t.paths[:maxPaths]
	}
}

// skip adds to next a path that takes the event for false.
func (t *Trellis) skip(p *path, cost float32) {
	t.next = append(t.next, *p)
	q := &t.next[len(t.next)-1]
	q.cost += cost
	q.bound += cost
	q.worstStep = max(q.worstStep, cost)
	t.best = min(t.best, q.bound)
}
