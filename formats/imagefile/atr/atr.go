// Package atr reads and writes the ATR files of Atari 8-bit disks: a 16-byte
// header and then the sectors as the computer numbers them.
package atr

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

const (
	signature  = "\x96\x02"
	headerSize = 16
	// paragraph is the unit in which the header gives the length.
	paragraph = 16
	// The drive passes on only bootSize bytes of the first bootSectors, whatever their size.
	bootSectors, bootSize = 3, 128
	// sideSectors is the count on one side at single and double density.
	sideSectors = 720
)

// Is reports whether data starts like an ATR file.
func Is(data []byte) bool {
	return len(data) >= headerSize && bytes.HasPrefix(data, []byte(signature)) &&
		slices.Contains([]uint16{128, 256, 512}, binary.LittleEndian.Uint16(data[4:]))
}

// Decode reads an ATR file.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) {
		return nil, fmt.Errorf("%w: there is no ATR header", disk.ErrMalformed)
	}
	size, body := int(binary.LittleEndian.Uint16(data[4:])), data[headerSize:]
	stated := (int(binary.LittleEndian.Uint16(data[2:])) | int(data[6])<<16) * paragraph
	im := &disk.Image{Container: "ATR"}
	im.Set("Sector size", fmt.Sprint(size))
	length := len(body)
	if stated != length {
		im.Warn(fmt.Sprintf("The header gives %d bytes of sectors, and the file has %d.", stated, length))
		if formatFor(stated, size) != nil && stated >= sideSectors*bootSize {
			length = stated
		}
	}
	if im.Format = formatFor(length, size); im.Format == nil {
		return nil, fmt.Errorf("%w: with %d sectors of %d bytes this ATR file is no floppy of a standard Atari drive",
			disk.ErrUnsupported, length/size, size)
	}
	if size > bootSize {
		body = widenBootSectors(body, length%size != 0)
	}
	dump.Read(im, layout(im.Format), body)
	return dump.Finish(im)
}

// formatFor returns the smallest format that holds so many bytes, or nil.
func formatFor(length, size int) *disk.Format {
	double := disk.FormatNamed("atari-180")
	for _, f := range []*disk.Format{disk.FormatNamed("atari-90"), disk.FormatNamed("atari-130"), double, double.Resized(double.Cyls, 2)} {
		if f.Size == size && length <= dump.Size(f) {
			return f
		}
	}
	return nil
}

// widenBootSectors gives the boot sectors of a double-density file their full
// size. Files hold them at 128 bytes, at 256, or at 128 with all the padding after.
func widenBootSectors(body []byte, short bool) []byte {
	const packed, wide = bootSectors * bootSize, 2 * bootSectors * bootSize
	var rest []byte
	switch {
	case len(body) < wide:
		return nil
	case short:
		rest = body[packed:]
	case dump.Zero(body[packed:wide]) && !dump.Zero(body[bootSize:2*bootSize]):
		rest = body[wide:]
	default:
		return body
	}
	widened := make([]byte, wide, wide+len(rest))
	for i := range bootSectors {
		copy(widened[2*i*bootSize:], body[i*bootSize:][:bootSize])
	}
	return append(widened, rest...)
}

// layout lists the sectors as the computer numbers them. The XF551 runs back
// along the second side, from its last sector to its first.
func layout(f *disk.Format) []dump.Place {
	var sides [2][]dump.Place
	for _, s := range dump.Layout(f) {
		sides[s.Head] = append(sides[s.Head], s)
	}
	slices.Reverse(sides[1])
	return append(sides[0], sides[1]...)
}

// Encode writes an ATR file.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if d.Format == nil || !d.Format.Inverted {
		return nil, nil, dump.Refuse("ATR", "Atari 8-bit disks", d)
	}
	heads := 1
	if d.Format.Size > bootSize {
		heads = d.Format.Heads
	}
	sectors := layout(d.Format.Resized(40, heads))
	for i := range sectors[:bootSectors] {
		sectors[i].Size = bootSize
	}
	out, placements := dump.Write(headerSize, d, sectors)
	paragraphs := (len(out) - headerSize) / paragraph
	copy(out, signature)
	binary.LittleEndian.PutUint16(out[2:], uint16(paragraphs))
	binary.LittleEndian.PutUint16(out[4:], uint16(d.Format.Size))
	out[6] = byte(paragraphs >> 16)
	return out, placements, nil
}
