package recovery

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

const (
	roughRisk   = 3e-7
	amplePasses = 5
)

// A Result is the likeliest contents of a field, with the odds.
type Result struct {
	// Symbols pass the checksum if Valid is set. If not, they are the likeliest
	// legal code.
	Symbols []byte
	Valid   bool
	// Risk is the likelihood of all other readings that pass the checksum, as a
	// share of all that do.
	Risk float64
	// Trusted says that Symbols are valid, the risk is small, and too few rival
	// readings were in play for one to have passed by luck.
	Trusted bool
	// Rivals are the next likeliest readings.
	Rivals [][]byte
}

// A competitor is a competing path: one that leaves the likeliest path for a few
// symbols, and is nearly as likely.
type competitor struct {
	at       int
	symbols  []byte
	cost     float64
	syndrome uint32
}

func (c *competitor) overlaps(o *competitor) bool {
	return c.at < o.at+len(o.symbols) && o.at < c.at+len(c.symbols)
}

// result traces the best path back and weighs it against its competitors.
func (t *Trellis) result() *Result {
	symbols := make([]byte, t.ended.count)
	onPath := make([]bool, len(t.nodes))
	for n := t.ended.node; n >= 0; n = t.nodes[n].parent {
		onPath[n] = true
		if t.nodes[n].symbol != noSymbol {
			symbols[t.nodes[n].count-1] = t.nodes[n].symbol
		}
	}
	for _, ending := range t.endings {
		t.merges = append(t.merges, merge{winner: t.ended.node, loser: ending.node, margin: ending.cost - t.ended.cost})
	}
	t.merges = slices.DeleteFunc(t.merges, func(m merge) bool { return !onPath[m.winner] || m.margin >= beam })
	slices.SortFunc(t.merges, func(a, b merge) int { return cmp.Compare(a.margin, b.margin) })

	symbols = symbols[:t.field.Symbols]
	result := &Result{Symbols: symbols, Valid: t.field.Syndrome(symbols) == 0, Risk: 1}
	// Each plausible reading is one more chance to pass by luck.
	allowance := math.Exp2(float64(t.field.CheckBits) * spendableBits)
	near := t.competitors(nearCost, symbols, onPath)
	for i := range near[:min(len(near), maxRivals)] {
		result.Rivals = append(result.Rivals, applied(symbols, &near[i]))
	}
	if likelihoodSum(near) <= allowance {
		result.weigh(t.field, t.competitors(beam, symbols, onPath), allowance)
	}
	// One very unlikely step means that the damage is not of a kind that the
	// costs describe, and then a short checksum is the only witness.
	jitter, _ := t.evidence.Timing(t.start, t.start+t.field.Symbols*t.field.Code.Width)
	rough := jitter > 0.08 || bits.OnesCount32(t.evidence.Used) < amplePasses
	if t.field.CheckBits < tuning.StrongCheckBits && (t.ended.worstStep > beam || rough && result.Risk > roughRisk) {
		result.Trusted = false
	}
	return result
}

// competitors lists the distinct competitors up to a cost, the cheapest first.
func (t *Trellis) competitors(limit float32, best []byte, onPath []bool) (list []competitor) {
	type change struct {
		at      int
		symbols string
	}
	seen := map[change]bool{}
	for _, m := range t.merges {
		if m.margin >= limit {
			break
		}
		c := t.competitor(m, best, onPath)
		key := change{c.at, string(c.symbols)}
		if len(c.symbols) > 0 && !seen[key] {
			list = append(list, c)
			seen[key] = true
		}
	}
	return list
}

// competitor returns the symbols in which the loser of a merge differs from the best path.
func (t *Trellis) competitor(m merge, best []byte, onPath []bool) competitor {
	c := competitor{cost: float64(m.margin)}
	for n := m.loser; !onPath[n]; n = t.nodes[n].parent {
		step := t.nodes[n]
		if step.symbol == noSymbol || int(step.count) > t.field.Symbols-t.field.Padding {
			continue
		}
		c.at = int(step.count) - 1
		if len(c.symbols) > 0 || step.symbol != best[c.at] {
			c.symbols = append(c.symbols, step.symbol)
		}
	}
	slices.Reverse(c.symbols)
	for len(c.symbols) > 0 && c.symbols[0] == best[c.at] {
		c.at, c.symbols = c.at+1, c.symbols[1:]
	}
	return c
}

func applied(symbols []byte, competitors ...*competitor) []byte {
	changed := slices.Clone(symbols)
	for _, c := range competitors {
		copy(changed[c.at:], c.symbols)
	}
	return changed
}

// odds adds up the likelihoods of the readings that sets of competitors give,
// relative to that of the best path.
type odds struct {
	field       *encoding.Field
	symbols     []byte
	competitors []competitor
	taken       []*competitor
	// budget counts down the readings that may still be looked at.
	budget int
	// all is the sum over every reading, valid that over those which pass the
	// checksum, and top the greatest of those, which winner gives.
	all, valid, top float64
	winner          []*competitor
}

// weigh lets the checksum choose among the plausible readings, as long as
// they are few enough for its strength.
func (r *Result) weigh(field *encoding.Field, competitors []competitor, allowance float64) {
	symbols := r.Symbols
	base := field.Syndrome(symbols)
	changed := slices.Clone(symbols)
	for i := range competitors {
		c := &competitors[i]
		copy(changed[c.at:], c.symbols)
		c.syndrome = field.Syndrome(changed) ^ base
		copy(changed[c.at:], symbols[c.at:c.at+len(c.symbols)])
	}
	o := odds{field: field, symbols: symbols, competitors: competitors, budget: maxReadings}
	o.visit(0, 0, beam+math.Log(allowance), base)
	if o.top == 0 {
		return
	}
	spent := o.all / o.top
	if spent > allowance && !r.Valid {
		return
	}
	r.Symbols, r.Valid = applied(symbols, o.winner...), true
	r.Risk = 1 - o.top/o.valid
	if spent > allowance || o.budget <= 0 {
		r.Risk = max(r.Risk, min(spent*math.Exp2(-float64(field.CheckBits)), 1))
		return
	}
	r.Trusted = r.Risk < maxRisk
}

// likelihoodSum is a lower bound on the summed likelihood of all readings, from
// competitors that are independent of each other.
func likelihoodSum(competitors []competitor) float64 {
	total := 1.0
	var taken []*competitor
	for i := range competitors[:min(len(competitors), maxNear)] {
		c := &competitors[i]
		if !slices.ContainsFunc(taken, c.overlaps) {
			taken = append(taken, c)
			total *= 1 + math.Exp(-c.cost)
		}
	}
	return total
}

// visit counts the reading that the taken competitors give, and those with more
// competitors from the given one on, up to a total cost.
func (o *odds) visit(from int, cost, limit float64, syndrome uint32) {
	o.budget--
	likelihood := math.Exp(-cost)
	o.all += likelihood
	// Changes do not add up in a nonlinear checksum, so sets of them are left out.
	if syndrome == 0 && (!o.field.Nonlinear || len(o.taken) < 2) {
		o.valid += likelihood
		if likelihood > o.top {
			o.top, o.winner = likelihood, slices.Clone(o.taken)
		}
	}
	for i := from; i < len(o.competitors) && o.budget > 0; i++ {
		c := &o.competitors[i]
		if cost+c.cost > limit {
			return
		}
		if !slices.ContainsFunc(o.taken, c.overlaps) {
			o.taken = append(o.taken, c)
			o.visit(i+1, cost+c.cost, limit, syndrome^c.syndrome)
			o.taken = o.taken[:len(o.taken)-1]
		}
	}
}
