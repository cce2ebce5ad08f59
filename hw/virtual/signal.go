package virtual

import (
	"math"
	"slices"
	"time"

	"halftrack/formats/disk"
)

// Displacements are fractions of a track's shortest interval.
const (
	readNoise = 0.018
	peakShift = 0.025
	// wow is the change of speed within a revolution, and drift that between them.
	wow   = 0.004
	drift = 0.0002
)

// A signal is what the head gives, in nanoseconds from the start of a read.
type signal struct{ times, index []float64 }

// A patch is a stretch of a track, in turns, where the signal is weak.
type patch struct {
	from, to float64
	// noise is added to the read noise, and loss is the chance that a
	// transition is dropped or doubled.
	noise, loss float64
}

func nanoseconds(ns float64) time.Duration { return time.Duration(ns) }

// spin reads for a length of time, from the index or from wherever the disk is.
// It covers the index pulse that ends the last revolution.
func (d *Drive) spin(length float64, cued bool) signal {
	l := d.lines()
	defer d.wait(nanoseconds(length + d.turnNS()/2))
	d.mu.Lock()
	defer d.mu.Unlock()
	patches := d.patches()
	d.stats.Reads++
	d.visits[[2]int{d.cyl, d.head}]++
	var s signal
	if !l.turning {
		return s
	}
	var start float64
	if !cued {
		start = -d.random.Float64() * d.turnNS()
	}
	for turn := 0; start <= length; turn++ {
		if start >= 0 && l.index {
			s.index = append(s.index, start)
		}
		period := d.turnNS() * (1 + drift*d.random.NormFloat64())
		if start < length-d.turnNS()/100 || !cued {
			s.times = d.revolution(s.times, turn, start, period, patches)
		}
		start += period
	}
	from, _ := slices.BinarySearch(s.times, 0)
	to, _ := slices.BinarySearch(s.times, length)
	s.times = s.times[from:to]
	return s
}

// revolution appends one turn of whatever lies under the head.
func (d *Drive) revolution(times []float64, turn int, start, period float64, patches []patch) []float64 {
	at := d.position()
	play := func(t track, arc disk.Arc, noise float64) {
		// With the density line low, a drive's filter blurs a high-density track.
		const highDensity = 60000
		if len(t.rings) == 0 || len(t.rings[0]) > highDensity && !d.dense {
			times = d.hiss(times, start+arc.Start*period, start+arc.End*period)
			return
		}
		times = d.play(times, t, turn, arc, start, period, noise, patches)
	}
	own, recorded := d.medium.tracks[at]
	if recorded || at.Whole() {
		play(own, disk.Arc{End: 1}, 0)
		return times
	}
	// Between two tracks the head hears now one, now the other, and both weakly.
	const stretches, crosstalk = 9, 0.07
	for i := range stretches {
		nearer := disk.TrackPos(at.Cyl()+(i*i+at.Cyl())/2%2, at.Head)
		play(d.medium.tracks[nearer], disk.Arc{Start: float64(i) / stretches, End: float64(i+1) / stretches}, crosstalk)
	}
	return times
}

// hiss appends what a drive's amplifier makes of blank media at full gain.
func (d *Drive) hiss(times []float64, from, to float64) []float64 {
	for now := from; ; {
		if now += 1600 + 3800*d.random.ExpFloat64(); now >= to {
			return times
		}
		times = appendPulse(times, now)
	}
}

func (d *Drive) play(times []float64, t track, turn int, arc disk.Arc, start, period, noise float64, patches []patch) []float64 {
	r := t.rings[turn%len(t.rings)]
	unit, shift := min(period/float64(len(r))/1.5, 4000), 0.0
	if noise += 0.02 * d.options.Wear; !t.captured {
		noise, shift = noise+readNoise, peakShift
	}
	// Close transitions repel each other. The subtractions wrap at the index.
	push := func(gap uint32) float64 {
		nearness := unit / max(float64(gap)/fullTurn*period, unit)
		return nearness * nearness
	}
	first, _ := slices.BinarySearch(r, uint32(arc.Start*fullTurn))
	before := push(r[first%len(r)] - r[(first+len(r)-1)%len(r)])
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
		ns := start + period*(angle+wow*angle*(1-angle)*(1-2*angle)) + unit*(shift*(before-after)+sigma*d.random.NormFloat64())
		before = after
		switch {
		case loss == 0 || d.random.Float64() >= loss:
			times = appendPulse(times, ns)
		case d.random.IntN(2) == 0:
			times = appendPulse(appendPulse(times, ns), ns+unit*(0.3+0.5*d.random.Float64()))
		}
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
	return patches
}
