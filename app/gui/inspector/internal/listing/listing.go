// Package listing spells one revolution of a track as the bytes that a drive
// would hand to its computer, and says what part of the track each belongs to.
// It needs no sectors: on a track of unknown layout, the syncs give the structure.
package listing

import (
	"math"
	"sort"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/widgets/diskdraw"
)

// A Framing is a way of cutting cells into bytes.
type Framing int

// The framings.
const (
	// Nibbles start with a 1, as on an Apple II or Macintosh: zeros between them are dropped.
	Nibbles Framing = iota
	// RawBytes are eight cells each, counted from the end of the last sync, as on a 1541.
	RawBytes
	// Decoded bytes are what GCR, FM or MFM words stand for.
	Decoded
)

// Framings lists the framings.
func Framings() []Framing { return []Framing{Nibbles, RawBytes, Decoded} }

// String names the framing for people.
func (f Framing) String() string { return [...]string{"Nibbles", "GCR bytes", "Decoded bytes"}[f] }

// A Listing is one revolution as bytes. Its slices have an entry for each.
type Listing struct {
	Bytes []byte
	Parts []diskdraw.Part
	// Zeros counts the empty cells that were dropped after a byte, up to 255.
	Zeros []byte
	// angles has the start of each byte, and then the end of the last.
	angles []float64
}

// A Track is a revolution's cells.
type Track struct {
	codec *encoding.Codec
	cells encoding.Cells
	// The revolution runs from cell start up to end. Around it are the end and the
	// start of one, so that what crosses the index is framed rightly.
	start, end int
	// ones holds the cell of each transition from start on, and angles where it lies.
	ones   []int
	angles []float64
}

// NewTrack takes the transitions of a revolution and of the one before, which may
// be the same. The codec may be nil. A track with no regular recording is cut into
// cells of the length given.
func NewTrack(pulses, before []diskdraw.Pulse, codec *encoding.Codec, cellNS float64) *Track {
	// An area without flux needs no more cells than it takes to see that.
	const longestRun, runOn = 1024, 16
	t := &Track{codec: codec}
	if len(pulses) == 0 || len(before) == 0 {
		return t
	}
	cellsPerTurn := 0.0
	for _, p := range pulses {
		cellsPerTurn += float64(p.Run)
	}
	cell, last := 0, 0.0
	add := func(p diskdraw.Pulse) {
		run := float64(p.Run)
		switch {
		case cellsPerTurn == 0:
			run = float64(p.NS) / cellNS
		case p.Angle < last: // A read's first interval is cut short by the index.
			run = (1 + p.Angle - last) * cellsPerTurn
		}
		cell, last = cell+min(int(math.Round(run)), longestRun), p.Angle
		t.cells.Set(cell)
	}
	for _, p := range before[len(before)*3/4:] {
		add(p)
	}
	t.start = cell + 1
	for _, p := range pulses {
		add(p)
		t.ones, t.angles = append(t.ones, cell), append(t.angles, p.Angle)
	}
	t.end = cell + 1
	for _, p := range pulses[:min(runOn, len(pulses))] {
		add(p)
	}
	return t
}

// angle returns where a cell begins.
func (t *Track) angle(cell int) float64 {
	i := min(max(sort.SearchInts(t.ones, cell), 1), len(t.ones)-1)
	if i < 1 {
		return 0
	}
	perCell := (t.angles[i] - t.angles[i-1]) / float64(max(t.ones[i]-t.ones[i-1], 1))
	return min(max(t.angles[i]-(float64(t.ones[i]-cell)+0.5)*perCell, 0), 1)
}

// List frames the revolution's cells.
func (t *Track) List(framing Framing) *Listing {
	var marks []encoding.Mark
	if t.codec != nil {
		marks = t.codec.Marks(&t.cells)
	}
	frames := t.frame(framing, marks)
	guessParts(frames, framing)
	t.markFields(frames, marks)
	l := &Listing{}
	for _, f := range frames {
		if f.from >= t.start && f.from < t.end {
			l.Bytes, l.Parts, l.Zeros = append(l.Bytes, f.value), append(l.Parts, f.part), append(l.Zeros, byte(min(f.zeros, 255)))
			l.angles = append(l.angles, t.angle(f.from))
		}
	}
	l.angles = append(l.angles, t.angle(t.end))
	return l
}

// Arc returns the stretch of the track that holds the bytes from one offset up to another.
func (l *Listing) Arc(from, to int) disk.Arc {
	return disk.Arc{Start: l.angles[from], End: l.angles[to]}
}

// At returns the offset of the byte at an angle.
func (l *Listing) At(angle float64) int {
	after := sort.Search(len(l.Bytes), func(i int) bool { return l.angles[i] > angle })
	return max(after-1, 0)
}
