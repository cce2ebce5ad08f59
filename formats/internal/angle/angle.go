// Package angle does arithmetic on places round a track, measured in turns.
package angle

import (
	"math"

	"halftrack/formats/disk"
)

// Normal returns the same angle in [0, 1).
func Normal(angle float64) float64 { return math.Mod(angle-math.Floor(angle), 1) }

// Signed returns a difference of angles in [-0.5, 0.5).
func Signed(angle float64) float64 { return angle - math.Floor(angle+0.5) }

// Shift returns an arc moved round the track.
func Shift(arc disk.Arc, by float64) disk.Arc {
	start := Normal(arc.Start + by)
	return disk.Arc{Start: start, End: start + min(Width(arc), 1)}
}

// Width is the length of an arc.
func Width(arc disk.Arc) float64 { return arc.End - arc.Start }

// Middle is the centre of an arc, in [0, 1).
func Middle(arc disk.Arc) float64 { return Normal((arc.Start + arc.End) / 2) }

// Overlap reports whether two arcs share any stretch.
func Overlap(a, b disk.Arc) bool { return a.Contains(b.Start) || b.Contains(a.Start) }

// Total is the length of some arcs together.
func Total(arcs []disk.Arc) float64 {
	var total float64
	for _, arc := range arcs {
		total += Width(arc)
	}
	return total
}
