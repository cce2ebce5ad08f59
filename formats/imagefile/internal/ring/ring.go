// Package ring holds what the writers of bit-level files share.
package ring

import (
	"fmt"

	"halftrack/formats/disk"
)

// Padded returns the track lengthened to n cells. The new cells go in at the
// splice, since the end may lie inside a sector, and carry on the gap's pattern.
func Padded(b *disk.Bits, n int) *disk.Bits {
	if n <= b.Len {
		return b
	}
	const period = 16 // a gap byte of MFM, or two of GCR
	splice := b.Splice % b.Len
	if splice <= 0 {
		splice = b.Len
	}
	padded := &disk.Bits{Data: make([]byte, 0, (n+7)/8), CellNS: b.CellNS, Splice: splice % n}
	for i := range n {
		from := i
		switch extra := n - b.Len; {
		case i >= splice+extra:
			from -= extra
		case i >= splice:
			from = (splice + period*(b.Len-1) + (i-splice)%period) % b.Len
		}
		if b.ByteCellNS != nil && i%8 == 0 {
			padded.ByteCellNS = append(padded.ByteCellNS, CellNS(b, from/8))
		}
		padded.Append(uint64(b.At(from)), 1)
	}
	return padded
}

// CellNS returns the cell length in one byte of a track.
func CellNS(b *disk.Bits, index int) float64 {
	if index < len(b.ByteCellNS) {
		return b.ByteCellNS[index]
	}
	return b.CellNS
}

// Tracks returns an image's tracks by position, of which the first is kept.
// Those with no cells are left out; having none at all is an error.
func Tracks(im *disk.Image, container string) (map[disk.Pos]*disk.Bits, error) {
	tracks := map[disk.Pos]*disk.Bits{}
	for _, t := range im.Tracks {
		if at := PosOf(im, t); t.Bits != nil && t.Bits.Len > 0 && tracks[at] == nil {
			tracks[at] = t.Bits
		}
	}
	if len(tracks) == 0 {
		return nil, fmt.Errorf("%w: there are no tracks to put in a %s file", disk.ErrUnsupported, container)
	}
	return tracks, nil
}

// PosOf returns the position of one of an image's tracks.
func PosOf(im *disk.Image, t disk.RawTrack) disk.Pos {
	return disk.Pos{Quarter: t.Step * 4 / max(im.StepsPerTrack, 1), Head: t.Head}
}

// OrError returns a decoded image, with an error if it has no tracks.
func OrError(im *disk.Image) (*disk.Image, error) {
	switch {
	case len(im.Tracks) > 0:
		return im, nil
	case len(im.Warnings) > 0:
		return im, fmt.Errorf("%w: no track of the %s can be read. %s", disk.ErrMalformed, im.Container, im.Warnings[len(im.Warnings)-1])
	}
	return im, fmt.Errorf("%w: the %s is empty, with no tracks", disk.ErrMalformed, im.Container)
}
