package disk

import (
	"cmp"
	"slices"
)

// A Scheme is how a track is recorded: an encoding and its parameters.
type Scheme struct {
	Encoding Encoding
	Parameters
}

// Parameters say how a track departs from its encoding's usual form. The zero
// value is the usual form, and so is each empty field. Marks and tables are
// strings of bytes as the machine's drive frames them.
type Parameters struct {
	// HeaderMark and DataMark start the two fields of a sector.
	HeaderMark, DataMark string
	// HeaderEnd and DataEnd follow them.
	HeaderEnd, DataEnd string
	// Table lists the code words of the data field in the order of their values.
	Table string
	// HeaderSeed and DataSeed are the values with which the checksums start.
	HeaderSeed, DataSeed byte
}

// Relation says what a head position reads, seen beside its neighbours.
type Relation string

// The relations. A track of a sector image has none.
const (
	// Own is a recording that lies at this position.
	Own Relation = "own"
	// Fat is one recording that covers this position and a whole track beside it.
	Fat Relation = "fat"
	// Echo is a neighbouring position's recording, which reads cleanly here too.
	Echo Relation = "echo"
	// Crosstalk is what the head picks up from the recordings on either side.
	Crosstalk Relation = "crosstalk"
	// Empty is noise, or no flux at all.
	Empty Relation = "empty"
)

// Scheme returns how the track is recorded.
func (t *Track) Scheme() Scheme { return Scheme{t.Encoding, t.Parameters} }

// Recorded reports whether something lies at this position that would be lost
// if only its neighbours were kept.
func (t *Track) Recorded() bool {
	return t.Relation == Own || t.Relation == Fat || t.Relation == "" && t.Whole()
}

// Substantial reports whether a read passed over enough of its track, a quarter
// of a turn in the fastest drive, to show whether anything is recorded there.
func (r Read) Substantial() bool {
	const leastNS = 25e6
	if r.Flux == nil {
		return true
	}
	f := r.Flux
	return len(f.Index) > 0 && float64(f.Index[len(f.Index)-1])*f.TickNS >= leastNS || float64(f.Ticks())*f.TickNS >= leastNS
}

// RankReads returns the indexes of the track's reads, the best first. The best
// gave the most trusted sectors by itself; among equals, it is the longest.
func (t *Track) RankReads() []int {
	order := make([]int, len(t.Reads))
	right := make([]int, len(t.Reads))
	length := make([]int, len(t.Reads))
	for i, r := range t.Reads {
		order[i] = i
		if r.Flux != nil {
			length[i] = len(r.Flux.Cells)
		}
		gaveIt := func(pass SectorRead) bool { return pass.Read == i && pass.Valid && pass.Agrees }
		for _, s := range t.Sectors {
			if s.Status.Trusted() && slices.ContainsFunc(s.Reads, gaveIt) {
				right[i]++
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(right[b], right[a]), cmp.Compare(length[b], length[a]))
	})
	return order
}

// ComparePos orders positions as [Disk.Tracks] has them.
func ComparePos(a, b Pos) int {
	return cmp.Or(cmp.Compare(a.Quarter, b.Quarter), cmp.Compare(a.Head, b.Head))
}

// SameSide reports whether one of a disk's [Disk.Others] lies on the same side.
// The back of a flippy disk has flux of its own.
func (d *Disk) SameSide(other *Disk) bool {
	type place struct{ source, step, head int }
	mine := map[place]bool{}
	for _, t := range d.Tracks {
		for _, r := range t.Reads {
			mine[place{r.Source, r.Step, r.Head}] = true
		}
	}
	hasFlux := false
	for _, t := range other.Tracks {
		for _, r := range t.Reads {
			if mine[place{r.Source, r.Step, r.Head}] {
				return true
			}
			hasFlux = hasFlux || r.Flux != nil
		}
	}
	return !hasFlux
}
