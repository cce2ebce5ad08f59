// Package ibm is the FM and MFM recording of the IBM 3740 and System/34, which
// the PC and most other computers adopted.
package ibm

import (
	"bytes"
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	headerTag = 0xFE
	dataTag   = 0xFB
	// Tags from deletedTag to dataTag all start a data field.
	deletedTag = 0xF8
	// syncA1 is the MFM byte A1 with one clock transition left out.
	syncA1  = 0x4489
	mfmSync = syncA1<<32 | syncA1<<16 | syncA1
	// maxWrongSyncCells is the cells of mfmSync that may be wrong: two transitions
	// out of place. The preamble differs from a sync byte in seven.
	maxWrongSyncCells = 4
	// fmMark is an FM mark's clock pattern C7, spread over its cells.
	fmMark    = 0xA02A
	sizeCodes = 8
)

var fmCode = &encoding.Code{Width: 8, Values: 16, MinRun: 1, MaxRun: 2, Word: func(_, symbol byte) byte {
	return encoding.Spread(symbol) | 0xAA
}}

// The two densities.
var (
	FM  = density{encoding: disk.FM, code: fmCode, seed: 0xFFFF, gap: 0xFF, preamble: 6, headerGap: 11, size: 128}.codec(fmMarks)
	MFM = density{encoding: disk.MFM, code: encoding.MFM, seed: 0xCDB4, gap: 0x4E, preamble: 12, headerGap: 22, size: 512}.codec(mfmMarks)
)

type density struct {
	encoding disk.Encoding
	code     *encoding.Code
	// seed is the CRC just before a mark's tag.
	seed                      uint16
	gap                       byte
	preamble, headerGap, size int
}

func (d density) codec(marks func(*encoding.Cells) []encoding.Mark) *encoding.Codec {
	var data [sizeCodes][4]*encoding.Field
	for code := range data {
		for tag := range data[code] {
			data[code][tag] = d.field(deletedTag+byte(tag), 128<<code)
		}
	}
	return &encoding.Codec{
		Encoding: d.encoding,
		Traits: encoding.Traits{
			SharesDiskWith: disk.MFM, FreeLayout: true, HalfRate: d.encoding == disk.FM, Precompensated: d.encoding == disk.MFM,
		},
		Hooks:    encoding.Hooks{Identify: identify, Declare: declaration},
		Marks:    marks,
		Header:   d.field(headerTag, 4),
		Parse:    parse,
		Data:     func(size int, tag byte) *encoding.Field { return data[sizeCode(size)][tag&3] },
		Size:     d.size,
		MaxGap:   16 * (2*d.headerGap + d.preamble + 8),
		Address:  func(_ *disk.Format, cyl, head int) disk.Address { return disk.Address{Cyl: cyl, Head: head} },
		Write:    d.write,
		Gap:      func(b *disk.Bits) { d.fill(b, d.gap, 1) },
		GapCells: 16,
	}
}

func sizeCode(size int) byte { return byte(min(max(bits.Len(uint(size-1))-7, 0), sizeCodes-1)) }

func (d density) field(tag byte, size int) *encoding.Field {
	return &encoding.Field{
		Code: d.code, Symbols: 2 * (size + 2), CheckBits: 16, Cyclic: true,
		Syndrome: func(symbols []byte) uint32 {
			sum := crc(d.seed, tag)
			for ; len(symbols) >= 2; symbols = symbols[2:] {
				sum = crc(sum, symbols[0]<<4|symbols[1])
			}
			return uint32(sum)
		},
		Payload: func(symbols []byte) (data, tags []byte) { return encoding.Bytes(symbols[:2*size]), nil },
	}
}

// crc adds a byte to a CRC with the polynomial x^16 + x^12 + x^5 + 1.
func crc(sum uint16, b byte) uint16 {
	x := sum>>8 ^ uint16(b)
	x ^= x >> 4
	return sum<<8 ^ x<<12 ^ x<<5 ^ x
}

