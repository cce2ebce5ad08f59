package recovery

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// maxRisk is the greatest chance of a wrong result at which one is trusted.
// The costs leave out what jitter of roughJitter cells hides, and what fewer
// than amplePasses fail to outvote, so with a short checksum either calls for
// roughRisk instead.
const (
	maxRisk     = 1e-5
	roughRisk   = 3e-7
	roughJitter = 0.08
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

// A detour is a local change to the likeliest path that is nearly as likely.
type detour struct {
	at       int
	symbols  []byte
	cost     float64
	syndrome uint32
}

func (d *detour) overlaps(o *detour) bool {
	return d.at < o.at+len(o.symbols) && o.at < d.at+len(d.symbols)
}

// result traces the best path back and weighs it against its detours.
func (t *Trellis) result() *Result {
	symbols := make([]byte, t.ended.count)
	onPath := make([]bool, len(t.nodes))
	for n := t.ended.node; n >= 0; n = t.nodes[n].parent {
		if onPath[n] = true; t.nodes[n].symbol != noSymbol {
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
	// Each plausible reading is one more chance to pass by luck. A third of the
	// checksum's bits may be spent on them.
	allowance := math.Exp2(float64(t.field.CheckBits) / 3)
	near := t.detours(5, symbols, onPath)
	for i := range near[:min(len(near), 8)] {
		result.Rivals = append(result.Rivals, applied(symbols, &near[i]))
	}
	if likelihoodSum(near) <= allowance {
		result.weigh(t.field, t.detours(beam, symbols, onPath), allowance)
	}
	// One very unlikely step means that the damage is not of a kind that the
	// costs describe, and then a short checksum is the only witness.
	jitter, _ := t.evidence.Timing(t.start, t.start+t.field.Symbols*t.field.Code.Width)
	rough := jitter > roughJitter || bits.OnesCount32(t.evidence.Used) < amplePasses
	if t.field.CheckBits < tuning.StrongCheckBits && (t.ended.worstStep > beam || rough && result.Risk > roughRisk) {
		result.Trusted = false
	}
	return result
}

// detours lists the distinct detours up to a cost, the cheapest first.
func (t *Trellis) detours(limit float32, best []byte, onPath []bool) (list []detour) {
	type change struct {
		at      int
		symbols string
	}
	seen := map[change]bool{}
	for _, m := range t.merges {
		if m.margin >= limit {
			break
		}
		d := t.detour(m, best, onPath)
		if key := (change{d.at, string(d.symbols)}); len(d.symbols) > 0 && !seen[key] {
			list, seen[key] = append(list, d), true
		}
	}
	return list
}

// detour returns the symbols in which the loser of a merge differs from the best path.
func (t *Trellis) detour(m merge, best []byte, onPath []bool) detour {
	d := detour{cost: float64(m.margin)}
	for n := m.loser; !onPath[n]; n = t.nodes[n].parent {
		if step := t.nodes[n]; step.symbol != noSymbol && int(step.count) <= t.field.Symbols-t.field.Padding {
			if d.at = int(step.count) - 1; len(d.symbols) > 0 || step.symbol != best[d.at] {
				d.symbols = append(d.symbols, step.symbol)
			}
		}
	}
	slices.Reverse(d.symbols)
	for len(d.symbols) > 0 && d.symbols[0] == best[d.at] {
		d.at, d.symbols = d.at+1, d.symbols[1:]
	}
	return d
}

func applied(symbols []byte, detours ...*detour) []byte {
	changed := slices.Clone(symbols)
	for _, d := range detours {
		copy(changed[d.at:], d.symbols)
	}
	return changed
}

// odds adds up the likelihoods of the readings that sets of detours give,
// relative to that of the best path.
type odds struct {
	field   *encoding.Field
	symbols []byte
	detours []detour
	taken   []*detour
	// budget counts down the readings that may still be looked at.
	budget int
	// all is the sum over every reading, valid that over those which pass the
	// checksum, and top the greatest of those, which winner gives.
	all, valid, top float64
	winner          []*detour
}

// weigh lets the checksum choose among the plausible readings, as long as
// they are few enough for its strength.
func (r *Result) weigh(field *encoding.Field, detours []detour, allowance float64) {
	symbols := r.Symbols
	base := field.Syndrome(symbols)
	changed := slices.Clone(symbols)
	for i := range detours {
		d := &detours[i]
		copy(changed[d.at:], d.symbols)
		d.syndrome = field.Syndrome(changed) ^ base
		copy(changed[d.at:], symbols[d.at:d.at+len(d.symbols)])
	}
	o := odds{field: field, symbols: symbols, detours: detours, budget: 20_000}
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
// detours that are independent of each other.
func likelihoodSum(detours []detour) float64 {
	total := 1.0
	var taken []*detour
	for i := range detours[:min(len(detours), 64)] {
		if d := &detours[i]; !slices.ContainsFunc(taken, d.overlaps) {
			taken, total = append(taken, d), total*(1+math.Exp(-d.cost))
		}
	}
	return total
}

// visit counts the reading that the taken detours give, and those with more
// detours from the given one on, up to a total cost.
func (o *odds) visit(from int, cost, limit float64, syndrome uint32) {
	o.budget--
	likelihood := math.Exp(-cost)
	o.all += likelihood
	// Changes do not add up in a nonlinear checksum, so sets of them are left out.
	if syndrome == 0 && (!o.field.Nonlinear || len(o.taken) < 2) {
		if o.valid += likelihood; likelihood > o.top {
			o.top, o.winner = likelihood, slices.Clone(o.taken)
		}
	}
	for i := from; i < len(o.detours) && o.budget > 0; i++ {
		d := &o.detours[i]
		if cost+d.cost > limit {
			return
		}
		if !slices.ContainsFunc(o.taken, d.overlaps) {
			o.taken = append(o.taken, d)
			o.visit(i+1, cost+d.cost, limit, syndrome^d.syndrome)
			o.taken = o.taken[:len(o.taken)-1]
		}
	}
}
