package scp

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
)

const (
	maxRevolutions = 255
	// longestTurnNS is far above any drive's revolution, or a few stored as one.
	longestTurnNS = 10e9
)

// A revolution is an entry of a track's header, with offsets from the file's start.
type revolution struct {
	ticks      int64
	start, end int
	cut        bool // the file ends before the flux does
}

// readTrack returns the read whose header is at an offset, or nil if it has no flux.
func (r *reader) readTrack(slot, at int) *disk.Flux {
	if !bytes.HasPrefix(r.data[at:], []byte("TRK")) {
		r.im.Warn(fmt.Sprintf("Slot %d does not point at a track and was skipped.", slot))
		return nil
	}
	if number := int(r.data[at+3]); number != slot {
		r.im.Warn(fmt.Sprintf("The track in slot %d calls itself track %d.", slot, number))
	}
	revolutions, cut := r.entries(at)
	if cut {
		r.im.Warn(fmt.Sprintf("The flux of slot %d is truncated by the end of the file.", slot))
	}
	if len(revolutions) == 0 {
		return nil
	}
	for _, rev := range revolutions {
		r.budget -= rev.end - rev.start
		r.fluxEnd = max(r.fluxEnd, rev.end)
	}
	if r.budget < 0 {
		r.im.Warn(fmt.Sprintf("Slot %d was skipped: the tracks claim far more flux than the file holds.", slot))
		return nil
	}
	flux := &disk.Flux{Cells: r.widen(r.join(revolutions)), TickNS: r.tickNS}
	if len(flux.Cells) == 0 {
		return nil // 8-bit cells that are all zero hold no transition
	}
	r.setIndex(flux, revolutions)
	return flux
}

// entries lists a track's revolutions that hold flux. They are counted for each
// track, since some writers put the smallest count in the header and some the last.
func (r *reader) entries(track int) (revolutions []revolution, cut bool) {
	size := int64(len(r.data))
	fluxStart, previousEnd := size, int64(-1)
	for i := range maxRevolutions {
		at := int64(track + 4 + entrySize*i)
		if at+entrySize > fluxStart {
			break
		}
		entry := r.data[at:]
		start := int64(track) + int64(le.Uint32(entry[8:]))
		end := start + int64(le.Uint32(entry[4:]))*int64(r.cellBytes)
		if i >= max(r.revolutions, 1) && start != previousEnd || bytes.HasPrefix(entry, []byte("TRK")) && r.ticksWrong(int64(le.Uint32(entry))) {
			break
		}
		previousEnd = end
		if start == end || start < at+entrySize {
			continue
		}
		fluxStart = min(fluxStart, start)
		cut = cut || end > size
		if present := (min(end, size) - start) / int64(r.cellBytes) * int64(r.cellBytes); present > 0 {
			revolutions = append(revolutions, revolution{int64(le.Uint32(entry)), int(start), int(start + present), end > size})
		}
	}
	return revolutions, cut
}

func (r *reader) ticksWrong(ticks int64) bool {
	return ticks == 0 || float64(ticks)*r.tickNS > longestTurnNS
}

// join returns the revolutions as one stream, without a copy if they lie in order.
func (r *reader) join(revolutions []revolution) []byte {
	first := revolutions[0]
	stream, end := r.data[first.start:first.end:first.end], first.end
	for _, rev := range revolutions[1:] {
		if rev.start == end {
			stream, end = r.data[first.start:rev.end:rev.end], rev.end
		} else {
			stream, end = append(stream, r.data[rev.start:rev.end]...), -1
		}
	}
	return stream
}

// widen turns 8-bit cells, in which a zero adds 256 ticks, into 16-bit ones.
func (r *reader) widen(cells []byte) []byte {
	if r.cellBytes == 2 {
		return cells
	}
	intervals := make([]uint32, 0, len(cells))
	var carry uint32
	for _, cell := range cells {
		if cell == 0 {
			carry = min(carry+256, 1<<30)
			continue
		}
		intervals, carry = append(intervals, carry+uint32(cell)), 0
	}
	return disk.PackCells(intervals)
}

// setIndex works out the revolution boundaries, and whether a sensor gave them.
// Writers set and clear the index flag wrongly, so the lengths have their say.
func (r *reader) setIndex(flux *disk.Flux, revolutions []revolution) {
	var lengths []int64
	flux.Index = []int64{0}
	for i, rev := range revolutions {
		if rev.cut && i > 0 {
			break
		}
		if r.ticksWrong(rev.ticks) {
			rev.ticks = max((&disk.Flux{Cells: r.widen(r.data[rev.start:rev.end])}).Ticks(), 1)
		}
		lengths = append(lengths, rev.ticks)
		flux.Index = append(flux.Index, flux.Index[i]+rev.ticks)
	}
	partial := len(lengths) > 1 && float64(lengths[0]) < 0.95*float64(slices.Min(lengths[1:]))
	if partial {
		flux.Index = flux.Index[1:]
	}
	flux.Indexed = r.flags&flagIndex != 0 || partial || !r.timed(lengths)
}

// timed reports whether revolution lengths could be those of a timer: all alike,
// or all within an interval or so of 300 or 360 rpm.
func (r *reader) timed(lengths []int64) bool {
	const slackNS = 50e3
	shortest, longest := float64(slices.Min(lengths))*r.tickNS, float64(slices.Max(lengths))*r.tickNS
	near := func(ns float64) bool { return math.Abs(shortest-ns) < slackNS && math.Abs(longest-ns) < slackNS }
	return longest-shortest <= 2*r.tickNS || near(60e9/300) || near(60e9/360)
}
