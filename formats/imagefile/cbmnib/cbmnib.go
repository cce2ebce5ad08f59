// Package cbmnib reads nibtools NIB and NBZ files, which hold a little over one
// revolution of each track as a Commodore 1541 read it.
package cbmnib

import (
	"bytes"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const (
	signature  = "MNIB-1541-RAW"
	tableStart = 16
	headerSize = 256
	trackSize  = 8192
	// A table entry names its half-track, counting track 1 as 2.
	firstHalfTrack, lastHalfTrack = 2, 85
)

// Is reports whether data starts as a nibtools NIB file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(signature)) }

// Decode reads a NIB file. A track that is seen to repeat is cut to exactly one
// revolution. The image shares memory with data.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) || len(data) < headerSize {
		return nil, fmt.Errorf("%w: the nibtools header is truncated", disk.ErrMalformed)
	}
	im := &disk.Image{Container: "nibtools NIB", StepsPerTrack: 2, Format: disk.FormatNamed("cbm-1541")}
	im.Set("Version", strconv.Itoa(int(data[len(signature)])))
	rest, cut := data[headerSize:], 0
	for table := data[tableStart:headerSize]; len(table) > 0 && table[0] != 0; table = table[2:] {
		size := min(trackSize, len(rest))
		cells := rest[:size:size]
		if rest = rest[size:]; size < trackSize {
			cut++
		}
		if table[0] < firstHalfTrack || table[0] > lastHalfTrack {
			im.Warn(fmt.Sprintf("Track %g is beyond a 1541's reach and was skipped.", float64(table[0])/2))
		} else if size > 0 {
			// The higher bits beside the zone are the nibbler's notes on the track's syncs.
			bits := &disk.Bits{Data: cells, Len: 8 * size, CellNS: 4000 - 250*float64(table[1]&3), Nibbled: true}
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: int(table[0]) - firstHalfTrack, Bits: oneRevolution(bits)})
		}
	}
	if cut > 0 {
		im.Warn(fmt.Sprintf("The file is truncated: %d of its tracks are cut short or absent.", cut))
	}
	return ring.OrError(im)
}
