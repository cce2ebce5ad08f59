package virtual

import (
	"math"
	"slices"

	"halftrack/formats/disk"
)

// Displacements are fractions of a track's shortest interval.
const (
	readNoise = 0.018
	peakShift = 0.025
	// crosstalkNoise is added where the head hears a track from beside it.
	crosstalkNoise = 0.1
)

// quietCells is the longest gap in which a drive's gain control invents no pulses.
const quietCells = 8

// A patch is a stretch of a track, in turns, where the signal is weak.
type patch struct {
	from, to float64
	// noise is added to the read noise, and loss is the chance that a
	// transition is dropped or doubled.
	noise, loss float64
}

// revolution appends one turn of whatever lies under the head.
func (d *Drive) revolution(times []float64, t turn, patches []patch) []float64 {
	at, whole := d.position(), disk.Arc{End: 1}
	if d.active(NoisyHead) && d.head == 1 {
		return d.play(times, track{}, t, whole, 0, nil)
	}
	own, recorded := d.medium.tracks[at]
	beside := [2]track{d.medium.beside(at, -1), d.medium.beside(at, 1)}
	switch {
	case recorded || len(beside[0].rings)+len(beside[1].rings) == 0:
		return d.play(times, own, t, whole, 0, patches)
	case d.options.Echo:
		return d.play(times, beside[0], t, whole, readNoise, patches)
	}
	// Between two tracks the head hears now one, now the other, and both weakly.
	for from := 0.0; from < 1; {
		to := min(from+0.00025+0.00175*d.random.Float64(), 1)
		times = d.play(times, beside[d.random.IntN(2)], t, disk.Arc{Start: from, End: to}, crosstalkNoise, patches)
		from = to
	}
	return times
}

// hiss appends what a drive's amplifier makes of blank media at full gain.
func (d *Drive) hiss(times []float64, from, to float64) []float64 {
	for now := from + 5000*d.random.ExpFloat64(); now < to; now += 2000 + 5000*d.random.ExpFloat64() {
		times = appendPulse(times, now)
	}
	return times
}

// play appends an arc of a track, or of bare media if the track has no rings.
func (d *Drive) play(times []float64, t track, now turn, arc disk.Arc, noise float64, patches []patch) []float64 {
	// With the density line low, a 5.25-inch drive's filter blurs a high-density
	// track. A 3.5-inch drive goes by the hole in the disk instead.
	const highDensity = 60000
	if len(t.rings) == 0 || len(t.rings[0]) > highDensity && !d.stats.Dense && !d.medium.small {
		return d.hiss(times, now.at(arc.Start), now.at(arc.End))
	}
	r, period := t.rings[now.number%len(t.rings)], now.period
	unit, shift := min(period/float64(len(r))/1.5, 4000), 0.0
	if t.cell > 0 {
		// A track that is mostly without flux has few transitions, but no longer ones.
		unit = min(unit, 2*t.cell*period)
	}
	if noise += 0.02 * d.options.Wear; !t.captured {
		noise, shift = noise+readNoise, peakShift
	}
	// Close transitions repel each other. The subtractions wrap at the index.
	push := func(gap uint32) float64 {
		nearness := unit / max(float64(gap)/fullTurn*period, unit)
		return nearness * nearness
	}
	first, _ := slices.BinarySearch(r, uint32(arc.Start*fullTurn))
	// fill adds the noise of the gap before a transition, as far as it lies on the arc.
	fill := func(i int) {
		from, to := float64(r[len(r)-1])/fullTurn-1, float64(r[0])/fullTurn+1
		if i > 0 {
			from = float64(r[i-1]) / fullTurn
		}
		if i < len(r) {
			to = float64(r[i]) / fullTurn
		}
		if t.cell > 0 && to-from > (quietCells+0.5)*t.cell {
			times = d.hiss(times, now.at(max(from+5*t.cell, arc.Start)), now.at(min(to-2*t.cell, arc.End)))
		}
	}
	before := push(r[first%len(r)] - r[(first+len(r)-1)%len(r)])
	fill(first)
	for i := first; i < len(r); i++ {
		angle := float64(r[i]) / fullTurn
		if angle >= arc.End {
			break
		}
		after, sigma, loss := push(r[(i+1)%len(r)]-r[i]), noise, 0.0
		for _, p := range patches {
			if angle >= p.from && angle < p.to {
				sigma, loss = sigma+p.noise, loss+p.loss
			}
		}
		ns := now.at(angle) + unit*(shift*(before-after)+sigma*d.random.NormFloat64())
		before = after
		switch {
		case loss == 0 || d.random.Float64() >= loss:
			times = appendPulse(times, ns)
		case d.random.IntN(2) == 0:
			times = appendPulse(appendPulse(times, ns), ns+unit*(0.3+0.5*d.random.Float64()))
		}
		fill(i + 1)
	}
	return times
}

// appendPulse adds a transition, unless it falls inside the pulse before.
func appendPulse(times []float64, ns float64) []float64 {
	const pulseNS = 300
	if len(times) > 0 && ns < times[len(times)-1]+pulseNS {
		return times
	}
	return append(times, ns)
}

// patches returns the damage at the head's position.
func (d *Drive) patches() (patches []patch) {
	at, wear := d.position(), d.options.Wear
	// The radius runs from 0 to 40 whatever the pitch.
	radius := float64(at.Quarter) / 4 * 48 / float64(d.medium.tpi)
	if wear > 0 && at.Head == 0 && radius >= 20 && radius <= 32 {
		scratch := 0.08 + 0.013*(radius-20)
		patches = append(patches, patch{scratch, scratch + 0.004, 0.06 * wear, 0.03 * wear})
	}
	if depth := 1 - (radius-8)*(radius-8)/20; wear > 0 && at.Head == 0 && depth > 0 {
		width := 0.045 * math.Sqrt(depth)
		patches = append(patches, patch{0.62 - width, 0.62 + width, 0.07 * wear * depth, 0})
		if depth > 0.9 {
			patches = append(patches, patch{0.617, 0.623, 0.2 * wear, 0.5 * wear})
		}
	}
	if d.active(Weak) && at.Quarter%32 == 20 && d.visits[[2]int{d.cyl, d.head}] == 0 {
		patches = append(patches, patch{0.3, 0.34, 0.25, 0.3})
	}
	if d.active(SpeedZone) && radius >= 16 && radius < 24 && (d.medium.tpi == 96 || radius >= 17) {
		patches = append(patches, patch{0, 1, 0.1, 0.05})
	}
	return patches
}
