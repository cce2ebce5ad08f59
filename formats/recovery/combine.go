package recovery

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
)

// A Combiner merges passes. Its memory is reused, so the evidence that it
// returns lasts until its next call.
type Combiner struct {
	// SplitRate is that from a [SplitCount] of the track, or 0 for the usual one.
	SplitRate float64

	steps    []uint8
	points   [][]point
	clusters []cluster
	started  []newCluster
	// weights holds, for each block, that of each pass in use.
	weights  [][maxPasses]float32
	evidence Evidence
}

// A point is a transition of one pass, in cells along the reference.
type point struct {
	at    float32
	block int32
	// crowded says that the pass has another point too close to it.
	crowded bool
}

// Combine merges passes of a stretch of the given length in cells. The first
// pass, which should be the best, is the one that the others are lined up with.
func (c *Combiner) Combine(passes []Pass, length int, code *encoding.Code) *Evidence {
	passes = passes[:min(len(passes), maxPasses)]
	offsets := make([]int32, length/blockCells+1)
	c.weights = slices.Grow(c.weights[:0], len(offsets))[:len(offsets)]
	clear(c.weights)
	c.points = slices.Grow(c.points[:0], len(passes))[:len(passes)]
	c.evidence.Used = 0
	for i, p := range passes {
		c.points[i] = c.points[i][:0]
		if i == 0 || c.align(passes[0], p, offsets) < unrelated {
			c.evidence.Used |= 1 << i
			c.collect(i, p, offsets, crowdedInPass*float32(code.MinRun))
		}
	}
	c.shareWeakness()
	c.evidence.Faults = passes[0].Read.Faults
	c.group(gateCells + gateRuns*float32(code.MinRun))
	c.vote(passes[0], code)
	c.evidence.spreadNoise(code)
	c.evidence.costSplitRuns(code, float32(max(c.SplitRate, usualSplitRate)))
	return &c.evidence
}

// collect moves the transitions of a pass to the cells of the reference.
func (c *Combiner) collect(index int, p Pass, offsets []int32, near float32) {
	r, points := p.Read, c.points[index]
	last := float32(math.Inf(-1))
	i := r.Search(p.From + int(offsets[0]))
	for b, offset := range offsets {
		start := p.From + b*blockCells + int(offset)
		weight := r.weight(start)
		// Where the offset changes, the pass may be a cell out for part of a block.
		if offset != offsets[max(b-1, 0)] || offset != offsets[min(b+1, len(offsets)-1)] {
			weight = min(weight, ruinedWeight)
		}
		c.weights[b][index] = weight
		for ; i < len(r.Cell) && int(r.Cell[i]) < start+blockCells; i++ {
			at := float32(int(r.Cell[i])-start+b*blockCells) + r.Offset(i)
			if weight > 0 && int(r.Cell[i]) >= start && at > last {
				crowded := at-last < near
				if crowded {
					points[len(points)-1].crowded = true
				}
				points, last = append(points, point{at, int32(b), crowded}), at
			}
		}
	}
	c.points[index] = points
}

// shareWeakness lowers the weight of a pass that looks healthy where the others do
// not: a weak patch is a place on the disk, whether or not it shows each time.
func (c *Combiner) shareWeakness() {
	for b := range c.weights {
		weights := c.weights[b][:len(c.points)]
		var sum, count float32
		for _, weight := range weights {
			if weight > 0 {
				sum += max(weight, weakWeight)
				count++
			}
		}
		for i := range weights {
			weights[i] = min(weights[i], sum/max(count, 1)+weightSpread)
		}
	}
}

// vote turns the clusters into events in the time of the reference.
func (c *Combiner) vote(ref Pass, code *encoding.Code) {
	e, r := &c.evidence, ref.Read
	times := e.Times[:0]
	e.events, e.eventOf = zeroed(&e.events, len(c.clusters)), e.eventOf[:0]
	var squares, count float32
	i := min(r.Search(ref.From), len(r.Cell)-1)
	for n := range c.clusters {
		k, ev := &c.clusters[n], &e.events[n]
		at := k.sum / k.weight
		for i+1 < len(r.Cell) && float32(int(r.Cell[i+1])-ref.From) < at+0.5 {
			i++
		}
		ns := r.Centre[i] + float64((at-float32(int(r.Cell[i])-ref.From))*r.Length[i])
		if n > 0 && ns <= e.events[n-1].ns {
			ns = e.events[n-1].ns + 1
		}
		present, absent := c.tally(k)
		lead := present + fitBonus - absent
		if lead > 0 {
			times = append(times, ns)
			e.eventOf = append(e.eventOf, int32(n))
			ev.skip = lead
		} else {
			ev.keep = -lead
		}
		ev.ns, ev.lost, ev.disputed = ns, present+absent, absent > 0
		ev.crowded, ev.scatter, ev.passes = k.crowded > crowdedVotes*(present+absent), k.squares, int32(bits.OnesCount32(k.passes))
		squares += k.squares
		count += float32(ev.passes - 1)
	}
	e.ReadNoise = float64(sqrt(squares / max(count, 1)))
	cell := float64(r.Length[min(r.Search(ref.From), len(r.Cell)-1)])
	e.Fit(times, cell, code.MinRun, clock.Retune(times, cell, code.MinRun, r.Loop), &r.Shift)
}
