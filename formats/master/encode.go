package master

import (
	"cmp"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// zoneOf returns the speed and density of a track in the format's own drive.
func zoneOf(d *disk.Disk, t *disk.Track) disk.Zone {
	if d.Format == nil {
		return disk.Zone{RPM: 300}
	}
	zone := d.Format.Zone(t.Cyl())
	switch {
	case t.Encoding == disk.FM && d.Format.Encoding == disk.MFM:
		zone.CellNS *= 2
	case t.Encoding == disk.MFM && d.Format.Encoding == disk.FM:
		zone.CellNS /= 2
	}
	return zone
}

// encode builds a track from its sectors, spread evenly as a format program would.
func encode(d *disk.Disk, t *disk.Track) *disk.Bits {
	codec := codecs.For(t.Encoding)
	sectors := slices.DeleteFunc(slices.Clone(t.Sectors), func(s *disk.Sector) bool { return s.Encoding != t.Encoding })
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
	if tight = spare < 6*len(sectors) && !codec.Gapless; tight {
		spare = (room - write(0, 0, tight).Len) / codec.GapCells
	}
	// The gap at the index, where the splice goes, gets three shares.
	gap := max(spare/(len(sectors)+2), 1)
	lead := gap
	if codec.Gapless {
		lead, gap = max(spare/4, 1), 0
	} else if codec.Encoding == disk.CommodoreGCR {
		lead = 0 // emulators and tools expect a track to start with a sync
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
	case codec.Encoding == disk.AmigaMFM:
		at.Volume = left
	case codec.Encoding == disk.CommodoreGCR:
		if at.Volume = diskID(d, at.Volume); s.Fault == disk.WrongDiskID {
			at.Volume ^= 0x0101
		}
	case codec.Encoding == disk.Apple62, codec.Encoding == disk.Apple53:
		if s.Address != nil {
			at.Volume = s.Address.Volume
		}
	case s.Address != nil:
		at = *s.Address
	}
	if format.Inverted && codec.Encoding == format.Encoding {
		stored := *s
		stored.Data = make([]byte, len(s.Data))
		for i, value := range s.Data {
			stored.Data[i] = ^value
		}
		s = &stored
	}
	codec.Write(b, s, at, tight)
}

// diskID is the ID in a Commodore disk's sector headers.
func diskID(d *disk.Disk, usual int) int {
	for _, s := range d.Sectors {
		if s.Address != nil && s.Fault != disk.WrongDiskID && s.Fault != disk.HeaderChecksum && s.Encoding == disk.CommodoreGCR {
			return s.Address.Volume
		}
	}
	return usual
}
