// Package edsk reads the plain and extended DSK files of Amstrad CPC emulators,
// and writes the extended kind. Each track has a header that lists its sectors
// with the status that an NEC 765 controller gave for them.
package edsk

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
)

const (
	diskSignature     = "EXTENDED CPC DSK File\r\nDisk-Info\r\n"
	extendedContainer = "Extended DSK"
	trackSignature    = "Track-Info\r\n"
	// unit is the size of the disk header, and what track headers and tracks are rounded up to.
	unit       = 256
	trackTable = 0x34
	sectorList = 0x18
	entrySize  = 8
	// The recording modes of a track header.
	modeFM, modeMFM = 1, 2
	maxSizeCode     = 7
)

// The bits of the controller's status registers 1 and 2, as one word.
const (
	noHeaderMark = 0x0100
	crcError     = 0x2000
	noDataMark   = 0x0001
	dataCRCError = 0x0020
	deletedData  = 0x0040
)

// Is reports whether data starts like a plain or an extended file.
func Is(data []byte) bool { return isExtended(data) || bytes.HasPrefix(data, []byte("MV - CPC")) }

func isExtended(data []byte) bool { return bytes.HasPrefix(data, []byte("EXTENDED")) }

// Decode reads a file. A broken track costs only itself.
func Decode(data []byte) (*disk.Image, error) {
	r, err := read(data)
	if err != nil {
		return nil, err
	}
	if r.extended && len(r.Image.Warnings) == 0 {
		r.Image.File = data
	}
	return r.Finish()
}

func read(data []byte) (*reader, error) {
	if !Is(data) || len(data) < unit {
		return nil, fmt.Errorf("%w: the CPC DSK header is incomplete", disk.ErrMalformed)
	}
	r := &reader{Reader: fdc.Reader{Image: &disk.Image{Container: "CPC DSK"}}, extended: isExtended(data)}
	cyls, heads := int(data[0x30]), int(data[0x31]&0x7F)
	if heads < 1 || heads > 2 || r.extended && cyls*heads > unit-trackTable {
		return nil, fmt.Errorf("%w: the CPC DSK header gives %d tracks on %d sides", disk.ErrMalformed, cyls, heads)
	}
	if r.extended {
		r.Image.Container = extendedContainer
	}
	r.Image.Set("Creator", strings.ToValidUTF8(strings.Trim(string(data[0x22:0x30]), "\x00 \r\n"), "\uFFFD"))
	r.Image.Set("Tracks", fmt.Sprint(cyls))
	r.Image.Set("Sides", fmt.Sprint(heads))
	rest := data[unit:]
	for i := range cyls * heads {
		size := int(binary.LittleEndian.Uint16(data[0x32:]))
		if r.extended {
			size = int(data[trackTable+i]) * unit
		}
		if size == 0 {
			continue
		}
		if err := r.track(i/heads, i%heads, rest[:min(size, len(rest))], len(data)-len(rest)); err != nil {
			return nil, err
		}
		if size > len(rest) {
			r.Image.Warn(fmt.Sprintf("The file is cut short at track %d.", i/heads))
			break
		}
		rest = rest[size:]
	}
	return r, nil
}

type reader struct {
	fdc.Reader
	extended bool
	// placements says where the file has each sector, repeated numbers included.
	placements []disk.Placement
}

func headerSize(sectors int) int { return roundUp(sectorList + sectors*entrySize) }

func roundUp(size int) int { return (size + unit - 1) / unit * unit }

// track reads a block that starts at an offset in the file.
func (r *reader) track(cyl, head int, block []byte, offset int) error {
	if len(block) < unit || !bytes.HasPrefix(block, []byte(trackSignature[:10])) || len(block) < headerSize(int(block[0x15])) {
		r.Image.Warn(fmt.Sprintf("Track %d side %d has no valid header and was skipped.", cyl, head))
		return nil
	}
	encoding := disk.MFM
	if block[0x13] == modeFM {
		encoding = disk.FM
	}
	sectors := make([]disk.Sector, block[0x15])
	rest := block[headerSize(len(sectors)):]
	for i := range sectors {
		entry := block[sectorList+i*entrySize:]
		s, err := r.NewSector(cyl, head, int(entry[2]), 128<<min(entry[3], maxSizeCode), encoding)
		if err != nil {
			return err
		}
		s.Address = &disk.Address{Cyl: int(entry[0]), Head: int(entry[1])}
		stored := 128 << min(block[0x14], maxSizeCode)
		if r.extended {
			stored = int(binary.LittleEndian.Uint16(entry[6:]))
		}
		stored = min(stored, len(rest))
		fill(&s, binary.BigEndian.Uint16(entry[4:]), rest[:stored], r.extended)
		r.placements = append(r.placements, disk.Placement{Sector: &s, Offset: offset + len(block) - len(rest), Size: min(stored, len(s.Data))})
		sectors[i], rest = s, rest[stored:]
	}
	r.Add(sectors)
	return nil
}

func fill(s *disk.Sector, status uint16, stored []byte, extended bool) {
	copy(s.Data, stored)
	if status&deletedData != 0 {
		s.Mark = fdc.DeletedMark
	}
	switch {
	case status&noDataMark != 0:
		dump.Mark(s, disk.NoData)
	case status&dataCRCError != 0:
		dump.Mark(s, disk.DataChecksum)
	case status&crcError != 0:
		dump.Mark(s, disk.HeaderChecksum)
	case status&noHeaderMark != 0 || len(stored) == 0:
		dump.Mark(s, disk.NoHeader)
	case len(stored) < len(s.Data):
		dump.Mark(s, disk.DataChecksum)
	}
	// A sector that reads differently each time is stored as several copies.
	if size := len(s.Data); extended && len(stored) > size && len(stored)%size == 0 && !bytes.Equal(stored[size:], stored[:len(stored)-size]) {
		for data := range slices.Chunk(stored, size) {
			s.Candidates = append(s.Candidates, disk.Candidate{Data: data, Origin: fmt.Sprintf("copy %d in the file", len(s.Candidates)+1)})
		}
		dump.Mark(s, disk.DataChecksum)
		s.Cause = disk.Protection
	}
}
