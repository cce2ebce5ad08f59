package disk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Disk is the result of decoding one or more images of one disk. It is not
// changed once made, so goroutines may share it.
type Disk struct {
	// Format is nil where no sectors were found.
	Format *Format
	// Sectors holds every sector that Format expects, found or not, and any
	// others of its encoding, ordered by cylinder, head and ID.
	Sectors []*Sector
	// Tracks holds every position that was read, ordered by position and head.
	Tracks []*Track
	// Others is the same disk seen as each further format found on it.
	Others []*Disk
	// Leftovers holds what remains of earlier formats, each as a disk of its
	// own. None of their sectors is in Sectors.
	Leftovers []*Disk
	// Remains says where such a disk was found, as in "side 1". It is "" for any other.
	Remains string
	// Sources are the images decoded.
	Sources []*Image
	// LeftEmpty says that the tracks of Format which are unformatted were never used.
	LeftEmpty bool
	// SideInDoubt says that the drive could not read a second side, and that the
	// disk does not say whether it has one.
	SideInDoubt bool
	// Layout says in words how the first source's tracks were found to lie.
	Layout string
	// Warnings holds those of the sources and of decoding.
	Warnings []string
}

// A Track is everything known about one head position.
type Track struct {
	Pos
	// Encoding is "" where no sector header was found.
	Encoding Encoding
	// Parameters say how the track departs from the usual form of Encoding.
	Parameters Parameters
	// Relation says whether the position has a recording of its own.
	Relation Relation
	// EchoOf is the position whose recording is read here, if Relation is Echo.
	EchoOf Pos
	// Steady says that what the track holds is settled: trusted sectors cover it,
	// or it reads alike on every revolution but for its weak areas, or it comes
	// from a bit image. Worn says that it is a recording and is not settled. A
	// track that was read for one revolution only may be neither.
	Steady, Worn bool
	// Weak lists the stretches that have no flux, or other flux on every revolution.
	// Those as short as a write splice are left out of an ordinary track.
	Weak []Arc
	// Nonstandard says that the track is not an ordinary one by design: it has
	// changed marks, an unknown recording, weak bits or planted errors, or it lies
	// between tracks or across them.
	Nonstandard bool
	// Leftover says that its sectors are those of one of [Disk.Leftovers].
	Leftover bool
	// CellNS is the measured cell length in the time of the first read, or 0
	// where the track has no regular recording.
	CellNS float64
	// Reads is empty for a sector image.
	Reads []Read
	// Sectors lists the sectors found here, of any format and whichever track
	// their headers name, by angle; and the missing ones expected here.
	Sectors []*Sector
	// Spans is the track's structure by angle. What they leave out is gap.
	Spans []Span
}

// A Read is one continuous read of a track. It has Flux or Bits.
type Read struct {
	// Source is an entry of [Disk.Sources], and Step and Head the read's place in it.
	Source, Step, Head int
	// Flux runs forwards; Reversed says that the source holds it backwards.
	Flux     *Flux
	Bits     *Bits
	Reversed bool
	// Echo is that of the source's [RawTrack].
	Echo bool
	// CellNS is the measured cell length in this read's time, or 0.
	CellNS float64
	// Turns holds the times in nanoseconds at which angle 0 passes, at least
	// two. The first may lie before the read starts, and the last after its end.
	Turns []float64
	// Indexed says that angle 0 is the index hole.
	Indexed bool
}

// TurnNS is the mean time of a revolution.
func (r *Read) TurnNS() float64 {
	return (r.Turns[len(r.Turns)-1] - r.Turns[0]) / float64(len(r.Turns)-1)
}

// Angle returns the revolution and the angle in [0, 1) at a time in the read.
func (r *Read) Angle(ns float64) (turn int, angle float64) {
	turn = min(max(sort.SearchFloat64s(r.Turns, ns+1)-1, 0), len(r.Turns)-2)
	angle = (ns - r.Turns[turn]) / (r.Turns[turn+1] - r.Turns[turn])
	return turn, angle - math.Floor(angle)
}

// SpanKind is a part of a track's structure.
type SpanKind string

// The parts. Sync includes the address or data mark that follows it.
const (
	SyncSpan   SpanKind = "sync"
	HeaderSpan SpanKind = "header"
	DataSpan   SpanKind = "data"
)

// A Span is a stretch of a track with one purpose.
type Span struct {
	Arc
	Kind SpanKind
}

// Sector returns a sector by its place, or nil.
func (d *Disk) Sector(cyl, head, id int) *Sector {
	i, ok := sort.Find(len(d.Sectors), func(i int) int {
		s := d.Sectors[i]
		if cyl != s.Cyl {
			return cmp.Compare(cyl, s.Cyl)
		}
		return cmp.Or(cmp.Compare(head, s.Head), cmp.Compare(id, s.ID))
	})
	if ok {
		return d.Sectors[i]
	}
	return nil
}

// CompareSectors orders sectors as [Disk.Sectors] has them.
func CompareSectors(a, b *Sector) int {
	return cmp.Or(cmp.Compare(a.Cyl, b.Cyl), cmp.Compare(a.Head, b.Head), cmp.Compare(a.ID, b.ID))
}

// Track returns the track at a position, or nil.
func (d *Disk) Track(at Pos) *Track {
	for _, t := range d.Tracks {
		if t.Pos == at {
			return t
		}
	}
	return nil
}

// Count returns how many sectors have each status.
func (d *Disk) Count() map[Status]int {
	counts := map[Status]int{}
	for _, s := range d.Sectors {
		counts[s.Status]++
	}
	return counts
}

// Complete reports whether the disk has sectors, none of them is faulty, and no side is in doubt.
func (d *Disk) Complete() bool {
	return len(d.Sectors) > 0 && !d.SideInDoubt && !slices.ContainsFunc(d.Sectors, func(s *Sector) bool { return s.Status.Faulty() })
}

// Verdict sums the disk up, as in "680 of 683 sectors good (4 recovered), 3 bad".
func (d *Disk) Verdict() string {
	if d.Assessment() == Protected && !d.Complete() {
		return d.protectedVerdict()
	}
	if len(d.Sectors) == 0 {
		return "No sectors found"
	}
	counts := d.Count()
	verdict := fmt.Sprintf("%d of %d sectors good", counts[Good]+counts[Recovered], len(d.Sectors)-counts[Unwritten])
	if n := counts[Recovered]; n > 0 {
		verdict += fmt.Sprintf(" (%d recovered)", n)
	}
	for _, status := range []Status{Doubtful, Bad, Missing} {
		if n := counts[status]; n > 0 {
			verdict += fmt.Sprintf(", %d %s", n, status)
		}
	}
	if n := counts[Unwritten]; n > 0 {
		verdict += fmt.Sprintf(", %d more never written", n)
	}
	if d.SideInDoubt {
		verdict += "; a second side may be missing"
	}
	return verdict
}