func parse(symbols []byte) encoding.Header {
	b := encoding.Bytes(symbols)
	at := disk.Address{Cyl: int(b[0]), Head: int(b[1])}
	// Western Digital controllers read only two bits of the size code, and some
	// disks rely on that.
	code := b[3]
	if code >= sizeCodes {
		code &= 3
	}
	return encoding.Header{Address: at, ID: int(b[2]), Size: 128 << code, Cyl0: at.Cyl, Side: at.Head & 1}
}

// tagged returns the mark whose tag byte starts at a cell, if it is one.
func tagged(cells *encoding.Cells, sync, at int) (encoding.Mark, bool) {
	var symbols [2]byte
	end, _ := fmCode.Read(cells, at, symbols[:])
	mark := encoding.Mark{Kind: encoding.DataMark, Sync: sync, Field: end, Tag: symbols[0]<<4 | symbols[1]}
	if mark.Tag == headerTag {
		mark.Kind = encoding.HeaderMark
	}
	return mark, mark.Tag == headerTag || mark.Tag&^3 == deletedTag
}

// mfmMarks finds the three sync bytes of each mark by any one that is intact.
// A controller needs no more than that, and some, such as the Elektronika BK's,
// write the third with its clock transition in place.
func mfmMarks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	end := 0
	for intact := range cells.Find(syncA1, 16) {
		for at := intact; at >= max(intact-32, end); at -= 16 {
			if bits.OnesCount64(cells.Peek(at)>>16^mfmSync) > maxWrongSyncCells {
				continue
			}
			mark, ok := tagged(cells, cells.Preamble(at, 0xAAAA, 16), at+48)
			if ok {
				found = append(found, mark)
				end = mark.Field
			}
		}
	}
	return found
}

func fmMarks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	// The end of the preamble, then what all marks share.
	for at := range cells.Find(0xAAA<<11|0x7AB, 23) {
		at += 12
		if cells.Peek(at)>>48&0xAAAA != fmMark {
			continue
		}
		if mark, ok := tagged(cells, cells.Preamble(at, 0xAAAA, 16), at); ok {
			found = append(found, mark)
		}
	}
	return found
}

func (d density) fill(b *disk.Bits, value byte, count int) {
	d.code.WriteBytes(b, bytes.Repeat([]byte{value}, count)...)
}

func (d density) write(b *disk.Bits, s *disk.Sector, at disk.Address, tight bool) {
	if encoding.Absent(s) {
		d.fill(b, d.gap, len(s.Data)+d.preamble+d.headerGap+16)
		return
	}
	preamble := d.preamble
	if tight {
		preamble = 3
	}
	header := []byte{byte(at.Cyl), byte(at.Head), byte(s.ID), sizeCode(len(s.Data))}
	d.writeField(b, preamble, headerTag, header, s.Fault == disk.HeaderChecksum)
	d.fill(b, d.gap, d.headerGap)
	if s.Fault == disk.NoData {
		d.fill(b, d.gap, len(s.Data)+d.preamble+6)
		return
	}
	tag := s.Mark
	if tag&^3 != deletedTag {
		tag = dataTag
	}
	d.writeField(b, d.preamble, tag, s.Data, encoding.Spoiled(s))
}

func (d density) writeField(b *disk.Bits, preamble int, tag byte, data []byte, spoil bool) {
	d.fill(b, 0, preamble)
	if d.encoding == disk.FM {
		b.Append(fmMark|uint64(encoding.Spread(tag>>4))<<8|uint64(encoding.Spread(tag&15)), 16)
	} else {
		b.Append(mfmSync, 48)
		d.code.WriteBytes(b, tag)
	}
	sum := crc(d.seed, tag)
	for _, value := range data {
		sum = crc(sum, value)
	}
	d.code.WriteBytes(b, data...)
	d.code.WriteBytes(b, byte(sum>>8), byte(sum)^encoding.Spoil(spoil))
}
