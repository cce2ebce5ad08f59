package filesys_test

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
)

// cc1541Disk has a file of the given size, which decides how far over the disk it reaches.
func cc1541Disk(b bench, image string, size int, flags ...string) (d *disk.Disk, want map[string]string, listing string) {
	want = map[string]string{"BIG": noise(1, size), "A/B": noise(2, 254), "NOTES": noise(3, 255)}
	listing = b.run("cc1541", append(flags, "-n", "test disk", "-f", "a/b", "-w", b.put("a", want["A/B"]),
		"-f", "big", "-w", b.put("b", want["BIG"]), "-f", "notes", "-T", "SEQ", "-P", "-w", b.put("c", want["NOTES"]), image)...)
	return b.load(image), want, listing
}

func TestCommodoreDisksWrittenByCC1541(t *testing.T) {
	for _, c := range []struct {
		image, system string
		size          int
		flags         []string
	}{
		{"a.d64", "CBM DOS", 100000, nil},
		{"a.d64", "CBM DOS (SpeedDOS, 40 tracks)", 180000, []string{"-4"}},
		{"a.d64", "CBM DOS (DolphinDOS, 40 tracks)", 180000, []string{"-5"}},
		{"a.d71", "CBM DOS", 300000, nil},
		{"a.d81", "CBM DOS", 700000, nil},
	} {
		t.Run(c.image+" "+c.system, func(t *testing.T) {
			d, want, listing := cc1541Disk(newBench(t), c.image, c.size, c.flags...)
			v := sound(t, d)
			same(t, "contents", contents(v), want)
			same(t, "system and name", v.System+": "+v.Name, c.system+": TEST DISK")
			if free := fmt.Sprintf("\n%d blocks free", v.Free/256); !strings.Contains(listing, free) {
				t.Errorf("we find %q, and cc1541:\n%s", free, listing)
			}
			if notes := file(t, v, "NOTES"); notes.Type != "SEQ" || !notes.Locked {
				t.Errorf("NOTES is %s, locked %v", notes.Type, notes.Locked)
			}
		})
	}
}

func TestCommodoreFilesAgreeWithCbmconvert(t *testing.T) {
	source := newBench(t)
	for _, image := range []string{
		corpustest.Path(t, "c64/enhancer2000.d64"), corpustest.Path(t, "c64/vice-scan35.d71"),
		source.save("demo.d64", commodoreDemo()), source.save("worn.d64", demoDisk(2)),
	} {
		b := newBench(t)
		b.run("cbmconvert", "-v0", "-N", "-d", image)
		theirs := map[string]string{}
		for name, data := range folderContents(t, b.dir) {
			theirs[strings.TrimSuffix(name, filepath.Ext(name))] = data
		}
		ours := map[string]string{}
		for name, data := range contents(read(t, load(t, image))) {
			ours[strings.ToLower(strings.ReplaceAll(name, "/", "."))] = data
		}
		same(t, image, ours, theirs)
	}
}

func TestRelativeFileOwnsItsSideSectors(t *testing.T) {
	b, records := newBench(t), noise(4, 100*400)
	b.run("cbmconvert", "-D4", "a.d64", "-n", b.put("records,l64", records))
	f := file(t, sound(t, b.load("a.d64")), "RECORDS")
	same(t, "contents", string(f.Data()), records)
	same(t, "type", f.Type+", "+f.Detail, "REL, records of 100 bytes")
	same(t, "158 data and 2 side sectors", len(f.Sectors), 160)
}

func TestDirectoryFullOfIrregularRelativeFiles(t *testing.T) {
	v := read(t, corpusDisk(t, "c64/opencbm-relfiles.d64"))
	same(t, "files", len(v.Files), 144)
	wantWarning(t, v, "Further warnings like these: 140")
}

func TestGEOSFileComesBackAsCbmconvertGivesIt(t *testing.T) {
	block := func(start string) string { return start + strings.Repeat("\x00", 254-len(start)) }
	entry := "\x83\x00\x00Letter" + strings.Repeat("\xA0", 10) + "\x00\x00\x01\x07\x58\x03\x0E\x0C\x00\x05\x00"
	cvt := block(entry+"PRG formatted GEOS file V1.0") + block("\x03\x15\xBF"+noise(5, 63)+"\x83\x07\x01") +
		block("\x02\x0B\x00\xFF\x01\x15") + noise(6, 254) + block(noise(7, 10)) + noise(8, 20)
	b := newBench(t)
	b.run("cbmconvert", "-D4", "a.d64", "-n", b.put("letter.cvt", cvt))
	f := file(t, sound(t, b.load("a.d64")), "Letter")
	same(t, "sectors", len(f.Sectors), 5)
	out := newBench(t)
	out.run("cbmconvert", "-N", "-d", b.path("a.d64"))
	theirs := slices.Collect(maps.Values(folderContents(t, out.dir)))
	// The first block has places on the disk and a signature, in which writers differ.
	same(t, "contents", string(f.Data()[254:]), theirs[0][254:])
}

