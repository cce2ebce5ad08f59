package layout

import (
	"bytes"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/solve"
)

// The shares of a fingerprint that decide how tracks relate. Guarded by
// TestRelations and TestOriginalsSurviveFlux in engine.
const (
	// sameShare is what two reads of one recording have in common, allowing for
	// splices. Two blank tracks of one disk share up to 0.7.
	sameShare = 0.93
	// crosstalkShare is what a position has from its neighbours when it is a blend
	// of them. Tracks with contents of their own share under 0.1.
	crosstalkShare = 0.3
)

// lastCyl48 is the last cylinder that every 40-track drive reaches. Guarded by TestRelations in engine.
const lastCyl48 = 39

// Neighbourhood is the decoded tracks of one side.
type Neighbourhood map[disk.Pos]*track.Track

// Relations says of each position whether it holds a recording of its own. This
// is the one rule for that question: exports, findings and imaging all follow it.
func Relations(tracks Neighbourhood) map[disk.Pos]disk.Relation {
	relations := make(map[disk.Pos]disk.Relation, len(tracks))
	for at := range tracks {
		relations[at] = tracks.relation(at)
	}
	return relations
}

func (n Neighbourhood) relation(at disk.Pos) disk.Relation {
	switch {
	case n[at].State == track.Noise:
		return disk.Empty
	case n.isCrosstalk(at), n.IsGhost(at):
		return disk.Crosstalk
	case n.isFat(at):
		return disk.Fat
	case n.Home(at) != at:
		return disk.Echo
	}
	return disk.Own
}

func moved(at disk.Pos, quarters int) disk.Pos {
	return disk.Pos{Quarter: at.Quarter + quarters, Head: at.Head}
}

// beside lists the positions with a signal that lie within half a track, or for a
// quarter-track within three quarters: those that the head may pick up.
func (n Neighbourhood) beside(at disk.Pos) []disk.Pos {
	var positions []disk.Pos
	for _, step := range []int{-1, 1, -2, 2, -3, 3} {
		other := moved(at, step)
		inReach := step*step < 9 || other.Whole()
		if inReach && n[other] != nil && n[other].State != track.Noise {
			positions = append(positions, other)
		}
	}
	return positions
}

// rank orders the positions that read one recording: it belongs to a whole track
// before a half-track, and to that before a quarter-track, unless a file says otherwise.
func (n Neighbourhood) rank(at disk.Pos) int {
	if n[at].Reads[0].Echo {
		return 3
	}
	return [4]int{0, 2, 1, 2}[at.Quarter&3]
}

// Home returns the position to which the recording that is read at one belongs.
func (n Neighbourhood) Home(at disk.Pos) disk.Pos {
	home := at
	for _, other := range n.beside(at) {
		if n.rank(other) < n.rank(home) && sameRecording(n[at], n[other]) {
			home = other
		}
	}
	// A head that is stepped against its stop reads the last track again.
	for outer := moved(home, -4); home.Cyl() > lastCyl48 && sameRecording(n[home], n[outer]); outer = moved(outer, -4) {
		home = outer
	}
	return home
}

// isFat reports whether one recording covers a position and two whole tracks.
func (n Neighbourhood) isFat(at disk.Pos) bool {
	spans := func(outer disk.Pos) bool {
		inner := moved(outer, 4)
		return inner.Cyl() <= lastCyl48 && sameRecording(n[outer], n[inner]) && sameRecording(n[at], n[outer]) &&
			!n[outer].Reads[0].Echo && !n[inner].Reads[0].Echo &&
			(n[at].Encoding != "" || !n[at].OnePattern())
	}
	whole := disk.TrackPos(at.Cyl(), at.Head)
	return spans(whole) || at.Whole() && spans(moved(whole, -4))
}

// isCrosstalk reports whether a position has only what leaks from those beside it.
func (n Neighbourhood) isCrosstalk(at disk.Pos) bool {
	t := n[at]
	beside := n.beside(at)
	if !t.HasFlux() || len(beside) == 0 || n.hasOwnSectors(t, beside) {
		return false
	}
	if t.Good() {
		return !at.Whole() && n.isCleanBlend(t, beside)
	}
	named := t.Count((*track.Sector).Named)
	trusted := t.Count((*track.Sector).Trusted)
	return slices.ContainsFunc(beside, func(otherAt disk.Pos) bool {
		other := n[otherAt]
		otherTrusted := other.Count((*track.Sector).Trusted)
		switch {
		case at.Whole() && named > 0 && 2*named >= other.Count((*track.Sector).Named):
			// A track that has most of its headers is a worn one, however well it reads half a step off.
			return false
		case other.Good(), otherTrusted > 2*trusted+1:
			return true
		}
		// Of two poor signals, that on the usual track is the recording unless the other is much the steadier.
		return n.rank(otherAt) < n.rank(at) && 2*t.Transitions <= 3*other.Transitions
	})
}

