package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/tuning"
)

// storedSectors returns the sectors of a sector image as they are on the disk.
func storedSectors(source Source) found {
	sectors := found{}
	for _, stored := range source.Sectors {
		place := layout.Place{Step: stored.Cyl, Head: source.Format.Position(stored.Cyl, stored.Head).Head}
		at, _ := source.Layout.Pos(place)
		if at.Quarter < 0 || at.Cyl() >= tuning.MaxCyls || !at.Whole() && (stored.Address == nil || !stored.Status.Trusted()) {
			continue
		}
		s := &track.Sector{Sector: stored}
		s.Sources = []int{source.Index}
		s.Method = "stored in the file"
		if source.Format != nil && s.Encoding == "" {
			s.Encoding = source.Format.Encoding
		}
		if source.Format != nil && source.Format.Inverted {
			invert(&s.Sector)
		}
		if s.Status.Faulty() && s.Cause == "" {
			s.Cause = disk.MarkedBad
		}
		if !at.Whole() {
			// Between two tracks, only its header can say where it belongs.
			s.Header = &encoding.Header{Address: *s.Address, ID: s.ID, Size: len(s.Data), Cyl0: s.Address.Cyl, Side: s.Address.Head}
			s.Candidate = s.Header
		}
		sectors[at] = append(sectors[at], s)
	}
	return sectors
}

// storedFormat returns the format that a sector image states for a family, or nil.
func (s *Side) storedFormat(family disk.Encoding) *disk.Format {
	for _, source := range s.SectorImages {
		if source.Format != nil && codecs.Family(source.Format.Encoding) == family {
			return source.Format
		}
	}
	return nil
}

// invert complements whatever was read of a sector. The zeros that stand for
// what was not read stay.
func invert(s *disk.Sector) {
	if s.Status == disk.Missing || s.Status == disk.Unwritten || s.Fault == disk.NoData {
		return
	}
	s.Data = disk.Invert(s.Data)
	s.Candidates = slices.Clone(s.Candidates)
	for i := range s.Candidates {
		s.Candidates[i].Data = disk.Invert(s.Candidates[i].Data)
	}
}
