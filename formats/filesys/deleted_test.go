package filesys_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

func deletedContents(v *filesys.Volume) map[string]string {
	return contents(&filesys.Volume{Files: v.Deleted})
}

// scratch deletes a file in the first sector of a 1541 directory, as the drive does.
func scratch(d *disk.Disk, f *filesys.File, slot int) {
	d.Sector(17, 0, 1).Data[32*slot+2] = 0
	for _, s := range f.Sectors {
		entry := d.Sector(17, 0, 0).Data[4*(s.Cyl+1):]
		entry[0]++
		entry[1+s.ID/8] |= 1 << (s.ID % 8)
	}
}

func TestScratchedCommodoreFiles(t *testing.T) {
	d := commodoreDemo()
	files := sound(t, d).Files
	menu, readMe, guess, lander := files[0], files[1], files[2], files[3]
	for slot, f := range files[:4] {
		scratch(d, f, slot)
	}
	lose(guess.Sectors[1])
	lander.Sectors[0].Data[0] = 0 // A shorter file has been there since.
	v := read(t, d)
	same(t, "deleted files", deletedContents(v), map[string]string{"MENU": string(menu.Data()), "READ ME": string(readMe.Data())})
	same(t, "types", []string{v.Deleted[0].Type, v.Deleted[1].Type}, []string{"PRG", "SEQ"})
	same(t, "files left", len(v.Files), len(files)-4)

	plain, all := t.TempDir(), t.TempDir()
	_, err := filesys.Extract(v, nil, plain)
	must(t, err)
	_, err = filesys.ExtractWith(v, nil, all, filesys.Extras{Deleted: true})
	must(t, err)
	same(t, "files written", []int{len(folderContents(t, plain)), len(folderContents(t, all))}, []int{len(v.Files), len(v.Files) + 2})
	same(t, "MENU", folderContents(t, all)["deleted/MENU.prg"], string(menu.Data()))
}

func TestADeletedFileWhoseSectorsAreInUseIsNotListed(t *testing.T) {
	d := commodoreDemo()
	directory := d.Sector(17, 0, 1).Data
	copy(directory[2:32], directory[32+2:64])
	directory[2] = 0
	same(t, "deleted files", len(read(t, d).Deleted), 0)
}

func TestDeletedAppleDOSFiles(t *testing.T) {
	d := appleDemo()
	files := sound(t, d).Files
	for slot := range 3 {
		entry := d.Sector(17, 0, 15).Data[11+35*slot:]
		entry[0], entry[32] = 0xFF, entry[0]
	}
	same(t, "deleted files whose sectors the map still claims", len(read(t, d).Deleted), 0)
	copy(d.Sector(17, 0, 0).Data[0x38+4*18:], bytes.Repeat([]byte{0xFF, 0xFF, 0, 0}, 2))
	same(t, "deleted files", len(read(t, d).Deleted), 3)
	// The third file's list is made to lead into the second: either may have been written last.
	copy(files[2].Sectors[0].Data[12:14], files[1].Sectors[0].Data[12:14])
	files[1].Sectors[1].Data[1] = 0
	same(t, "deleted files", deletedContents(read(t, d)), map[string]string{"HELLO": string(files[0].Data())})
}

func TestAPictureDeletedFromARealDisk(t *testing.T) {
	v := sound(t, corpusDisk(t, "apple2/hxc-dos33.do"))
	if len(v.Deleted) != 1 || v.Deleted[0].Size != 8191 || filesys.Picture(v.Deleted[0]) == nil {
		t.Errorf("got %d deleted files, want one hi-res picture", len(v.Deleted))
	}
}

// entryOf returns the bytes of a disk from a ProDOS file's directory entry on.
func entryOf(t *testing.T, d *disk.Disk, name string) []byte {
	for _, s := range d.Sectors {
		if i := bytes.Index(s.Data, []byte(name)); i > 0 && s.Cyl == 0 && s.Data[i-1]&0xF == byte(len(name)) && s.Data[i-1]>>4 == 2 {
			return s.Data[i-1:]
		}
	}
	t.Fatal("no entry for " + name)
	return nil
}

func TestDestroyedProDOSFiles(t *testing.T) {
	for history, whole := range map[string]bool{"swapped": true, "untouched": true, "cleared": false} {
		d := corpusDisk(t, "apple2/prodos-flux.woz")
		f := file(t, sound(t, d), "BASIC.SYSTEM")
		want := map[string]string{}
		if whole {
			want[f.Path] = string(f.Data())
		}
		entryOf(t, d, f.Name)[0] = 0
		blocks := volume.AppleBlocks(d)
		for n, block := range blocks {
			if slices.Contains(f.Sectors, block.Sectors[0]) {
				blocks[6].Sectors[0].Data[n/8] |= 0x80 >> (n % 8)
			}
		}
		low, high := f.Sectors[0], f.Sectors[1]
		switch history {
		case "swapped":
			low.Data, high.Data = high.Data, low.Data
		case "cleared":
			clear(low.Data)
			clear(high.Data)
		}
		same(t, "a file whose index is "+history, deletedContents(sound(t, d)), want)
	}
}

func TestSectorsBeyondAnAppleFilesLength(t *testing.T) {
	dos := appleDemo()
	picture := file(t, sound(t, dos), "PIC.MANDEL")
	pictureData := picture.Data()
	copy(picture.Sectors[1].Data[2:], []byte{100, 0})
	prodos := corpusDisk(t, "apple2/prodos-flux.woz")
	system := file(t, sound(t, prodos), "BASIC.SYSTEM")
	copy(entryOf(t, prodos, system.Name)[0x15:], []byte{100, 0, 0})
	for _, c := range []struct {
		d    *disk.Disk
		name string
		want []byte
	}{{dos, picture.Name, pictureData}, {prodos, system.Name, system.Data()}} {
		dir := t.TempDir()
		_, err := filesys.ExtractWith(read(t, c.d), nil, dir, filesys.Extras{Excess: true})
		must(t, err)
		written := folderContents(t, dir)
		if len(written[c.name]) != 100 || !strings.HasPrefix(written[c.name]+written[c.name+".excess"], string(c.want)) {
			t.Errorf("%s has %d bytes, and its excess %d", c.name, len(written[c.name]), len(written[c.name+".excess"]))
		}
		same(t, "files written", len(written), len(contents(read(t, c.d)))+1)
	}
}

func TestGameDataIsNotACatalog(t *testing.T) {
	if v, err := filesys.Read(corpusDisk(t, "originals/accolade-comics-a.woz")); err == nil {
		t.Errorf("a game's code is listed as %d files", len(v.Files))
	}
	same(t, "verdict on headings", slices.ContainsFunc(read(t, corpusDisk(t, "apple2/woztest-congobongo.woz")).Files,
		func(f *filesys.File) bool { return f.Damaged }), false)
	for seed := range 20 {
		commodore, apple := commodoreDemo(), appleDemo()
		copy(commodore.Sector(17, 0, 1).Data, noise(seed, 256))
		copy(apple.Sector(17, 0, 15).Data, noise(seed, 256))
		apple.Sector(17, 0, 15).Data[11] |= 1 // A catalog that starts with 0 is merely empty.
		for _, d := range []*disk.Disk{commodore, apple} {
			v := read(t, d)
			same(t, "files in noise", len(v.Files), 0)
			wantWarning(t, v, "other data than file names")
		}
	}
}
