package apple

import (
	"cmp"
	"math/bits"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// The 5.25-inch recordings.
var (
	SixAndTwo = disk2{
		encoding: disk.Apple62, format: "apple2-16", usualHeader: "\xD5\xAA\x96", syncCells: 10, headerGap: 6,
		usualTable: nibbles62, code: code62, values: 342, checkBits: 6, pack: pack62, unpack: unpack62,
	}.codec()
	FiveAndThree = disk2{
		encoding: disk.Apple53, format: "apple2-13", usualHeader: "\xD5\xAA\xB5", syncCells: 9, headerGap: 14,
		usualTable: nibbles53, code: code53, values: 410, checkBits: 5, pack: pack53, unpack: unpack53,
	}.codec()
)

// The usual marks of a data field, and the end of both fields.
const (
	usualData = "\xD5\xAA\xAD"
	usualEnd  = "\xDE\xAA"
	// markLen is the nibbles in a prologue.
	markLen = 3
)

// disk2 holds what differs between the recordings of the Disk II.
type disk2 struct {
	encoding                        disk.Encoding
	format, usualHeader, usualTable string
	syncCells, headerGap            int
	code                            *encoding.Code
	values, checkBits               int
	pack, unpack                    func([]byte) []byte
	// Parameters are a protected disk's changes. Where a track has several
	// prologues, a mark holds them one after another.
	disk.Parameters
}

func (d disk2) codec() *encoding.Codec {
	data := &encoding.Field{
		Code: d.code, Symbols: d.values + 1, CheckBits: d.checkBits, Payload: d.payload,
		Syndrome: func(symbols []byte) uint32 { return parity(symbols) ^ uint32(d.DataSeed) },
	}
	end := strings.IndexByte(d.table(), cmp.Or(d.DataEnd, usualEnd)[0])
	if end >= 0 {
		data.Tail = []byte{byte(end)}
	}
	codec := &encoding.Codec{
		Encoding:   d.encoding,
		Parameters: d.Parameters,
		Traits: encoding.Traits{
			OneSided: true, TPI: 48, DirectoryCyl: 17, Formats: [2]string{d.format, d.format}, TrackImages: [2]string{".woz", ".woz"},
			FatSchemes: fatSchemes, VolumeNumber: true, SectorOrders: d.encoding == disk.Apple62,
			// The boot track of a 13-sector disk may hide a 16-sector sector in a gap.
			SharedBootTrack: d.encoding == disk.Apple53,
		},
		Hooks: encoding.Hooks{
			Variant: d.variant, LooksUsual: d.looksUsual, Learn: d.learn,
			Declare: declareDisk2, Inspect: inspect, AddressToWrite: keepVolume,
		},
		Marks:    d.marker(),
		Header:   address44(d.HeaderSeed),
		Parse:    parse44,
		Data:     func(int, byte) *encoding.Field { return data },
		Size:     256,
		MaxGap:   maxGap,
		Address:  func(_ *disk.Format, cyl, _ int) disk.Address { return disk.Address{Cyl: cyl, Volume: 254} },
		Write:    d.write,
		Gap:      func(b *disk.Bits) { writeSync(b, 1, d.syncCells) },
		GapCells: d.syncCells,
	}
	if d.encoding == disk.Apple53 {
		codec.Blank = neverWritten
	} else {
		codec.Identify = identifyDisk2
		codec.ReadDriver = readDriver
		codec.InferDriver = inferDriver
	}
	return codec
}

// maxGap is the most cells from an address field to its data. DOS gives up after
// 32 nibbles, and a rewritten sector may start a little later.
const maxGap = 600

func (d disk2) variant(p disk.Parameters) *encoding.Codec {
	if p.Table != d.Table {
		d.code = newCode(cmp.Or(p.Table, d.usualTable), d.code.MaxRun)
	}
	d.Parameters = p
	return d.codec()
}

func (d disk2) table() string { return cmp.Or(d.Table, d.usualTable) }

// payload undoes the differencing: each symbol is the difference between a value
// and the one before, and the first follows the seed.
func (d disk2) payload(symbols []byte) (data, tags []byte) {
	values := make([]byte, d.values)
	value := d.DataSeed
	for i, symbol := range symbols[:len(values)] {
		value ^= symbol
		values[i] = value
	}
	return d.unpack(values), nil
}

// address44 is the address field: volume, track, sector and checksum, each as
// its odd bits and then its even bits.
func address44(seed byte) *encoding.Field {
	return &encoding.Field{Code: code44, Symbols: 8, CheckBits: 8, Syndrome: func(s []byte) uint32 {
		return uint32(join44(s[0]^s[2]^s[4]^s[6], s[1]^s[3]^s[5]^s[7]) ^ seed)
	}}
}

func join44(odd, even byte) byte { return encoding.Spread(odd)<<1 | encoding.Spread(even) }

// keepVolume gives a header its own track number and the volume that it was read with.
func keepVolume(_ *disk.Disk, s *disk.Sector, usual disk.Address, _ int) disk.Address {
	if s.Address != nil {
		usual.Volume = s.Address.Volume
	}
	return usual
}

func parse44(symbols []byte) encoding.Header {
	value := func(i int) int { return int(join44(symbols[2*i], symbols[2*i+1])) }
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
	writeNibbles(b, cmp.Or(d.HeaderMark, d.usualHeader)[:markLen])
	fields := []byte{byte(at.Volume), byte(at.Cyl), byte(s.ID)}
	sum := encoding.XOR(fields) ^ d.HeaderSeed ^ encoding.Spoil(s.Fault == disk.HeaderChecksum)
	for _, value := range append(fields, sum) {
		b.Append(uint64(value>>1|0xAA)<<8|uint64(value|0xAA), 16)
	}
	writeNibbles(b, cmp.Or(d.HeaderEnd, usualEnd)+"\xEB")
	writeSync(b, d.headerGap, d.syncCells)
	switch {
	case blank:
		writeSync(b, d.values+7, 8)
		return
	case s.Fault == disk.NoData:
		writeSync(b, 8*(d.values+7)/d.syncCells, d.syncCells)
		return
	}
	writeNibbles(b, cmp.Or(d.DataMark, usualData)[:markLen])
	last := d.DataSeed
	for _, value := range d.pack(s.Data) {
		d.code.Write(b, value^last)
		last = value
	}
	d.code.Write(b, last^encoding.Spoil(encoding.Spoiled(s)))
	writeNibbles(b, cmp.Or(d.DataEnd, usualEnd)+"\xEB")
}
