package recovery

import (
	"math"
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// Bridge returns the cells of a field with each damaged stretch that interrupts
// a repeating pattern replaced by that pattern, as many cells of it as the
// stretch took to pass. The field starts at cell 1 of the result. It returns
// nil if there is no such stretch, or if there is damage elsewhere too.
//
// This is one guess, which only a strong checksum can confirm. share is the
// part of the pattern that was guessed: the chance that it did not hold there.
func (e *Evidence) Bridge(from, length int) (cells *encoding.Cells, share float64) {
	out := &disk.Bits{}
	e.CopyTo(out, from-1, from)
	var seen, guessed int
	for at := from; out.Len <= length; {
		end := e.repeatEnd(at)
		if end-at < footing || out.Len+end-at > length {
			// Outside a pattern, the signal must speak for itself.
			step := min(max(end-at-period, period), length+1-out.Len)
			jitter, disputes := e.Signal(at, at+step)
			if end-at < footing && (jitter > tuning.CleanJitter || disputes > 0) {
				return nil, 0
			}
			if end-at >= footing {
				seen += step
			}
			e.CopyTo(out, at, at+step)
			at += step
			continue
		}
		// The cells just before the break may already be a little out.
		end -= period
		e.CopyTo(out, at, end)
		seen += end - at
		at = end
		resume, count := e.resumption(end, from+length, e.cellOver(end-footing+period, end))
		if resume > 0 {
			pattern := e.Peek(end-period) >> (64 - period)
			for left := count; left > 0; left -= period {
				out.Append(pattern>>max(period-left, 0), min(left, period))
			}
			guessed += count
			at = resume
		}
	}
	if guessed == 0 || guessed > seen {
		return nil, 0
	}
	return encoding.Ring(out, out.Len), float64(guessed) / float64(seen+guessed)
}

// repeatEnd returns where the cells from a place stop repeating.
func (e *Evidence) repeatEnd(at int) int {
	for ; at < e.Len; at += 64 {
		differences := e.Peek(at) ^ e.Peek(at+period)
		if differences != 0 {
			return at + period + bits.LeadingZeros64(differences)
		}
	}
	return e.Len
}

// cellOver is the mean cell length between two cells.
func (e *Evidence) cellOver(from, to int) float64 {
	return (e.Time(to) - e.Time(from)) / float64(to-from)
}

// resumption finds where the pattern that ends at a cell goes on after damage,
// and how many cells truly lie between. It returns 0 if it does not.
func (e *Evidence) resumption(end, limit int, cellNS float64) (resume, count int) {
	jitter, _ := e.Signal(end, end+3*period)
	if jitter < tuning.CleanJitter {
		return 0, 0
	}
	pattern := uint32(e.Peek(end-period) >> (64 - period))
	for at := end + 2*period; at+footing < limit; at += period {
		jitter, _ = e.Signal(at, at+footing)
		if jitter > tuning.CleanJitter {
			continue
		}
		if e.repeatEnd(at) < at+footing {
			return 0, 0 // a sound signal, and other data
		}
		// Time gives the count roughly, and the pattern's phase exactly.
		elapsed := (e.Time(at) - e.Time(end)) / ((cellNS + e.cellOver(at, at+footing)) / 2)
		for _, off := range []int{0, 1, -1, 2, -2, 3, -3, 4, -4} {
			n := int(math.Round(elapsed)) + off
			if bits.RotateLeft32(pattern, n) == uint32(e.Peek(at)>>(64-period)) {
				return at, n
			}
		}
		return 0, 0
	}
	return 0, 0
}
