// Package margin measures how close a recording came to being misread.
//
// A drive reads the time between two flux transitions as a whole number of
// cells, and goes wrong when that time is off by half a cell. The margin of a
// stretch of track is the share of that half cell which its worst interval
// left unused: 1 for perfect timing, and 0 where a bit was or could have been lost. Where
// a dent or crease makes the speed jump, the lag of a drive's clock counts too.
//
// Three things upset the timing of every healthy disk, and are left out: the
// gaps between sectors, the write splices at the ends of fields, and peak shift
// that is the same all round the track and of a harmless size.
package margin

import (
	"math"
	"slices"

	"halftrack/formats/disk"
)

// Slices is the number of equal stretches into which a revolution is divided.
const Slices = 512

// The limits of the grades, which are the same for every disk.
const (
	GoodFrom     = 0.6
	MarginalFrom = 0.3
)

// A Grade is a range of margins. Worse grades are greater.
type Grade int

// The grades.
const (
	Unmeasured Grade = iota
	Good
	Marginal
	Poor
)

// String names the grade.
func (g Grade) String() string { return [...]string{"not measured", "good", "marginal", "poor"}[g] }

// GradeOf returns the grade of a margin, which is Unmeasured for NaN.
func GradeOf(margin float32) Grade {
	switch {
	case margin >= GoodFrom:
		return Good
	case margin >= MarginalFrom:
		return Marginal
	case margin < MarginalFrom:
		return Poor
	}
	return Unmeasured
}

// A Track is the signal quality of one head position.
type Track struct {
	// Margins has a value for each slice from angle 0, which is NaN where nothing
	// was measured. It is nil for a track without flux or without a regular recording.
	Margins []float32
	// Typical is the median of the margins, and Worst the least. Both are NaN
	// where there are none.
	Typical, Worst float32
	// Splices lists the angles at which a write began or ended out of step with
	// what was there before.
	Splices []float64
}

// At returns the margin at an angle in turns, or NaN.
func (t *Track) At(angle float64) float32 {
	if t.Margins == nil {
		return unknown()
	}
	return t.Margins[sliceAt(angle)]
}

// Least returns the least margin on an arc, or NaN if none was measured there.
func (t *Track) Least(arc disk.Arc) float32 {
	least := unknown()
	if t.Margins == nil {
		return least
	}
	for i := range slicesOf(arc) {
		if margin := t.Margins[i]; margin < least || isUnknown(least) {
			least = margin
		}
	}
	return least
}

// Count returns how many slices have a grade.
func (t *Track) Count(grade Grade) int {
	count := 0
	for _, margin := range t.Margins {
		if GradeOf(margin) == grade {
			count++
		}
	}
	return count
}

// Grade judges the track as a whole. A lone speck that is barely marginal is
// found on the best of disks, and does not count.
func (t *Track) Grade() Grade {
	const specks, barely = 2, 0.5
	grade := GradeOf(t.Worst)
	if grade == Marginal && t.Worst >= barely && t.Count(Marginal) <= specks {
		return Good
	}
	return grade
}

// Measure returns the signal quality of a track. It looks at further
// revolutions only if the first, or the track's sectors, give cause.
func Measure(t *disk.Track) *Track { return new(meter).measure(t) }

func (m *meter) measure(t *disk.Track) *Track {
	result := &Track{Typical: unknown(), Worst: unknown()}
	turns := revolutionsOf(t)
	if len(turns) == 0 {
		return result
	}
	m.start(t)
	for i, turn := range turns {
		m.add(turn)
		if i == 0 && turn.whole && m.isComfortable() && alwaysRead(t) {
			break
		}
	}
	margins := m.margins()
	known := slices.DeleteFunc(slices.Clone(margins), isUnknown)
	if len(known) == 0 {
		return result
	}
	slices.Sort(known)
	typical := known[len(known)/2]
	if typical < MarginalFrom && len(t.Spans) == 0 {
		return result // The noise of an unformatted track.
	}
	return &Track{Margins: margins, Typical: typical, Worst: known[0], Splices: m.splices}
}

// alwaysRead reports whether every sector passed its checksum each time that it was read.
func alwaysRead(t *disk.Track) bool {
	for _, s := range t.Sectors {
		if slices.ContainsFunc(s.Reads, func(r disk.SectorRead) bool { return !r.Valid && r.Jitter > 0 }) {
			return false
		}
	}
	return true
}

func unknown() float32 { return float32(math.NaN()) }

func isUnknown(margin float32) bool { return math.IsNaN(float64(margin)) }
