package a2r

import (
	"fmt"
	"math"

	"halftrack/formats/imagefile/internal/applesauce"
)

// readStream reads version 2 captures. Their loop point is only an estimate, so
// it is not given as an index pulse and the data will decide the period.
func (r *reader) readStream(data []byte) {
	const headerSize, endMark = 10, 0xFF
	for len(data) >= headerSize && data[0] != endMark {
		location, kind, loop := int(data[0]), data[1], int64(le.Uint32(data[6:]))
		var timing []byte
		if timing, data = take(data[headerSize:], le.Uint32(data[2:])); kind == bitsCapture {
			r.bitsOnly++
			continue
		}
		flux := unpack(timing, applesauce.TickNS)
		if loop > 0 {
			flux.Index = []int64{0, loop}
		}
		r.add(location, flux)
	}
}

// An entry is a version 3 capture or solved track.
type entry struct {
	header []byte
	index  []int64
	timing []byte
	tickNS float64
}

// An entryShape is the mark that starts an entry, and the length of its header,
// whose last byte counts the index pulses.
type entryShape struct {
	mark byte
	size int
}

var rawEntry, solvedEntry = entryShape{'C', 5}, entryShape{'T', 12}

func (r *reader) readEntries(chunk applesauce.Chunk, shape entryShape, add func(entry)) {
	const chunkHeader = 16
	if len(chunk.Data) < chunkHeader {
		return
	}
	tickNS := float64(le.Uint32(chunk.Data[1:])) / 1000
	if tickNS < 1 || tickNS > 1000 {
		r.im.Warn(fmt.Sprintf("A %s chunk was skipped: its tick of %g ns is impossible.", chunk.ID, tickNS))
		return
	}
	r.im.Set("Resolution", fmt.Sprintf("%g ns", tickNS))
	data := chunk.Data[chunkHeader:]
	for len(data) >= shape.size && data[0] == shape.mark {
		e := entry{header: data[:shape.size], tickNS: tickNS}
		pulses := int(data[shape.size-1])
		if data = data[shape.size:]; len(data) < 4*pulses+4 {
			return
		}
		for range pulses {
			e.index, data = append(e.index, int64(le.Uint32(data))), data[4:]
		}
		e.timing, data = take(data[4:], le.Uint32(data))
		add(e)
	}
	if len(data) >= shape.size && data[0] != 'X' {
		r.im.Warn(fmt.Sprintf("A %s chunk is damaged part of the way; the captures after that were skipped.", chunk.ID))
	}
}

// addCapture adds a raw capture. It starts at an index pulse, which is not listed.
func (r *reader) addCapture(e entry) {
	if e.header[1] == bitsCapture {
		r.bitsOnly++
		return
	}
	flux := unpack(e.timing, e.tickNS)
	index, pulses := []int64{0}, 0
	for _, at := range e.index {
		if at <= index[len(index)-1] {
			continue
		}
		// A hard-sectored disk gives a pulse for each sector, and one for the index.
		if pulses++; pulses%(r.hardSectors+1) == 0 {
			index = append(index, at)
		}
	}
	if len(index) > 2 && math.Abs(float64(index[1])/float64(index[2]-index[1])-1) > 0.05 {
		index = index[1:] // This one did not start at the index after all.
	}
	if len(index) > 1 {
		flux.Index, flux.Indexed = index, r.sensor
	}
	r.add(int(le.Uint16(e.header[2:])), flux)
}

// addSolved adds a looped track, unless there is a capture that it was made from.
func (r *reader) addSolved(e entry) {
	if location := int(le.Uint16(e.header[1:])); !r.captured[location] {
		r.add(location, applesauce.Loop(e.timing, e.tickNS, append(e.index, 0)[0]))
	}
}
