package clock

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"halftrack/formats/disk"
)

// sample returns the intervals, in ticks, of some stretches spread
// evenly over a read.
func sample(f *disk.Flux, stretches, each int) []uint16 {
	total := len(f.Cells) / 2
	if total < max(minTransitions, each) {
		return nil
	}
	intervals := make([]uint16, 0, stretches*each)
	for s := range stretches {
		// Steps of the golden ratio do not fall into time with the revolutions.
		_, place := math.Modf(0.1 + float64(s)*math.Phi)
		at := 2 * int(place*float64(total-each))
		for i := at; i < at+2*each; i += 2 {
			intervals = append(intervals, binary.BigEndian.Uint16(f.Cells[i:]))
		}
	}
	return intervals
}

// Guess returns the cell length of a clean read, and false if its intervals
// are not plainly multiples of one length.
func Guess(f *disk.Flux) (cellNS float64, ok bool) {
	intervals := sample(f, guessStretches, sampleLength)
	if intervals == nil {
		return 0, false
	}
	shortest := float64(quantile(intervals, shortestQuantile)) * f.TickNS
	if shortest <= 0 {
		return 0, false
	}
	// The shortest interval is one cell in GCR and FM, and two in MFM.
	for _, cell := range []float64{shortest, shortest / 2} {
		misfits := 0
		for range 2 {
			var time, cells float64
			misfits = 0
			for _, ticks := range intervals {
				t := float64(ticks) * f.TickNS
				run := math.Floor(t/cell + 0.5)
				if math.Abs(t/cell-run) > guessFit {
					misfits++
				}
				time, cells = time+t, cells+run
			}
			cell = time / cells
		}
		if misfits < len(intervals)/cleanOneIn {
			return cell, true
		}
	}
	return 0, false
}

// quantile returns the word that a share q of some words are below. It finds
// the high byte and then the low one by counting, which is quicker than sorting.
func quantile(words []uint16, q float64) uint16 {
	rank := int(q * float64(len(words)))
	var found uint16
	for _, shift := range []int{8, 0} {
		var counts [256]int32
		for _, word := range words {
			if word>>shift>>8 == found {
				counts[byte(word>>shift)]++
			}
		}
		value := 0
		for ; rank >= int(counts[value]); value++ {
			rank -= int(counts[value])
		}
		found = found<<8 | uint16(value)
	}
	return found
}

// phasors holds the points of a circle of radius one, each as its real part in the
// high half of a number plus its imaginary part, so that one addition adds both.
var phasors = sync.OnceValue(func() *[256]int64 {
	var circle [256]int64
	for i := range circle {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 256)
		circle[i] = int64(cos*one)<<32 + int64(sin*one)
	}
	return &circle
})

// power returns how well the times in some stretches keep to a clock of so many
// cells in a tick. Noise has a power of 1.
func power(times []uint32, cellsPerTick float64) float64 {
	// A cell is the whole range of a uint32, so whole cells overflow and drop out.
	circle, rate := phasors(), uint32(int64(cellsPerTick*(1<<32)))
	var total int64
	for at := 0; at+sampleLength <= len(times); at += sampleLength {
		stretch := (*[sampleLength]uint32)(times[at:])
		var sum int64
		for i := 0; i < sampleLength; i += 2 {
			sum += circle[stretch[i]*rate>>24] + circle[stretch[i+1]*rate>>24]
		}
		imaginary := int64(int32(sum))
		realPart := (sum - imaginary) >> 32
		total += realPart*realPart + imaginary*imaginary
	}
	return float64(total) / (one * one) / float64(len(times))
}

// Candidates returns the cell lengths that a read may have, likeliest first:
// the lines in the spectrum of its transitions. Unlike a histogram's peaks,
// these are not moved by peak shift. Noise has none.
func Candidates(f *disk.Flux) []float64 {
	intervals := sample(f, spectrumStretches, sampleLength)
	if intervals == nil {
		return nil
	}
	median, long := float64(quantile(intervals, 0.5))*f.TickNS, float64(quantile(intervals, 0.8))*f.TickNS
	if median <= 0 || long > 20*median {
		return nil
	}
	// times counts ticks from the start of each stretch.
	times := make([]uint32, len(intervals))
	for i, ticks := range intervals {
		times[i] = uint32(ticks)
		if i%sampleLength > 0 {
			times[i] += times[i-1]
		}
	}
	type line struct{ cell, power float64 }
	var spectrum, lines []line
	// The median interval is at most four cells, and the longer ones at least one.
	for cell := median / 4.4; cell < long*1.2; cell *= spectrumStep {
		spectrum = append(spectrum, line{cell, power(times, f.TickNS/cell)})
	}
	for i, l := range spectrum {
		near := spectrum[max(i-lineReach, 0):min(i+lineReach+1, len(spectrum))]
		if l.power > lineFloor && !slices.ContainsFunc(near, func(o line) bool { return o.power > l.power }) {
			lines = append(lines, l)
		}
	}
	slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(b.power, a.power) })
	var cells []float64
	for _, l := range lines[:min(len(lines), maxLines)] {
		cells = append(cells, l.cell)
	}
	return cells
}
