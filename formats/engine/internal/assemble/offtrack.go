package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// offTrack reports whether the whole recording lies between the drive's tracks,
// as it does if either that drive or the one that wrote the disk is misaligned.
// A protection that uses half-tracks keeps at least the track that it boots from in place.
func (s *Side) offTrack() bool {
	trusted := func(at disk.Pos) int {
		if s.Tracks[at] == nil {
			return 0
		}
		return s.Tracks[at].Count(func(sector *track.Sector) bool {
			_, stray := home(at, sector)
			return sector.Trusted() && !stray
		})
	}
	whole, beside := 0, 0
	for at, t := range s.Tracks {
		if !at.Whole() || at.Head != 0 || len(t.Sectors) == 0 {
			continue
		}
		best := max(trusted(disk.Pos{Quarter: at.Quarter - 2}), trusted(disk.Pos{Quarter: at.Quarter + 2}))
		switch {
		case t.Parameters != disk.Parameters{}, t.Ordinary():
			return false
		case best > trusted(at):
			beside++
		default:
			whole++
		}
	}
	return beside >= leastTracks && beside > 3*whole
}

// excuseOffTrack withdraws what was concluded from the places of the tracks.
// Neither the recordings between them nor the blends on them are design or wear.
func (b *builder) excuseOffTrack() {
	for _, t := range b.disk.Tracks {
		t.Nonstandard = slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool {
			return s.Cause == disk.Protection && b.disk.Sector(s.Cyl, s.Head, s.ID) == s
		})
		t.Worn = t.Worn && !t.Whole()
	}
	b.disk.Warnings = append(b.disk.Warnings,
		"the tracks read best half a track from their places, so this drive or the one that wrote the disk is out of alignment")
}
