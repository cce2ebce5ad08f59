// Package track decodes one head position, knowing nothing of the disk's format
// or of the positions beside it. It detects the recording, scans each read for
// sectors, aligns the reads by angle, judges each sector, and recovers those
// that no single pass settles.
package track

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/angle"
)

// Effort is how hard a track is decoded.
type Effort int

const (
	// Fast cuts each revolution into cells with the fast PLL, and polls the passes.
	Fast Effort = iota
	// Thorough fits a clock to each read, and recovers what polling leaves open.
	Thorough
	// Wary is Thorough on a disk that is known to lose transitions without trace.
	// No pass then stands alone because the rest of its read happens to show no damage.
	Wary
)

// A Track is what one head position holds, before the disk's format is known.
type Track struct {
	// Reads are the reads as given, with their revolutions and cell lengths found.
	Reads []disk.Read
	// Scheme is that of the track's main recording. Its Encoding is "" where no header was found.
	disk.Scheme
	// Sectors and Spans are in order of angle.
	Sectors []*Sector
	Spans   []disk.Span
	// NeedsRecovery says that Fast effort left a sector open.
	NeedsRecovery bool
	// Failure is the message of a fault in the decoder itself.
	Failure string

	// Final says that the track is pieced together from two decodings, which a third would undo.
	Final bool
	Comparison

	// FailsSilently says that some data field fails although its timing shows nothing.
	FailsSilently bool

	effort Effort
	signal signalMap
	lesson *lesson
	// lengthsNS is filled in by [Track.lengthOf].
	lengthsNS []float64
}

// A Sector is a decoded sector as one track shows it.
type Sector struct {
	disk.Sector
	// Header is nil where the header could not be trusted, and Candidate where
	// it did not even pass its checksum.
	Header, Candidate *encoding.Header
	// HeaderSeen says that a header's mark was found, however the rest of it read.
	HeaderSeen bool
	// CellsPerTurn is the density of the recording.
	CellsPerTurn float64
	// Joined says that the verdict rests on joining a read's end to its start.
	Joined bool

	// headerRisk is the chance that recovery misread the header, or 0 if it was not tried.
	headerRisk float64
	// nearlyTrusted says that its data falls just short of the limit on risk.
	nearlyTrusted bool
	// lonePass says that its data was trusted on one pass and a short checksum, without recovery.
	lonePass bool
}

// Named reports whether the sector's header is trusted.
func (s *Sector) Named() bool { return s.Header != nil }

// NamedCyl returns the cylinder that the sector's header names if it is read by
// the given head. The sector must have a Candidate.
func (s *Sector) NamedCyl(head int) int { return codecs.For(s.Encoding).NamedCyl(s.Candidate, head) }

// HasFlux reports whether any read has timing that recovery could use.
func (t *Track) HasFlux() bool {
	return slices.ContainsFunc(t.Reads, func(r disk.Read) bool { return r.Flux != nil })
}

// TrustsLonePass reports whether a sector is trusted only because its read shows no damage.
func (t *Track) TrustsLonePass() bool {
	return slices.ContainsFunc(t.Sectors, func(s *Sector) bool { return s.lonePass })
}

// Flawless reports whether the track's revolutions were compared, and gave a
// steady signal that is too clean for any cell to be misread.
func (t *Track) Flawless() bool {
	return t.Solved != nil && t.Solved.Steady() && t.Solved.Jitter < flawlessJitter
}

// MayHideSectors reports whether the track has room for a sector that was not
// found, and a signal in which recovery might find it. In a clean and steady
// signal the fast PLL has seen all that there is.
func (t *Track) MayHideSectors() bool {
	if len(t.Sectors) == 0 {
		return t.HasSignal() && !t.Flawless()
	}
	// Among sectors, one small flaw is enough to hide a header.
	return t.roomForSector()
}

// roomForSector reports whether two of the track's sectors lie far enough apart for a third between.
func (t *Track) roomForSector() bool {
	for i, s := range t.Sectors {
		next := t.Sectors[(i+1)%len(t.Sectors)]
		if len(t.Sectors) == 1 || angle.Normal(next.Arc.Start-s.Arc.Start) > roomForSector*angle.Width(s.Arc) {
			return true
		}
	}
	return false
}

// Keeping returns the track with any sector that an earlier decoding of the same
// reads could trust and this one could not. The earlier one may be nil.
func (t *Track) Keeping(earlier *Track) *Track {
	if earlier == nil {
		return t
	}
	merged := *t
	merged.Sectors = slices.Clone(t.Sectors)
	for _, s := range earlier.Sectors {
		if !s.Named() || !s.Status.Trusted() || s.lonePass && t.effort == Wary {
			continue
		}
		i := slices.IndexFunc(merged.Sectors, func(other *Sector) bool {
			return other.Arc.Contains(angle.Middle(s.Arc)) && other.Encoding == s.Encoding
		})
		switch {
		case i < 0:
			merged.Sectors = append(merged.Sectors, s)
		case !merged.Sectors[i].Named() || !merged.Sectors[i].Status.Trusted():
			merged.Sectors[i] = s
		}
	}
	return &merged
}
