// Package amiga is the MFM recording of AmigaDOS.
//
// Each block is stored as the odd bits of all its bytes and then the even
// bits, so that one symbol holds half of a byte.
package amiga

import (
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	sync = 0x44894489
	// A header is four bytes of address, a label of 16 and a checksum of four.
	headerSymbols = 2 * 24
	sectorCells   = 8704
	// The checksum has 16 bits, but two small errors cancel far more often than that suggests.
	checkBits = 9
)

var data = &encoding.Field{
	Code: encoding.MFM, Symbols: 2 * (4 + 512), CheckBits: checkBits,
	Syndrome: func(symbols []byte) uint32 { return syndrome(symbols[:8], symbols[8:]) },
	Payload:  func(symbols []byte) (data, tags []byte) { return join(symbols[8:]), nil },
}

// Codec reads and writes the recording.
var Codec = &encoding.Codec{
	Encoding: disk.AmigaMFM,
	Traits:   encoding.Traits{HeaderNamesSide: true, TPI: 135, DirectoryCyl: 40, Formats: [2]string{"amiga-dd", "amiga-dd"}, Precompensated: true},
	Hooks:    encoding.Hooks{Identify: identify, AddressToWrite: addressToWrite},
	Marks:    marks,
	Header: &encoding.Field{
		Code: encoding.MFM, Symbols: headerSymbols, CheckBits: checkBits,
		Syndrome: func(symbols []byte) uint32 { return syndrome(symbols[40:48], symbols[:40]) },
	},
	Parse:    parse,
	Data:     func(int, byte) *encoding.Field { return data },
	Size:     512,
	MaxGap:   8,
	Address:  func(_ *disk.Format, cyl, head int) disk.Address { return disk.Address{Cyl: cyl, Head: head} },
	Write:    write,
	Gap:      gap,
	GapCells: 16,
	Gapless:  true,
}

// identify tells the two densities apart. A double-density track has about
// 100,000 cells and 11 sectors, and a high-density one twice as many.
func identify(c *encoding.Census, _ bool) *disk.Format {
	if c.CellsPerTurn > 150_000 || c.UsualShape().Sectors > 13 {
		return c.Extend(disk.FormatNamed("amiga-hd"))
	}
	return c.Extend(disk.FormatNamed("amiga-dd"))
}

// addressToWrite passes write the count of sectors up to the gap.
func addressToWrite(_ *disk.Disk, _ *disk.Sector, usual disk.Address, left int) disk.Address {
	usual.Volume = left
	return usual
}

func gap(b *disk.Bits) { encoding.MFM.Write(b, 0, 0) }

// marks gives two marks for each sync, since data follows its header directly.
func marks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	for at := range cells.Find(0x2<<32|sync, 34) {
		header := at + 34
		if cells.Peek(header)>>48 == sync&0xFFFF {
			continue // the three syncs of an IBM mark
		}
		body := header + 8*headerSymbols
		found = append(found,
			encoding.Mark{Kind: encoding.HeaderMark, Sync: max(header-64, 0), Field: header},
			encoding.Mark{Kind: encoding.DataMark, Sync: body, Field: body})
	}
	return found
}

// checksum folds symbols into four, which are the checksum's even bits. Its
// odd bits are always zero.
func checksum(symbols []byte) (sum [8]byte) {
	for i, symbol := range symbols {
		sum[4+i&3] ^= symbol
	}
	return sum
}

func syndrome(stored, symbols []byte) (difference uint32) {
	for i, symbol := range checksum(symbols) {
		difference = difference<<4 | uint32(symbol^stored[i])
	}
	return difference
}

func join(symbols []byte) []byte {
	data := make([]byte, len(symbols)/2)
	for i := range data {
		data[i] = encoding.Spread(symbols[i])<<1 | encoding.Spread(symbols[len(data)+i])
	}
	return data
}

func split(data []byte) []byte {
	gather := func(b byte) byte { return b>>3&8 | b>>2&4 | b>>1&2 | b&1 }
	symbols := make([]byte, 2*len(data))
	for i, b := range data {
		symbols[i], symbols[len(data)+i] = gather(b>>1), gather(b)
	}
	return symbols
}

func parse(symbols []byte) encoding.Header {
	info := join(symbols[:8])
	at := disk.Address{Cyl: int(info[1] >> 1), Head: int(info[1] & 1)}
	return encoding.Header{
		Address: at, ID: int(info[2]), Size: 512, Cyl0: at.Cyl, Side: at.Head,
		Label: [16]byte(join(symbols[8:40])), Irregular: info[0] != 0xFF,
	}
}

// write takes at.Volume as the count of sectors up to the gap, this one included.
func write(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	if encoding.Absent(s) {
		for range sectorCells / 16 {
			gap(b)
		}
		return
	}
	var label [16]byte
	copy(label[:], s.Tags)
	header := append(split([]byte{0xFF, byte(2*at.Cyl + at.Head), byte(s.ID), byte(at.Volume)}), split(label[:])...)
	body := split(s.Data)
	headerSum, bodySum := checksum(header), checksum(body)
	headerSum[7] ^= encoding.Spoil(s.Fault == disk.HeaderChecksum) & 15
	bodySum[7] ^= encoding.Spoil(encoding.Spoiled(s) || s.Fault == disk.NoData) & 15
	gap(b)
	gap(b)
	b.Append(sync, 32)
	for _, symbols := range [][]byte{header, headerSum[:], bodySum[:], body} {
		encoding.MFM.Write(b, symbols...)
	}
}
