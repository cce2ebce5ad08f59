package applesauce

import (
	"math"

	"halftrack/formats/disk"
)

// more is the timing byte that adds itself to the next.
const more = 255

// Intervals unpacks timing bytes, and returns any time after the last transition.
func Intervals(timing []byte) (intervals []uint32, rest uint32) {
	intervals = make([]uint32, 0, len(timing))
	for _, ticks := range timing {
		if rest = min(rest+uint32(ticks), 1<<30); ticks != more {
			intervals, rest = append(intervals, rest), 0
		}
	}
	return intervals, rest
}

// Loop unpacks one revolution that joins its own start, with the index the given
// ticks into it. It is read twice over, so that the sector at the join is whole.
// The result is nil if there is no flux.
func Loop(timing []byte, tickNS float64, index int64) *disk.Flux {
	intervals, rest := Intervals(timing)
	once := len(intervals)
	turn := int64(rest)
	for _, ticks := range intervals {
		turn += int64(ticks)
	}
	if turn == int64(rest) {
		return nil
	}
	intervals = append(intervals, intervals...)
	intervals[once] += rest
	flux := &disk.Flux{Cells: disk.PackCells(intervals), TickNS: tickNS, Indexed: true}
	for at := index % turn; at <= 2*turn; at += turn {
		flux.Index = append(flux.Index, at)
	}
	return flux
}

// packTurn returns the first revolution of a read as timing bytes.
func packTurn(flux *disk.Flux) []byte {
	start, end := int64(0), flux.Ticks()
	if len(flux.Index) >= 2 {
		start, end = flux.Index[0], flux.Index[1]
	}
	scale := func(ticks int64) int64 { return int64(math.Round(float64(ticks-start) * flux.TickNS / TickNS)) }
	var times []int64
	var now int64
	for _, ticks := range flux.Intervals(nil) {
		if now += int64(ticks); now > start && now <= end {
			times = append(times, scale(now))
		}
	}
	if len(times) == 0 {
		return nil
	}
	var timing []byte
	last := times[len(times)-1] - scale(end) // The first interval starts in the revolution before.
	for _, at := range times {
		for ; at-last >= more; last += more {
			timing = append(timing, more)
		}
		timing, last = append(timing, byte(at-last)), at
	}
	return timing
}
