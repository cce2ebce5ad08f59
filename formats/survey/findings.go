package survey

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// Kind is a sort of finding. The values are those of JSON output.
type Kind string

// The kinds.
const (
	TwoFormats       Kind = "two-formats"
	HalfTracks       Kind = "half-tracks"
	ExtraTracks      Kind = "extra-tracks"
	FatTracks        Kind = "fat-tracks"
	LongSync         Kind = "long-sync"
	MissingSync      Kind = "missing-sync"
	UnusualDensity   Kind = "unusual-density"
	WeakBits         Kind = "weak-bits"
	NoFlux           Kind = "no-flux"
	ChangedMarks     Kind = "changed-marks"
	DeliberateErrors Kind = "deliberate-errors"
	UnknownRecording Kind = "unknown-recording"
	KnownScheme      Kind = "known-scheme"
)

// A Finding is something about a disk that an ordinary one does not have, and
// that its usual sector image may lose.
type Finding struct {
	Kind Kind
	// Text says in whole sentences what was found and where.
	Text   string
	Tracks []disk.Pos
	// Keep is the extension, with the dot, of the export that keeps it.
	Keep string
}

// Findings lists what is unusual about a disk, at most once for each kind.
// Wear and damage are not findings.
func Findings(d *disk.Disk) []Finding {
	v := &surveyor{Disk: d, scans: scanTracks(d)}
	v.worn = v.isWorn()
	var findings []Finding
	for _, rule := range []func() Finding{
		v.twoFormats, v.halfTracks, v.extraTracks, v.fatTracks, v.longSync, v.missingSync,
		v.unusualDensity, v.weakBits, v.noFlux, v.changedMarks, v.deliberateErrors, v.unknownRecording, v.knownScheme,
	} {
		if f := rule(); len(f.Tracks) > 0 {
			f.Text = strings.Replace(f.Text, "{tracks}", v.name(f.Tracks), 1)
			findings = append(findings, f)
		}
	}
	return findings
}

// A surveyor applies the rules to a disk. Each rule returns a finding with no
// tracks if it does not apply, and writes "{tracks}" where they are to be named.
type surveyor struct {
	*disk.Disk
	scans []*scan
	worn  bool
}

// isWorn reports whether damage is spread over the disk. From close up, damage
// can look like weak bits, a gap in the flux or a planted error; but those are
// made on a few tracks of a disk that is otherwise sound.
func (v *surveyor) isWorn() bool {
	formatted := func(s *scan) bool { return s.Whole() && s.Encoding != "" && len(s.Reads) > 0 }
	damaged := v.where(func(s *scan) bool {
		return formatted(s) && (!s.clean || slices.ContainsFunc(v.Sectors, func(sector *disk.Sector) bool {
			return sector.Cyl == s.Cyl() && sector.Head == s.Head && sector.Encoding == s.Encoding && showsWear(sector)
		}))
	})
	return len(damaged) > len(v.where(formatted))/6
}

func showsWear(s *disk.Sector) bool {
	return s.Status == disk.Recovered || s.Cause == disk.WeakSignal || s.Cause == disk.SameFault || s.Cause == disk.Overwritten
}

// where returns the tracks that pass a test.
func (v *surveyor) where(test func(s *scan) bool) []disk.Pos {
	var tracks []disk.Pos
	for _, s := range v.scans {
		if test(s) {
			tracks = append(tracks, s.Pos)
		}
	}
	return tracks
}

// at returns the scan of a position, or nil.
func (v *surveyor) at(pos disk.Pos) *scan {
	if i := slices.IndexFunc(v.scans, func(s *scan) bool { return s.Pos == pos }); i >= 0 {
		return v.scans[i]
	}
	return nil
}

// name lists tracks for people, as in "tracks 1–8, 20 and 21".
func (v *surveyor) name(tracks []disk.Pos) string {
	var sides [2][]string
	sorted := slices.SortedFunc(slices.Values(tracks), func(a, b disk.Pos) int {
		return cmp.Or(cmp.Compare(a.Head, b.Head), cmp.Compare(a.Quarter, b.Quarter))
	})
	for len(sorted) > 0 {
		first, n := sorted[0], 1
		for n < len(sorted) && sorted[n] == (disk.Pos{Quarter: first.Quarter + 4*n, Head: first.Head}) {
			n++
		}
		text := v.number(first)
		if n > 2 {
			text += "–" + v.number(sorted[n-1])
		} else {
			n = 1
		}
		sides[first.Head&1], sorted = append(sides[first.Head&1], text), sorted[n:]
	}
	switch {
	case slices.Equal(sides[0], sides[1]):
		return list(sides[0]) + " of both sides"
	case sides[1] == nil && (v.Format == nil || v.Format.Heads == 1):
		return list(sides[0])
	case sides[1] == nil:
		return list(sides[0]) + " of side 0"
	case sides[0] == nil:
		return list(sides[1]) + " of side 1"
	}
	return list(sides[0]) + " of side 0 and " + list(sides[1]) + " of side 1"
}

func (v *surveyor) number(pos disk.Pos) string {
	number, _, _ := strings.Cut(pos.Label(v.Format), " ")
	return number
}

func list(items []string) string {
	const most = 8
	switch n := len(items); {
	case n == 1 && !strings.Contains(items[0], "–"):
		return "track " + items[0]
	case n == 1:
		return "tracks " + items[0]
	case n > most:
		return fmt.Sprintf("tracks %s and others up to %s", strings.Join(items[:most-2], ", "), lastNumber(items[n-1]))
	default:
		return fmt.Sprintf("tracks %s and %s", strings.Join(items[:n-1], ", "), items[n-1])
	}
}

func lastNumber(item string) string {
	if _, last, ok := strings.Cut(item, "–"); ok {
		return last
	}
	return item
}

// bitImage is the export that keeps the disk's tracks cell for cell.
func (v *surveyor) bitImage() string { return TrackImage(v.Disk) }

// traits are those of the disk's encoding, or none if it has no format.
func (v *surveyor) traits() encoding.Traits {
	if v.Format == nil {
		return encoding.Traits{}
	}
	return codecs.Traits(v.Format.Encoding)
}

// fluxImage is the export that keeps timing and randomness: flux, unless the
// disk came as bits and has none to lose.
func (v *surveyor) fluxImage() string {
	if slices.ContainsFunc(v.scans, func(s *scan) bool { return len(s.Reads) > 0 && s.bits == nil }) {
		return ".scp"
	}
	return v.bitImage()
}
