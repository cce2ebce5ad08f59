package cbmnib

import (
	"fmt"

	"halftrack/formats/disk"
)

// An NBZ file is a NIB file packed by the LZ77 coder of Marcus Geelnard's Basic
// Compression Library. Its first byte is a marker, and other bytes stand for
// themselves. The marker and a zero stand for the marker. The marker and two
// numbers stand for so many bytes, copied from so far back.

// maxSize is that of a NIB file whose table is full.
const maxSize = headerSize + (headerSize-tableStart)/2*trackSize

// IsPacked reports whether data starts as an NBZ file does.
func IsPacked(data []byte) bool {
	start, _ := unpack(data, len(signature))
	return Is(start)
}

// DecodePacked reads an NBZ file, as far as it can be unpacked.
func DecodePacked(data []byte) (*disk.Image, error) {
	plain, sound := unpack(data, maxSize)
	if !sound && len(plain) <= headerSize {
		return nil, fmt.Errorf("%w: the NBZ file is truncated or corrupt", disk.ErrMalformed)
	}
	im, err := Decode(plain)
	if im == nil {
		return nil, err
	}
	im.Container = "nibtools NBZ"
	if !sound {
		im.Warn("The packed data is truncated or corrupt; the tracks before the fault were read.")
	}
	return im, err
}

// unpack returns at most limit bytes, and whether the data was sound up to there.
func unpack(data []byte, limit int) (out []byte, sound bool) {
	if len(data) == 0 {
		return nil, false
	}
	marker, rest := data[0], data[1:]
	for len(rest) > 0 && len(out) < limit {
		if rest[0] != marker {
			out, rest = append(out, rest[0]), rest[1:]
			continue
		}
		if len(rest) > 1 && rest[1] == 0 {
			out, rest = append(out, marker), rest[2:]
			continue
		}
		var length, distance int
		length, rest = cutNumber(rest[1:])
		distance, rest = cutNumber(rest)
		if distance <= 0 || distance > len(out) {
			return out, false
		}
		for range min(length, limit-len(out)) {
			out = append(out, out[len(out)-distance])
		}
	}
	return out, true
}

// cutNumber takes a number of seven bits to a byte, the highest first, in which
// every byte but the last has its top bit set. It gives -1 for a broken one.
func cutNumber(data []byte) (number int, rest []byte) {
	const maxBytes = 4
	for i, b := range data[:min(len(data), maxBytes)] {
		number = number<<7 | int(b&0x7F)
		if b < 0x80 {
			return number, data[i+1:]
		}
	}
	return -1, nil
}
