// Package recovery rebuilds a field from reads that fail by themselves. It
// lines the reads up and merges them transition by transition ([Combiner]),
// finds the likeliest legal code for the result ([Trellis]), and says how
// likely it is that a wrong answer passed the checksum.
//
// A cost is a negative natural logarithm of a likelihood.
package recovery

import (
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
)

// blockCells is the stretch over which a read has one alignment and one weight.
const blockCells = 32

// The cost of a read's losing or inventing a transition, by the state of the
// signal around it.
const (
	calmWeight     = 13
	troubledWeight = 4.5
	ruinedWeight   = 1
)

// A Read is a fitted read, with how far each stretch of it can be believed.
type Read struct {
	clock.Grid
	weights []float32
	// alone is the most weight that it can have with no other pass to check it.
	alone float32
	// jitter is its usual timing error in cells.
	jitter float32
}

// Weigh rates each stretch of the fitted read. Weak patches give themselves
// away by more jitter than the rest of the track, and by impossible intervals.
func (r *Read) Weigh(code *encoding.Code) {
	blocks := r.Len/blockCells + 1
	squares, counts, odd := make([]float32, blocks+2), make([]float32, blocks+2), make([]float32, blocks+2)
	odds := 0
	for i := 1; i < len(r.Cell); i++ {
		b := min(int(r.Cell[i])/blockCells, blocks-1) + 1
		squares[b] += min(r.Err[i]*r.Err[i], 0.25)
		counts[b]++
		if run := int(r.Cell[i] - r.Cell[i-1]); run < code.MinRun || run > code.MaxRun+1 {
			odd[b]++
			odds++
		}
	}
	r.weights = slices.Grow(r.weights[:0], blocks)[:blocks]
	var sampled []float32
	for b := range r.weights {
		jitter := sqrt((squares[b] + squares[b+1] + squares[b+2]) / max(counts[b]+counts[b+1]+counts[b+2], 1))
		if r.weights[b] = jitter; b%8 == 0 {
			sampled = append(sampled, jitter)
		}
	}
	slices.Sort(sampled)
	usual := max(sampled[len(sampled)*2/5], 0.02)
	r.jitter, r.alone = usual, calmWeight
	if odds > 1 {
		r.Suspect()
	}
	for b, jitter := range r.weights {
		weight := max(calmWeight-22*(jitter/usual-1.15), troubledWeight)
		if odd[b]+odd[b+1]+odd[b+2] > 0 {
			weight = troubledWeight
		}
		if odd[b+1] > 2 || counts[b+1] < blockCells/float32(2*code.MaxRun) {
			weight = ruinedWeight
		}
		r.weights[b] = max(min(weight, calmWeight, calmWeight-75*(jitter-0.11)), ruinedWeight)
	}
}

// Suspect notes that the track is damaged somewhere. Grainy media hide their
// weak patches, so a lost transition may then be anywhere.
func (r *Read) Suspect() {
	const grainy, hiddenWeight = 0.045, 7.5
	if r.jitter > grainy {
		r.alone = hiddenWeight
	}
}

// weight is 0 for a block of cells that the read does not wholly cover.
func (r *Read) weight(cell int) float32 {
	if cell < 0 || cell+blockCells > r.Len {
		return 0
	}
	return r.weights[(cell+blockCells/2)/blockCells]
}

// A Pass is one passage of a stretch of track under the head.
type Pass struct {
	Read *Read
	// From is the cell of the read at which the stretch starts. Guessed says
	// that it was worked out from other sectors, and may be some cells out.
	From    int
	Guessed bool
}

// align finds, for each block of the reference, how many cells later than
// expected the same block lies in a pass. A slip of either clock shows as a
// change in that offset. It also returns the share of cells that still differ.
func (c *Combiner) align(ref, p Pass, offsets []int32) float64 {
	const (
		slipCost, cellCost = 10, 1
		unreached          = math.MaxInt32 / 2
	)
	band := 10
	if p.Guessed || ref.Guessed {
		band = 48
	}
	width := 2*band + 1
	c.steps = slices.Grow(c.steps[:0], len(offsets)*width)[:len(offsets)*width]
	costs, best, from := make([]int32, width), make([]int32, width), make([]uint8, width)
	for o := range costs {
		costs[o] = int32(max(o-band, band-o)) / 4
	}
	for b := range offsets {
		// The cheapest way to slip to each offset, from the left and then from the right.
		for o, cost, origin := 0, int32(unreached), 0; o < width; o++ {
			if cost += cellCost; costs[o] <= cost {
				cost, origin = costs[o], o
			}
			best[o], from[o] = cost, uint8(origin)
		}
		for o := width - 2; o >= 0; o-- {
			if best[o+1]+cellCost < best[o] {
				best[o], from[o] = best[o+1]+cellCost, from[o+1]
			}
		}
		steps := c.steps[b*width:][:width]
		for o := range costs {
			steps[o] = uint8(o)
			if best[o]+slipCost < costs[o] {
				costs[o], steps[o] = best[o]+slipCost, from[o]
			}
		}
		if at := b * blockCells; ref.Read.weight(ref.From+at) > 0 && p.Read.weight(p.From+at) > 0 {
			for o := range costs {
				costs[o] += 2 * differing(ref, at, p, at+o-band)
			}
		}
	}
	o := slices.Index(costs, slices.Min(costs))
	var differ, compared int32
	for b := len(offsets) - 1; b >= 0; b-- {
		offsets[b] = int32(o - band)
		if at := b * blockCells; ref.Read.weight(ref.From+at) > 0 && p.Read.weight(p.From+at) > 0 {
			differ, compared = differ+differing(ref, at, p, at+o-band), compared+blockCells
		}
		o = int(c.steps[b*width+o])
	}
	return float64(differ+1) / float64(compared+1)
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
