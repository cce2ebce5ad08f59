package apple

import (
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// The 5.25-inch recordings.
var (
	SixAndTwo = disk2{
		encoding: disk.Apple62, format: "apple2-16", third: address62, syncCells: 10, headerGap: 6,
		code: code62, values: 342, checkBits: 6, tail: tail62, pack: pack62, unpack: unpack62,
	}.codec(nil)
	FiveAndThree = disk2{
		encoding: disk.Apple53, format: "apple2-13", third: address53, syncCells: 9, headerGap: 14,
		code: code53, values: 410, checkBits: 5, tail: tail53, pack: pack53, unpack: unpack53,
	}.codec(neverWritten)
)

// disk2 holds what differs between the two recordings of the Disk II.
type disk2 struct {
	encoding             disk.Encoding
	format               string
	third                uint64
	syncCells, headerGap int
	code                 *encoding.Code
	values, checkBits    int
	tail                 byte
	pack, unpack         func([]byte) []byte
}

// An address is volume, track, sector and checksum, each as its odd bits and
// then its even bits.
var address44 = &encoding.Field{Code: code44, Symbols: 8, CheckBits: 8, Syndrome: func(s []byte) uint32 {
	return uint32(s[0]^s[2]^s[4]^s[6])<<4 | uint32(s[1]^s[3]^s[5]^s[7])
}}

func (d disk2) codec(blank func(*encoding.Cells, int) bool) *encoding.Codec {
	data := &encoding.Field{
		Code: d.code, Symbols: d.values + 1, CheckBits: d.checkBits, Syndrome: parity, Tail: []byte{d.tail},
		Payload: func(symbols []byte) (data, tags []byte) {
			// Each symbol is the difference between a value and the one before.
			values := make([]byte, d.values)
			var value byte
			for i := range values {
				value ^= symbols[i]
				values[i] = value
			}
			return d.unpack(values), nil
		},
	}
	return &encoding.Codec{
		Encoding: d.encoding,
		Traits: encoding.Traits{
			OneSided: true, TPI: 48, DirectoryCyl: 17, Formats: [2]string{d.format, d.format}, TrackImages: [2]string{".woz", ".woz"},
			VolumeNumber: true, SectorOrders: d.encoding == disk.Apple62,
			// The boot track of a 13-sector disk may hide a 16-sector sector in a gap.
			SharedBootTrack: d.encoding == disk.Apple53,
		},
		Hooks:    encoding.Hooks{Inspect: inspect, AddressToWrite: keepVolume},
		Marks:    marker(d.third),
		Header:   address44,
		Parse:    parse44,
		Data:     func(int, byte) *encoding.Field { return data },
		Size:     256,
		MaxGap:   600,
		Blank:    blank,
		Address:  func(_ *disk.Format, cyl, _ int) disk.Address { return disk.Address{Cyl: cyl, Volume: 254} },
		Write:    d.write,
		Gap:      func(b *disk.Bits) { writeSync(b, 1, d.syncCells) },
		GapCells: d.syncCells,
	}
}

// keepVolume gives a header its own track number and the volume that it was read with.
func keepVolume(_ *disk.Disk, s *disk.Sector, usual disk.Address, _ int) disk.Address {
	if s.Address != nil {
		usual.Volume = s.Address.Volume
	}
	return usual
}

func parse44(symbols []byte) encoding.Header {
	value := func(i int) int { return int(encoding.Spread(symbols[2*i])<<1 | encoding.Spread(symbols[2*i+1])) }
	return encoding.Header{Address: disk.Address{Volume: value(0), Cyl: value(1)}, ID: value(2), Size: 256, Cyl0: value(1)}
}

// neverWritten recognises the FF nibbles with which DOS 3.2 formats a sector.
func neverWritten(cells *encoding.Cells, at int) bool {
	const words = 48
	ones := 0
	for i := range words {
		ones += bits.OnesCount64(cells.Peek(at + 64*(i+1)))
	}
	// FF nibbles have at most one zero in nine cells, and data far more, unless
	// it is a run of FF; but then a data mark would have been found.
	return ones >= words*64*7/8
}

func (d disk2) write(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	length := 112 + d.headerGap*d.syncCells + 8*(d.values+7)
	blank := s.Status == disk.Unwritten && d.encoding == disk.Apple53
	if encoding.Absent(s) && !blank {
		writeSync(b, length/d.syncCells, d.syncCells)
		return
	}
	b.Append(prologue<<8|d.third, 24)
	fields := []byte{byte(at.Volume), byte(at.Cyl), byte(s.ID)}
	for _, value := range append(fields, encoding.XOR(fields)^encoding.Spoil(s.Fault == disk.HeaderChecksum)) {
		b.Append(uint64(value>>1|0xAA)<<8|uint64(value|0xAA), 16)
	}
	b.Append(epilogue, 24)
	writeSync(b, d.headerGap, d.syncCells)
	switch {
	case blank:
		writeSync(b, d.values+7, 8)
		return
	case s.Fault == disk.NoData:
		writeSync(b, 8*(d.values+7)/d.syncCells, d.syncCells)
		return
	}
	b.Append(prologue<<8|dataNibble, 24)
	var last byte
	for _, value := range d.pack(s.Data) {
		d.code.Write(b, value^last)
		last = value
	}
	d.code.Write(b, last^encoding.Spoil(encoding.Spoiled(s)))
	b.Append(epilogue, 24)
}
