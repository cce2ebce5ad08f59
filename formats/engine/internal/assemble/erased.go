package assemble

import (
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/angle"
)

// Gap is a pattern of at most longestGapPattern intervals over and over; the
// longest is that of an Apple II sync byte. A stretch counts as gap if the share
// gapShare of its cells repeat the pattern, which leaves room for a splice.
// A header breaks it in a fifth or more. Guarded by TestAHeaderLeftOutIsKept in engine.
const longestGapPattern, gapShare = 8, 0.93

// headerLeftOut reports whether clean gap lies where a sector's header should,
// given the width of a sector with its header. Wear cannot do that.
func headerLeftOut(t *track.Track, s *track.Sector, width float64) bool {
	lead := width - angle.Width(s.Arc)
	return !s.HeaderSeen && lead > 0 && slices.ContainsFunc(s.Reads, func(pass disk.SectorRead) bool {
		return isGap(intervalsBefore(&t.Reads[pass.Read], pass, lead), lead*s.CellsPerTurn)
	})
}

// intervalsBefore returns the intervals, in cells, over some angle before a pass.
func intervalsBefore(r *disk.Read, pass disk.SectorRead, lead float64) []int {
	var intervals []int
	if r.Bits != nil {
		from := int(angle.Normal(pass.Arc.Start-lead) * float64(r.Bits.Len))
		run := 0
		for i := range int(lead * float64(r.Bits.Len)) {
			run++
			if r.Bits.At((from+i)%r.Bits.Len) == 1 {
				intervals = append(intervals, run)
				run = 0
			}
		}
		return intervals
	}
	if r.CellNS == 0 || pass.Turn+1 >= len(r.Turns) {
		return nil
	}
	turnNS := r.Turns[pass.Turn+1] - r.Turns[pass.Turn]
	to := r.Turns[pass.Turn] + pass.Arc.Start*turnNS
	now := 0.0
	for _, ticks := range r.Flux.Intervals(nil) {
		ns := float64(ticks) * r.Flux.TickNS
		now += ns
		if now > to {
			break
		}
		if now > to-lead*turnNS {
			intervals = append(intervals, int(math.Round(ns/r.CellNS)))
		}
	}
	return intervals
}

// isGap reports whether the intervals over a stretch of so many cells are those of gap.
func isGap(intervals []int, cells float64) bool {
	if len(intervals) < 4*longestGapPattern {
		return false
	}
	for period := 1; period <= longestGapPattern; period++ {
		repeated := 0
		for i, interval := range intervals {
			twin := i - period
			if twin < 0 {
				twin = i + period
			}
			if interval == intervals[twin] {
				repeated += interval
			}
		}
		if float64(repeated) >= gapShare*cells {
			return true
		}
	}
	return false
}
