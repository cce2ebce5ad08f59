package engine

import (
	"math"
	"slices"

	"halftrack/formats/disk"
)

// addReads adds a source's reads at a position to those of the earlier sources.
// Of a read and its copy only one is kept, since a copy confirms nothing: the
// first, unless it lacks revolutions that the other has.
// It returns how many were copies.
func addReads(known, added []disk.Read) (all []disk.Read, copies int) {
	all = known
	unpacked := unpackedReads{}
	for _, read := range added {
		i := slices.IndexFunc(all[:len(known)], func(other disk.Read) bool { return unpacked.same(other.Flux, read.Flux) })
		if i < 0 {
			all = append(all, read)
			continue
		}
		copies++
		if len(read.Flux.Index) > len(all[i].Flux.Index) && len(read.Flux.Cells) > len(all[i].Flux.Cells) {
			all[i] = read
		}
	}
	return all, copies
}

// unpackedReads keeps the reads that have been compared, so that each is unpacked once.
type unpackedReads map[*disk.Flux]turns

func (u unpackedReads) of(f *disk.Flux) turns {
	t, known := u[f]
	if !known {
		t = splitTurns(f)
		u[f] = t
	}
	return t
}

// same reports whether one read is the other or some of its revolutions,
// perhaps stored with another tick or speed. Either may be nil.
func (u unpackedReads) same(a, b *disk.Flux) bool {
	if a == nil || b == nil {
		return false
	}
	if len(a.Cells) < len(b.Cells) {
		a, b = b, a
	}
	long, short := u.of(a), u.of(b)
	// The ends of a read may be trimmed, so they are left out.
	const trim = 4
	for _, turn := range short.starts[:min(len(short.starts), 2)] {
		part := short.intervals[min(turn+trim, len(short.intervals)):max(len(short.intervals)-trim, min(turn+trim, len(short.intervals)))]
		for _, start := range long.starts {
			for from := start; from <= start+2*trim && len(part) > 0 && from+len(part) <= len(long.intervals); from++ {
				if sameIntervals(long.intervals[from:from+len(part)], part) {
					return true
				}
			}
		}
	}
	return false
}

// turns is the intervals of a read, and the first interval of the read and of each revolution.
type turns struct {
	intervals []uint32
	starts    []int
}

func splitTurns(f *disk.Flux) turns {
	t := turns{intervals: f.Intervals(nil), starts: []int{0}}
	index := f.Index
	var now int64
	for i, ticks := range t.intervals {
		if len(index) > 1 && now >= index[0] {
			index = index[1:]
			if i > 0 {
				t.starts = append(t.starts, i)
			}
		}
		now += int64(ticks)
	}
	return t
}

// sameIntervals reports whether two runs of equal length differ only by scale and
// rounding. Two passes of a real head differ by far more within a few intervals.
func sameIntervals(a, b []uint32) bool {
	// sample is the intervals from which the scale is taken, to a part in 100,000.
	const sample = 2000
	var sumA, sumB float64
	for i := range min(len(a), sample) {
		sumA, sumB = sumA+float64(a[i]), sumB+float64(b[i])
	}
	scale := sumA / sumB
	// Each end of an interval is rounded by up to half a tick of the copy.
	tolerance := 1.1 * max(scale, 1)
	for i := range a {
		if math.Abs(float64(a[i])-scale*float64(b[i])) > tolerance+float64(a[i])/sample {
			return false
		}
	}
	return true
}
