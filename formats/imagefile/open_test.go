package imagefile_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

func named(name string) tracktest.Decoder {
	return func(data []byte) (*disk.Image, error) { return imagefile.Decode(name, data) }
}

func TestContentsDecideTheKind(t *testing.T) {
	for name, container := range map[string]string{
		"ibm/f6-noise.scp.gz": "SCP", "c64/c1541-35.g64": "G64", "c64/vice-scan35.g71": "G71", "c64/opencbm-errored41.nib": "nibtools NIB",
		"apple2/hxc-dos33.nib": "Apple NIB", "apple2/dos33master-v1.woz": "WOZ1", "mac/zork1.moof": "MOOF", "ibm/sectortest360.hfe": "HFE",
		"c64/enhancer2000.d64": "D64", "ibm/sectortest360-kryoflux.zip": "KryoFlux stream set",
	} {
		data := corpustest.Read(t, name)
		for _, alias := range []string{strings.ToUpper(name), "wrong.adf", "none"} {
			if im := tracktest.Decode(t, named(alias), data); im.Container != container || im.Name != filepath.Base(alias) {
				t.Errorf("%s as %s is a %s named %s", name, alias, im.Container, im.Name)
			}
		}
	}
}

func TestArchives(t *testing.T) {
	g64 := corpustest.Read(t, "c64/c1541-35.g64")
	photo := bytes.Repeat([]byte("photo"), 100001)
	for name, data := range map[string][]byte{
		"gzip":           gzipped(t, g64),
		"zip with junk":  zipped(t, map[string][]byte{"a/DISK.G64": g64, "label.jpg": photo, "__MACOSX/a/._DISK.G64": photo, "a/": nil}),
		"unnamed member": zipped(t, map[string][]byte{"disk": g64, "label.jpg": photo}),
		"gzip in a zip":  zipped(t, map[string][]byte{"../disk.g64.gz": gzipped(t, g64)}),
	} {
		if im := tracktest.Decode(t, named("archive.d64"), data); len(im.Tracks) != 35 {
			t.Errorf("%s: %d tracks", name, len(im.Tracks))
		}
	}
	tracktest.Decode(t, named("two.zip"), zipped(t, map[string][]byte{"a.g64": g64, "b.g64": g64}), "2 images, and a.g64 was opened")
	for _, whole := range [][]byte{gzipped(t, g64), zipped(t, map[string][]byte{"a.txt": []byte("text"), "b.g64": g64}), corpustest.Read(t, "ibm/sectortest360-kryoflux.zip")} {
		if im := tracktest.Decode(t, named("cut"), whole[:len(whole)/2], "zip is truncated"); len(im.Tracks) < 10 {
			t.Errorf("%d tracks", len(im.Tracks))
		}
	}
	if got := tracktest.Places(tracktest.Decode(t, named("t07.1.raw.gz"), gzipped(t, stream()))); got != "7/1" {
		t.Errorf("a stream at %s", got)
	}
}