func TestPrologicDOSMovesTheName(t *testing.T) {
	d, _, _ := cc1541Disk(newBench(t), "a.d64", 1000, "-4")
	want := read(t, d).Free
	header := d.Sector(17, 0, 0).Data
	copy(header[0x90:], slices.Concat(header[0xC0:0xD4], header[0x90:0xAB], make([]byte, 30)))
	v := sound(t, d)
	same(t, "volume", fmt.Sprint(v.System, v.Name, v.Free), fmt.Sprint("CBM DOS (PrologicDOS, 40 tracks)", "TEST DISK", want))
}

func TestExtraTracksWithoutAMapAreNotCalledFree(t *testing.T) {
	d, _, _ := cc1541Disk(newBench(t), "a.d64", 1000, "-4")
	copy(d.Sector(17, 0, 0).Data[0xC0:], "GREETINGS TO EVERYONE")
	lose(d.Sector(37, 0, 0))
	same(t, "verdict", filesys.Verdict(d, read(t, d)), "1 missing sector, in space of unknown use")
}

func TestPartitionsOfA1581(t *testing.T) {
	d := blankDisk("cbm-1581")
	block := func(track, sector int) []byte {
		return d.Sector(track-1, sector/20, 1+sector%20/2).Data[sector%2*256:][:256]
	}
	entry := func(at []byte, kind, track, sector byte, name string, blocks byte) {
		copy(at[2:], append([]byte{kind, track, sector}, name+strings.Repeat("\xA0", 16-len(name))...))
		at[30] = blocks
	}
	copy(block(40, 0), "\x28\x03D")
	entry(block(40, 3), 0x85, 10, 0, "GAMES", 120)
	entry(block(40, 3)[32:], 0x85, 20, 0, "RAW", 2)
	copy(block(10, 0), "\x0A\x03D")
	entry(block(10, 3), 0x81, 11, 21, "INSIDE", 1)
	copy(block(11, 21), "\x00\x03HI")
	same(t, "contents", contents(sound(t, d)), map[string]string{"GAMES/INSIDE": "HI", "RAW": string(make([]byte, 512))})
}

func TestCommodoreDirectoriesInTheWild(t *testing.T) {
	want := contents(read(t, commodoreDemo()))
	for warning, spoil := range map[string]func(sector func(track, id int) []byte){
		"link to the directory is wrong": func(sector func(int, int) []byte) { copy(sector(18, 0), "\x01\x07") },
		"directory loops":                func(sector func(int, int) []byte) { copy(sector(18, 7), "\x12\x01") },
		"directory leads off the disk":   func(sector func(int, int) []byte) { copy(sector(18, 7), "\x4B\x01") },
		"gives MENU 999 blocks":          func(sector func(int, int) []byte) { copy(sector(18, 1)[30:], "\xE7\x03") },
		"contradicts itself":             func(sector func(int, int) []byte) { sector(18, 0)[4] = 200 },
		"": func(sector func(int, int) []byte) { // The directory leaves track 18.
			copy(sector(35, 0), sector(18, 4))
			clear(sector(18, 4))
			copy(sector(18, 1), "\x23\x00")
		},
	} {
		d := commodoreDemo()
		spoil(func(track, id int) []byte { return d.Sector(track-1, 0, id).Data })
		v := read(t, d)
		same(t, warning, contents(v), want)
		wantWarning(t, v, warning)
	}
}

func TestLoopingChainGivesThePartBeforeTheLoop(t *testing.T) {
	d := commodoreDemo()
	whole := file(t, read(t, d), "PIC JULIA")
	want := whole.Data()[:3*254]
	copy(whole.Sectors[2].Data, []byte{byte(whole.Sectors[0].Cyl + 1), byte(whole.Sectors[0].ID)})
	v := read(t, d)
	same(t, "contents", file(t, v, "PIC JULIA").Data(), want)
	same(t, "verdict", filesys.Verdict(d, v), "the file PIC JULIA is damaged")
}

func TestDecorativeEntriesAndRawNames(t *testing.T) {
	b := newBench(t)
	b.run("cc1541", "-f", "#d5#c0#c0#c9", "-T", "DEL", "-L", "-f", "#93go#a0,8,1", "-w", b.put("a", "xyz"), "-f", "Read me", "-w", "a",
		"-f", "open", "-O", "-w", "a", "a.d64")
	d := b.load("a.d64")
	v := read(t, d)
	same(t, "contents", contents(v), map[string]string{"╭──╮": "", "?GO": "xyz", "Read me": "xyz", "OPEN": "xyz"})
	same(t, "raw name", string(file(t, v, "?GO").RawName[:8]), "\x93GO\xA0,8,1")
	same(t, "verdict", filesys.Verdict(d, v), "the file OPEN is damaged")
}

func TestLostCommodoreDirectorySectorCostsOnlyItsEntries(t *testing.T) {
	d := commodoreDemo()
	all := len(read(t, d).Files)
	lose(d.Sector(17, 0, 1))
	v := read(t, d)
	same(t, "files", len(v.Files), all-8)
	wantWarning(t, v, "files may be missing")
}

// DOS 1 has a twentieth sector on tracks 18 to 24, through which THIRD runs.
func TestADOS1Disk(t *testing.T) {
	v := sound(t, corpusDisk(t, "geometry/dos1_2040.want.d67"))
	same(t, "THIRD", file(t, v, "THIRD").Data(), corpustest.Read(t, "geometry/dos1_2040.want.THIRD"))
}
