// Package survey looks at a disk's recording rather than its contents: how
// good the signal is at each angle, and what is unusual about the disk.
package survey

import (
	"math"

	"halftrack/formats/disk"
)

// Layers holds measures of a track for equal slices of a revolution, from angle
// 0. A value is NaN where it is unknown: a sector image gives none, and a bit
// image or a track with no regular recording gives only Density.
type Layers struct {
	// Jitter is the root mean square timing error in cells: under 0.08 on a good
	// disk, and 0.29 for noise.
	Jitter []float32
	// Density is the transitions in a microsecond of a drive at 300 rpm: about
	// 0.2 at double density, twice that at high density, and 0 with no flux.
	Density []float32
	// Instability is the share of the recording, from 0 to 1, that reads
	// differently from one revolution to the next.
	Instability []float32
}

// Profile measures the first three revolutions of a track in so many slices.
func Profile(t *disk.Track, bins int) Layers { return measure(t, passesOf(t), max(bins, 0)) }

func measure(t *disk.Track, passes []pass, bins int) Layers {
	const turnUS = 200e3
	jitter, density, instability := make(means, bins), make(means, bins), make(means, bins)
	if bins == 0 {
		return Layers{}
	}
	timed := len(passes) > 0 && t.Reads[0].Flux != nil && t.Reads[0].CellNS > 0
	for n := range passes {
		p := &passes[n]
		for bin := range bins {
			share := min(p.covered.End*float64(bins), float64(bin+1)) - max(p.covered.Start*float64(bins), float64(bin))
			density[bin].weight += max(share, 0) * turnUS / float64(bins)
		}
		perNS := float64(bins) / p.turnNS
		for _, e := range p.edges {
			bin := min(int((e.NS-p.startNS)*perNS), bins-1)
			density[bin].sum++
			if timed {
				jitter[bin].add(float64(e.Err * e.Err))
			}
		}
		if timed {
			compare(p, passes[n+1:], instability)
		}
	}
	layers := Layers{jitter.values(), density.values(), instability.values()}
	for i, square := range layers.Jitter {
		layers.Jitter[i] = float32(math.Sqrt(float64(square)))
	}
	return layers
}

// compare adds to instability how p differs from the next pass that overlaps it.
func compare(p *pass, later []pass, instability means) {
	for i := range later {
		other := &later[i]
		if min(p.covered.End, other.covered.End)-max(p.covered.Start, other.covered.Start) < 0.05 {
			continue
		}
		p.unmatched(other, func(i int, lacking bool) {
			m := &instability[p.bin(i, len(instability))]
			if m.weight++; lacking {
				m.sum++
			}
		})
		return
	}
}

type mean struct{ sum, weight float64 }

func (m *mean) add(value float64) { m.sum, m.weight = m.sum+value, m.weight+1 }

type means []mean

func (ms means) values() []float32 {
	values := make([]float32, len(ms))
	for i, m := range ms {
		values[i] = float32(math.NaN())
		if m.weight > 0 {
			values[i] = float32(m.sum / m.weight)
		}
	}
	return values
}
