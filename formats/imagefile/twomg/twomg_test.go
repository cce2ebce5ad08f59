package twomg

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/sectortest"
)

var codec = sectortest.Codec{Decode: Decode, Encode: Encode}

func file(tb testing.TB, format string) (*disk.Disk, []byte) {
	d := sectortest.Disk(tb, sectortest.Random(1, disk.FormatNamed(format)))
	return d, codec.Write(tb, d)
}

func TestRoundTrip(t *testing.T) {
	for seed, name := range []string{"apple2-16", "apple2-16", "mac-400", "mac-800"} {
		im := sectortest.Random(seed, disk.FormatNamed(name))
		dump.SetVolume(im, 254-seed)
		if got := dump.Volume(codec.RoundTrip(t, im), 0); name == "apple2-16" && got != 254-seed {
			t.Errorf("volume %d comes back as %d", 254-seed, got)
		}
	}
}

func TestThirteenSectorsGoAsNibbles(t *testing.T) {
	want := sectortest.Disk(t, sectortest.Random(1, disk.FormatNamed("apple2-13")))
	data, err := EncodeNibbles(want)
	sectortest.Must(t, err)
	sectortest.Same(t, want, codec.Read(t, data))
}

func TestCiderPressFiles(t *testing.T) {
	for name, format := range map[string]string{"cp2-dos33.2mg": "apple2-16", "cp2-prodos.2mg": "apple2-16", "cp2-dos32-nib.2mg": "apple2-13"} {
		if d := codec.Read(t, corpustest.Read(t, "apple2/"+name)); !d.Complete() || d.Format.Name != format || d.Warnings != nil {
			t.Errorf("%s: %s, %s, %q", name, d.Format.Name, d.Verdict(), d.Warnings)
		}
	}
	data := corpustest.Read(t, "apple2/cp2-prodos.2mg")
	out := codec.Write(t, codec.Read(t, data))
	// All but the creator and the comment's line ends stay as they were.
	if !bytes.Equal(out[8:36], data[8:36]) || !bytes.Equal(out[64:143424], data[64:143424]) {
		t.Errorf("the header %X or the sectors changed", out[:64])
	}
	if im := codec.Read(t, out).Sources[0]; !strings.HasPrefix(im.Get("Comment"), "This is a 2IMG comment!\nTesting") || im.Get("Volume") != "200" {
		t.Errorf("got %v", im.Meta)
	}
}

func TestIrregularFiles(t *testing.T) {
	want, data := file(t, "mac-800")
	sectortest.Expect(t, codec.Read(t, data[:64+5200]), "10 of 1600 sectors good, 1590 missing", "cut short")

	noLength := slices.Clone(data)
	clear(noLength[0x1C:0x20])
	sectortest.Same(t, want, codec.Read(t, noLength))

	// In DOS order, the second sector of each 4 KB changes places with the fifteenth.
	dos := slices.Concat(data[:64], blocksFromDOS(data[64:]))
	dos[0x0C] = dosOrder
	if !bytes.Equal(dos[64+256:][:256], data[64+14*256:][:256]) {
		t.Error("the sectors are not in DOS order")
	}
	sectortest.Same(t, want, codec.Read(t, dos))

	data[0x0C] = 7
	codec.Refuses(t, data, disk.ErrUnsupported)
	codec.Refuses(t, data[:40], disk.ErrMalformed)
}

func FuzzDecode(f *testing.F) {
	for _, format := range []string{"apple2-16", "mac-400"} {
		_, data := file(f, format)
		f.Add(data[:headerSize], uint32(len(data)))
		f.Add(data[:headerSize], uint32(1000))
	}
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32) { codec.Check(t, sectortest.Tile(pattern, size)) })
}
