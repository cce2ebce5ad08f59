package scp

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
)

// Encode writes an image's flux as a conventional SCP file: 16-bit cells of
// 25 ns, a checksum and a footer. A slot holds one read, so of several at one
// position the first is kept. Quarter-tracks, and flux before a read's first
// index pulse, are left out. Image.Format, if set, gives the disk type.
func Encode(im *disk.Image) ([]byte, error) {
	l, err := arrange(im)
	if err != nil {
		return nil, err
	}
	var tracks []*track
	var splices [maxSlots]uint32
	size := 4096
	for slot, read := range l.reads {
		if read != nil {
			t := newTrack(slot, read)
			splices[slot] = t.splice
			tracks, size = append(tracks, t), size+4+entrySize*len(t.index)+len(t.cells)
		}
	}
	if len(tracks) == 0 {
		return nil, fmt.Errorf("%w: there is no flux to put in an SCP file", disk.ErrUnsupported)
	}
	if int64(size) > math.MaxUint32 {
		return nil, fmt.Errorf("%w: an SCP file cannot exceed 4 GB", disk.ErrUnsupported)
	}
	out := appendExtensions(make([]byte, tableEnd, size), splices, l.oddHalves, stepping(im, l))
	for _, t := range tracks {
		le.PutUint32(out[headerSize+4*t.slot:], uint32(len(out)))
		out = t.appendTo(out)
	}
	out = appendTrailer(out, im)
	copy(out, header(im, l, tracks))
	le.PutUint32(out[12:], checksum(out[headerSize:]))
	return out, nil
}

func header(im *disk.Image, l *layout, tracks []*track) []byte {
	flags := byte(flagIndex | flagFooter | flagThirdParty)
	// The header has the smallest count, so that no reader runs off a track's entries.
	revolutions := maxRevolutions
	for _, t := range tracks {
		revolutions = min(revolutions, len(t.index))
		if !t.indexed {
			flags &^= flagIndex
		}
	}
	if l.fine {
		flags |= flag96TPI
	}
	if rpm := 60e9 / (float64(tracks[0].index[0]) * baseTickNS); math.Abs(rpm-360) < 20 {
		flags |= flag360RPM
	}
	if im.Get(qualityField) == normalised {
		flags |= flagNormalised
	}
	heads, diskType := l.headsAndType(typeOf(im))
	// The version is 0 where there is a footer.
	return []byte{'S', 'C', 'P', 0, diskType, byte(revolutions), byte(tracks[0].slot), byte(tracks[len(tracks)-1].slot), flags, 0, heads, 0}
}

// A track is a read in the file's own ticks, starting at its first boundary.
type track struct {
	slot    int
	cells   []byte
	index   []int64 // the end of each revolution
	indexed bool
	splice  uint32
}

func newTrack(slot int, read *disk.Flux) *track {
	t := &track{slot: slot, cells: read.Cells, indexed: read.Indexed && len(read.Index) > 1}
	index := read.Index
	if len(index) < 2 {
		index = []int64{0, read.Ticks()}
	}
	scale := func(ticks int64) int64 { return int64(math.Round(float64(ticks-index[0]) * read.TickNS / baseTickNS)) }
	for _, at := range index[1:min(len(index), maxRevolutions+1)] {
		t.index = append(t.index, scale(at))
	}
	if read.Splice > index[0] {
		t.splice = uint32(scale(read.Splice))
	}
	if read.TickNS == baseTickNS && index[0] == 0 {
		return t
	}
	// Times and not intervals are rounded, so that errors do not add up.
	intervals := read.Intervals(nil)
	var now, last int64
	for i, ticks := range intervals {
		now += int64(ticks)
		at := max(scale(now), last)
		intervals[i], last = uint32(min(at-last, math.MaxInt32)), at
	}
	t.cells = disk.PackCells(intervals)
	return t
}

// appendTo writes the track. Flux past the last boundary stays with the last
// revolution, since it may complete a sector that crosses the index.
func (t *track) appendTo(out []byte) []byte {
	out = append(slices.Grow(out, 4+entrySize*len(t.index)+len(t.cells)), 'T', 'R', 'K', byte(t.slot))
	var now, previous int64
	end := 0
	for i, boundary := range t.index {
		start := end
		for ; end+2 <= len(t.cells); end += 2 {
			ticks := int64(binary.BigEndian.Uint16(t.cells[end:])-1) + 1
			if now+ticks > boundary && end > start && i < len(t.index)-1 {
				break
			}
			now += ticks
		}
		out = le.AppendUint32(out, uint32(boundary-previous))
		out = le.AppendUint32(out, uint32(end-start)/2)
		out = le.AppendUint32(out, uint32(4+entrySize*len(t.index)+start))
		previous = boundary
	}
	return append(out, t.cells[:end]...)
}
