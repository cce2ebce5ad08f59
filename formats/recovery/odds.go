package recovery

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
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
	// Spread is the likelihood of all readings together, as a multiple of that of
	// Symbols, and ValidShare the share of it that passes the checksum. That is 0
	// where the readings were too many to try.
	Spread, ValidShare float64
	// Surprising says that the checksum fails although the timing shows no flaw and
	// leaves little doubt, on a signal rough enough for a fault to hide in.
	Surprising bool
}

// Withstands reports whether the risk stays small if so large a share of the
// track's fields have a fault that does not show.
func (r *Result) Withstands(field *encoding.Field, hiddenShare float64) bool {
	return r.Risk+r.hiddenRisk(field, hiddenShare) < riskLimit(field)
}

// riskLimit is the greatest risk at which a field is trusted.
func riskLimit(field *encoding.Field) float64 {
	if field.Cyclic && field.CheckBits >= tuning.StrongCheckBits {
		return maxCRCRisk
	}
	return maxRisk
}

// hiddenRisk is the chance that a fault which does not show, and a misreading
// that the timing allows, have cancelled in the checksum.
func (r *Result) hiddenRisk(field *encoding.Field, hiddenShare float64) float64 {
	return hiddenShare * max(r.Spread-1, 0) * luck(field)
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
	result.Spread = likelihoodSum(near)
	if result.Spread > allowance {
		return result
	}
	all := t.competitors(beam, symbols, onPath)
	t.setSyndromes(all, symbols)
	result.weigh(t.field, all, allowance)
	result.Surprising = result.ValidShare < surprise && t.couldHideFault()
	if result.Trusted {
		result.Risk += result.hiddenRisk(t.field, t.HiddenShare)
		// One very unlikely step means that the damage is not of a kind that the
		// costs describe, and then a short checksum is the only witness.
		unexplained := t.ended.worstStep > beam && t.field.CheckBits < tuning.StrongCheckBits
		result.Trusted = result.Risk < riskLimit(t.field) && !unexplained
	}
	return result
}

// couldHideFault reports whether the field's timing shows no fault, and is not so
// sharp that any would show. An error in a sharp signal was recorded so.
func (t *Trellis) couldHideFault() bool {
	e := t.evidence
	jitter, _ := e.Timing(t.start, t.start+t.field.Symbols*t.field.Code.Width)
	events := e.events[e.eventOf[e.Search(t.start)-1]:t.ended.event]
	flawed := slices.ContainsFunc(events, func(ev event) bool { return ev.sigma >= flawSigma })
	return jitter > clearJitter && !flawed && t.ended.worstStep <= beam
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
	// Where there are too many readings to try, the least likely are left out.
	var o odds
	for limit := beam + math.Log(allowance); o.budget <= 0 && limit > 0; limit -= limitStep {
		o = odds{field: field, symbols: symbols, competitors: competitors, budget: maxReadings}
		o.visit(0, 0, 1, limit, base)
	}
	all := max(likelihoodSum(competitors), o.all)
	r.Spread, r.ValidShare = all, o.valid/all
	if o.top == 0 || all/o.top > allowance && !r.Valid {
		return
	}
	r.Symbols, r.Valid, r.Spread = applied(symbols, o.winner...), true, all/o.top
	// Each reading that was not tried may pass by luck.
	untried := (all - o.all) * luck(field)
	r.Risk = 1 - o.top/(o.valid+untried)
	if r.Spread > allowance {
		r.Risk = max(r.Risk, min(r.Spread*luck(field), 1))
		return
	}
	r.Trusted = r.Risk < riskLimit(field)
}

// luck is the chance that a few small errors pass a field's checksum.
func luck(field *encoding.Field) float64 {
	if field.Cyclic {
		return math.Exp2(-float64(field.CheckBits))
	}
	return cancelling * math.Exp2(-float64(field.CheckBits))
}

// visit counts the reading that the taken competitors give, and those with more
// competitors from the given one on, up to a total cost.
func (o *odds) visit(from int, cost, likelihood, limit float64, syndrome uint32) {
	o.budget--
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
		if c.overlapsAny(o.taken) {
			continue
		}
		// Most readings fail the checksum and have no room for another competitor.
		full := i+1 == len(o.competitors) || cost+c.cost+o.competitors[i+1].cost > limit
		if full && syndrome != c.syndrome {
			o.budget--
			o.all += likelihood * c.likelihood
		} else {
			o.taken = append(o.taken, c)
			o.visit(i+1, cost+c.cost, likelihood*c.likelihood, limit, syndrome^c.syndrome)
			o.taken = o.taken[:len(o.taken)-1]
		}
	}
}
