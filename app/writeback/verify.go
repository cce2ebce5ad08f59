package writeback

import (
	"context"
	"math"
	"slices"

	"halftrack/app/capture"
	"halftrack/formats/clock"
	"halftrack/formats/disk"
)

// verify reports whether a read shows the track. On an ordinary track each sector
// must be good as it is read: one that needs recovery would fail in its own
// computer. No checksum covers all of any other, so its flux is compared.
func (j *Job) verify(ctx context.Context, t track, flux *disk.Flux) (bool, error) {
	var want []*disk.Sector
	source := j.source.Track(t.at)
	if source != nil && !source.Nonstandard {
		// A sector that only a neighbouring position gave is not in this track's bits.
		want = slices.DeleteFunc(slices.Clone(source.Sectors), func(s *disk.Sector) bool {
			return !s.Status.Trusted() || len(source.Reads) > 0 && !s.Placed
		})
	}
	if t.bits != nil && len(want) == 0 {
		found, sought := findStretches(t.bits, flux)
		if sought > 0 {
			return sought-found <= min(lostAtSplice, sought/2), nil
		}
	}
	got, err := capture.Sectors(ctx, flux, t.at.Head)
	if err != nil || t.bits == nil || len(want) == 0 {
		// Nothing was written that could be looked for, so the old sectors must be gone.
		return len(got) == 0, err
	}
	agree, _ := capture.Compare(want, slices.DeleteFunc(got, func(s *disk.Sector) bool { return s.Status != disk.Good }))
	return agree == len(want), nil
}

// These are guarded by TestATrackWithoutSectorsIsVerifiedByItsFlux.
const (
	// stretchIntervals is the length of a stretch. Of all random ones, fewer than
	// one in a thousand million is like a given one.
	stretchIntervals = 32
	// longestRun is the most cells between two transitions that a drive reads
	// steadily. In a longer gap its amplifier invents pulses.
	longestRun = 4
	// lostAtSplice is how many stretches the end of a write may spoil.
	lostAtSplice = 2
	// angleSlack is how far from its place a stretch may be found, in turns.
	angleSlack = 0.01
)

// findStretches cuts the steadily readable parts of a track into stretches, and
// counts those that some revolution of a read has, cell for cell, in their place.
func findStretches(bits *disk.Bits, flux *disk.Flux) (found, sought int) {
	written, read := clock.Times(bits.Flux(1), nil), clock.Times(flux, nil)
	for i := range written {
		written[i] /= bits.TurnNS()
	}
	cell, start := 1/float64(bits.Len), 0
	for i := 1; i < len(written); i++ {
		if written[i]-written[i-1] > (longestRun+0.5)*cell {
			start = i
		}
		if i-start < stretchIntervals {
			continue
		}
		sought++
		if hasStretch(flux, read, written[start:i+1], cell) {
			found++
		}
		start = i
	}
	return found, sought
}

// hasStretch reports whether a read, whose transitions come at the given times,
// has transitions spaced as some angles are. The cell's length is in turns.
func hasStretch(flux *disk.Flux, times, angles []float64, cell float64) bool {
	for turn := 1; turn < len(flux.Index); turn++ {
		startNS := float64(flux.Index[turn-1]) * flux.TickNS
		turnNS := float64(flux.Index[turn])*flux.TickNS - startNS
		from, _ := slices.BinarySearch(times, startNS+(angles[0]-angleSlack)*turnNS)
		to, _ := slices.BinarySearch(times, startNS+(angles[0]+angleSlack)*turnNS)
		for at := from; at < min(to, len(times)-len(angles)+1); at++ {
			n := 1
			for n < len(angles) && math.Abs((times[at+n]-times[at+n-1])/turnNS-(angles[n]-angles[n-1])) < cell/2 {
				n++
			}
			if n == len(angles) {
				return true
			}
		}
	}
	return false
}
