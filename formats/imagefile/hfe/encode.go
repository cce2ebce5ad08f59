package hfe

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const (
	maxCyls = blockSize / 4 // as many as one block of the table holds
	unknown = 0xFF
)

// A writer holds the tracks, and the cell length that the header will give.
type writer struct {
	tracks   map[disk.Pos]*disk.Bits
	cellNS   float64
	version3 bool
}

// Encode writes an image's whole tracks. It uses version 1, which every emulator
// plays, unless the cell length varies over the disk.
func Encode(im *disk.Image) ([]byte, error) {
	tracks, err := ring.Tracks(im, "HFE")
	if err != nil {
		return nil, err
	}
	cyls, sides := 1, 1
	for at := range tracks {
		if !at.Whole() || at.Quarter < 0 || at.Cyl() >= maxCyls {
			delete(tracks, at)
			continue
		}
		cyls, sides = max(cyls, at.Cyl()+1), max(sides, at.Head+1)
	}
	if len(tracks) == 0 {
		return nil, fmt.Errorf("%w: an HFE file holds only whole tracks", disk.ErrUnsupported)
	}
	w := newWriter(tracks, im.Format)
	out := bytes.Repeat([]byte{0xFF}, 2*blockSize)
	w.putHeader(out, im.Format, cyls, sides)
	for cyl := range cyls {
		streams := w.cylinder(cyl)
		size := len(streams[0])
		if 2*size > math.MaxUint16 {
			return nil, fmt.Errorf("%w: track %d is too long for an HFE file", disk.ErrUnsupported, cyl)
		}
		le.PutUint32(out[blockSize+4*cyl:], uint32(len(out)/blockSize|2*size<<16))
		for at := 0; at < size; at += sideSize {
			for _, stream := range streams {
				for i := range sideSize {
					out = append(out, bits.Reverse8(stream[(at+i)%size]))
				}
			}
		}
	}
	return out, nil
}

func newWriter(tracks map[disk.Pos]*disk.Bits, format *disk.Format) *writer {
	var lengths []float64
	for _, track := range tracks {
		lengths = append(lengths, track.CellNS)
	}
	slices.Sort(lengths)
	w := &writer{tracks: tracks, cellNS: min(max(lengths[len(lengths)/2], 250), 10000)}
	if format != nil && near(w.cellNS, format.Zones[0].CellNS) {
		w.cellNS = format.Zones[0].CellNS
	}
	// By convention FM and slow GCR are stored at twice their rate.
	if w.cellNS > 3000 || format != nil && format.Encoding == disk.FM {
		w.cellNS /= 2
	}
	for _, track := range tracks {
		if track.ByteCellNS != nil || !near(track.CellNS, w.cellNS) && !near(track.CellNS, 2*w.cellNS) {
			w.version3 = true
		}
	}
	return w
}

func near(a, b float64) bool { return math.Abs(a/b-1) < 0.05 }

func (w *writer) putHeader(out []byte, format *disk.Format, cyls, sides int) {
	copy(out, signature1)
	if w.version3 {
		copy(out, signature3)
	}
	out[atRevision], out[atCyls], out[atSides] = 0, byte(cyls), byte(sides)
	out[atEncoding], out[atInterface] = codesOf(format)
	out[atInterface+1] = 1 // reserved
	le.PutUint16(out[atRate:], uint16(math.Round(rateNS/w.cellNS)))
	le.PutUint16(out[atRPM:], 0)
	if format != nil {
		le.PutUint16(out[atRPM:], uint16(format.Zones[0].RPM))
	}
	le.PutUint16(out[atTable:], 1)
}

// codesOf returns the header's encoding and the drive interface to emulate.
func codesOf(format *disk.Format) (encoding, driveInterface byte) {
	const genericShugart = 7
	if format == nil {
		return unknown, genericShugart
	}
	encoding, ok := map[disk.Encoding]byte{disk.MFM: 0, disk.AmigaMFM: 1, disk.FM: 2}[format.Encoding]
	if !ok {
		encoding = unknown
	}
	driveInterface, paired := map[string]byte{"PC": 0, "Atari ST": 2, "Amiga": 4}[format.System]
	switch {
	case paired && format.Zones[0].CellNS < 1500: // High density follows double.
		return encoding, driveInterface + 1
	case paired:
		return encoding, driveInterface
	case format.System == "Amstrad CPC":
		return encoding, 6
	case format.Name == "cbm-1581":
		return encoding, 10
	}
	return encoding, genericShugart
}

// cylinder returns the streams of both sides, which must be of one length.
func (w *writer) cylinder(cyl int) (streams [2][]byte) {
	var sides [2]*disk.Bits
	size := 0
	for head := range sides {
		if sides[head] = w.tracks[disk.TrackPos(cyl, head)]; sides[head] == nil {
			continue
		}
		if w.version3 {
			streams[head] = compile(sides[head])
			size = max(size, len(streams[head]))
		} else {
			size = max(size, (sides[head].Len*w.factor(sides[head])+7)/8)
		}
	}
	if size == 0 {
		size = int(200e6 / w.cellNS / 8)
	}
	for head, track := range sides {
		switch {
		case track == nil:
			streams[head] = make([]byte, size)
			if w.version3 && size > 3 {
				copy(streams[head], compile(&disk.Bits{Data: []byte{0}, Len: 8, CellNS: w.cellNS}))
			}
		case w.version3:
			streams[head] = append(streams[head], bytes.Repeat([]byte{opNop}, size-len(streams[head]))...)
		default:
			streams[head] = spread(ring.Padded(track, 8*size/w.factor(track)), w.factor(track))[:size]
		}
	}
	return streams
}

// factor is how many of the file's cells make one of a track's.
func (w *writer) factor(track *disk.Bits) int { return int(math.Round(track.CellNS / w.cellNS)) }

func spread(track *disk.Bits, factor int) []byte {
	if factor == 1 {
		return track.Data
	}
	var wide disk.Bits
	for i := range track.Len {
		wide.Append(uint64(track.At(i)), factor)
	}
	return wide.Data
}
