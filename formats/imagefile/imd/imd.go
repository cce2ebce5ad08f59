// Package imd reads and writes the files of Dave Dunfield's ImageDisk: a line
// of text and a comment, then each FM or MFM track with its sector numbers and
// a status for every sector.
package imd

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
)

const (
	endOfComment = 0x1A

	// Modes 0 to 2 are FM at settings of 500, 300 and 250 kbit/s; MFM follows.
	firstMFMMode = 3
	modes        = 6

	// The head byte also says which optional maps follow.
	hasCylinderMap = 0x80
	hasHeadMap     = 0x40

	maxSizeCode = 6
	// sizeTable in place of a size code announces a size for each sector.
	sizeTable = 0xFF

	// A sector record of type 0 has no data. Any other type is 1 plus these flags.
	compressed = 1
	deleted    = 2
	dataError  = 4
	lastRecord = 8
)

var errTrack = errors.New("has an invalid header or sector record")

// Is reports whether data starts like an IMD file.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("IMD ")) }

// Decode reads an IMD file, up to the first broken track.
func Decode(data []byte) (*disk.Image, error) {
	text, rest, ok := bytes.Cut(data, []byte{endOfComment})
	if !Is(data) || !ok {
		return nil, fmt.Errorf("%w: the IMD header is incomplete", disk.ErrMalformed)
	}
	r := reader{Reader: fdc.Reader{Image: &disk.Image{Container: "IMD"}}, rest: rest, modes: map[string]bool{}}
	signature, comment, _ := strings.Cut(strings.ToValidUTF8(string(text), "\uFFFD"), "\n")
	r.Image.Set("Header", strings.TrimSpace(signature))
	if comment = strings.TrimSpace(comment); comment != "" {
		r.Image.Set("Comment", strings.ReplaceAll(comment, "\r\n", "\n"))
	}
	for len(r.rest) > 0 {
		at := len(data) - len(r.rest)
		err := r.track()
		switch {
		case err == nil:
			continue
		case errors.Is(err, io.ErrUnexpectedEOF):
			r.Image.Warn(fmt.Sprintf("The file is cut short in the track at byte %d.", at))
		case errors.Is(err, errTrack):
			r.Image.Warn(fmt.Sprintf("The track at byte %d %v, so the rest of the file cannot be read.", at, err))
		default:
			return nil, err
		}
		break
	}
	r.Image.Set("Recording", strings.Join(slices.Sorted(maps.Keys(r.modes)), "; "))
	return r.Finish()
}

type reader struct {
	fdc.Reader
	rest  []byte
	short bool
	modes map[string]bool
}

// take returns the next n bytes, or zeros once the file has run out.
func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.rest, r.short = nil, true
		return make([]byte, n)
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) track() error {
	sectors, err := r.trackHeader()
	for i := range sectors {
		if err == nil {
			err = r.record(&sectors[i])
		}
		if err != nil {
			dump.Mark(&sectors[i], disk.NoHeader)
		}
	}
	r.Add(sectors)
	return err
}

func (r *reader) trackHeader() ([]disk.Sector, error) {
	header := r.take(5)
	mode, cyl, flags, count, sizeCode := header[0], int(header[1]), header[2], int(header[3]), header[4]
	head := int(flags &^ (hasCylinderMap | hasHeadMap))
	if mode >= modes || head > 1 || count > 0 && sizeCode > maxSizeCode && sizeCode != sizeTable {
		return nil, errTrack
	}
	ids := r.take(count)
	cyls, heads := r.optional(flags&hasCylinderMap != 0, count), r.optional(flags&hasHeadMap != 0, count)
	sizes := r.optional(sizeCode == sizeTable, 2*count)
	if r.short {
		return nil, io.ErrUnexpectedEOF
	}
	encoding, name := disk.FM, "FM"
	if mode >= firstMFMMode {
		encoding, name = disk.MFM, "MFM"
	}
	sectors := make([]disk.Sector, count)
	for i := range sectors {
		r.modes[fmt.Sprintf("%s at the %d kbit/s setting", name, [...]int{500, 300, 250}[mode%firstMFMMode])] = true
		size := 128 << sizeCode
		if sizes != nil {
			size = int(binary.LittleEndian.Uint16(sizes[2*i:]))
		}
		if size == 0 || size != 128<<fdc.SizeCode(size) {
			return nil, errTrack
		}
		s, err := r.NewSector(cyl, head, int(ids[i]), size, encoding)
		if err != nil {
			return nil, err
		}
		if cyls != nil {
			s.Address.Cyl = int(cyls[i])
		}
		if heads != nil {
			s.Address.Head = int(heads[i])
		}
		sectors[i] = s
	}
	return sectors, nil
}

func (r *reader) optional(present bool, n int) []byte {
	if !present {
		return nil
	}
	return r.take(n)
}

func (r *reader) record(s *disk.Sector) error {
	kind := r.take(1)[0]
	flags := kind - 1
	switch {
	case kind > lastRecord:
		return errTrack
	case kind == 0:
		dump.Mark(s, disk.NoHeader)
		flags = 0
	case flags&compressed != 0:
		s.Data = bytes.Repeat(r.take(1), len(s.Data))
	default:
		copy(s.Data, r.take(len(s.Data)))
	}
	if r.short {
		return io.ErrUnexpectedEOF
	}
	if flags&deleted != 0 {
		s.Mark = fdc.DeletedMark
	}
	if flags&dataError != 0 {
		dump.Mark(s, disk.DataChecksum)
	}
	return nil
}
