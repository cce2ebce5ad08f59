// Package commodore is the GCR recording of the Commodore 1541 and 1571.
package commodore

import (
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	headerID = 0x08
	dataID   = 0x07
	// sideTracks is what a 1571 adds to the track numbers of the second side.
	sideTracks = 35
	// directoryCyl is track 18.
	directoryCyl = 17
	gapByte      = 0x55
	// maxGap is the most cells from a header to its data block; the 1541 leaves 130.
	maxGap    = 1200
	syncCells = 40
)

var words = [16]byte{
	0x0A, 0x0B, 0x12, 0x13, 0x0E, 0x0F, 0x16, 0x17, 0x09, 0x19, 0x1A, 0x1B, 0x0D, 0x1D, 0x1E, 0x15,
}

var gcr = &encoding.Code{Width: 5, Values: 16, MinRun: 1, MaxRun: 3, Word: func(_, symbol byte) byte { return words[symbol] }}

// A header is its checksum, sector, track and two ID bytes, then the first
// half of a padding byte: the drive compares that too when it seeks a sector.
var header = &encoding.Field{
	Code: gcr, Symbols: 11, Padding: 1, CheckBits: 8,
	Syndrome: func(symbols []byte) uint32 { return parity(symbols[:10]) },
}

var data = &encoding.Field{
	Code: gcr, Symbols: 2 * 257, CheckBits: 8, Syndrome: parity,
	Payload: func(symbols []byte) (data, tags []byte) { return encoding.Bytes(symbols[:512]), nil },
}

// Codec reads and writes the recording.
var Codec = variant(disk.Parameters{})

func variant(p disk.Parameters) *encoding.Codec {
	ids := idsOf(p)
	return &encoding.Codec{
		Parameters: p,
		Encoding:   disk.CommodoreGCR,
		Traits: encoding.Traits{
			OneSided: true, SecondSideFrom: sideTracks, TPI: 48, DirectoryCyl: directoryCyl,
			Formats: [2]string{"cbm-1541", "cbm-1571"}, TrackImages: [2]string{".g64", ".g71"},
			FatSchemes:      fatSchemes,
			FluxRevolutions: 3, // which converters to G64 want
			SpeedZones:      true, StartsWithSync: true, ErrorNumbers: true, DiskID: true,
		},
		Hooks:  encoding.Hooks{Identify: identify, Declare: declaration, Variant: variant, Learn: learn, Inspect: inspect, AddressToWrite: addressToWrite},
		Marks:  ids.marks,
		Header: header,
		Parse:  parse,
		Data:   func(int, byte) *encoding.Field { return data },
		Size:   256,
		MaxGap: maxGap,
		Address: func(_ *disk.Format, cyl, head int) disk.Address {
			return disk.Address{Cyl: cyl + 1 + sideTracks*head, Head: head, Volume: '0'<<8 | '0'}
		},
		Write:    ids.write,
		Gap:      func(b *disk.Bits) { b.Append(gapByte, 8) },
		GapCells: 8,
	}
}

func parity(symbols []byte) uint32 {
	var high, low byte
	for ; len(symbols) >= 2; symbols = symbols[2:] {
		high, low = high^symbols[0], low^symbols[1]
	}
	return uint32(high<<4 | low)
}

// marks finds each sync, ten or more ones, and the block ID after it.
func (ids blockIDs) marks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	for at := range cells.Find(0x7FE, 11) {
		mark := encoding.Mark{Kind: encoding.OddMark, Sync: cells.Preamble(at, 1, 1), Field: at + 20}
		// A track with changed IDs may have some of the usual ones too.
		id := idBefore(cells, mark)
		switch {
		case id == ids.header, id == usualIDs.header && id != ids.data:
			mark.Kind = encoding.HeaderMark
		case id == ids.data, id == usualIDs.data:
			mark.Kind = encoding.DataMark
		case bits.OnesCount64(id) > 8:
			continue // one weak cell within a sync
		}
		found = append(found, mark)
	}
	return found
}

func spell(b byte) uint64 { return uint64(words[b>>4])<<5 | uint64(words[b&15]) }

func parse(symbols []byte) encoding.Header {
	b := encoding.Bytes(symbols)
	return encoding.Header{
		Address: disk.Address{Cyl: int(b[2]), Volume: int(b[4])<<8 | int(b[3])},
		ID:      int(b[1]), Size: 256, Cyl0: int(b[2]) - 1,
		Irregular: symbols[10] > 1,
	}
}

// addressToWrite gives every header the disk's ID, but for those with error 29.
func addressToWrite(d *disk.Disk, s *disk.Sector, usual disk.Address, _ int) disk.Address {
	for _, other := range d.Sectors {
		if other.Address != nil && other.Fault != disk.WrongDiskID && other.Fault != disk.HeaderChecksum && other.Encoding == disk.CommodoreGCR {
			usual.Volume = other.Address.Volume
			break
		}
	}
	if s.Fault == disk.WrongDiskID {
		usual.Volume ^= 0x0101
	}
	return usual
}

// write spells each DOS error as the drive would meet it, keeping the data.
func (ids blockIDs) write(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	fault := s.Fault
	switch {
	case s.Status == disk.Unwritten:
		fault = disk.NoSync
	case s.Status == disk.Missing && fault == disk.NoFault:
		fault = disk.NoHeader
	}
	if fault == disk.NoSync {
		for range 354 {
			b.Append(gapByte, 8)
		}
		return
	}
	fields := []byte{byte(s.ID), byte(at.Cyl), byte(at.Volume), byte(at.Volume >> 8)}
	b.Append(1<<syncCells-1, syncCells)
	writeID(b, ids.header, fault == disk.NoHeader)
	gcr.WriteBytes(b, encoding.XOR(fields)^encoding.Spoil(fault == disk.HeaderChecksum))
	gcr.WriteBytes(b, append(fields, 0x0F, 0x0F)...)
	for range 9 {
		b.Append(gapByte, 8)
	}
	b.Append(1<<syncCells-1, syncCells)
	writeID(b, ids.data, fault == disk.NoData)
	gcr.WriteBytes(b, s.Data...)
	gcr.WriteBytes(b, encoding.XOR(s.Data)^encoding.Spoil(encoding.Spoiled(s)), 0, 0)
}

func writeID(b *disk.Bits, cells uint64, wrong bool) {
	if wrong {
		cells = spell(0)
	}
	b.Append(cells, idCells)
}
