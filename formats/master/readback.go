package master

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
)

// A readSector is a sector as a drive would find it in a revolution.
type readSector struct {
	// header is nil where it is lacking or fails its checksum.
	header *encoding.Header
	// headerAt and dataAt are the first cells of the fields, or -1 without their marks.
	headerAt, dataAt int
	// field, symbols and dataEnd are those of the data, if it has a mark.
	field   *encoding.Field
	symbols []byte
	dataEnd int
	// valid says that the data passes its checksum, and hasEpilogue that it ends as usual.
	valid, hasEpilogue bool
}

// readBack reads the sectors of a revolution.
func readBack(codec *encoding.Codec, b *disk.Bits) []readSector {
	// The second lap must hold whole the longest sector that crosses the loop point.
	cells := encoding.Ring(b, b.Len+b.Len/4+1024)
	marks := slices.DeleteFunc(codec.Marks(cells), func(m encoding.Mark) bool { return m.Kind == encoding.OddMark })
	var sectors []readSector
	size := codec.Size
	for i := 0; i < len(marks) && marks[i].Field < b.Len+128; i++ {
		s := readSector{headerAt: -1, dataAt: -1}
		if marks[i].Kind == encoding.HeaderMark {
			s.headerAt = marks[i].Field
			symbols := make([]byte, codec.Header.Symbols)
			end, faults := codec.Header.Code.Read(cells, s.headerAt, symbols)
			if faults == 0 && codec.Header.Syndrome(symbols) == 0 {
				parsed := codec.Parse(symbols)
				s.header, size = &parsed, parsed.Size
			}
			if i+1 < len(marks) && marks[i+1].Kind == encoding.DataMark && marks[i+1].Field-end <= codec.MaxGap {
				i++
			}
		}
		if marks[i].Kind == encoding.DataMark {
			s.readData(cells, codec.Data(size, marks[i].Tag), marks[i].Field)
		}
		sectors = append(sectors, s)
	}
	return sectors
}

func (s *readSector) readData(cells *encoding.Cells, field *encoding.Field, at int) {
	s.field, s.dataAt = field, at
	s.symbols = make([]byte, field.Symbols)
	var faults int
	s.dataEnd, faults = field.Code.Read(cells, at, s.symbols)
	s.valid = faults == 0 && field.Syndrome(s.symbols) == 0
	epilogue := make([]byte, len(field.Tail))
	_, faults = field.Code.Read(cells, s.dataEnd, epilogue)
	s.hasEpilogue = faults == 0 && slices.Equal(epilogue, field.Tail)
}

// whole reports whether a drive would read the sector without an error.
func (s *readSector) whole() bool { return s.header != nil && s.valid }

// gives reports whether a drive that asks for a sector would get its bytes here.
func (s *readSector) gives(want *disk.Sector) bool {
	if !s.whole() || s.header.ID != want.ID {
		return false
	}
	data, _ := s.field.Payload(s.symbols)
	return disk.SameData(want.Data, data)
}

// mostHaveEpilogue reports whether the data fields of a track end as their codec has it.
func mostHaveEpilogue(sectors []readSector) bool {
	balance := 0
	for _, s := range sectors {
		switch {
		case s.valid && s.hasEpilogue:
			balance++
		case s.valid:
			balance--
		}
	}
	return balance >= 0
}

// misstated lists the sectors that a revolution would give a reader wrongly:
// trusted ones that it does not hold intact, and worn ones whose checksums
// happen to pass in it, since bits keep none of the timing that raised the doubt.
func misstated(t *disk.Track, codec *encoding.Codec, r revolution) []*disk.Sector {
	read := readBack(codec, r.Bits)
	// On a protected track, an odd epilogue may be meant.
	needEpilogue := ordinary(t) && mostHaveEpilogue(read)
	var wrong []*disk.Sector
	for _, s := range t.Sectors {
		intact := func(found readSector) bool {
			return found.gives(s) && (found.hasEpilogue || !needEpilogue || s.Status == disk.Good)
		}
		passes := func(found readSector) bool { return found.whole() && found.header.ID == s.ID }
		switch {
		case s.Encoding != t.Encoding, s.Status.Trusted() && r.asRecorded(t, s):
		case s.Status.Trusted() && !slices.ContainsFunc(read, intact), worn(t, s) && slices.ContainsFunc(read, passes):
			wrong = append(wrong, s)
		}
	}
	return wrong
}

// asRecorded reports whether a steady track is surely as it was recorded where a
// sector is said to lie: another position supplied the sector, or the track is
// protected and its signal there has no flaw.
func (r revolution) asRecorded(t *disk.Track, s *disk.Sector) bool {
	if !t.Steady || !hasFlux(t) {
		return false
	}
	if len(s.Reads) == 0 {
		return !ordinary(t)
	}
	// A write splice at either end is no flaw in the sector.
	inner := angle.Shift(disk.Arc{End: 0.99 * angle.Width(s.Arc)}, s.Arc.Start+r.shift+0.005*angle.Width(s.Arc))
	return !ordinary(t) && !slices.ContainsFunc(r.flaws, func(flaw disk.Arc) bool { return angle.Overlap(flaw, inner) })
}

// ordinary reports whether a track is one of a usual format, in its usual place.
func ordinary(t *disk.Track) bool { return t.Whole() && t.Relation == disk.Own && !t.Nonstandard }

// worn reports whether a sector is untrusted because of its signal.
func worn(t *disk.Track, s *disk.Sector) bool {
	return hasFlux(t) && s.Status.Faulty() && s.Fault == disk.DataChecksum && s.Cause != disk.Protection
}
