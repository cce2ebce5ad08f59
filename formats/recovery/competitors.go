package recovery

import (
	"cmp"
	"math"
	"slices"
)

// A competitor is a competing path: one that leaves the likeliest path for a few
// symbols, and is nearly as likely.
type competitor struct {
	at      int
	symbols []byte
	// likelihood is that of the cost, relative to the best path.
	cost, likelihood float64
	// syndrome is what it changes in the field's syndrome.
	syndrome uint32
}

func (c *competitor) overlaps(o *competitor) bool {
	return c.at < o.at+len(o.symbols) && o.at < c.at+len(c.symbols)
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
			c.likelihood = math.Exp(-c.cost)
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

// likelihoodSum is the summed likelihood of all readings that sets of competitors
// give, as a multiple of that of the best path.
func likelihoodSum(competitors []competitor) float64 {
	end := func(c competitor) int { return c.at + len(c.symbols) }
	sorted := slices.SortedFunc(slices.Values(competitors), func(a, b competitor) int { return cmp.Compare(end(a), end(b)) })
	// sums[i] counts the sets of the first i.
	sums := make([]float64, len(sorted)+1)
	sums[0] = 1
	for i, c := range sorted {
		before, _ := slices.BinarySearchFunc(sorted[:i], c.at+1, func(other competitor, at int) int { return cmp.Compare(end(other), at) })
		sums[i+1] = min(sums[i]+sums[before]*c.likelihood, math.MaxFloat32)
	}
	return sums[len(sorted)]
}
