package rawimg

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile/internal/sectortest"
)

func codec(ext string) sectortest.Codec {
	c := sectortest.Codec{Decode: func(data []byte) (*disk.Image, error) { return Decode(data, ext) }, Encode: Encode}
	switch ext {
	case ".st":
		c.Encode = EncodeST
	case ".adf":
		c.Encode = EncodeADF
	}
	return c
}

func TestRoundTrip(t *testing.T) {
	for system, ext := range map[string]string{pc: ".img", macintosh: ".img", atariST: ".st", amiga: ".adf", atari8: ".xfd", "IBM": ".img", "Roland": ".img"} {
		for seed, f := range candidates(system) {
			if got := codec(ext).RoundTrip(t, sectortest.Random(seed, f)); got.Format.Name != f.Name {
				t.Errorf("%s comes back as %s", f.Name, got.Format.Name)
			}
		}
	}
}

// withBPB returns a file with a BIOS parameter block.
func withBPB(size int, jump byte, sectorSize, total, sectors, heads uint16) []byte {
	data := make([]byte, size)
	data[0], data[13] = jump, 2 // sectors to a cluster
	for at, value := range map[int]uint16{11: sectorSize, 19: total, 24: sectors, 26: heads} {
		binary.LittleEndian.PutUint16(data[at:], value)
	}
	return data
}

func with(size, at int, text string) []byte {
	data := make([]byte, size)
	copy(data[at:], text)
	return data
}

func TestGeometry(t *testing.T) {
	for _, c := range []struct {
		name, ext string
		data      []byte
		want      string
	}{
		{"one-sided 3.5-inch disk of a 360K disk's size", ".img", withBPB(368640, 0xEB, 512, 720, 9, 1), "ibm-mfm 80x1x9"},
		{"ST disk named .img", ".img", withBPB(737280, 0x60, 512, 1440, 9, 2), "atarist-720 80x2x9"},
		{"ST disk with 82 tracks", ".st", withBPB(839680, 0, 512, 1640, 10, 2), "atarist-800 82x2x10"},
		{"tracks that the file system does not count", ".img", withBPB(755712, 0xEB, 512, 1440, 9, 2), "pc-720 82x2x9"},
		{"boot sector from a smaller disk", ".img", withBPB(1474560, 0xEB, 512, 720, 9, 2), "pc-1440 80x2x18"},
		{"cut short", ".img", withBPB(500000, 0xEB, 512, 2880, 18, 2), "pc-1440 80x2x18"},
		{"cut at a smaller disk's size", ".img", withBPB(737280, 0xEB, 512, 2880, 18, 2), "pc-1440 80x2x18"},
		{"2.88M", ".img", withBPB(2949120, 0xEB, 512, 5760, 36, 2), "ibm-mfm 80x2x36"},
		{"PC-98", ".img", withBPB(1261568, 0xEB, 1024, 1232, 8, 2), "ibm-mfm 77x2x8"},
		{"Amiga disk named .st", ".st", with(901120, 0, "DOS\x01"), "amiga-dd 80x2x11"},
		{"Amiga disk with 81 tracks", ".adf", make([]byte, 912384), "amiga-dd 81x2x11"},
		{"Amiga disk cut at a PC disk's size", ".adf", with(368640, 0, "DOS\x00"), "amiga-dd 80x2x11"},
		{"HFS named .st", ".st", with(819200, 1024, "BD"), "mac-800 80x2x12"},
		{"HFS on a high-density disk", ".dsk", with(1474560, 1024, "BD"), "mac-1440 80x2x18"},
		{"TI-99/4A", ".dsk", with(92160, 13, "DSK"), "ti99-sd 40x1x9"},
		{"TI-99/4A with two sides", ".dsk", with(184320, 10, "\x02\xD0\x09DSK \x28\x02"), "ti99-sd 40x2x9"},
		{"TI-99/4A in double density", ".dsk", with(184320, 10, "\x02\xD0\x12DSK \x28\x01"), "ti99-dd 40x1x18"},
		{"TI-99/4A with 80 tracks", ".dsk", with(737280, 10, "\x0B\x40\x12DSK \x50\x02"), "ti99-dd 80x2x18"},
		{"only a PC disk's size", ".img", make([]byte, 737280), "ibm-mfm 80x2x9"},
		{"only a Macintosh disk's size", ".img", make([]byte, 819200), "ibm-mfm 80x2x10"},
		{"an ST's own extension", ".st", make([]byte, 737280), "atarist-720 80x2x9"},
		{"CP/M filler in an Atari disk's size", ".img", bytes.Repeat([]byte{0xE5}, 92160), "ibm-fm 40x1x18"},
		{"an Atari boot record", ".img", with(92160, 0, "\x00\x03\x00\x07\x40\x15\x4C"), "atari-90 40x1x18"},
		{"a TRS-80 boot sector in a PC disk's size", ".img", with(184320, 0, "\xFE\x11"), "trs80-dd 40x1x18"},
	} {
		im, err := Decode(c.data, c.ext)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if f := im.Format; fmt.Sprintf("%s %dx%dx%d", f.Name, f.Cyls, f.Heads, f.Zones[0].Sectors) != c.want {
			t.Errorf("%s: got %+v, want %s", c.name, f, c.want)
		}
	}
}

