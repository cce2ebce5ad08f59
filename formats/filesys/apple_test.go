package filesys_test

import (
	"strings"
	"testing"
	"time"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
)

// These disks were filled in an emulator by the program HELLO on them, whose
// listing therefore says what the other files must hold.
func TestAppleDOSFilesAreWhatTheirProgramWrote(t *testing.T) {
	v := sound(t, corpusDisk(t, "apple2/a2kit-dos32-small.woz"))
	same(t, "system", v.System, "Apple DOS 3.2")
	listing := filesys.Preview(file(t, v, "HELLO"))
	if text := strings.TrimSpace(filesys.Preview(file(t, v, "THETEXT"))); text == "" || !strings.Contains(listing, `PRINT "`+text+`"`) {
		t.Errorf("the text %q is not in:\n%s", text, listing)
	}
	same(t, "THECHIP", file(t, v, "THECHIP").Data(), []byte{6, 5, 0, 2})

	v = sound(t, corpusDisk(t, "apple2/a2kit-dos33-big.woz"))
	sapling := make([]byte, 16384)
	for i := range sapling {
		sapling[i] = byte(i)
	}
	same(t, "SAPLING", file(t, v, "SAPLING").Data(), sapling)
	sparse := string(file(t, v, "TREE2").Data())
	const firstRecord, secondRecord = 2000 * 127, 4000 * 127
	same(t, "start of the first record", len(sparse)-len(strings.TrimLeft(sparse, "\x00")), firstRecord)
	same(t, "second record", sparse[secondRecord:][:40], sparse[firstRecord:][:40])
}

func TestAppleMastersAreSoundAndListToTheEnd(t *testing.T) {
	for name, count := range map[string]int{"apple2/dos321-master.d13": 14, "apple2/hxc-dos33.do": 19} {
		v := sound(t, corpusDisk(t, name))
		same(t, name, len(v.Files), count)
		for _, f := range v.Files {
			// A listing is longer than its tokens, unless machine code follows them.
			if listing := filesys.Preview(f); f.Name == "ANIMALS" && len(listing) < f.Size || (f.Type == "A" || f.Type == "I") && listing == "" {
				t.Errorf("%s: %s of %d bytes lists as %q", name, f.Path, f.Size, listing)
			}
		}
	}
}

func TestAppleCatalogsInTheWild(t *testing.T) {
	// The sectors that DOS numbers 0 and 15 are the same physically.
	for warning, spoil := range map[string]func(d *disk.Disk, vtoc, catalog []byte){
		"256 was assumed":         func(_ *disk.Disk, vtoc, _ []byte) { copy(vtoc[0x36:], "\x01\x00") },
		"gives HELLO 200 sectors": func(_ *disk.Disk, _, catalog []byte) { catalog[11+33] = 200 },
		"free space is unknown":   func(d *disk.Disk, _, _ []byte) { lose(d.Sector(17, 0, 0)) },
	} {
		d := appleDemo()
		want := contents(sound(t, d))
		spoil(d, d.Sector(17, 0, 0).Data, d.Sector(17, 0, 15).Data)
		v := read(t, d)
		same(t, warning, contents(v), want)
		wantWarning(t, v, warning)
	}
}

func TestAppleFilesThatOverlapOrLoop(t *testing.T) {
	d := appleDemo()
	catalog := d.Sector(17, 0, 15).Data
	copy(catalog[11+2*35:][:2], catalog[11:])
	copy(catalog[1:], "\x11\x0F")
	copy(file(t, read(t, d), "LANDER").Sectors[0].Data[1:3], catalog[11+3*35:])
	v := read(t, d)
	wantWarning(t, v, "GUESS shares sectors with HELLO")
	wantWarning(t, v, "directory loops")
	same(t, "overlapping file", file(t, v, "GUESS").Data(), file(t, v, "HELLO").Data())
	same(t, "problem", file(t, v, "LANDER").Problem, "its chain of sectors loops")
}

