package apple

import (
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	macTags  = 12
	macBytes = macTags + 512
	// macValues spell macBytes, four to three.
	macValues = 699
)

// A data field is the sector number, the bytes and a three-byte checksum.
var macData = &encoding.Field{
	Code: code62, Symbols: 1 + macValues + 4, CheckBits: 24, Nonlinear: true, Tail: []byte{tail62},
	Syndrome: func(symbols []byte) uint32 {
		sum := scramble(join(symbols[1:1+macValues]), false)
		stored := join(symbols[1+macValues : 1+macValues+4])
		return uint32(sum[0]^stored[0])<<16 | uint32(sum[1]^stored[1])<<8 | uint32(sum[2]^stored[2])
	},
	Payload: func(symbols []byte) (data, tags []byte) {
		plain := join(symbols[1 : 1+macValues])
		scramble(plain, false)
		return plain[macTags:], plain[:macTags:macTags]
	},
}

// Macintosh is the recording of 400K and 800K 3.5-inch disks.
var Macintosh = &encoding.Codec{
	Encoding: disk.MacGCR,
	Traits: encoding.Traits{
		HeaderNamesSide: true, TPI: 135, Formats: [2]string{"mac-400", "mac-800"}, TrackImages: [2]string{".moof", ".moof"},
	},
	Hooks:  encoding.Hooks{Identify: identifyMac, Declare: declareMac},
	Marks:  marker(address62),
	Header: &encoding.Field{Code: code62, Symbols: 5, CheckBits: 6, Syndrome: parity, Tail: []byte{tail62}},
	Parse: func(s []byte) encoding.Header {
		at := disk.Address{Cyl: int(s[2]&1)<<6 | int(s[0]), Head: int(s[2] >> 5), Volume: int(s[3])}
		return encoding.Header{Address: at, ID: int(s[1]), Size: 512, Cyl0: at.Cyl, Side: at.Head}
	},
	Data:   func(int, byte) *encoding.Field { return macData },
	Size:   512,
	MaxGap: 900,
	Address: func(f *disk.Format, cyl, head int) disk.Address {
		return disk.Address{Cyl: cyl, Head: head, Volume: (f.Heads-1)<<5 | 2}
	},
	Write:    writeMac,
	Gap:      func(b *disk.Bits) { writeSync(b, 1, 10) },
	GapCells: 10,
}

// scramble masks or unmasks bytes in place with three running sums that carry
// into each other, and returns the sums, which are the checksum.
func scramble(data []byte, mask bool) [3]byte {
	var sums [3]uint
	var carry uint
	for i, b := range data {
		this := i % 3
		if this == 0 {
			carry = sums[2] >> 7
			sums[2] = (sums[2]<<1 | carry) & 0xFF
		}
		data[i] = b ^ byte(sums[(this+2)%3])
		if !mask {
			b = data[i]
		}
		sum := sums[this] + uint(b) + carry
		sums[this], carry = sum&0xFF, sum>>8
	}
	return [3]byte{byte(sums[0]), byte(sums[1]), byte(sums[2])}
}

// split spells each three bytes as their top bits and then their low six.
func split(data []byte) []byte {
	values := make([]byte, 0, len(data)*4/3+1)
	for i, b := range data {
		if i%3 == 0 {
			values = append(values, 0)
		}
		values[i/3*4] |= b >> 6 << (4 - 2*(i%3))
		values = append(values, b&0x3F)
	}
	return values
}

func join(values []byte) []byte {
	data := make([]byte, len(values)*3/4)
	for i := range data {
		group := values[i/3*4:]
		data[i] = group[0]>>(4-2*(i%3))<<6 | group[1+i%3]
	}
	return data
}

func writeMac(b *disk.Bits, s *disk.Sector, at disk.Address, _ bool) {
	const dataSyncs = 567
	if encoding.Absent(s) {
		writeSync(b, 14+dataSyncs, 10)
		return
	}
	fields := []byte{byte(at.Cyl) & 0x3F, byte(s.ID) & 0x3F, byte(at.Head&1<<5 | at.Cyl>>6&1), byte(at.Volume) & 0x3F}
	b.Append(prologue<<8|address62, 24)
	code62.Write(b, append(fields, encoding.XOR(fields)^encoding.Spoil(s.Fault == disk.HeaderChecksum))...)
	b.Append(epilogue|0xFF, 24)
	writeSync(b, 5, 10)
	if s.Fault == disk.NoData {
		writeSync(b, dataSyncs, 10)
		return
	}
	plain := make([]byte, macBytes)
	copy(plain[:macTags], s.Tags)
	copy(plain[macTags:], s.Data)
	sum := scramble(plain, true)
	sum[0] ^= encoding.Spoil(encoding.Spoiled(s))
	b.Append(prologue<<8|dataNibble, 24)
	code62.Write(b, fields[1])
	code62.Write(b, split(plain)...)
	code62.Write(b, split(sum[:])...)
	b.Append(epilogue|0xFF, 24)
}
