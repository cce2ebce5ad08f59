package appledsk

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/sectortest"
)

func codec(ext string) sectortest.Codec {
	return sectortest.Codec{
		Decode: func(data []byte) (*disk.Image, error) { return Decode(data, ext) },
		Encode: func(d *disk.Disk) ([]byte, []disk.Placement, error) { return Encode(d, orderOf(ext)) },
	}
}

func TestRoundTrip(t *testing.T) {
	for seed := range 6 {
		for _, ext := range []string{".do", ".po", ".d13"} {
			codec(ext).RoundTrip(t, sectortest.Random(seed, orderOf(ext).format().Resized(35+seed, 1)))
		}
	}
}

// inBothOrders checks that a disk is read alike in either order under any name.
func inBothOrders(t *testing.T, want *disk.Disk) {
	t.Helper()
	for _, stored := range []string{".do", ".po"} {
		data := codec(stored).Write(t, want)
		for _, named := range []string{".do", ".po", ".dsk"} {
			got := codec(named).Read(t, data)
			sectortest.Same(t, want, got)
			if misnamed := named != ".dsk" && named != stored; misnamed != (len(got.Warnings) > 0) {
				t.Errorf("%s named %s gives the warnings %q", stored, named, got.Warnings)
			}
		}
	}
}

func TestContentsDecideTheOrder(t *testing.T) {
	for _, name := range []string{"superdom.do", "lowercase.do", "elephant.do", "hxc-dos33.do", "cp2-forty.do", "cp2-dirtest.po"} {
		t.Run(name, func(t *testing.T) {
			im, err := DecodeOrder(corpustest.Read(t, "apple2/"+name), orderOf(name[len(name)-3:]), DefaultVolume)
			sectortest.Must(t, err)
			inBothOrders(t, sectortest.Disk(t, im))
		})
	}
}

func TestPascalAndCPMShowTheirOrder(t *testing.T) {
	pascal := sectortest.Random(1, DOS.format())
	copy(pascal.Sectors[8].Data, "\x00\x00\x06\x00\x00\x00\x04WORK")
	inBothOrders(t, sectortest.Disk(t, pascal))

	cpm := sectortest.Random(2, DOS.format())
	for n := range 6 {
		copy(cpm.Sectors[3*16+3*n].Data, bytes.Repeat([]byte{0xE5}, 256))
	}
	entry := append([]byte("\x00PIP     COM\x00\x00\x00\x3A"), make([]byte, 16)...)
	copy(cpm.Sectors[3*16].Data, bytes.Repeat(entry, 8))
	copy(cpm.Sectors[3*16+3].Data, entry)
	inBothOrders(t, sectortest.Disk(t, cpm))
}

func TestSaysWhenTheOrderIsUnsure(t *testing.T) {
	want := sectortest.Disk(t, sectortest.Random(1, DOS.format()))
	copy(want.Sectors[0].Data, "\x01\x38\xB0\x03\x4C") // A ProDOS boot sector proves nothing.
	got := codec(".dsk").Read(t, codec(".do").Write(t, want))
	sectortest.Same(t, want, got)
	sectortest.Expect(t, got, "560 of 560 sectors good", "do not show the sector order")
}

func TestOddSizes(t *testing.T) {
	data := codec(".do").Write(t, sectortest.Disk(t, sectortest.Random(1, DOS.format().Resized(40, 1))))
	header := make([]byte, macBinarySize)
	copy(header[1:], "\x04DISK")
	binary.BigEndian.PutUint32(header[83:], 143360)
	for _, c := range []struct {
		data             []byte
		verdict, warning string
	}{
		{data[:143105], "559 of 560 sectors good, 1 missing", "cut short"},
		{data[:143364], "560 of 560 sectors good", "ignored"},
		{data[:143403], "560 of 560 sectors good", "ignored"},
		{data[:143488], "560 of 560 sectors good", "ignored"},
		{slices.Concat(header, data[:143360]), "560 of 560 sectors good", "MacBinary"},
		{data[:36*4096], "576 of 576 sectors good", ""},
		{data[:116480], "455 of 455 sectors good", "13-sector order"},
	} {
		t.Run(fmt.Sprint(len(c.data), c.warning), func(t *testing.T) {
			d := codec(".do").Read(t, c.data)
			sectortest.Expect(t, d, c.verdict, c.warning)
			if !Sized(len(c.data)) || !bytes.Equal(d.Sectors[0].Data, data[:256]) {
				t.Error("the size is not known, or the first sector is wrong")
			}
		})
	}
	codec(".dsk").Refuses(t, make([]byte, 1<<20), disk.ErrUnsupported)
}

func TestVolumeNumber(t *testing.T) {
	data := make([]byte, 143360)
	if im, _ := Decode(data, ".do"); im.Get("Volume") != "254" || im.Sectors[9].Address.Volume != 254 {
		t.Errorf("the default volume is %s", im.Get("Volume"))
	}
	vtoc := data[17*4096:]
	copy(vtoc, []byte{4, 17, 15, 3, 0, 0, 42})
	vtoc[0x27] = 122
	vtoc[0x36] = 1 // A false sector size does no harm.
	if im, _ := Decode(data, ".do"); im.Get("Volume") != "42" || im.Sectors[9].Address.Volume != 42 || len(im.Sectors) != 560 {
		t.Errorf("the catalog's volume is read as %s", im.Get("Volume"))
	}
}

func TestFillerOutlivesAnExport(t *testing.T) {
	data := make([]byte, 143360)
	copy(data[256:], strings.Repeat("-=[BAD SECTOR]=-", 16))
	d := codec(".po").Read(t, codec(".po").Write(t, codec(".do").Read(t, data)))
	sectortest.Expect(t, d, "559 of 560 sectors good, 1 bad", "filler")
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0, 17, 15, 0xC1}, uint32(143360), ".dsk")
	f.Add([]byte{0, 4, 0, 0, 0xF1}, uint32(143488), ".po")
	f.Add([]byte{17}, uint32(116480), ".d13")
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32, ext string) {
		data := sectortest.Tile(pattern, size%(400<<10))
		Recognised(data)
		codec(ext).Check(t, data)
	})
}
