package recovery

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
)

// maxPasses is the most passes that are combined.
const maxPasses = 32

// A Combiner merges passes. Its memory is reused, so the evidence that it
// returns lasts until its next call.
type Combiner struct {
	steps           []uint8
	points          [][]point
	clusters, spare []cluster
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

// A cluster is the points, at most one from each pass, that are one transition.
type cluster struct {
	at, sum, squares, weight float32
	// crowded is the weight of the points that are so.
	crowded float32
	passes  uint32
}

func differing(a Pass, atA int, b Pass, atB int) int32 {
	return int32(bits.OnesCount64((a.Read.Peek(a.From+atA) ^ b.Read.Peek(b.From+atB)) >> (64 - blockCells)))
}

// Combine merges passes of a stretch of the given length in cells. The first
// pass, which should be the best, is the one that the others are lined up with.
func (c *Combiner) Combine(passes []Pass, length int, code *encoding.Code) *Evidence {
	const unrelated = 0.2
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
			c.collect(i, p, offsets, 0.5*float32(code.MinRun))
		}
	}
	c.shareTrouble(passes[0].Read.alone)
	c.group(0.35 + 0.3*float32(code.MinRun))
	c.vote(passes[0], code)
	return &c.evidence
}

// collect moves the transitions of a pass to the cells of the reference.
func (c *Combiner) collect(index int, p Pass, offsets []int32, near float32) {
	r, points := p.Read, c.points[index]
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
			if weight > 0 && int(r.Cell[i]) >= start && (len(points) == 0 || at > points[len(points)-1].at) {
				crowded := len(points) > 0 && at-points[len(points)-1].at < near
				if crowded {
					points[len(points)-1].crowded = true
				}
				points = append(points, point{at, int32(b), crowded})
			}
		}
	}
	c.points[index] = points
}

// shareTrouble lowers the weight of a pass that looks calm where the others do
// not: a weak patch is a place on the disk, whether or not it shows each time.
// Where a pass is the only one, it weighs no more than alone.
func (c *Combiner) shareTrouble(alone float32) {
	for b := range c.weights {
		weights := c.weights[b][:len(c.points)]
		var sum, count float32
		for _, weight := range weights {
			if weight > 0 {
				sum, count = sum+max(weight, troubledWeight), count+1
			}
		}
		for i := range weights {
			if weights[i] = min(weights[i], sum/max(count, 1)+0.5); count == 1 {
				weights[i] = min(weights[i], alone)
			}
		}
	}
}

// group gathers the points into clusters. The first round finds where the
// transitions are, and the second matches every pass against those places, so
// that an outlier in an early pass cannot split the votes.
func (c *Combiner) group(gate float32) {
	c.clusters = c.clusters[:0]
	for index := range c.points {
		c.match(index, gate, true)
	}
	passes := bits.OnesCount32(c.evidence.Used)
	if passes < 2 {
		return
	}
	// Two near clusters are two transitions only if most passes have both.
	c.unite(1.25*gate, (passes-1)/2)
	seeds := c.clusters[:0]
	for _, k := range c.clusters {
		if present, absent := c.tally(k); present >= absent {
			seeds = append(seeds, cluster{at: k.at})
		}
	}
	c.clusters = seeds
	for index := range c.points {
		c.match(index, gate, false)
	}
	c.unite(gate, 0)
}

// unite joins clusters that are near each other and share few passes.
func (c *Combiner) unite(near float32, shared int) {
	kept := c.clusters[:0]
	for _, k := range c.clusters {
		if k.weight == 0 {
			continue
		}
		k.at = k.sum / k.weight
		if len(kept) == 0 || k.at-kept[len(kept)-1].at >= near || bits.OnesCount32(kept[len(kept)-1].passes&k.passes) > shared {
			kept = append(kept, k)
			continue
		}
		last := &kept[len(kept)-1]
		last.sum, last.weight, last.crowded = last.sum+k.sum, last.weight+k.weight, last.crowded+k.crowded
		last.at, last.squares, last.passes = last.sum/last.weight, last.squares+k.squares, last.passes|k.passes
	}
	c.clusters = kept
}

// match adds each point of a pass to the cluster that it and no other point of
// the pass is nearest to, or else starts a cluster with it.
func (c *Combiner) match(index int, gate float32, move bool) {
	old, merged, points := c.clusters, c.spare[:0], c.points[index]
	for i, p := range points {
		for len(old) > 0 && old[0].at < p.at && (p.at-old[0].at > gate || len(old) > 1 && abs(old[1].at-p.at) < p.at-old[0].at) {
			merged, old = append(merged, old[0]), old[1:]
		}
		k := cluster{at: p.at}
		if len(old) > 0 && abs(old[0].at-p.at) <= gate && (i+1 == len(points) || abs(old[0].at-p.at) <= abs(old[0].at-points[i+1].at)) {
			k, old = old[0], old[1:]
		}
		k.squares += (p.at - k.at) * (p.at - k.at)
		weight := c.weights[p.block][index]
		k.sum, k.weight, k.passes = k.sum+p.at*weight, k.weight+weight, k.passes|1<<index
		if p.crowded {
			k.crowded += weight
		}
		if move {
			k.at = k.sum / k.weight
		}
		merged = append(merged, k)
	}
	c.clusters, c.spare = append(merged, old...), c.clusters
}

// tally weighs the passes that saw a cluster against those that did not.
func (c *Combiner) tally(k cluster) (present, absent float32) {
	weights := &c.weights[min(max(int(k.at+0.5), 0)/blockCells, len(c.weights)-1)]
	for index := range c.points {
		if k.passes>>index&1 == 0 {
			absent += weights[index]
		}
	}
	return k.weight, absent
}

// vote turns the clusters into events in the time of the reference.
func (c *Combiner) vote(ref Pass, code *encoding.Code) {
	// A false pulse can fall anywhere, so one that fits the clock is likelier real.
	const fitBonus = 1
	e, r := &c.evidence, ref.Read
	times := e.Times[:0]
	e.events, e.eventOf = e.events[:0], e.eventOf[:0]
	var squares, count float32
	i := min(r.Search(ref.From), len(r.Cell)-1)
	for _, k := range c.clusters {
		at := k.sum / k.weight
		for i+1 < len(r.Cell) && float32(int(r.Cell[i+1])-ref.From) < at+0.5 {
			i++
		}
		ns := r.Centre[i] + float64((at-float32(int(r.Cell[i])-ref.From))*r.Length[i])
		if n := len(e.events); n > 0 && ns <= e.events[n-1].ns {
			ns = e.events[n-1].ns + 1
		}
		present, absent := c.tally(k)
		lead := present + fitBonus - absent
		if lead > 0 {
			times, e.eventOf = append(times, ns), append(e.eventOf, int32(len(e.events)))
		}
		e.events = append(e.events, event{
			ns: ns, keep: max(-lead, 0), skip: max(lead, 0), lost: present + absent, disputed: absent > 0,
			crowded: k.crowded > 0.55*(present+absent),
		})
		squares, count = squares+k.squares, count+float32(bits.OnesCount32(k.passes)-1)
	}
	e.ReadNoise = float64(sqrt(squares / max(count, 1)))
	cell := float64(r.Length[min(r.Search(ref.From), len(r.Cell)-1)])
	e.Fit(times, cell, code.MinRun, clock.Retune(times, cell, code.MinRun, r.Loop), &r.Shift)
	e.spreadNoise(code)
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
