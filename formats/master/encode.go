package master

import (
	"cmp"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/stats"
)

// zoneOf returns the speed and density of a track in the format's own drive.
func zoneOf(d *disk.Disk, t *disk.Track) disk.Zone {
	if d.Format == nil {
		return disk.Zone{RPM: 300, CellNS: usualCell(d)}
	}
	zone := d.Format.Zone(t.Cyl())
	if codecs.Family(t.Encoding) != codecs.Family(d.Format.Encoding) {
		return zone
	}
	if codecs.Traits(t.Encoding).HalfRate {
		zone.CellNS *= 2
	}
	if codecs.Traits(d.Format.Encoding).HalfRate {
		zone.CellNS /= 2
	}
	return zone
}

// usualCell is the median cell length, at 300 rpm, of the recordings on a disk without sectors.
func usualCell(d *disk.Disk) float64 {
	const doubleDensityNS = 4000
	var lengths []float64
	for _, t := range d.Tracks {
		if t.Recorded() && len(t.Reads) > 0 && t.Reads[0].CellNS > 0 {
			lengths = append(lengths, t.Reads[0].CellNS*disk.Zone{RPM: 300}.TurnNS()/t.Reads[0].TurnNS())
		}
	}
	return cmp.Or(stats.Median(lengths), doubleDensityNS)
}

// encode builds a track from its sectors, spread evenly as a format program would.
func encode(d *disk.Disk, t *disk.Track) *disk.Bits {
	scheme := t.Scheme()
	if scheme.Encoding == "" && len(t.Sectors) > 0 {
		scheme.Encoding = t.Sectors[0].Encoding
	}
	codec := codecs.ForScheme(scheme)
	sectors := slices.DeleteFunc(slices.Clone(t.Sectors), func(s *disk.Sector) bool { return s.Encoding != scheme.Encoding })
	blank := func(s *disk.Sector) bool { return s.Status == disk.Unwritten && s.Cause == disk.Unformatted }
	if codec == nil || d.Format == nil || !slices.ContainsFunc(sectors, func(s *disk.Sector) bool { return !blank(s) }) {
		return nil
	}
	zone := zoneOf(d, t)
	room := int(zone.TurnNS() / zone.CellNS)
	write := func(lead, gap int, tight bool) *disk.Bits {
		b := &disk.Bits{Data: make([]byte, 0, room/8+64)}
		fill(b, codec, lead)
		for i, s := range sectors {
			writeSector(b, d, codec, s, len(sectors)-i, tight)
			fill(b, codec, gap)
		}
		return b
	}
	tight := false
	spare := (room - write(0, 0, tight).Len) / codec.GapCells
	if spare < 6*len(sectors) && !codec.Gapless {
		tight = true
		spare = (room - write(0, 0, tight).Len) / codec.GapCells
	}
	// The gap at the index, where the splice goes, gets three shares.
	gap := max(spare/(len(sectors)+2), 1)
	lead := gap
	if codec.Gapless {
		lead, gap = max(spare/4, 1), 0
	} else if codec.StartsWithSync {
		lead = 0
	}
	b := write(lead, gap, tight)
	fill(b, codec, max((room-b.Len)/codec.GapCells, 1))
	b.CellNS = zone.TurnNS() / float64(b.Len)
	return b
}

func fill(b *disk.Bits, codec *encoding.Codec, units int) {
	for range units {
		codec.Gap(b)
	}
}

// writeSector appends a sector, which is one of left before the track's gap.
func writeSector(b *disk.Bits, d *disk.Disk, codec *encoding.Codec, s *disk.Sector, left int, tight bool) {
	format := cmp.Or(d.Format, &disk.Format{})
	at := codec.Address(format, s.Cyl, s.Head)
	switch {
	case codec.AddressToWrite != nil:
		at = codec.AddressToWrite(d, s, at, left)
	case s.Address != nil:
		at = *s.Address
	}
	if format.Inverted && codec.Encoding == format.Encoding {
		stored := *s
		stored.Data = disk.Invert(s.Data)
		s = &stored
	}
	codec.Write(b, s, at, tight)
}
