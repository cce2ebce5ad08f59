package engine

import (
	"bytes"
	"slices"

	"halftrack/formats/disk"
)

// add makes a sector of the disk from the best of the finds that claim to be it.
func (b *builder) add(at disk.Pos, head int, rivals []*find) {
	t := b.tracks[at]
	onTrack := func(f *find) bool { return t != nil && slices.Contains(t.finds, f) }
	judged := make([]disk.Sector, len(rivals))
	best := 0
	for i, f := range rivals {
		if judged[i] = b.vetted(at, f, onTrack(f)); rank(judged[i].Status) < rank(judged[best].Status) {
			best = i
		}
	}
	sector, f := &judged[best], rivals[best]
	sector.Cyl, sector.Head = at.Cyl(), head
	for i, other := range rivals {
		// A half-track may keep what was there before the track was last written.
		equal := onTrack(other) == onTrack(f) || other.header == nil || f.header == nil
		if equal && sector.Status.Trusted() && judged[i].Status.Trusted() && !bytes.Equal(other.Data, f.Data) {
			conflict(sector, other, onTrack(other) && onTrack(f))
		}
	}
	b.Sectors = append(b.Sectors, sector)
	if i := slices.IndexFunc(rivals, onTrack); onTrack(f) {
		b.made[f] = sector
	} else if i >= 0 {
		// Show it where the track has it, though another position or file supplied it.
		sector.Arc, sector.Placed, sector.Reads = rivals[i].Arc, true, rivals[i].Reads
		b.made[rivals[i]] = sector
	} else {
		if sector.Reads = nil; sector.Arc == (disk.Arc{}) {
			sector.Arc = nominalArc(b.Format, b.shapeAt(at), sector.ID)
		}
		b.extra[at] = append(b.extra[at], sector)
	}
	if !onTrack(f) && f.header != nil {
		sector.Method += ", from a neighbouring head position"
	}
}

// rank orders statuses by how much they are worth having.
func rank(s disk.Status) int {
	return slices.Index([]disk.Status{disk.Good, disk.Recovered, disk.Unwritten, disk.Doubtful, disk.Bad, disk.Missing}, s)
}

// conflict withdraws trust from a sector of which there is another good version.
func conflict(s *disk.Sector, other *find, sameTrack bool) {
	s.Status, s.Fault, s.Cause = disk.Doubtful, disk.DataChecksum, disk.Overwritten
	origin := "another capture"
	if sameTrack {
		s.Cause, origin = disk.Protection, "a second sector with this number"
	}
	s.Candidates = []disk.Candidate{{Data: s.Data, Valid: true, Origin: s.Method}, {Data: other.Data, Valid: true, Origin: origin}}
	s.Doubt = nil
	for i := range min(len(s.Data), len(other.Data)) {
		if s.Data[i] != other.Data[i] {
			s.Doubt = append(s.Doubt, i)
		}
	}
}

// vetted returns a find's sector, untrusted if its header is one that the
// drive would not accept on this track of this disk.
func (b *builder) vetted(at disk.Pos, f *find, onTrack bool) disk.Sector {
	sector := f.Sector
	if f.header == nil {
		return sector
	}
	_, stray := home(at, f)
	var fault disk.Fault
	switch {
	case stray && onTrack, f.header.Irregular && b.mostlyRegular(at):
		fault = disk.NoHeader
	case f.Encoding == disk.CommodoreGCR && f.header.Volume != b.diskID:
		fault = disk.WrongDiskID
	default:
		return sector
	}
	if sector.Fault = fault; sector.Status.Trusted() {
		sector.Status, sector.Cause = disk.Doubtful, disk.Protection
	}
	return sector
}

func (b *builder) mostlyRegular(at disk.Pos) bool {
	votes := 0
	for _, f := range b.census[at] {
		if votes++; f.header != nil && f.header.Irregular {
			votes -= 2
		}
	}
	return votes > 0
}

// commodoreID is the ID that a drive takes from the directory track, or, if
// that is lost, the commonest.
func commodoreID(c census) int {
	for _, finds := range [][]*find{c[disk.TrackPos(17, 0)], c.all()} {
		var ids []int
		for _, f := range finds {
			if f.header != nil {
				ids = append(ids, f.header.Volume)
			}
		}
		if id, count := commonest(ids); count > 0 {
			return id
		}
	}
	return 0
}
