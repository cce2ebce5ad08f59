package imagefile_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/sectortest"
)

func TestUsualImageComesFirstAndOpensAgain(t *testing.T) {
	for name, ext := range map[string]string{
		"cbm-1541": ".d64", "cbm-1571": ".d71", "cbm-2040": ".d67", "cbm-1581": ".d81", "apple2-16": ".do", "apple2-13": ".d13", "mac-800": ".img",
		"amiga-dd": ".adf", "pc-360": ".img", "atarist-800": ".st", "atari-180": ".atr", "cpc-data": ".dsk", "trs80-sd": ".imd", "ti99-sd": ".imd",
	} {
		t.Run(name, func(t *testing.T) {
			want := sampleDisk(t, disk.FormatNamed(name))
			if first := imagefile.Targets(want)[0]; first.Ext != ext || first.Losses != nil {
				t.Fatalf("the first target is %s, losing %q", first.Ext, first.Losses)
			}
			got := loadPath(t, saveAs(t, want, ext))
			if sectortest.Same(t, want, got); got.Format.Name != name {
				t.Errorf("it comes back as %s", got.Format.Name)
			}
		})
	}
}

func TestDSKFollowsTheSystem(t *testing.T) {
	for name, container := range map[string]string{
		"apple2-16": "DO", "apple2-13": "D13", "mac-400": "IMG", "cpc-system": "Extended DSK", "pc-720": "Extended DSK",
	} {
		want := sampleDisk(t, disk.FormatNamed(name))
		got := loadPath(t, saveAs(t, want, ".dsk"))
		if sectortest.Same(t, want, got); got.Sources[0].Container != container {
			t.Errorf("a .dsk of %s is %s", name, got.Sources[0].Container)
		}
	}
}

func TestSectorImagesAreKnownUnderAnyName(t *testing.T) {
	for name, container := range map[string]string{
		"c64/enhancer2000.d64": "D64", "c64/vice-scan35.d71": "D71", "apple2/cp2-dirtest.po": "PO", "apple2/cp2-forty.do": "DO",
		"apple2/dos321-master.d13": "D13", "apple2/cp2-dos33.2mg": "2MG", "amiga/gw-ofs.adf": "ADF", "ibm/hxc-fat720.img": "IMG",
		"ibm/sectortest360.imd": "IMD", "other/atari8-fm-formatted.atr": "ATR",
	} {
		for _, alias := range []string{"disk", "DISK.IMG", "disk.dsk", "disk.d64"} {
			if im, err := imagefile.Decode(alias, corpustest.Read(t, name)); err != nil || im.Container != container {
				t.Errorf("%s named %s is not read as %s: %v", name, alias, container, err)
			}
		}
	}
	if _, err := imagefile.Decode("notes.d64", bytes.Repeat([]byte("text "), 900)); !errors.Is(err, imagefile.ErrUnknown) {
		t.Errorf("a short text named .d64 gives %v", err)
	}
}

func TestProDOSBlocksOfLargerDisks(t *testing.T) {
	for size, format := range map[int]string{143360: "apple2-16", 409600: "mac-400", 819200: "mac-800", 1474560: "mac-1440"} {
		data := make([]byte, size)
		data[1024+4], data[1024+0x23], data[1024+0x24] = 0xF1, 0x27, 0x0D
		if im, err := imagefile.Decode("disk.po", data); err != nil || im.Format.Name != format {
			t.Errorf("%d bytes are not read as %s: %v", size, format, err)
		}
	}
}

