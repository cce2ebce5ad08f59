// Package twomg reads and writes 2MG, the Apple II "universal" image: a 64-byte
// header that gives the order and volume number of the sectors or nibbles after it.
package twomg

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/appledsk"
	"halftrack/formats/imagefile/applenib"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/rawimg"
	"halftrack/formats/master"
)

const (
	signature  = "2IMG"
	headerSize = 64
	blockSize  = 512

	// The kinds of payload.
	dosOrder, prodosOrder, nibbles = 0, 1, 2

	// The flags above the volume number.
	hasVolume = 1 << 8
	locked    = 1 << 31
)

type header struct {
	Signature, Creator [4]byte
	Size, Version      uint16
	Payload, Flags     uint32
	Blocks             uint32
	Data, Comment, _   extent
	_                  [16]byte
}

type extent struct{ Offset, Length uint32 }

// in returns as much of the extent as the file has.
func (e extent) in(data []byte) []byte {
	data = data[min(int64(e.Offset), int64(len(data))):]
	return data[:min(int64(e.Length), int64(len(data)))]
}

// Is reports whether data starts like a 2MG file.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(signature)) }

// Decode reads a file. One that holds nibbles gives tracks and not sectors.
func Decode(data []byte) (*disk.Image, error) {
	var h header
	if _, err := binary.Decode(data, binary.LittleEndian, &h); err != nil || !Is(data) {
		return nil, fmt.Errorf("%w: the 2MG header is incomplete", disk.ErrMalformed)
	}
	// Sweet16 leaves the length at 0, and gives only the blocks.
	h.Data = extent{cmp.Or(h.Data.Offset, headerSize), cmp.Or(h.Data.Length, h.Blocks*blockSize, uint32(len(data)))}
	im, err := decodePayload(&h, h.Data.in(data))
	if err != nil {
		return nil, err
	}
	im.Container = "2MG"
	im.Set("Creator", text(h.Creator[:]))
	if h.Flags&locked != 0 {
		im.Set("Write protected", "yes")
	}
	comment := h.Comment.in(data)
	if h.Comment.Offset != 0 && len(comment) > 0 {
		im.Set("Comment", text(comment))
	}
	if int64(len(comment)) < int64(h.Comment.Length) {
		im.Warn("The comment runs past the end of the file.")
	}
	return im, nil
}

func text(raw []byte) string {
	return strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x00", "").Replace(strings.ToValidUTF8(string(raw), "\uFFFD")))
}

func decodePayload(h *header, payload []byte) (*disk.Image, error) {
	if h.Payload == nibbles {
		return applenib.Decode(payload)
	}
	if h.Payload > nibbles {
		return nil, fmt.Errorf("%w: the 2MG header gives the unknown kind of contents %d", disk.ErrUnsupported, h.Payload)
	}
	for _, name := range []string{"mac-400", "mac-800", "pc-720", "pc-1440"} {
		if f := disk.FormatNamed(name); int64(dump.Size(f)) == int64(h.Data.Length) {
			if h.Payload == dosOrder {
				payload = blocksFromDOS(payload)
			}
			return rawimg.DecodeFormat(payload, f)
		}
	}
	order, volume := appledsk.DOS, appledsk.DefaultVolume
	if h.Payload == prodosOrder {
		order = appledsk.ProDOS
	}
	if h.Flags&hasVolume != 0 {
		volume = int(h.Flags & 0xFF)
	}
	return appledsk.DecodeOrder(payload, order, volume)
}

// blocksFromDOS undoes the DOS order in which CiderPress can store a 3.5-inch
// disk, as if it had 16 sectors a track: all but the first and last are reversed.
func blocksFromDOS(payload []byte) []byte {
	const sector, track = 256, 16 * 256
	blocks := make([]byte, 0, len(payload))
	for ; len(payload) >= track; payload = payload[track:] {
		sectors := slices.Collect(slices.Chunk(payload[:track], sector))
		slices.Reverse(sectors[1:15])
		blocks = append(blocks, slices.Concat(sectors...)...)
	}
	return blocks
}

// Encode writes a 16-sector or 3.5-inch disk as sectors.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	var h header
	payload, placements, err := encodePayload(&h, d)
	if err != nil {
		return nil, nil, err
	}
	for i := range placements {
		placements[i].Offset += headerSize
	}
	out, err := wrap(h, d, payload)
	return out, placements, err
}

// EncodeNibbles writes a 5.25-inch disk as nibbles, the only way in which the
// format can hold 13 sectors a track.
func EncodeNibbles(d *disk.Disk) ([]byte, error) {
	payload, err := applenib.Encode(master.Bits(d))
	if err != nil {
		return nil, err
	}
	return wrap(header{Payload: nibbles}, d, payload)
}

func wrap(h header, d *disk.Disk, payload []byte) ([]byte, error) {
	h.Signature, h.Creator, h.Size, h.Version = [4]byte([]byte(signature)), [4]byte([]byte("HfTk")), headerSize, 1
	h.Data = extent{headerSize, uint32(len(payload))}
	if h.Payload == prodosOrder {
		h.Blocks = h.Data.Length / blockSize
	}
	if dump.Field(d, "Write protected") == "yes" {
		h.Flags |= locked
	}
	comment := strings.ReplaceAll(dump.Field(d, "Comment"), "\n", "\r")
	if comment != "" {
		h.Comment = extent{headerSize + h.Data.Length, uint32(len(comment))}
	}
	out, err := binary.Append(nil, binary.LittleEndian, &h)
	return slices.Concat(out, payload, []byte(comment)), err
}

func encodePayload(h *header, d *disk.Disk) ([]byte, []disk.Placement, error) {
	switch {
	case dump.Encoded(d, disk.MacGCR):
		h.Payload = prodosOrder
		return rawimg.Encode(d)
	case !dump.Encoded(d, disk.Apple62):
		return nil, nil, dump.Refuse("2MG", "16-sector and 3.5-inch Apple disks", d)
	}
	if volume := dump.Volume(d, appledsk.DefaultVolume); volume != appledsk.DefaultVolume {
		h.Flags = hasVolume | uint32(volume&0xFF)
	}
	if dump.Field(d, "Sector order") == appledsk.ProDOS.String() {
		h.Payload = prodosOrder
		return appledsk.Encode(d, appledsk.ProDOS)
	}
	return appledsk.Encode(d, appledsk.DOS)
}
