package survey

import (
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/margin"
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
			f.Text = strings.Replace(f.Text, "{tracks}", margin.NameTracks(d.Format, f.Tracks), 1)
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
	if v.Assessment() == disk.Protected {
		return false
	}
	formatted := func(s *scan) bool { return s.own && s.Whole() && s.Encoding != "" && len(s.Reads) > 0 }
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
	if slices.ContainsFunc(v.Tracks, func(t *disk.Track) bool { return len(t.Reads) > 0 && t.Reads[0].Flux != nil }) {
		return ".scp"
	}
	return v.bitImage()
}