func TestSectorLosses(t *testing.T) {
	for _, c := range []struct {
		format, ext, loss string
		edit              func(s *disk.Sector)
	}{
		{"cbm-1571", ".d64", "left out (683 of 1366 sectors)", func(*disk.Sector) {}},
		{"cbm-1541", ".d64", "disk ID", func(s *disk.Sector) { s.Address = &disk.Address{Volume: 1} }},
		{"apple2-16", ".do", "volume number in the sector headers, 7,", func(s *disk.Sector) { s.Address = &disk.Address{Volume: 7} }},
		{"mac-400", ".img", "Tag", func(s *disk.Sector) { s.Tags = []byte{1} }},
		{"pc-160", ".img", "data marks", func(s *disk.Sector) { s.Mark = 0xF8 }},
		{"trs80-sd", ".imd", "data marks", func(s *disk.Sector) { s.Mark = 0xFA }},
		{"pc-160", ".img", "cut short", func(s *disk.Sector) { s.Data = append(s.Data, s.Data...) }},
	} {
		im := sectortest.Random(1, disk.FormatNamed(c.format))
		for i := range im.Sectors {
			c.edit(&im.Sectors[i])
		}
		target, err := imagefile.TargetFor(sectortest.Disk(t, im), c.ext)
		if err != nil || !strings.Contains(strings.Join(target.Losses, " "), c.loss) {
			t.Errorf("%s to %s loses %q, want %q (%v)", c.format, c.ext, target.Losses, c.loss, err)
		}
	}
}

// TestFloptoolAgreesOnSectorImages has floptool turn each of our files into a
// kind that lays its sectors out differently, or else into tracks and back, and
// reads the result.
func TestFloptoolAgreesOnSectorImages(t *testing.T) {
	floptool := corpustest.Tool(t, "floptool")
	for _, c := range []struct{ format, ext, from, to, toExt string }{
		{"cbm-1541", ".d64", "d64", "g64", ".g64"},
		{"cbm-1571", ".d71", "d71", "d71", ".d71"},
		{"cbm-1581", ".d81", "d81", "d81", ".d81"},
		{"apple2-16", ".do", "a2_16sect_dos", "woz", ".woz"},
		{"apple2-16", ".po", "a2_16sect_prodos", "woz", ".woz"},
		{"mac-400", ".img", "apple_gcr", "dc42", ".dc42"},
		{"mac-800", ".dc42", "dc42", "moof", ".moof"},
		{"mac-800", ".2mg", "apple_2mg", "apple_gcr", ".img"},
		{"mac-800", ".po", "apple_gcr", "apple_2mg", ".2mg"},
		{"atarist-880", ".st", "st", "st", ".st"}, // It always writes 11 sectors a track.
		{"amiga-dd", ".adf", "adf", "adf", ".adf"},
		{"pc-360", ".imd", "imd", "pc", ".img"},
		{"pc-360", ".dsk", "dsk", "pc", ".img"},
	} {
		t.Run(c.format+c.ext, func(t *testing.T) {
			t.Parallel()
			want := sampleDisk(t, disk.FormatNamed(c.format))
			got := loadPath(t, runOutside(t, c.toExt, floptool, "flopconvert", c.from, c.to, saveAs(t, want, c.ext)))
			if sectortest.Same(t, want, got); c.toExt == ".dc42" && got.Sources[0].Get("Data checksum") != "correct" {
				t.Errorf("our checksum differs from floptool's: %q", got.Warnings)
			}
		})
	}
}

func TestGreaseweazleAgreesOnSectorImages(t *testing.T) {
	gw := corpustest.Peer(t, "gw")
	for _, c := range []struct{ format, gwFormat, ours, theirs string }{
		{"atarist-400", "atarist.400", ".st", ".imd"},
		{"pc-180", "ibm.180", ".imd", ".img"},
		{"pc-180", "ibm.180", ".edsk", ".img"},
		{"pc-180", "ibm.180", ".img", ".imd"},
		{"pc-180", "ibm.180", ".img", ".edsk"},
		{"cbm-1581", "commodore.1581", ".d81", ".imd"},
	} {
		t.Run(c.format+c.ours+c.theirs, func(t *testing.T) {
			t.Parallel()
			want := sampleDisk(t, disk.FormatNamed(c.format))
			got := loadPath(t, runOutside(t, c.theirs, gw, "convert", "--format", c.gwFormat, saveAs(t, want, c.ours)))
			sectortest.Same(t, want, got)
		})
	}
}
