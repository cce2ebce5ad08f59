package margin

import "slices"

const (
	// clockGain is the share of each timing error that a drive's clock takes up.
	clockGain = 0.14
	// leastJolt is a jump in speed that a write splice alone can seem to make.
	leastJolt = 0.004
	// mostLag is as far as a clock falls behind before it takes up the new speed.
	mostLag = 0.15
)

// lags returns by how many cells a drive's clock falls behind in each slice of
// the revolution in hand. It follows the smooth flutter of a belt, and has a sync
// in which to take up a step at a write splice. It lags only in a jolt: a slice
// that is faster, or slower, than the track on both sides of it.
func (m *meter) lags() (lags [Slices]float32) {
	const reach = 2
	var jolts [Slices]float32
	// A header keeps the speed of the drive that formatted the disk, between data
	// that another drive wrote. So the fringe has jolts of its own, which count for less.
	var kinds [Slices]region
	for slice := reach; slice < Slices-reach; slice++ {
		before, speed, after := m.speeds[slice-reach], m.speeds[slice], m.speeds[slice+reach]
		if m.covered[slice-reach] && m.covered[slice+reach] {
			jolts[slice] = max(min(before, after)-speed, speed-max(before, after), 0)
			kinds[slice] = slices.Min(m.regions[slice-reach : slice+reach+1])
		}
	}
	usual := [...]float32{fringe: usualJolt(&jolts, &kinds, fringe), field: usualJolt(&jolts, &kinds, field)}
	most := [...]float32{fringe: mostLag / 2, field: mostLag}
	for slice, kind := range kinds {
		if excess := jolts[slice] - usual[kind]; kind != gap && excess > 0 {
			lags[slice] = min(excess*m.meanRun(slice)/clockGain, most[kind])
		}
	}
	return lags
}

// usualJolt returns the size up to which jolts are found all round the track in
// one kind of region, as the crests of the flutter are.
func usualJolt(jolts *[Slices]float32, kinds *[Slices]region, kind region) float32 {
	var large []float32
	count := 0
	for slice, jolt := range jolts {
		if kinds[slice] != kind {
			continue
		}
		count++
		if 2*jolt > leastJolt {
			large = append(large, jolt)
		}
	}
	// Twice the jolt that a tenth of the slices exceed.
	slices.Sort(large)
	if i := len(large) - 1 - count/10; i >= 0 {
		return 2 * large[i]
	}
	return leastJolt
}

func (m *meter) meanRun(slice int) float32 {
	runs, cells := m.runs[m.starts[slice]+1:m.starts[slice+1]+1], 0
	for _, run := range runs {
		cells += int(run)
	}
	return float32(cells) / float32(max(len(runs), 1))
}
