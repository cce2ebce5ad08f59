// Package g64 reads and writes G64 and G71 files, which hold the GCR cells of
// Commodore 1541 and 1571 disks.
package g64

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const (
	signature1541 = "GCR-1541"
	signature1571 = "GCR-1571"
	headerSize    = 12
	sideSlots     = 84 // tracks and half-tracks
	usualSize     = 7928
	mfmMark       = 0x8000 // in a track's length
	turnNS        = 200e6
)

var le = binary.LittleEndian

func zoneCellNS(zone byte) float64 { return 4000 - 250*float64(zone) }

// Is reports whether data starts as a G64 or G71 file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte(signature1541)) || bytes.HasPrefix(data, []byte(signature1571))
}

type reader struct {
	data           []byte
	im             *disk.Image
	slots, maxSize int
}

// Decode reads a G64 or G71 file. The image shares memory with data.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) || len(data) < headerSize || len(data) < headerSize+8*int(data[9]) {
		return nil, fmt.Errorf("%w: the G64 header or its track table is truncated", disk.ErrMalformed)
	}
	im := &disk.Image{Container: "G64", StepsPerTrack: 2, Format: disk.FormatNamed("cbm-1541")}
	r := reader{data: data, im: im, slots: int(data[9]), maxSize: int(le.Uint16(data[10:]))}
	perSide := r.slotsPerSide()
	if bytes.HasPrefix(data, []byte(signature1571)) {
		im.Container = "G71"
	}
	im.Set("Version", strconv.Itoa(int(data[8])))
	im.Set("Slots", strconv.Itoa(r.slots))
	im.Set("Largest track", fmt.Sprintf("%d bytes", r.maxSize))
	if data[8] != 0 {
		im.Warn(fmt.Sprintf("G64 version %d is unknown, and was read as version 0.", data[8]))
	}
	var lost int
	for slot := range min(r.slots, 2*perSide) {
		at := int64(le.Uint32(data[headerSize+4*slot:]))
		if at == 0 {
			continue
		}
		if at < int64(r.tablesEnd()) || at+2 > int64(len(data)) {
			lost++
			continue
		}
		track := disk.RawTrack{Step: slot % perSide, Head: slot / perSide}
		if track.Bits = r.track(slot, int(at), ring.PosOf(im, track).Label(im.Format)); track.Bits != nil {
			im.Tracks = append(im.Tracks, track)
		}
	}
	if lost > 0 {
		im.Warn(fmt.Sprintf("The file is truncated or its table is wrong: %d of its tracks lie outside it.", lost))
		im.CutShort = true
	}
	return ring.OrError(im)
}

func (r *reader) tablesEnd() int { return headerSize + 8*r.slots }

// slotsPerSide returns the slot at which the second side starts.
func (r *reader) slotsPerSide() int {
	twoSided := bytes.HasPrefix(r.data, []byte(signature1571))
	switch {
	case twoSided && (r.slots == 140 || r.slots == 160): // just 35 or 40 tracks a side
		return r.slots / 2
	case twoSided || r.slots == 2*sideSlots: // MAME writes two sides under the 1541's name.
		return sideSlots
	}
	return max(r.slots, 1)
}

func (r *reader) track(slot, at int, label string) *disk.Bits {
	size, cells := int(le.Uint16(r.data[at:])), r.data[at+2:]
	switch {
	case size&mfmMark != 0 && size > r.maxSize:
		r.im.Warn("Track " + label + " is stored as MFM sectors, which is unsupported, and was skipped.")
		return nil
	case size > len(cells):
		r.im.Warn("Track " + label + " is truncated by the end of the file.")
		size = len(cells)
	case size > r.maxSize:
		r.im.Warn(fmt.Sprintf("Track %s has %d bytes, more than the header's maximum of %d.", label, size, r.maxSize))
	}
	if size == 0 {
		return nil
	}
	bits := &disk.Bits{Data: cells[:size:size], Len: 8 * size}
	speed := int64(le.Uint32(r.data[headerSize+4*(r.slots+slot):]))
	switch {
	case speed <= 3:
		bits.CellNS = zoneCellNS(byte(speed))
	case speed >= int64(r.tablesEnd()) && speed+int64(size+3)/4 <= int64(len(r.data)):
		applySpeedMap(bits, r.data[speed:])
	default: // One emulator marks MFM cells with a speed of 8.
		r.im.Warn(fmt.Sprintf("Track %s has the speed entry %d, which is neither a zone nor a speed map; its length gives its speed.", label, speed))
		bits.CellNS = min(turnNS/float64(bits.Len), zoneCellNS(0))
	}
	return bits
}

// applySpeedMap reads a zone for each byte, four to a byte from the top bits down.
func applySpeedMap(bits *disk.Bits, zones []byte) {
	bits.ByteCellNS = make([]float64, len(bits.Data))
	for i := range bits.ByteCellNS {
		bits.ByteCellNS[i] = zoneCellNS(zones[i/4] >> (6 - 2*(i%4)) & 3)
	}
	bits.CellNS = bits.TurnNS() / float64(bits.Len)
}