func TestProDOSAgreesWithFloptool(t *testing.T) {
	b, image := newBench(t), corpustest.Path(t, "apple2/iigs-system-35.woz")
	v := sound(t, load(t, image))
	var ours, theirs []string
	for _, f := range v.Files {
		ours = append(ours, strings.ToUpper(f.Name))
	}
	for line := range strings.Lines(b.run("floptool", "flopdir", "woz", "prodos", image)) {
		// It lists unused entries too, without a name.
		if words := strings.Fields(line); len(words) > 1 && (words[0] == "file" || words[0] == "dir") && !strings.HasPrefix(words[1], "0x") {
			theirs = append(theirs, words[1])
		}
	}
	same(t, "names", ours, theirs)
	for _, path := range []string{"SYSTEM/SYSTEM.SETUP/TOOL.SETUP", "SYSTEM/SYSTEM.SETUP/ATLOAD.0"} {
		b.run("floptool", "flopread", "woz", "prodos", image, path, "out")
		same(t, path, string(file(t, v, path).Data()), b.get("out"))
	}
}

func TestProDOSOnA525InchDisk(t *testing.T) {
	v := sound(t, corpusDisk(t, "apple2/cp2-dirtest.po"))
	same(t, "files", len(contents(v)), 44)
	text := file(t, sound(t, corpusDisk(t, "apple2/cp2-prodos.2mg")), "ExtText")
	same(t, "forks", []int{len(text.Data()), len(text.Resource())}, []int{226, 60})
}

// setBlock writes the start of a 512-byte block of a 3.5-inch disk.
func setBlock(d *disk.Disk, n, at int, data string) { copy(d.Sectors[n].Data[at:], data) }

func TestProDOSTreeWithHoles(t *testing.T) {
	d := blankDisk("mac-800")
	setBlock(d, 2, 4, "\xF1V")
	setBlock(d, 2, 4+0x1F, "\x27\x0D\x01\x00\x06\x00\x40\x06")
	setBlock(d, 2, 4+0x27, "\x34TREE")
	setBlock(d, 2, 4+0x27+0x10, "\x06\x07\x00\x03\x00\x03\x06\x02") // key block 7, 0x20603 bytes
	setBlock(d, 7, 1, "\x08")                                       // no first index; the second is block 8
	setBlock(d, 8, 2, "\x2C")
	setBlock(d, 8, 256+2, "\x01") // its third block is 300
	setBlock(d, 300, 0, "far")
	want := make([]byte, 0x20603)
	copy(want[258*512:], "far")
	same(t, "contents", contents(sound(t, d)), map[string]string{"TREE": string(want)})
}

func pascalDisk() *disk.Disk {
	d := blankDisk("apple2-16")
	// Block 2 starts in physical sector 8 of track 0, and blocks 8 to 11 in sectors 0, 4, 8 and 12 of track 1.
	dir := d.Sector(0, 0, 8).Data
	copy(dir, "\x00\x00\x06\x00\x00\x00\x04WORK\x00\x00\x00\x18\x01\x02\x00")
	copy(dir[26:], "\x08\x00\x0C\x00\x03\x00\x06A.TEXT\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x9B\xA0")
	copy(dir[52:], "\x0C\x00\x0D\x00\x05\x00\x06B.DATA\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03\x00")
	copy(d.Sector(1, 0, 8).Data, "begin\r\x10\x22x := 1\rend.\r")
	copy(d.Sector(1, 0, 1).Data, "abcdef")
	return d
}

func TestPascal(t *testing.T) {
	d := pascalDisk()
	v := sound(t, d)
	text := file(t, v, "A.TEXT")
	same(t, "text", filesys.Preview(text), "begin\n  x := 1\nend.\n")
	same(t, "date", text.Modified, time.Date(1980, 11, 9, 0, 0, 0, 0, time.UTC))
	same(t, "data", string(file(t, v, "B.DATA").Data()), "abc")
	same(t, "free", v.Free, (280-6-5)*512)
	// The second half of B.DATA's block holds nothing of it.
	lose(d.Sector(1, 0, 3))
	same(t, "damaged", file(t, read(t, d), "B.DATA").Damaged, false)
}
