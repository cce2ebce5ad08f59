// Package applenib reads and writes Apple II NIB files, which hold the bytes
// that a Disk II controller gives for each track, and no timing.
package applenib

import (
	"bytes"
	"fmt"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const (
	usualSize            = 6656
	shortSize            = 6384
	minTracks, maxTracks = 35, 40
	syncByte             = 0xFF
)

// trackSize returns the bytes in each track of a whole file, or 0.
func trackSize(fileSize int) int {
	for _, size := range []int{usualSize, shortSize} {
		if n := fileSize / size; fileSize%size == 0 && n >= minTracks && n <= maxTracks {
			return size
		}
	}
	return 0
}

// Whole reports whether data has the size of a NIB file.
func Whole(data []byte) bool { return trackSize(len(data)) != 0 }

// Resembles reports whether data could be a NIB file or the start of one: it is
// not too long, and is mostly nibbles, with several prologues among them.
func Resembles(data []byte) bool {
	if len(data) > maxTracks*usualSize || bytes.Count(data, []byte{0xD5, 0xAA}) < 8 {
		return false
	}
	var others int
	for _, b := range data {
		if b != 0 && b < 0x80 {
			others++
		}
	}
	return others < len(data)/16
}

// Decode reads a NIB file, or the same contents from inside a 2MG file.
func Decode(data []byte) (*disk.Image, error) {
	format := disk.FormatNamed("apple2-16")
	im := &disk.Image{Container: "Apple NIB", StepsPerTrack: 1, Format: format}
	size := trackSize(len(data))
	if size == 0 {
		if len(data) > maxTracks*usualSize {
			return nil, fmt.Errorf("%w: %d bytes are too many for an Apple NIB file", disk.ErrMalformed, len(data))
		}
		size = usualSize
		im.Warn(fmt.Sprintf("The file is truncated or padded: %d bytes are not 35 to 40 whole tracks.", len(data)))
	}
	im.Set("Track size", fmt.Sprintf("%d bytes", size))
	for cyl := 0; cyl*size < len(data); cyl++ {
		nibbles := make([]byte, 0, size)
		for _, b := range data[cyl*size : min(len(data), (cyl+1)*size)] {
			if b >= 0x80 { // The controller cannot give any other byte.
				nibbles = append(nibbles, b)
			}
		}
		if len(nibbles) > 0 {
			bits := &disk.Bits{Data: nibbles, Len: 8 * len(nibbles), CellNS: format.Zones[0].CellNS, Nibbled: true}
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: cyl, Bits: bits})
		}
	}
	return ring.OrError(im)
}

// Encode writes the whole tracks of side 0: 35 of them, or up to 40 if the
// image's format has more. Each starts at its splice, so that no sector is split.
func Encode(im *disk.Image) ([]byte, error) {
	tracks, err := ring.Tracks(im, "NIB")
	if err != nil {
		return nil, err
	}
	count := minTracks
	if im.Format != nil {
		count = min(max(im.Format.Cyls, minTracks), maxTracks)
	}
	out := bytes.Repeat([]byte{syncByte}, count*usualSize)
	for cyl := range count {
		if bits := tracks[disk.TrackPos(cyl, 0)]; bits != nil {
			copy(out[cyl*usualSize:][:usualSize], shorten(frame(bits)))
		}
	}
	return out, nil
}

// frame reads one revolution as the controller does, after one to fall into step.
func frame(bits *disk.Bits) []byte {
	var nibbles []byte
	var latch byte
	for i := range 2 * bits.Len {
		if latch = latch<<1 | bits.At((bits.Splice+i)%bits.Len); latch >= 0x80 {
			if i >= bits.Len {
				nibbles = append(nibbles, latch)
			}
			latch = 0
		}
	}
	return nibbles
}

// shorten makes a long track fit by taking sync bytes from its gaps. A gap ends
// at a prologue; other runs of FF may be data.
func shorten(nibbles []byte) []byte {
	gapEnd := append(bytes.Repeat([]byte{syncByte}, 5), 0xD5, 0xAA)
	for len(nibbles) > usualSize {
		shorter := bytes.Replace(nibbles, gapEnd, gapEnd[1:], len(nibbles)-usualSize)
		if len(shorter) == len(nibbles) {
			break
		}
		nibbles = shorter
	}
	return nibbles
}

// Holds reports whether a nibble image suits a format.
func Holds(f *disk.Format) bool { return f.Encoding == disk.Apple62 || f.Encoding == disk.Apple53 }