func TestBootSectorThatStartsLikeASignature(t *testing.T) {
	data := append([]byte("SCP system disk"), make([]byte, 368640-15)...)
	if im, err := imagefile.Decode("disk.img", data); err != nil || len(im.Sectors) != 720 {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	decode := named("disk.scp")
	tracktest.Refused(t, decode, nil, imagefile.ErrUnknown, "empty")
	tracktest.Refused(t, decode, []byte("some text"), imagefile.ErrUnknown, "disk.scp: not a disk image")
	tracktest.Refused(t, decode, zipped(t, map[string][]byte{"notes.txt": []byte("text")}), imagefile.ErrUnknown, "zip")
	tracktest.Refused(t, decode, []byte("PK\x03\x04 and no more"), disk.ErrMalformed, "truncated")
	tracktest.Refused(t, decode, gzipped(t, gzipped(t, gzipped(t, gzipped(t, []byte("x"))))), disk.ErrUnsupported, "nested")
	// Sectors have no checksums of their own to show where a damaged archive went wrong.
	damaged := gzipped(t, encoded(t, decoded(t, randomImage("cbm-1541", 0)), ".d64"))
	damaged[len(damaged)-6]++
	tracktest.Refused(t, named("disk.d64.gz"), damaged, disk.ErrMalformed, "checksum")
	if _, err := imagefile.Open(filepath.Join(t.TempDir(), "absent.scp")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestLimits(t *testing.T) {
	var claim bytes.Buffer
	archive := zip.NewWriter(&claim)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "disk.scp", Method: zip.Deflate, UncompressedSize64: 3 << 30})
	tracktest.Must(t, errors.Join(err, archive.Close()))
	tracktest.Refused(t, named("big.zip"), claim.Bytes(), disk.ErrUnsupported, "limit")

	megabyte := gzipped(t, make([]byte, 1<<20))
	tracktest.Refused(t, named("big.gz"), bytes.Repeat(megabyte, 300), disk.ErrUnsupported, "limit")

	path := written(t, t.TempDir(), "big.scp", nil)
	tracktest.Must(t, os.Truncate(path, 1<<30+1))
	if _, err := imagefile.Open(path); !errors.Is(err, disk.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// stream is a KryoFlux file of three intervals.
func stream() []byte { return []byte("\x0D\x04\x0B\x00name=Test1\x00\x60\x60\x60\x0D\x0D\x0D\x0D") }

func TestStreamSets(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a00.0.raw", "A02.1.RAW", "b05.0.raw", "._a01.0.raw", "notes.txt"} {
		written(t, dir, name, stream())
	}
	for member, want := range map[string]string{"": "0/0 2/1", "A02.1.RAW": "0/0 2/1", "b05.0.raw": "5/0", "notes.txt": "0/0"} {
		im, err := imagefile.Open(filepath.Join(dir, member))
		tracktest.Must(t, err)
		if warned := len(im.Warnings) > 0; tracktest.Places(im) != want || warned != (member == "" || member == "notes.txt") {
			t.Errorf("%q: tracks at %s, warnings %q", member, tracktest.Places(im), im.Warnings)
		}
	}
	if d := loaded(t, filepath.Join(dir, "a00.0.raw"), filepath.Join(dir, "A02.1.RAW")); len(d.Sources) != 1 {
		t.Errorf("one set was read %d times", len(d.Sources))
	}
	if _, err := imagefile.Open(t.TempDir()); !errors.Is(err, imagefile.ErrUnknown) {
		t.Errorf("got %v", err)
	}
}

func TestRetriesAreMergedOnce(t *testing.T) {
	dir, whole := t.TempDir(), decoded(t, randomImage("pc-180", 3))
	data := encoded(t, whole, ".scp")
	retry := written(t, dir, "disk.retry1.scp", data)
	written(t, dir, "disk.retry2.scp", []byte("SCP"))
	first := bytes.Clone(data)
	binary.LittleEndian.PutUint32(first[12:], 0)     // no checksum
	binary.LittleEndian.PutUint32(first[16+4*2:], 0) // no track 1
	capture := written(t, dir, "disk.scp", first)
	d := loaded(t, capture, retry, capture)
	if wantTrusted(t, d, whole); len(d.Sources) != 2 || !strings.Contains(strings.Join(d.Warnings, ""), "retry2") {
		t.Errorf("%d sources, warnings %q", len(d.Sources), d.Warnings)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("a.zip", zipped(f, map[string][]byte{"t00.0.raw": stream(), "b.scp": []byte("SCP")}))
	f.Add("a.gz", gzipped(f, stream()))
	f.Add("a.tar", tarred(f, "t00.0.raw", stream()))
	f.Add("a.td0", []byte("TD\x00\x00\x15\x00\x01\x00\x00\x02\x00\x00"))
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		_, err := imagefile.Decode(name, data)
		if err != nil && !errors.Is(err, imagefile.ErrUnknown) && !errors.Is(err, disk.ErrMalformed) && !errors.Is(err, disk.ErrUnsupported) {
			t.Fatalf("untyped error %v", err)
		}
	})
}

func TestKindsThatAreNotReadAreNamed(t *testing.T) {
	padded := func(start string, size int) []byte { return append([]byte(start), make([]byte, size-len(start))...) }
	// Each has the size of a D64 or of a PC disk where its kind allows that.
	for words, data := range map[string][]byte{
		"IPF":          padded("CAPS\x00\x00\x00\x0C", 174848),
		"FluxEngine":   padded("\x08\xF8\xEA\xB1\xB3\x04", 368640),
		"P64":          padded("P64-1541", 174848),
		"extended ADF": padded("UAE-1ADF", 901120),
		"DMK":          padded("\x00\x28\x00\x19\x10", 16+40*0x1900),
	} {
		tracktest.Refused(t, named("disk.dsk"), data, disk.ErrUnsupported, words)
	}
	tracktest.Refused(t, named("disk.TD0"), []byte("too short to tell"), disk.ErrUnsupported, "by its name this is a Teledisk")
}

func TestOtherFilesAreNoDisks(t *testing.T) {
	const appleSize = 143360
	translations := bytes.Repeat([]byte("msgid \"Open\"\nmsgstr \"\xD6ffnen\"\n\n"), 5000)
	tracktest.Refused(t, named("de.po"), translations[:30000], imagefile.ErrUnknown, "gettext")
	tracktest.Refused(t, named("de.po"), translations[:appleSize], imagefile.ErrUnknown, "gettext")
	tracktest.Refused(t, named("analysis.do"), bytes.Repeat([]byte("summarize price\n"), 2000), imagefile.ErrUnknown, "text")
	tracktest.Refused(t, named("label.jpg"), append([]byte("\xFF\xD8\xFF\xE0"), make([]byte, appleSize-4)...), imagefile.ErrUnknown, "picture")
	if _, err := imagefile.Decode("blank.po", bytes.Repeat([]byte{0xE5}, appleSize)); err != nil {
		t.Error(err)
	}
}
