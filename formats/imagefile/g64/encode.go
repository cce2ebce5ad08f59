package g64

import (
	"bytes"
	"fmt"
	"math"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

// Encode writes an image's whole and half-tracks on one side as a G64 file, or
// on two as a G71. It has 84 slots a side and tracks of 7928 bytes if the data
// fits, because old emulators assume them.
func Encode(im *disk.Image, sides int) ([]byte, error) {
	tracks, err := ring.Tracks(im, "G64")
	if err != nil {
		return nil, err
	}
	signature, perSide, maxSize := signature1541, sideSlots, usualSize
	if sides == 2 {
		signature = signature1571
	}
	for at, bits := range tracks {
		if sides == 1 && at.Head == 0 {
			perSide = max(perSide, at.Quarter/4*2+2)
		}
		maxSize = max(maxSize, (bits.Len+7)/8)
	}
	if maxSize >= mfmMark || perSide >= 2*sideSlots {
		return nil, fmt.Errorf("%w: the tracks are too long or too many for a G64 file", disk.ErrUnsupported)
	}
	slots := perSide * sides
	out := le.AppendUint16(append([]byte(signature), 0, byte(slots)), uint16(maxSize))
	out = append(out, make([]byte, 8*slots)...)
	var speedMaps [][]byte
	var mapEntries []int
	for slot := range slots {
		bits := tracks[disk.Pos{Quarter: 2 * (slot % perSide), Head: slot / perSide}]
		if bits == nil {
			continue
		}
		size := (bits.Len + 7) / 8
		bits = ring.Padded(bits, 8*size)
		le.PutUint32(out[headerSize+4*slot:], uint32(len(out)))
		out = append(le.AppendUint16(out, uint16(size)), bits.Data[:size]...)
		out = append(out, bytes.Repeat([]byte{0xFF}, maxSize-size)...)
		entry := headerSize + 4*(slots+slot)
		out[entry] = zoneOf(ring.CellNS(bits, 0))
		if zones := speedMap(bits, maxSize); zones != nil {
			speedMaps, mapEntries = append(speedMaps, zones), append(mapEntries, entry)
		}
	}
	for i, zones := range speedMaps {
		le.PutUint32(out[mapEntries[i]:], uint32(len(out)))
		out = append(out, zones...)
	}
	return out, nil
}

func zoneOf(cellNS float64) byte { return byte(min(max(math.Round((4000-cellNS)/250), 0), 3)) }

// speedMap returns nil for a track in one zone, since few programs read maps.
func speedMap(bits *disk.Bits, maxSize int) []byte {
	zones, varies := make([]byte, (maxSize+3)/4), false
	for i := range bits.Len / 8 {
		zone := zoneOf(ring.CellNS(bits, i))
		zones[i/4] |= zone << (6 - 2*(i%4))
		varies = varies || zone != zones[0]>>6
	}
	if !varies {
		return nil
	}
	return zones
}

// Holds reports whether a G64 or G71 file suits a format.
func Holds(f *disk.Format) bool { return f.Encoding == disk.CommodoreGCR }
