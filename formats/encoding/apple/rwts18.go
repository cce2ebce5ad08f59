package apple

import (
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	rwts18Prologue = "\xD5\x9D"
	rwts18Size     = 3 * 256
	// rwts18Values spell a sector, four to three bytes.
	rwts18Values = 4 * 256
	// rwts18Title stands for the nibble before the data, which names the game. It
	// is Prince of Persia's.
	rwts18Title = "\xA9"
)

// A data field is not differenced, and ends with the exclusive or of its values.
// It holds three pages, a byte of each in turn; the payload has them one after
// another. Sector n holds a track's pages n, n+6 and n+12.
var rwts18Data = &encoding.Field{
	Code: code62, Symbols: rwts18Values + 1, CheckBits: 6, Syndrome: parity,
	Payload: func(symbols []byte) (data, tags []byte) {
		data = make([]byte, rwts18Size)
		for i, b := range join(symbols[:rwts18Values]) {
			data[i%3*256+i/3] = b
		}
		return data, nil
	},
}

// RWTS18 is Roland Gustafsson's recording for Broderbund, which fits 18 pages on
// a track of a Disk II as six sectors of 768 bytes.
var RWTS18 = &encoding.Codec{
	Encoding: disk.AppleRWTS18,
	Traits: encoding.Traits{
		SharesDiskWith: disk.Apple62, Protection: "RWTS18",
		OneSided: true, TPI: 48, TrackImages: [2]string{".woz", ".woz"},
	},
	Marks: rwts18Marks,
	// A header is track, sector and their exclusive or.
	Header: &encoding.Field{Code: code62, Symbols: 3, CheckBits: 6, Syndrome: parity},
	Parse: func(s []byte) encoding.Header {
		return encoding.Header{Address: disk.Address{Cyl: int(s[0])}, ID: int(s[1]), Size: rwts18Size, Cyl0: int(s[0])}
	},
	Data:     func(int, byte) *encoding.Field { return rwts18Data },
	Size:     rwts18Size,
	MaxGap:   96,
	Address:  func(_ *disk.Format, cyl, _ int) disk.Address { return disk.Address{Cyl: cyl} },
	Write:    writeRWTS18,
	Gap:      func(b *disk.Bits) { writeSync(b, 1, 10) },
	GapCells: 10,
}

// rwts18Marks finds each header by its prologue and the AA that ends it. The data
// has no prologue: it follows two sync nibbles and the title's.
func rwts18Marks(cells *encoding.Cells) []encoding.Mark {
	var found []encoding.Mark
	for at := range cells.Find(0xD59D, 16) {
		var nibbles [7]byte
		var ends [7]int
		end := at + 16
		for i := range nibbles {
			nibbles[i], end = nextNibble(cells, end)
			ends[i] = end
		}
		if nibbles[3] != 0xAA {
			continue
		}
		found = append(found, encoding.Mark{Kind: encoding.HeaderMark, Sync: syncStart(cells, at), Field: at + 16})
		if nibbles[4] == 0xFF && nibbles[5] == 0xFF && nibbles[6] != 0xFF {
			found = append(found, encoding.Mark{Kind: encoding.DataMark, Sync: ends[3], Field: end})
		}
	}
	return found
}

func writeRWTS18(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	const dataCells = 8 * (rwts18Values + 3)
	if encoding.Absent(s) {
		writeSync(b, (68+dataCells)/10, 10)
		return
	}
	cyl, id := byte(at.Cyl)&0x3F, byte(s.ID)&0x3F
	writeNibbles(b, rwts18Prologue)
	code62.Write(b, cyl, id, cyl^id^encoding.Spoil(s.Fault == disk.HeaderChecksum))
	writeNibbles(b, "\xAA")
	writeSync(b, 2, 10)
	if s.Fault == disk.NoData {
		writeSync(b, dataCells/10, 10)
		return
	}
	mixed := make([]byte, rwts18Size)
	for i := range mixed {
		mixed[i] = s.Data[i%3*256+i/3]
	}
	values := split(mixed)
	writeNibbles(b, rwts18Title)
	code62.Write(b, values...)
	code62.Write(b, encoding.XOR(values)^encoding.Spoil(encoding.Spoiled(s)))
	writeNibbles(b, "\xD4")
}

// identifyDisk2 returns the format of a disk of 16-sector tracks, RWTS18 tracks
// or both. A disk that boots has at least one of the first.
func identifyDisk2(c *encoding.Census, _ bool) *disk.Format {
	long := map[disk.Pos]bool{}
	for at, sectors := range c.Tracks {
		bytes := map[disk.Encoding]int{}
		for _, s := range sectors {
			bytes[s.Encoding] += len(s.Data)
		}
		if bytes[disk.AppleRWTS18] > bytes[disk.Apple62] {
			long[at] = true
		}
	}
	rwts18 := c.Extend(disk.FormatNamed("apple2-rwts18"))
	usual := c.Extend(disk.FormatNamed("apple2-16"))
	switch len(long) {
	case 0:
		return usual
	case len(c.Tracks):
		return rwts18
	}
	mixed := usual.Resized(max(usual.Cyls, rwts18.Cyls), 1)
	mixed.Title += " and RWTS18"
	mixed.Exceptions = map[disk.Pos]disk.Shape{}
	for cyl := range mixed.Cyls {
		at := disk.TrackPos(cyl, 0)
		// A track with no sector left was most likely like the majority.
		if long[at] || c.Tracks[at] == nil && cyl > 0 && 2*len(long) > len(c.Tracks) {
			mixed.Exceptions[at] = rwts18.UsualShape(cyl)
		}
	}
	return mixed
}