// IsGhost reports whether a position far beyond a disk's last track has only scraps
// of sectors. They leak from a quarter-track, on which the head cannot stand.
func (n Neighbourhood) IsGhost(at disk.Pos) bool {
	t := n[at]
	if t.Encoding == "" || t.Good() || !t.InPieces() || t.Count((*track.Sector).Trusted) > 0 {
		return false
	}
	usual := disk.FormatNamed(codecs.Traits(t.Encoding).Formats[0])
	before := n[moved(at, -8)]
	return usual != nil && at.Cyl() >= usual.Cyls+2 && before != nil && before.State == track.Noise
}

// isCleanBlend reports whether a track that reads alike on every revolution is
// yet in pieces, or noisy, and made of its neighbours' contents.
func (n Neighbourhood) isCleanBlend(t *track.Track, beside []disk.Pos) bool {
	// A recording's read noise is under 0.04 cell.
	const mostNoise = 0.05
	if t.Solved == nil || t.Solved.Noise < mostNoise && !t.InPieces() && (t.Solved.Compared || t.Solved.Jitter < 1.5*mostNoise) {
		return false
	}
	var fingerprints []solve.Fingerprint
	for _, other := range beside {
		if sameRecording(t, n[other]) {
			return false
		}
		if n[other].Good() && (n[other].Solved == nil || n[other].Solved.Jitter < t.Solved.Jitter/1.5) {
			fingerprints = append(fingerprints, n[other].Fingerprint())
		}
	}
	return t.Fingerprint().ShareIn(fingerprints...) > crosstalkShare
}

// hasOwnSectors reports whether half of a track's sectors are trusted, and
// trusted at none of the positions beside it.
func (n Neighbourhood) hasOwnSectors(t *track.Track, beside []disk.Pos) bool {
	own := t.Count(func(s *track.Sector) bool {
		return s.Trusted() && !slices.ContainsFunc(beside, func(other disk.Pos) bool {
			return slices.ContainsFunc(n[other].Sectors, func(o *track.Sector) bool { return o.Named() && sameSector(s, o) })
		})
	})
	return own > 0 && 2*own >= len(t.Sectors)
}

// sameRecording reports whether two tracks, which may be nil, both read one recording cleanly.
func sameRecording(a, b *track.Track) bool {
	switch {
	case a == nil || b == nil || !a.Good() || !b.Good() || a.Encoding == b.Encoding && a.Parameters != b.Parameters:
		return false
	case a == b:
		return true
	case a.Ordinary() && b.Ordinary():
		return len(a.Sectors) == len(b.Sectors) && repeats(a, b)
	case a.Identified() && b.Identified() && !repeats(a, b):
		return false
	}
	first, second := a.Fingerprint(), b.Fingerprint()
	sameSize := float64(min(len(first), len(second))) >= sameShare*float64(max(len(first), len(second)))
	return sameSize && first.ShareIn(second) >= sameShare && second.ShareIn(first) >= sameShare
}

// sameSector reports whether two sectors have the same header and, as far as
// they are trusted, the same data.
func sameSector(a, b *track.Sector) bool {
	if a.Candidate == nil || b.Candidate == nil || a.Encoding != b.Encoding || *a.Candidate != *b.Candidate {
		return false
	}
	return !a.Status.Trusted() || !b.Status.Trusted() || bytes.Equal(a.Data, b.Data)
}

// repeats reports whether most of a track's sectors are those of another, which may be nil.
func repeats(t, other *track.Track) bool {
	if other == nil || t.Reads[0].Reversed != other.Reads[0].Reversed {
		return false
	}
	balance := 0
	for _, s := range t.Sectors {
		rival := slices.IndexFunc(other.Sectors, func(o *track.Sector) bool { return o.Candidate != nil && o.ID == s.ID })
		switch {
		case s.Candidate == nil || rival < 0:
		case sameSector(s, other.Sectors[rival]):
			balance++
		case *s.Candidate == *other.Sectors[rival].Candidate:
			return false // one address with two contents
		default:
			balance--
		}
	}
	return balance > 0
}
