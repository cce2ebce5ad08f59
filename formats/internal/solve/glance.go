package solve

import (
	"math"
	"slices"

	"halftrack/formats/disk"
)

// MayHoldRecording reports whether a read with no regular signal overall is worth
// solving: it has a stretch of recording, or so little flux that it is not hiss.
func MayHoldRecording(r disk.Read) bool {
	const sparse = 4096
	return r.Flux != nil && (len(r.Flux.Cells) < sparse || hasRegularStretch(r, 12))
}

// HasRegularStretch reports whether a read surely has a recording somewhere,
// however short, as a key track does.
func HasRegularStretch(r disk.Read) bool { return r.Flux != nil && hasRegularStretch(r, 36) }

// hasRegularStretch looks for so many intervals in a row that are all whole
// numbers of one cell. Two in five intervals of noise are.
func hasRegularStretch(r disk.Read, length int) bool {
	const tolerance, mostWords = 0.2, 1 << 17
	head := disk.Flux{Cells: r.Flux.Cells[:min(len(r.Flux.Cells), 2*mostWords)]}
	intervals := head.Intervals(nil)
	fits := func(stretch []uint32, guess float64) bool {
		var ticks, cells float64
		for _, interval := range stretch {
			run := math.Floor(float64(interval)/guess + 0.5)
			if math.Abs(float64(interval)/guess-run) > 2*tolerance || run > 2*longestRun {
				return false
			}
			ticks += float64(interval)
			cells += run
		}
		return !slices.ContainsFunc(stretch, func(interval uint32) bool {
			run := float64(interval) * cells / ticks
			return math.Abs(run-math.Floor(run+0.5)) > tolerance
		})
	}
	for from := 0; from+length <= len(intervals); from += length / 2 {
		stretch := intervals[from : from+length]
		// The shortest interval is one cell, or in MFM two.
		shortest := float64(slices.Min(stretch))
		if fits(stretch, shortest) || fits(stretch, shortest/2) {
			return true
		}
	}
	return false
}