func TestATI99DumpRunsBackAlongItsSecondSide(t *testing.T) {
	data := with(184320, 10, "\x02\xD0\x09DSK \x28\x02")
	copy(data[len(data)/2:], "innermost")
	im, err := Decode(data, ".dsk")
	sectortest.Must(t, err)
	d := sectortest.Disk(t, im)
	if !bytes.HasPrefix(d.Sector(39, 1, 0).Data, []byte("innermost")) {
		t.Error("the second side does not start on the last track")
	}
	if !bytes.Equal(codec(".img").Write(t, d), data) {
		t.Error("the file is not written back as it was")
	}
}

func TestANamedFormatCutsTheFileAnew(t *testing.T) {
	want := sectortest.Disk(t, sectortest.Random(1, disk.FormatNamed("amiga-dd")))
	im, err := Decode(codec(".img").Write(t, want), ".img")
	sectortest.Must(t, err)
	im.Name = "game.img"
	sectortest.Expect(t, sectortest.Disk(t, im), "1760 of 1760 sectors good", "amiga-dd")

	named, err := engine.Decode(t.Context(), engine.Options{Format: "amiga-dd"}, im)
	sectortest.Must(t, err)
	sectortest.Same(t, want, named)
	if len(named.Warnings) > 0 || named.Sources[0].Name != im.Name {
		t.Errorf("%s has the warnings %q", named.Sources[0].Name, named.Warnings)
	}
	if again := sectortest.Disk(t, named.Sources[0]); again.Format.Name != disk.AnyMFM {
		t.Errorf("with no format named again it is %s", again.Format.Name)
	}
}

func TestIrregularFiles(t *testing.T) {
	sectortest.Expect(t, codec(".adf").Read(t, make([]byte, 900000)), "1757 of 1760 sectors good, 3 missing", "cut short")
	sectortest.Expect(t, codec(".img").Read(t, make([]byte, 1000000)), "1953 of 2400 sectors good, 447 missing", "is a guess")
	codec(".img").Refuses(t, make([]byte, 5<<20), disk.ErrUnsupported)
	codec(".bin").Refuses(t, make([]byte, 100000), disk.ErrUnsupported)
}

func FuzzDecode(f *testing.F) {
	f.Add(withBPB(32, 0xEB, 512, 720, 9, 2), uint32(368640), ".img")
	f.Add([]byte("DOS\x00"), uint32(30000), ".adf")
	f.Add([]byte("BD"), uint32(409600), ".st")
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32, ext string) {
		codec(ext).Check(t, sectortest.Tile(pattern, size))
	})
}
