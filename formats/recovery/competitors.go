package recovery

import (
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

func (c *competitor) end() int { return c.at + len(c.symbols) }

// overlapsAny reports whether a competitor changes a symbol that one of some others does.
func (c *competitor) overlapsAny(others []*competitor) bool {
	for _, o := range others {
		if c.at < o.end() && o.at < c.end() {
			return true
		}
	}
	return false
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
	length := 0
	for i := range competitors {
		length = max(length, competitors[i].end())
	}
	// The competitors that end at each symbol are a chain, in which entries count from 1.
	last, previous := make([]int32, length+1), make([]int32, len(competitors))
	for i := range competitors {
		end := competitors[i].end()
		previous[i], last[end] = last[end], int32(i+1)
	}
	// sums[end] counts the sets of those that end there or sooner.
	sums := make([]float64, length+1)
	sums[0] = 1
	for end := 1; end <= length; end++ {
		sum := sums[end-1]
		for i := last[end]; i > 0; i = previous[i-1] {
			c := &competitors[i-1]
			sum = min(sum+sums[c.at]*c.likelihood, math.MaxFloat32)
		}
		sums[end] = sum
	}
	return sums[length]
}
