package layout

import (
	"bytes"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// Relations says of each position whether it holds a recording of its own. This
// is the one rule for that question: exports, findings and imaging all follow it.
func Relations(tracks map[disk.Pos]*track.Track) map[disk.Pos]disk.Relation {
	relations := make(map[disk.Pos]disk.Relation, len(tracks))
	for at := range tracks {
		relations[at] = relation(tracks, at)
	}
	return relations
}

func relation(tracks map[disk.Pos]*track.Track, at disk.Pos) disk.Relation {
	t := tracks[at]
	beside := func(quarter int) *track.Track { return tracks[disk.Pos{Quarter: quarter, Head: at.Head}] }
	outer := at.Quarter &^ 3
	neighbours := []*track.Track{beside(outer), beside(outer + 4)}
	if at.Quarter&1 == 1 {
		neighbours = append(neighbours, beside(outer+2))
	}
	neighbours = slices.DeleteFunc(neighbours, func(n *track.Track) bool { return n == nil || !n.HasSignal() })
	switch {
	case !t.HasSignal():
		return disk.Empty
	case at.Whole():
		return disk.Own
	case t.Reads[0].Bits != nil && slices.ContainsFunc(neighbours, func(n *track.Track) bool { return sameBits(t, n) }):
		return disk.Echo
	case t.Reads[0].Bits != nil:
		return disk.Own
	case t.Encoding != "" && hasOwnSectors(t, neighbours):
		return disk.Own
	case t.Encoding == "" && t.Clean() && !slices.ContainsFunc(neighbours, func(n *track.Track) bool { return n.Encoding == "" && n.Clean() }):
		return disk.Own
	}
	return disk.Crosstalk
}

func sameBits(t, other *track.Track) bool {
	return other.Reads[0].Bits != nil && bytes.Equal(other.Reads[0].Bits.Data, t.Reads[0].Bits.Data)
}

// hasOwnSectors reports whether half of a track's sectors are trusted, and
// trusted on none of its neighbours.
func hasOwnSectors(t *track.Track, neighbours []*track.Track) bool {
	own := 0
	for _, s := range t.Sectors {
		elsewhere := slices.ContainsFunc(neighbours, func(n *track.Track) bool {
			return slices.ContainsFunc(n.Sectors, func(other *track.Sector) bool { return other.Status.Trusted() && sameSector(s, other) })
		})
		if s.Status.Trusted() && !elsewhere {
			own++
		}
	}
	return own > 0 && 2*own >= len(t.Sectors)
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
