package recovery

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/internal/stats"
)

// A cluster is the points, at most one from each pass, that are one transition.
type cluster struct {
	at, sum, squares, weight float32
	// crowded is the weight of the points that are so.
	crowded float32
	passes  uint32
}

// A newCluster is one that a pass has started, which belongs before an entry of the older ones.
type newCluster struct {
	cluster
	before int
}

// group gathers the points into clusters. The first round finds where the
// transitions are, and the second matches every pass against those places, so
// that an outlier in an early pass cannot split the votes.
func (c *Combiner) group(gate float32) {
	if c.groupInOrder(gate) {
		return
	}
	c.clusters = c.clusters[:0]
	for index := range c.points {
		c.match(index, gate, true)
	}
	passes := bits.OnesCount32(c.evidence.Used)
	if passes < 2 {
		return
	}
	// Two near clusters are two transitions only if most passes have both.
	c.unite(looseGate*gate, func(a, b uint32) bool { return 2*bits.OnesCount32(a&b) < passes })
	seeds := 0
	for i := range c.clusters {
		present, absent := c.tally(&c.clusters[i])
		if present >= absent {
			at := c.clusters[i].at
			c.clusters[seeds] = cluster{}
			c.clusters[seeds].at = at
			seeds++
		}
	}
	c.clusters = c.clusters[:seeds]
	for index := range c.points {
		c.match(index, gate, false)
	}
	// A pass with a false pulse is in both halves of a transition that has split.
	c.unite(gate, func(a, b uint32) bool {
		return 2*bits.OnesCount32(a&b) < min(bits.OnesCount32(a), bits.OnesCount32(b))
	})
}

// groupInOrder is the short way for passes that have equally many points: the nth
// of each makes the nth cluster. It reports whether the points of each are then
// within the gate of each other, and nearer to it than to any other.
func (c *Combiner) groupInOrder(gate float32) bool {
	count := len(c.points[0])
	if slices.ContainsFunc(c.points, func(points []point) bool { return len(points) != count }) {
		return false
	}
	c.clusters = slices.Grow(c.clusters[:0], count)[:count]
	lastAt, lastReach := float32(math.Inf(-1)), float32(0)
	for i := range c.clusters {
		var sum, weights, crowded, squares, reach float32
		for index, points := range c.points {
			p := &points[i]
			weight := c.weights[p.block][index]
			sum, weights = sum+p.at*weight, weights+weight
			if p.crowded {
				crowded += weight
			}
		}
		at := sum / weights
		for _, points := range c.points {
			square := (points[i].at - at) * (points[i].at - at)
			squares, reach = squares+square, stats.Larger(reach, square)
		}
		if 4*reach > gate*gate || at < lastAt || 4*stats.Larger(reach, lastReach) >= (at-lastAt)*(at-lastAt) {
			return false
		}
		k := &c.clusters[i]
		k.at, k.sum, k.squares, k.weight, k.crowded, k.passes = at, sum, squares, weights, crowded, c.evidence.Used
		lastAt, lastReach = at, reach
	}
	return true
}

// unite joins clusters that are near each other, if their passes say that they are one.
func (c *Combiner) unite(near float32, one func(a, b uint32) bool) {
	kept := c.clusters[:0]
	for i := range c.clusters {
		k := &c.clusters[i]
		if k.weight == 0 {
			continue
		}
		at := k.sum / k.weight
		if len(kept) == 0 || at-kept[len(kept)-1].at >= near || !one(kept[len(kept)-1].passes, k.passes) {
			kept = append(kept, *k)
			kept[len(kept)-1].at = at
			continue
		}
		last := &kept[len(kept)-1]
		last.sum += k.sum
		last.squares += k.squares
		last.weight += k.weight
		last.crowded += k.crowded
		last.passes |= k.passes
		last.at = last.sum / last.weight
	}
	c.clusters = kept
}

// match adds each point of a pass to the cluster that it and no other point of
// the pass is nearest to, or else starts a cluster with it.
func (c *Combiner) match(index int, gate float32, move bool) {
	old, points := c.clusters, c.points[index]
	c.started = c.started[:0]
	j := 0
	for i, p := range points {
		for j < len(old) && (p.at-old[j].at > gate || j+1 < len(old) && old[j+1].at-p.at < p.at-old[j].at && old[j+1].at > old[j].at) {
			j++
		}
		var k *cluster
		if j < len(old) && old[j].at-p.at <= gate && (i+1 == len(points) || old[j].at-p.at <= points[i+1].at-old[j].at) {
			k = &old[j]
			j++
		} else {
			c.started = append(c.started, newCluster{})
			last := &c.started[len(c.started)-1]
			last.before, last.at, k = j, p.at, &last.cluster
		}
		k.squares += (p.at - k.at) * (p.at - k.at)
		weight := c.weights[p.block][index]
		k.sum += p.at * weight
		k.weight += weight
		k.passes |= 1 << (index & 31)
		if p.crowded {
			k.crowded += weight
		}
		if move {
			k.at = k.sum / k.weight
		}
	}
	c.insertStarted()
}

// insertStarted puts the new clusters in their places among the others, from the last back.
func (c *Combiner) insertStarted() {
	end := len(c.clusters)
	c.clusters = slices.Grow(c.clusters, len(c.started))[:end+len(c.started)]
	for n := len(c.started) - 1; n >= 0; n-- {
		k := &c.started[n]
		if k.before < end {
			copy(c.clusters[k.before+n+1:], c.clusters[k.before:end])
		}
		c.clusters[k.before+n], end = k.cluster, k.before
	}
}

// tally weighs the passes that saw a cluster against those that did not.
func (c *Combiner) tally(k *cluster) (present, absent float32) {
	if k.passes == c.evidence.Used {
		return k.weight, 0
	}
	weights := &c.weights[min(max(int(k.at+0.5), 0)/blockCells, len(c.weights)-1)]
	for index := range c.points {
		if k.passes>>index&1 == 0 {
			absent += weights[index]
		}
	}
	return k.weight, absent
}
