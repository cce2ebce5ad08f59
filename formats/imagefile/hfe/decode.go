// Package hfe reads and writes HFE files, versions 1 and 3, which hold the cells
// that HxC and FlashFloppy drive emulators play.
package hfe

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const (
	signature1 = "HXCPICFE"
	signature3 = "HXCHFEV3"
	blockSize  = 512
	// Each block of a track holds this many bytes of side 0, then of side 1.
	sideSize = blockSize / 2
	// rateNS over the header's bit rate in kbit/s is the cell length.
	rateNS = 500000
)

// The offsets of the header's fields.
const atRevision, atCyls, atSides, atEncoding, atRate, atRPM, atInterface, atTable, atWritable = 8, 9, 10, 11, 12, 14, 16, 18, 20

var le = binary.LittleEndian

// Is reports whether data starts as an HFE file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte(signature1)) || bytes.HasPrefix(data, []byte(signature3))
}

// Decode reads an HFE file.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) || len(data) < blockSize {
		return nil, fmt.Errorf("%w: the HFE header is truncated", disk.ErrMalformed)
	}
	cyls, sides, rate := int(data[atCyls]), int(data[atSides]), int(le.Uint16(data[atRate:]))
	if sides < 1 || sides > 2 {
		return nil, fmt.Errorf("%w: the HFE header gives the disk %d sides", disk.ErrMalformed, sides)
	}
	version3 := bytes.HasPrefix(data, []byte(signature3))
	im := describe(data, version3)
	if rate < 50 || rate > 2000 {
		if rate = 250; !version3 { // Version 3 tracks set their own.
			im.Warn("The header's bit rate is impossible, and 250 kbit/s was used.")
		}
	}
	table := data[min(len(data), blockSize*int(le.Uint16(data[atTable:]))):]
	lost, budget := 0, 2*len(data) // The budget stops tracks from naming the same bytes over and over.
	for cyl := range cyls {
		if len(table) < 4*cyl+4 || budget < 0 {
			lost++
			continue
		}
		start, size := blockSize*int(le.Uint16(table[4*cyl:])), int(le.Uint16(table[4*cyl+2:]))/2
		cut := false
		for head := range sides {
			stream := gather(data[min(len(data), start+head*sideSize):], size)
			cut, budget = cut || len(stream) < size, budget-len(stream)
			track := &disk.Bits{Data: stream, Len: 8 * len(stream), CellNS: rateNS / float64(rate)}
			if version3 {
				track = interpret(stream, track.CellNS)
			}
			if track.Len > 0 {
				im.Tracks = append(im.Tracks, disk.RawTrack{Step: cyl, Head: head, Bits: undoubled(track)})
			}
		}
		if cut {
			lost++
		}
	}
	if lost > 0 {
		im.Warn(fmt.Sprintf("The file is truncated or its table is wrong: %d of its cylinders are cut short or absent.", lost))
	}
	return ring.OrError(im)
}

func describe(header []byte, version3 bool) *disk.Image {
	im := &disk.Image{Container: "HFE"}
	im.Set("Version", strconv.Itoa(int(header[atRevision])+1))
	if version3 {
		im.Set("Version", "3")
	}
	im.Set("Cylinders", strconv.Itoa(int(header[atCyls])))
	im.Set("Sides", strconv.Itoa(int(header[atSides])))
	im.Set("Bit rate", fmt.Sprintf("%d kbit/s", le.Uint16(header[atRate:])))
	im.Set("Encoding code", fmt.Sprintf("0x%02X", header[atEncoding]))
	im.Set("Interface code", fmt.Sprintf("0x%02X", header[atInterface]))
	if header[atWritable] == 0 {
		im.Set("Write-protected", "yes")
	}
	return im
}

// gather collects one side's bytes, which the file holds lowest bit first.
func gather(blocks []byte, size int) []byte {
	stream := make([]byte, 0, min(size, len(blocks)))
	for at := 0; at < len(blocks) && len(stream) < size; at += blockSize {
		for _, b := range blocks[at:min(len(blocks), at+min(sideSize, size-len(stream)))] {
			stream = append(stream, bits.Reverse8(b))
		}
	}
	return stream
}

// undoubled halves a track that was stored at twice its rate, as FM and GCR
// usually are. It shows by having every transition in an odd cell, or an even one.
func undoubled(track *disk.Bits) *disk.Bits {
	var used byte
	for _, b := range track.Data {
		used |= b
	}
	if used == 0 || used&0x55 != 0 && used&0xAA != 0 || track.Len%2 != 0 || track.CellNS > 2500 {
		return track
	}
	half := &disk.Bits{CellNS: 2 * track.CellNS}
	for i := 0; i < track.Len; i += 2 {
		if track.ByteCellNS != nil && i%16 == 0 {
			half.ByteCellNS = append(half.ByteCellNS, 2*ring.CellNS(track, i/8))
		}
		half.Append(uint64(track.At(i)|track.At(i+1)), 1)
	}
	return half
}
