package imd

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
)

// Encode writes an IMD file. No sector is compressed, so that each has a place
// in the file; a missing one is listed with no data.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, disk.FM, disk.MFM) {
		return nil, nil, dump.Refuse("IMD", "IBM FM and MFM disks", d)
	}
	out := append([]byte(header(d)), endOfComment)
	var placements []disk.Placement
	for _, t := range fdc.Tracks(d) {
		if t.Rate() > 500 || len(t.Sectors) > 0xFF {
			return nil, nil, dump.Refuse("IMD", "tracks of up to 500 kbit/s and 255 sectors", d)
		}
		out = appendTrackHeader(out, t)
		for _, s := range t.Sectors {
			kind := recordType(s)
			out = append(out, kind)
			at := len(out)
			if kind != 0 {
				out = t.Append(out, s.Data)
			}
			placements = append(placements, disk.Placement{Sector: s, Offset: at, Size: len(out) - at})
		}
	}
	return out, placements, nil
}

// header keeps the date and comment of a disk that came from an IMD file.
func header(d *disk.Disk) string {
	signature := dump.Field(d, "Header")
	if !Is([]byte(signature)) {
		signature = fmt.Sprintf("IMD 1.18: %s", time.Now().Format("02/01/2006 15:04:05"))
	}
	comment := dump.Field(d, "Comment")
	if comment == "" {
		comment = "Written by Halftrack"
	}
	return strings.NewReplacer("\r", "", "\n", "\r\n", "\x1A", "").Replace(signature + "\n" + comment + "\n")
}

func appendTrackHeader(out []byte, t fdc.Track) []byte {
	var ids, cyls, heads, sizes []byte
	flags, sizeCode := byte(t.Head), fdc.SizeCode(len(t.Sectors[0].Data))
	for _, s := range t.Sectors {
		cyl, head := fdc.Header(s)
		ids, cyls, heads = append(ids, byte(s.ID)), append(cyls, cyl), append(heads, head)
		sizes = binary.LittleEndian.AppendUint16(sizes, uint16(len(s.Data)))
		if int(cyl) != t.Cyl {
			flags |= hasCylinderMap
		}
		if int(head) != t.Head {
			flags |= hasHeadMap
		}
		if sizeCode > maxSizeCode || len(s.Data) != 128<<sizeCode {
			sizeCode = sizeTable
		}
	}
	if flags&hasCylinderMap == 0 {
		cyls = nil
	}
	if flags&hasHeadMap == 0 {
		heads = nil
	}
	if sizeCode != sizeTable {
		sizes = nil
	}
	return append(out, slices.Concat([]byte{mode(t), byte(t.Cyl), flags, byte(len(ids)), sizeCode}, ids, cyls, heads, sizes)...)
}

func mode(t fdc.Track) byte {
	var mode byte
	if t.Encoding == disk.MFM {
		mode = firstMFMMode
	}
	if t.Rate() < 500 {
		mode += 2
	}
	return mode
}

func recordType(s *disk.Sector) byte {
	if s.Status == disk.Missing || s.Fault == disk.NoData {
		return 0
	}
	kind := byte(1)
	if s.Deleted() {
		kind += deleted
	}
	if s.Status.Faulty() {
		kind += dataError
	}
	return kind
}
