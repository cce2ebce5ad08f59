package assemble

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
)

// choose makes a sector of the disk from the best of the decoded sectors that claim to be it.
func (b *builder) choose(at disk.Pos, shape disk.Shape, rivals []*track.Sector) *disk.Sector {
	onTrack := func(s *track.Sector) bool { return b.onTrack(at, s) }
	vetted := make([]disk.Sector, len(rivals))
	best := 0
	for i, s := range rivals {
		vetted[i] = b.vet(at, s)
		// A stored sector may be an export of this very read, so it does not better the read's verdict.
		settled := vetted[best].Status.Trusted() && rivals[best].Named() && !s.Named()
		if !settled && rank(vetted[i].Status) < rank(vetted[best].Status) {
			best = i
		}
	}
	sector, winner := &vetted[best], rivals[best]
	for i, other := range rivals {
		// A half-track may keep what was there before the track was last written.
		equalStanding := onTrack(other) == onTrack(winner) || !other.Named() || !winner.Named()
		if equalStanding && sector.Status.Trusted() && vetted[i].Status.Trusted() && !bytes.Equal(other.Data, winner.Data) {
			conflict(sector, other, onTrack(other) && onTrack(winner))
			b.conflicts = append(b.conflicts, sector)
		}
	}
	local := slices.IndexFunc(rivals, onTrack)
	switch {
	case onTrack(winner):
		b.made[winner] = sector
	case local >= 0:
		// Show it where the track has it, though another position or file supplied it.
		sector.Arc, sector.Placed, sector.Reads = rivals[local].Arc, true, rivals[local].Reads
		b.made[rivals[local]] = sector
	default:
		sector.Reads = nil
		if sector.Arc == (disk.Arc{}) {
			sector.Arc = b.nominalArc(shape, sector.ID)
		}
		b.extra[at] = append(b.extra[at], sector)
	}
	if !onTrack(winner) && winner.Named() {
		sector.Method = strings.TrimPrefix(sector.Method+", from a neighbouring head position", ", ")
	}
	return sector
}

// rank orders statuses by how much they are worth having.
func rank(s disk.Status) int {
	return slices.Index([]disk.Status{disk.Good, disk.Recovered, disk.Unwritten, disk.Doubtful, disk.Bad, disk.Missing}, s)
}

// conflict withdraws trust from a sector of which there is another good version.
func conflict(s *disk.Sector, other *track.Sector, sameTrack bool) {
	s.Status, s.Fault, s.Cause = disk.Doubtful, disk.DataChecksum, disk.Overwritten
	origin := "another capture"
	if sameTrack {
		s.Cause = disk.Protection
		origin = "a second sector with this number"
	}
	s.Candidates = []disk.Candidate{{Data: s.Data, Valid: true, Origin: s.Method}, {Data: other.Data, Valid: true, Origin: origin}}
	s.Doubt = nil
	for i := range min(len(s.Data), len(other.Data)) {
		if s.Data[i] != other.Data[i] {
			s.Doubt = append(s.Doubt, i)
		}
	}
}

// vet returns a decoded sector, untrusted if its header is one that the drive
// would not accept on this track of this disk.
func (b *builder) vet(at disk.Pos, s *track.Sector) disk.Sector {
	sector := s.Sector
	if !s.Named() {
		return sector
	}
	if sector.Status.Trusted() && holdsBadSectorText(&sector) {
		sector.Status, sector.Fault, sector.Cause = disk.Bad, disk.DataChecksum, disk.MarkedBad
		return sector
	}
	_, stray := home(at, s)
	switch {
	case stray && b.onTrack(at, s), s.Header.Irregular && b.mostlyRegular(at):
		sector.Fault = disk.NoHeader
	case codecs.Traits(s.Encoding).DiskID && s.Header.Volume != b.diskID:
		sector.Fault = disk.WrongDiskID
	default:
		return sector
	}
	if sector.Status.Trusted() {
		sector.Status, sector.Cause = disk.Doubtful, disk.Protection
	}
	return sector
}

// holdsBadSectorText reports whether a track was made from a sector image in
// which another program had filled this sector for want of its data.
func holdsBadSectorText(s *disk.Sector) bool {
	return disk.BadSectorText(s.Data) || len(s.Data) > 0 && s.Data[0] >= 0x80 && disk.BadSectorText(disk.Invert(s.Data))
}

func (b *builder) warnOfFiller() {
	filled := 0
	for _, s := range b.made {
		if s.Cause == disk.MarkedBad && holdsBadSectorText(s) {
			filled++
		}
	}
	if filled > 0 {
		b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
			"%d sectors hold another program's bad-sector filler instead of data, so these tracks were made from a sector image of a damaged disk", filled))
	}
}

// mostlyRegular reports whether most headers of a track have the usual padding.
func (b *builder) mostlyRegular(at disk.Pos) bool {
	irregular := 0
	for _, s := range b.census[at] {
		if s.Named() && s.Header.Irregular {
			irregular++
		}
	}
	return 2*irregular < len(b.census[at])
}

// diskID is the ID that a drive takes from the directory track, or, if that is
// lost, the commonest.
func diskID(c census, f *disk.Format) int {
	directory := disk.TrackPos(codecs.Traits(f.Encoding).DirectoryCyl, 0)
	for _, sectors := range [][]*track.Sector{c[directory], c.all()} {
		var ids []int
		for _, s := range sectors {
			if s.Named() {
				ids = append(ids, s.Header.Volume)
			}
		}
		id, count := stats.Mode(ids)
		if count > 0 {
			return id
		}
	}
	return 0
}
