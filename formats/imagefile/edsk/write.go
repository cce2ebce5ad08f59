package edsk

import (
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
)

// Encode writes an extended DSK file. A missing sector is left off its track,
// as a controller would find it, and its placement is empty. A disk that is
// one extended DSK file is written as that file was.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if len(d.Sources) == 1 && d.Sources[0].Container == extendedContainer && d.Sources[0].File != nil {
		return copied(d, d.Sources[0].File)
	}
	tracks := fdc.Tracks(d)
	if !dump.Encoded(d, disk.FM, disk.MFM) || len(tracks) == 0 {
		return nil, nil, dump.Refuse("extended DSK", "IBM FM and MFM disks", d)
	}
	cyls, heads := tracks[len(tracks)-1].Cyl+1, 1
	for _, t := range tracks {
		heads = max(heads, t.Head+1)
	}
	if cyls*heads > unit-trackTable {
		return nil, nil, dump.Refuse("extended DSK", "up to 204 tracks", d)
	}
	out := make([]byte, unit)
	copy(out, diskSignature+"Halftrack")
	out[0x30], out[0x31] = byte(cyls), byte(heads)
	var placements []disk.Placement
	for _, t := range tracks {
		start := len(out)
		out, placements = appendTrack(out, placements, t)
		units := (len(out) - start) / unit
		if units > 0xFF || len(t.Sectors) > 0xFF {
			return nil, nil, dump.Refuse("extended DSK", "tracks of under 64 KB", d)
		}
		out[trackTable+t.Cyl*heads+t.Head] = byte(units)
	}
	return out, placements, nil
}

// copied returns the file that a disk was read from. Copy protection lies in its
// size codes, status bytes and gaps, for which a [disk.Sector] has no place.
func copied(d *disk.Disk, file []byte) ([]byte, []disk.Placement, error) {
	r, err := read(file)
	if err != nil {
		return nil, nil, err
	}
	placed := map[*disk.Sector]bool{}
	for i, p := range r.placements {
		// The disk has the sector where it lies or, if the file was made with a
		// drive of finer pitch, on the cylinder that its header names.
		for _, cyl := range []int{p.Sector.Cyl, headerCyl(p.Sector)} {
			s := d.Sector(cyl, d.Format.Position(cyl, p.Sector.Head).Head, p.Sector.ID)
			if s != nil && !placed[s] && disk.SameData(s.Data, p.Sector.Data) {
				r.placements[i].Sector, placed[s] = s, true
				break
			}
		}
	}
	for _, s := range d.Sectors {
		if !placed[s] && s.Status == disk.Missing {
			r.placements = append(r.placements, disk.Placement{Sector: s, Offset: len(file)})
		}
	}
	return slices.Clone(file), r.placements, nil
}

func headerCyl(s *disk.Sector) int {
	cyl, _ := fdc.Header(s)
	return int(cyl)
}

func appendTrack(out []byte, placements []disk.Placement, t fdc.Track) ([]byte, []disk.Placement) {
	var present []*disk.Sector
	for _, s := range t.Sectors {
		if s.Status == disk.Missing {
			placements = append(placements, disk.Placement{Sector: s, Offset: len(out)})
		} else {
			present = append(present, s)
		}
	}
	if len(present) == 0 {
		return out, placements
	}
	start := len(out)
	out = append(out, trackHeader(t, present)...)
	for i, s := range present {
		at := len(out)
		placements = append(placements, disk.Placement{Sector: s, Offset: at, Size: len(s.Data)})
		out = t.Append(out, s.Data)
		for _, data := range weakCopies(s) {
			out = t.Append(out, data)
		}
		entry := out[start+sectorList+i*entrySize:]
		entry[0], entry[1] = fdc.Header(s)
		entry[2], entry[3] = byte(s.ID), fdc.SizeCode(len(s.Data))
		binary.BigEndian.PutUint16(entry[4:], status(s))
		binary.LittleEndian.PutUint16(entry[6:], uint16(len(out)-at))
	}
	return append(out, make([]byte, roundUp(len(out))-len(out))...), placements
}

func trackHeader(t fdc.Track, sectors []*disk.Sector) []byte {
	const formatFiller = 0xE5
	mode := byte(modeMFM)
	if t.Encoding == disk.FM {
		mode = modeFM
	}
	header := make([]byte, headerSize(len(sectors)))
	copy(header, trackSignature)
	copy(header[0x10:], []byte{
		byte(t.Cyl), byte(t.Head), byte(t.Rate()/500 + 1), mode,
		fdc.SizeCode(len(sectors[0].Data)), byte(len(sectors)), gap(t, sectors), formatFiller,
	})
	return header
}

// gap returns the widest gap between sectors, up to the CPC's own, with which
// the track still fits in a revolution at 300 rpm.
func gap(t fdc.Track, sectors []*disk.Sector) byte {
	const usual = 0x4E
	room, overhead := t.Rate()*25-200, 62
	if t.Encoding == disk.FM {
		room, overhead = room/2, 33
	}
	for _, s := range sectors {
		room -= len(s.Data) + overhead
	}
	return byte(min(max(room/len(sectors), 1), usual))
}

// weakCopies returns the other readings of a sector that varies on purpose.
func weakCopies(s *disk.Sector) [][]byte {
	const most = 2
	var copies [][]byte
	if s.Status != disk.Bad || s.Cause != disk.Protection {
		return nil
	}
	for _, c := range s.Candidates {
		if len(copies) < most && len(c.Data) == len(s.Data) && string(c.Data) != string(s.Data) {
			copies = append(copies, c.Data)
		}
	}
	return copies
}

func status(s *disk.Sector) uint16 {
	var status uint16
	switch {
	case !s.Status.Faulty():
	case s.Fault == disk.NoData:
		status = noHeaderMark | noDataMark
	case s.Fault == disk.HeaderChecksum:
		status = crcError
	default:
		status = crcError | dataCRCError
	}
	if s.Deleted() {
		status |= deletedData
	}
	return status
}
