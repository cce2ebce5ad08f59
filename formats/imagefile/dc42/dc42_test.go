package dc42

import (
	"bytes"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/sectortest"
)

var codec = sectortest.Codec{Decode: Decode, Encode: Encode}

func TestRoundTrip(t *testing.T) {
	for seed, name := range kinds {
		im := sectortest.Random(seed, disk.FormatNamed(name))
		im.Set("Name", "Café")
		gcr := im.Format.Encoding == disk.MacGCR
		for i := 0; gcr && i < len(im.Sectors); i++ {
			im.Sectors[i].Tags = im.Sectors[i].Data[100:112]
		}
		got := codec.RoundTrip(t, im)
		if got.Sources[0].Get("Name") != "Café" || got.Warnings != nil || !bytes.Equal(got.Sectors[77].Tags, im.Sectors[77].Tags) {
			t.Errorf("%s comes back with %v, %q and the tags %X", name, got.Sources[0].Meta, got.Warnings, got.Sectors[77].Tags)
		}
	}
}

func TestKeepsTheFormatByte(t *testing.T) {
	data := codec.Write(t, sectortest.Disk(t, sectortest.Random(1, disk.FormatNamed("mac-800"))))
	data[atFormatByte] = 0x24
	if got := codec.Write(t, codec.Read(t, data))[atFormatByte]; got != 0x24 {
		t.Errorf("got %X", got)
	}
}

func TestIrregularFiles(t *testing.T) {
	data := codec.Write(t, sectortest.Disk(t, sectortest.Random(1, disk.FormatNamed("mac-400"))))
	sectortest.Expect(t, codec.Read(t, data[:headerSize+5200]), "10 of 800 sectors good, 790 missing", "cut short")
	sectortest.Expect(t, codec.Read(t, data[:len(data)-5]), "800 of 800 sectors good", "tag bytes")
	data[headerSize+409600]++ // The first tags are outside their checksum.
	sectortest.Expect(t, codec.Read(t, data), "800 of 800 sectors good", "")
	data[1000]++
	sectortest.Expect(t, codec.Read(t, data), "800 of 800 sectors good", "Data checksum")
	copy(data[atDataSize:], "\x7F\x00\x00\x00\x00\x00\x00\x00")
	codec.Refuses(t, data, disk.ErrUnsupported)
}

func FuzzDecode(f *testing.F) {
	header := codec.Write(f, sectortest.Disk(f, sectortest.Random(1, disk.FormatNamed("mac-400"))))[:headerSize]
	f.Add(header, uint32(419284))
	f.Add(header, uint32(2000))
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32) { codec.Check(t, sectortest.Tile(pattern, size)) })
}
