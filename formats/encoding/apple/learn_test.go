package apple_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/apple"
)

// track writes 16 sectors with some parameters, after edit has changed each.
func track(codec *encoding.Codec, p disk.Parameters, random *rand.Rand, edit func(*disk.Sector)) *disk.Bits {
	codec = codec.Variant(p)
	b := &disk.Bits{}
	for id := range 16 {
		s := &disk.Sector{Cyl: 3, ID: id, Status: disk.Good, Data: make([]byte, 256)}
		for i := range s.Data {
			s.Data[i] = byte(random.Uint32())
		}
		edit(s)
		for range 14 {
			codec.Gap(b)
		}
		codec.Write(b, s, disk.Address{Cyl: 3, Volume: 254}, false)
	}
	return b
}

func learn(codec *encoding.Codec, b *disk.Bits) (disk.Parameters, int) {
	return codec.Learn(encoding.Ring(b, b.Len*7/6))
}

func TestMarksAreLearnedFromOneTrack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, codec := range []*encoding.Codec{apple.SixAndTwo, apple.FiveAndThree} {
		for _, want := range []disk.Parameters{
			{},
			{HeaderMark: "\xD4\xAA\xB7"},
			{DataMark: "\xD5\xBB\xCF", DataEnd: "\xFF\xFF"},
			{HeaderMark: "\xAA\xD5\xAB", HeaderEnd: "\xDE\xAB", DataMark: "\xAA\xD5\xEB", DataEnd: "\xED\xAA"},
			{HeaderSeed: 0x24},
		} {
			got, sectors := learn(codec, track(codec, want, random, func(*disk.Sector) {}))
			if got != want || sectors != 16 {
				t.Errorf("%s: %d sectors with %X, want 16 with %X", codec.Encoding, sectors, got, want)
			}
		}
	}
}

// A search among many marks would pass a 6-bit checksum by chance, if one sector were enough.
func TestLearningSpendsNoChecksum(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	changed := disk.Parameters{HeaderMark: "\xD4\xAA\x96", DataMark: "\xD5\xBB\xCF"}
	for round := range 40 {
		// All but three sectors fail their checksums, whatever start is tried.
		b := track(apple.SixAndTwo, changed, random, func(s *disk.Sector) {
			if s.ID >= round%4 {
				s.Status, s.Fault = disk.Bad, disk.DataChecksum
			}
		})
		got, sectors := learn(apple.SixAndTwo, b)
		if sectors > 0 {
			t.Errorf("round %d: %X is believed on %d sectors", round, got, sectors)
		}
	}
}

// usualTable is the nibble of each 6-bit value: those from 96 with two ones side
// by side below the top bit, at most one pair of zeros, and no three.
func usualTable() []byte {
	var table []byte
	for nibble := 0x96; nibble <= 0xFF; nibble++ {
		zeros := ^nibble & (^nibble >> 1) & 0x7F
		if nibble&(nibble>>1)&0x3F != 0 && zeros&(zeros-1) == 0 {
			table = append(table, byte(nibble))
		}
	}
	return table
}

// bootTrack returns the sectors, by physical number, that hold an RWTS's read loop and tables.
func bootTrack(table []byte, seed byte) func(id int) []byte {
	loop, tables := make([]byte, 256), bytes.Repeat([]byte{0xEE}, 256)
	copy(loop[0x02:], []byte{0xA9, seed, 0x88, 0x84, 0x26, 0xBC, 0x8C, 0xC0, 0x10, 0xFB, 0x59, 0x00, 0xBA})
	for value, nibble := range table {
		tables[0x29+value], tables[nibble] = nibble, byte(value)
	}
	return func(id int) []byte { return map[int][]byte{9: loop, 7: tables}[id] }
}

func TestTheTableAndSeedComeFromTheRWTS(t *testing.T) {
	table := usualTable()
	if _, changed := apple.SixAndTwo.ReadDriver(bootTrack(table, 0)); changed {
		t.Error("the usual RWTS is taken for a changed one")
	}
	table[5], table[40] = table[40], 0xD5
	got, changed := apple.SixAndTwo.ReadDriver(bootTrack(table, 0x18))
	if !changed || got.Table != string(table) || got.DataSeed != 0x18 || !strings.Contains(got.Text, "table and the checksum seed 18") {
		t.Errorf("table %X, seed %02X: %s", got.Table, got.DataSeed, got.Text)
	}
	if _, changed := apple.SixAndTwo.ReadDriver(bootTrack(table[:60], 0x18)); changed {
		t.Error("a table that lacks values is believed")
	}
}
