package solve

import (
	"math"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// exactRepeat is the short way for a flawless track of known density: the fast
// PLL gives the same cells on two revolutions. It returns nil for any other.
func (s *solver) exactRepeat(r *disk.Read, hint Hint) *Track {
	// lead is the cells in which the PLL settles, and reach how far the period may
	// be from what the revolution's time suggests.
	const lead, reach = 256, 192
	if !hint.Measured || hint.Flawed || r.Turns[0] != 0 || turnsOf(r) < 2-0.001 {
		return nil
	}
	flux := Leading(r, 2.1)
	cells := &s.sliced
	cells.Slice(flux, r.Flux.TickNS, r.TurnNS()/hint.CellsPerTurn)
	cellAt := func(ns float64) int {
		return sort.Search(cells.Len, func(cell int) bool { return cells.Time(cell) >= ns })
	}
	expected := cellAt(cells.Time(lead)+r.Turns[1]) - lead
	for period := max(expected-reach, 2*lead); period <= expected+reach; period++ {
		// The last cells of a read of just two revolutions have nothing to be compared with.
		length := min(period, cells.Len-period-lead-64)
		if length < period-2*lead || !repeats(&cells.Cells, lead, period, length) {
			continue
		}
		jitter, _ := cells.Timing(lead, lead+period)
		if jitter >= tuning.CleanJitter || hasSilence(&cells.Cells, lead, period) {
			return nil
		}
		// The first cells of the read stand a revolution later too, with the PLL settled.
		b := &disk.Bits{Data: make([]byte, 0, period/8+8), CellNS: turnNS / float64(period)}
		cells.CopyTo(b, period+1, period+lead)
		cells.CopyTo(b, lead, period+1)
		agreed := int(math.Round(float64(len(flux)/2) * float64(period) / float64(cells.Len)))
		return &Track{Bits: b, Period: 1, Compared: true, Agreed: agreed, Jitter: jitter}
	}
	return nil
}

// repeats reports whether so many cells from one recur a period later.
func repeats(cells *encoding.Cells, from, period, length int) bool {
	for at := from; at < from+length; at += 64 {
		if cells.Peek(at) != cells.Peek(at+period) {
			return false
		}
	}
	return true
}

// hasSilence reports whether so many cells from one have a stretch without flux,
// across which the fast PLL cannot count.
func hasSilence(cells *encoding.Cells, from, length int) bool {
	// Each step finds the runs of eight zeros that start in its first 56 cells.
	for at := from; at < from+length; at += 56 {
		zeros := ^cells.Peek(at)
		zeros &= zeros << 1
		zeros &= zeros << 2
		if zeros&(zeros<<4) != 0 {
			return true
		}
	}
	return false
}
