package kryoflux

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"halftrack/formats/disk"
)

// The first byte of a block. Lower ones start a two-byte interval, and higher
// ones are an interval.
const (
	opNop1 = iota + 8
	opNop2
	opNop3
	opOverflow
	opFlux3
	opOutOfBand
)

// The types of out-of-band block.
const (
	oobPosition = iota + 1
	oobIndex
	oobStreamEnd
	oobInfo
	oobEnd = 13
)

const (
	usualClockHz = 18432000.0 * 73 / 14 / 4
	maxPulses    = 4096
	maxInfo      = 32
)

var (
	le = binary.LittleEndian
	// blockSizes is indexed by a first byte below opOutOfBand.
	blockSizes = [...]int{2, 2, 2, 2, 2, 2, 2, 2, opNop1: 1, opNop2: 2, opNop3: 3, opOverflow: 1, opFlux3: 3}
)

// Is reports whether data starts as a stream file does: with the board's text
// about itself, or a first position or index block.
func Is(data []byte) bool {
	if len(data) < 16 || data[0] != opOutOfBand {
		return false
	}
	size := le.Uint16(data[2:])
	return data[1] == oobInfo && size < 512 && strings.Contains(string(data[4:16]), "=") ||
		data[1] == oobPosition && size == 8 || data[1] == oobIndex && size == 12
}

// A pulse is an index pulse: ticks into the interval that is at a stream position.
type pulse struct{ position, ticks uint32 }

// A stream is one parsed file. Its buffers serve for the next.
type stream struct {
	intervals []uint32
	ends      []uint32 // the stream position after each interval
	pulses    []pulse
	clockHz   float64
	info      []disk.Field
	problem   string
}

func (s *stream) parse(data []byte) {
	*s = stream{intervals: slices.Grow(s.intervals[:0], len(data)), ends: slices.Grow(s.ends[:0], len(data)), clockHz: usualClockHz}
	var position, carry uint32 // The position leaves out out-of-band blocks.
	for len(data) > 0 {
		op, size, ticks := data[0], 1, uint32(data[0])
		if op == opOutOfBand {
			var ended bool
			if data, ended = s.outOfBand(data, position); ended {
				return
			}
			continue
		}
		if op < opOutOfBand {
			if size = blockSizes[op]; size > len(data) {
				break
			}
			ticks = uint32(data[max(size-2, 0)])<<8 | uint32(data[size-1])
		}
		data, position = data[size:], position+uint32(size)
		switch op {
		case opNop1, opNop2, opNop3:
		case opOverflow:
			carry = min(carry+1<<16, 1<<30)
		default:
			s.intervals, s.ends, carry = append(s.intervals, carry+ticks), append(s.ends, position), 0
		}
	}
	s.problem = "is truncated"
}

// outOfBand handles the block at the start of data, and returns what follows.
func (s *stream) outOfBand(data []byte, position uint32) (rest []byte, ended bool) {
	if len(data) >= 2 && data[1] == oobEnd { // Its length field means nothing.
		return nil, true
	}
	if len(data) < 4 || len(data) < 4+int(le.Uint16(data[2:])) {
		return nil, false
	}
	body := data[4:][:le.Uint16(data[2:])]
	switch kind := data[1]; {
	case kind == oobInfo:
		s.readInfo(string(body))
	case len(body) < 8:
	case kind == oobIndex && len(s.pulses) < maxPulses:
		s.pulses = append(s.pulses, pulse{le.Uint32(body), le.Uint32(body[4:])})
	case kind == oobStreamEnd && le.Uint32(body[4:]) != 0:
		s.problem = "ends with the board's report of lost data or no index"
	case (kind == oobPosition || kind == oobStreamEnd) && le.Uint32(body) != position:
		s.problem = "has a stream position mismatch, so some of its flux was lost"
	}
	return data[4+len(body):], false
}

func (s *stream) readInfo(text string) {
	for pair := range strings.SplitSeq(strings.ToValidUTF8(text, "?"), ",") {
		name, value, ok := strings.Cut(strings.Trim(pair, " \x00"), "=")
		if ok && len(s.info) < maxInfo {
			s.info = append(s.info, disk.Field{Name: "Stream " + name, Value: value})
		}
		if hz, err := strconv.ParseFloat(value, 64); name == "sck" && err == nil && hz >= 1e6 && hz <= 1e9 {
			s.clockHz = hz
		}
	}
}

// flux returns the read, with the flux before the first pulse and after the last.
func (s *stream) flux() *disk.Flux {
	flux := &disk.Flux{Cells: disk.PackCells(s.intervals), TickNS: 1e9 / s.clockHz}
	var now int64
	next := 0
	for _, p := range s.pulses {
		for ; next < len(s.ends) && s.ends[next] <= p.position; next++ {
			now += int64(s.intervals[next])
		}
		at := now
		if next < len(s.intervals) {
			at += int64(min(p.ticks, s.intervals[next]))
		}
		if len(flux.Index) == 0 || at > flux.Index[len(flux.Index)-1] {
			flux.Index = append(flux.Index, at)
		}
	}
	flux.Indexed = len(flux.Index) > 0
	return flux
}
