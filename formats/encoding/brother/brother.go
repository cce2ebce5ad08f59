// Package brother is the GCR recording of Brother word processors, which the
// Roland D-20 synthesiser uses too. Five bits take eight cells.
package brother

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	sectorSize, trackSectors = 256, 12
	// A mark is a run of ones and then one of these ten-cell IDs.
	headerID, dataID = 0x157, 0x1DB
	idCells          = 10
	// syncCells is the ones that a drive writes, and leastSync those that no data can spell.
	syncCells, leastSync = 53, 22
	// dataSymbols covers the data and its three check bytes, with three bits over.
	dataSymbols = 415
	// filler is the number that follows the track and sector in every header.
	filler = 0x2F
)

const words = "\x55\x57\x5b\x5d\x5f\x6b\x6d\x6f\x75\x77\x7b\x7d\x7f\xab\xad\xaf" +
	"\xb5\xb7\xbb\xbd\xbf\xd5\xd7\xdb\xdd\xdf\xeb\xed\xef\xf5\xf7\xfb"

// numbers spells each track or sector number as two words.
var numbers = [...]uint16{
	0xDFB5, 0x5B6F, 0x7DF7, 0xBFD5, 0xF57F, 0x6D5D, 0xAFEB, 0xDDB7, 0x5775, 0x7BFB, 0xBDD7, 0xEFAB, 0x6B5F,
	0xADED, 0xDBBB, 0x5577, 0x77DB, 0xBBAD, 0xED6B, 0x5FEF, 0xABBD, 0xD77B, 0xFB57, 0x75DD, 0xB7AF, 0xEB6D,
	0x5DF5, 0x7FBF, 0xD57D, 0xF75B, 0x6FDF, 0xB5B5, 0xDF6F, 0x5BF7, 0x7DD5, 0xBF7F, 0xF55D, 0x6DEB, 0xAFB7,
	0xDD75, 0x57FB, 0x7BD7, 0xBDAB, 0xEF5F, 0x6BED, 0xADBB, 0xDB77, 0xBB55, 0xEDDB, 0x5FAD, 0xAB6B, 0xD7EF,
	0xFBBD, 0x757B, 0xB757, 0xEBDD, 0x5DAF, 0x7F6D, 0xD5F5, 0xF7BF, 0x6F7D, 0xB55B, 0xDFDF, 0x5BB5, 0x7D6F,
	0xBFF7, 0xF5D5, 0x6D7F, 0xAF5D, 0xDDEB, 0x57B7, 0x7B75, 0xBDFB, 0xEFD7, 0x6BAB, 0xAD5F, 0xDBED, 0x55BB,
}

var gcr = &encoding.Code{Width: 8, Values: len(words), MinRun: 1, MaxRun: 2, Word: func(_, symbol byte) byte { return words[symbol] }}

// A header has no checksum, but only one in a thousand runs of four symbols
// spells a track and a sector.
var header = &encoding.Field{
	Code: gcr, Symbols: 4, CheckBits: 10, Nonlinear: true,
	Syndrome: func(symbols []byte) uint32 {
		if sector := number(symbols[2:]); number(symbols) < 0 || sector < 0 || sector >= trackSectors {
			return 1
		}
		return 0
	},
}

var data = &encoding.Field{
	Code: gcr, Symbols: dataSymbols, CheckBits: 24, Cyclic: true,
	Syndrome: func(symbols []byte) uint32 {
		b := regroup(symbols, 5, 8)
		return crc(b[:sectorSize]) ^ (uint32(b[sectorSize])<<16 | uint32(b[sectorSize+1])<<8 | uint32(b[sectorSize+2]))
	},
	Payload: func(symbols []byte) (data, tags []byte) { return regroup(symbols, 5, 8)[:sectorSize], nil },
}

// Codec reads and writes the recording.
var Codec = &encoding.Codec{
	Encoding: disk.BrotherGCR,
	Traits:   encoding.Traits{TPI: 135, Formats: [2]string{"roland-d20", "roland-d20"}},
	Marks:    marks,
	Header:   header,
	Parse:    parse,
	Data:     func(int, byte) *encoding.Field { return data },
	Size:     sectorSize,
	MaxGap:   600,
	Address:  func(_ *disk.Format, cyl, _ int) disk.Address { return disk.Address{Cyl: cyl} },
	Write:    write,
	Gap:      func(b *disk.Bits) { fill(b, 1) },
	GapCells: 8,
}

// number returns what two symbols spell, or -1.
func number(symbols []byte) int {
	return slices.Index(numbers[:], uint16(words[symbols[0]&31])<<8|uint16(words[symbols[1]&31]))
}

func parse(symbols []byte) encoding.Header {
	track := max(number(symbols), 0)
	return encoding.Header{Address: disk.Address{Cyl: track}, ID: max(number(symbols[2:]), 0), Size: sectorSize, Cyl0: track}
}

// regroup cuts values of one width into those of another, dropping any bits left over.
func regroup(values []byte, from, to int) []byte {
	out := make([]byte, 0, len(values)*from/to)
	held, count := uint(0), 0
	for _, value := range values {
		held, count = held<<from|uint(value), count+from
		for ; count >= to; count -= to {
			out = append(out, byte(held>>(count-to)&(1<<to-1)))
		}
	}
	return out
}

// crc is the remainder of the data divided by x^24 + x^9 + 1.
func crc(data []byte) uint32 {
	var sum uint32
	for _, b := range data {
		over := sum >> 16
		sum = sum<<8&0xFFFFFF ^ over<<9 ^ over ^ uint32(b)
	}
	return sum
}

func marks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	for at := range cells.Find((1<<leastSync-1)<<1, leastSync+1) {
		mark := encoding.Mark{Field: at + leastSync + idCells}
		switch cells.Peek(at+leastSync) >> (64 - idCells) {
		case headerID:
			mark.Kind = encoding.HeaderMark
		case dataID:
			mark.Kind = encoding.DataMark
		default:
			continue
		}
		mark.Sync = cells.Preamble(at, 1, 1)
		found = append(found, mark)
	}
	return found
}

func fill(b *disk.Bits, units int) {
	for range units {
		b.Append(0xAA, 8)
	}
}

func write(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	const headerUnits, headerGap, dataUnits = 14, 9, 8 + dataSymbols + 3
	// With no checksum to spoil, a header that must not be read is left out.
	if encoding.Absent(s) || s.Fault == disk.HeaderChecksum || at.Cyl >= len(numbers) || s.ID >= trackSectors {
		fill(b, headerUnits+headerGap+dataUnits)
		return
	}
	b.Append((1<<syncCells-1)<<idCells|headerID, syncCells+idCells)
	b.Append(uint64(numbers[at.Cyl])<<32|uint64(numbers[s.ID])<<16|uint64(numbers[filler]), 48)
	fill(b, headerGap)
	if s.Fault == disk.NoData {
		fill(b, dataUnits)
		return
	}
	sum := crc(s.Data)
	// Two fixed bytes end the field, and a zero fills its last symbol.
	trailer := []byte{byte(sum >> 16), byte(sum >> 8), byte(sum) ^ encoding.Spoil(encoding.Spoiled(s)), 0x58, 0xD4, 0}
	b.Append((1<<syncCells-1)<<idCells|dataID, syncCells+idCells)
	gcr.Write(b, regroup(slices.Concat(s.Data, trailer), 8, 5)[:dataSymbols+3]...)
}
