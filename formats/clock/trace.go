package clock

import "halftrack/formats/disk"

// An Edge is one transition as a clock loop sees it.
type Edge struct {
	// NS is its time from the start of the read.
	NS float64
	// Run is the cells since the last transition; 0 for a false pulse.
	Run int32
	// Err is how many cells late it is.
	Err float32
}

// Trace follows a read with a moderate loop and no corrections, for display.
// With no cell length, the edges have only their times.
func Trace(f *disk.Flux, cellNS float64) []Edge {
	times := Times(f, nil)
	edges := make([]Edge, len(times))
	loop, at := newPLL(Loop{Gain: usualGain}, cellNS, 1), phase{cell: cellNS}
	for i, t := range times {
		edges[i].NS = t
		if cellNS > 0 {
			if i == 0 {
				at.centre = t - cellNS
			}
			run, err := loop.step(&at, t)
			edges[i].Run, edges[i].Err = int32(run), float32(err)
		}
	}
	return edges
}
