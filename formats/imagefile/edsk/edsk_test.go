package edsk

import (
	"bytes"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/sectortest"
)

var codec = sectortest.Codec{Decode: Decode, Encode: Encode}

func TestRoundTrip(t *testing.T) {
	for seed, name := range []string{"cpc-data", "cpc-system", "pc-720", "pc-dmf", "atari-90", "trs80-sd", "cbm-1581"} {
		t.Run(name, func(t *testing.T) {
			im := sectortest.Random(seed, disk.FormatNamed(name), disk.DataChecksum, disk.NoHeader, disk.NoData, disk.HeaderChecksum)
			im.Sectors[3].Mark = 0xF8
			if got := codec.RoundTrip(t, im).Format.Name; got != name {
				t.Errorf("it comes back as %s", got)
			}
		})
	}
}

func block(parts map[int]string) []byte {
	data := make([]byte, unit)
	for at, text := range parts {
		copy(data[at:], text)
	}
	return data
}

func run(value byte, n int) []byte { return bytes.Repeat([]byte{value}, n) }

// protected has a sound sector, a weak one in two copies, and one stored short.
func protected() []byte {
	return slices.Concat(
		block(map[int]string{0: diskSignature, 0x30: "\x01\x01", trackTable: "\x05"}),
		block(map[int]string{0: trackSignature, 0x14: "\x01\x03", sectorList: "\x00\x00\x01\x01\x00\x00\x00\x01" +
			"\x00\x00\x02\x01\x20\x20\x00\x02" + "\x00\x00\x03\x01\x00\x00\x80\x00"}),
		run('A', 256), run('B', 256), run('C', 256), run('D', 128), run(0, 128))
}

func TestProtectedTrackComesBack(t *testing.T) {
	d := codec.Read(t, protected())
	for range 2 {
		sectortest.Expect(t, d, "1 of 3 sectors good, 2 bad", "")
		if weak := d.Sector(0, 0, 2); len(weak.Candidates) != 2 || weak.Candidates[1].Data[0] != 'C' || d.Sector(0, 0, 3).Data[0] != 'D' {
			t.Fatalf("got %+v", weak)
		}
		d = codec.Read(t, codec.Write(t, d))
	}
}

func TestPlainFile(t *testing.T) {
	// Every sector takes the room that its track's header gives, whatever its own size.
	track := slices.Concat(
		block(map[int]string{0: trackSignature, 0x14: "\x02\x02", sectorList: "\x00\x00\x02\x01\x00\x00\x00\x00\x00\x00\x01\x02"}),
		run('A', 512), run('B', 512))
	d := codec.Read(t, slices.Concat(block(map[int]string{0: "MV - CPCEMU Disk-File\r\n", 0x30: "\x02\x01\x00\x05"}), track, track))
	if !bytes.Equal(d.Sector(1, 0, 1).Data, run('B', 512)) || !bytes.Equal(d.Sector(1, 0, 2).Data, run('A', 256)) || !d.Complete() {
		t.Errorf("%s, or other contents", d.Verdict())
	}
}

func TestBrokenFiles(t *testing.T) {
	data := codec.Write(t, sectortest.Disk(t, sectortest.Random(1, disk.FormatNamed("cpc-data"))))
	sectortest.Expect(t, codec.Read(t, data[:len(data)-600]), "358 of 360 sectors good, 1 bad, 1 missing", "cut short")
	data[unit+0x1300] = 'X'
	sectortest.Expect(t, codec.Read(t, data), "351 of 360 sectors good, 9 missing", "Track 1 side 0 has no valid header")
	data[0x30] = 0xFF
	codec.Refuses(t, data, disk.ErrMalformed)
	codec.Refuses(t, data[:100], disk.ErrMalformed)
}

func FuzzDecode(f *testing.F) {
	f.Add(protected())
	f.Fuzz(codec.Check)
}
