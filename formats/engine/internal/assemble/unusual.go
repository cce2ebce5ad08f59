package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
)

// The rules in this file find the tracks that were not meant to be ordinary.

// markTracks marks the tracks that were not meant to be ordinary, and reports
// whether there are any. A few steady tracks without sectors prove nothing on a
// worn disk, since a faulty drive can overwrite them.
func (b *builder) markTracks(worn bool) (protected bool) {
	var unknown []*disk.Track
	for _, t := range b.disk.Tracks {
		switch {
		case t.Leftover, b.stuck[t.Pos], b.stuck != nil && t.Relation == disk.Fat:
		case b.byDesign(t):
			t.Nonstandard, protected = true, true
		case b.unknownRecording(t):
			unknown = append(unknown, t)
		}
	}
	if len(unknown) == 0 || worn && !protected && len(unknown) < leastUnknownTracks {
		return protected
	}
	for _, t := range unknown {
		t.Nonstandard = true
	}
	return true
}

// byDesign reports whether a track by itself shows that it was not meant to be ordinary.
func (b *builder) byDesign(out *disk.Track) bool {
	t := b.side.Tracks[out.Pos]
	switch {
	case t == nil || !out.Recorded():
		return false
	case t.Parameters != disk.Parameters{} && t.Count((*track.Sector).Trusted) > 0, codecs.Traits(t.Encoding).Protection != "":
		return true
	case !t.Good():
		return false
	case out.Relation == disk.Fat:
		return true
	case t.Count((*track.Sector).Trusted) > 0 && out.Whole():
		// Sectors of another family, in place of the format's own, make a disk for two machines.
		return b.inFormat(out.Pos) && codecs.Family(t.Encoding) != codecs.Family(b.format.Encoding)
	case t.Count((*track.Sector).Trusted) > 0:
		// A sector of the format that lies only here was written here on purpose; any other is a leftover.
		return slices.ContainsFunc(t.Sectors, func(s *track.Sector) bool { return b.made[s] != nil }) || b.suppliesNeighbour(out.Pos)
	}
	return false
}

// unknownRecording reports whether a track reads cleanly, and has no sector that we can read.
func (b *builder) unknownRecording(out *disk.Track) bool {
	t := b.side.Tracks[out.Pos]
	if t == nil || !out.Recorded() || !t.Good() || b.format != nil && out.Head >= b.format.Heads {
		return false
	}
	understood := t.Count(func(s *track.Sector) bool { return !s.Status.Faulty() })
	// Beside its boot sector, the first track may be all in a recording of its own.
	nearlyNone := understood == 0 || out.Cyl() == 0 && understood == 1 && len(t.Sectors) == 1
	return nearlyNone && (t.Transitions >= leastRecording || t.State == track.Regular) && !b.isPadding(out.Pos) && !b.hasWornFields(out)
}

// isPadding reports whether a track beyond the format has the one pattern with
// which a tool fills all such tracks. A key track has no twin.
func (b *builder) isPadding(at disk.Pos) bool {
	if b.format == nil || b.inFormat(at) || !b.side.Tracks[at].OnePattern() {
		return false
	}
	for other, t := range b.side.Tracks {
		apart := other.Head != at.Head || max(other.Quarter-at.Quarter, at.Quarter-other.Quarter) >= 4
		if apart && !b.inFormat(other) && t.Good() && t.OnePattern() {
			return true
		}
	}
	return false
}

// suppliesNeighbour reports whether a position between tracks lies beside a whole
// track of the format that has no recording of its own.
func (b *builder) suppliesNeighbour(at disk.Pos) bool {
	for cyl := at.Cyl(); cyl <= at.Cyl()+1; cyl++ {
		whole := disk.TrackPos(cyl, at.Head)
		relation := b.side.Relations[whole]
		if b.inFormat(whole) && relation != disk.Own && relation != disk.Fat {
			return true
		}
	}
	return false
}

// markEmptyTracks takes the empty tracks of a disk for a protection, as many
// originals of one-headed drives have them, unless the disk's own directory or
// files lay there. Then they were erased.
func (b *builder) markEmptyTracks() {
	var empty []*disk.Sector
	for _, s := range b.disk.Sectors {
		if s.Status.Faulty() && s.Cause == disk.Unformatted {
			empty = append(empty, s)
		}
	}
	if len(empty) == 0 {
		return
	}
	b.disk.LeftEmpty = b.leftEmpty(empty)
}

// leftEmpty reports whether some unformatted sectors make up whole tracks that the disk does not use.
func (b *builder) leftEmpty(empty []*disk.Sector) bool {
	traits := codecs.Traits(b.format.Encoding)
	last := b.disk.Sectors[len(b.disk.Sectors)-1]
	for _, s := range empty {
		t := b.trackOf(s)
		lostDirectory := s.Cyl == traits.DirectoryCyl && !last.Status.Faulty()
		if !traits.OneSided || lostDirectory || t != nil && slices.ContainsFunc(t.Sectors, b.trustedHere) {
			return false
		}
	}
	return !b.hasDamagedFile()
}
