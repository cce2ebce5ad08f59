package atr

import (
	"bytes"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/sectortest"
)

var codec = sectortest.Codec{Decode: Decode, Encode: Encode}

// random leaves the part of the boot sectors blank that the computer cannot reach.
func random(seed int, f *disk.Format) *disk.Image {
	im := sectortest.Random(seed, f)
	for _, s := range im.Sectors[:bootSectors] {
		clear(s.Data[bootSize:])
	}
	return im
}

func TestRoundTrip(t *testing.T) {
	double := disk.FormatNamed("atari-180")
	for size, f := range map[int]*disk.Format{
		92176: disk.FormatNamed("atari-90"), 133136: disk.FormatNamed("atari-130"), 183952: double, 368272: double.Resized(40, 2),
	} {
		for seed := range 3 {
			if got := len(codec.Write(t, codec.RoundTrip(t, random(seed, f)))); got != size {
				t.Errorf("%s takes %d bytes, want %d", f.Name, got, size)
			}
		}
	}
}

func TestAnotherProgramsFileComesBackWhole(t *testing.T) {
	data := corpustest.Read(t, "other/atari8-fm-formatted.atr")
	if !bytes.Equal(codec.Write(t, codec.Read(t, data)), data) {
		t.Error("the file changes")
	}
}

func TestPaddedBootSectors(t *testing.T) {
	want := sectortest.Disk(t, random(1, disk.FormatNamed("atari-180")))
	body, pad := codec.Write(t, want)[headerSize:], make([]byte, 128)
	header := append([]byte("\x96\x02\x00\x2D\x00\x01"), make([]byte, 10)...)
	sectortest.Same(t, want, codec.Read(t, slices.Concat(header, body[:128], pad, body[128:256], pad, body[256:384], pad, body[384:])))
	sectortest.Same(t, want, codec.Read(t, slices.Concat(header, body[:384], pad, pad, pad, body[384:])))
}

func TestIrregularFiles(t *testing.T) {
	data := codec.Write(t, sectortest.Disk(t, random(1, disk.FormatNamed("atari-130"))))
	sectortest.Expect(t, codec.Read(t, data[:50000]), "390 of 1040 sectors good, 650 missing", "cut short")
	sectortest.Expect(t, codec.Read(t, append(data, 1, 2, 3)), "1040 of 1040 sectors good", "ignored")
	codec.Refuses(t, append(append([]byte("\x96\x02\x00\x00\x80\x00\x01"), make([]byte, 9)...), make([]byte, 1<<20)...), disk.ErrUnsupported)
	codec.Refuses(t, data[:20], disk.ErrMalformed)
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\x96\x02\x80\x16\x80\x00\x00"), uint32(92176))
	f.Add([]byte("\x96\x02\xE8\x2C\x00\x01\x00"), uint32(2000))
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32) { codec.Check(t, sectortest.Tile(pattern, size)) })
}
