package filesys_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

// fatDisk has folders, long names, a deleted file and a file in two pieces.
func fatDisk(b bench, image string, geometry ...string) (*disk.Disk, map[string]string) {
	want := map[string]string{
		"SPLIT.BIN": noise(1, 30000), "lower.txt": "small letters\r\n", "EMPTY": "",
		"Old letters/Grüße an Åsa, Weihnachten 1991.txt": noise(2, 1025), "Old letters/DEEP/X": noise(3, 512),
	}
	mtool := func(tool string, args ...string) { b.run(tool, append([]string{"-i", image}, args...)...) }
	mtool("mformat", append(geometry, "-C", "-v", "MY DISK")...)
	mtool("mcopy", b.put("in", noise(4, 5000)), "::A gap to be.tmp")
	mtool("mmd", "::Old letters", "::Old letters/DEEP")
	mtool("mdel", "::A gap to be.tmp")
	for _, name := range []string{"SPLIT.BIN", "lower.txt", "EMPTY", "Old letters/Grüße an Åsa, Weihnachten 1991.txt", "Old letters/DEEP/X"} {
		must(b.tb, os.Chtimes(b.path(b.put("in", want[name])), fatDate, fatDate))
		mtool("mcopy", "-m", "in", "::"+name)
	}
	return b.load(image), want
}

var fatDate = time.Date(1991, 12, 24, 18, 30, 44, 0, time.UTC)

func TestFATDisksWrittenByMtools(t *testing.T) {
	for image, geometry := range map[string]string{
		"160.img": "-f 160", "360.img": "-f 360", "720.img": "-f 720", "1200.img": "-f 1200", "1440.img": "-f 1440",
		"dmf.img": "-t 80 -h 2 -s 21 -c 4 -r 1", "400.st": "-t 80 -h 1 -s 10", "800.st": "-t 80 -h 2 -s 10",
	} {
		t.Run(image, func(t *testing.T) {
			b := newBench(t)
			d, want := fatDisk(b, image, strings.Fields(geometry)...)
			v := sound(t, d)
			same(t, "contents", contents(v), want)
			same(t, "label", v.Name, "MY DISK")
			same(t, "date", file(t, v, "SPLIT.BIN").Modified, fatDate)
			if listing := strings.ReplaceAll(b.run("mdir", "-i", image), " ", ""); !strings.Contains(listing, fmt.Sprintf("\n%dbytesfree", v.Free)) {
				t.Errorf("we find %d bytes free, and mdir:\n%s", v.Free, listing)
			}
		})
	}
}

func TestFATSurvivesItsBootSectorOrFirstTable(t *testing.T) {
	for id, warning := range map[int]string{1: "usual layout was assumed", 2: "its copy was used"} {
		d, want := fatDisk(newBench(t), "a.img", "-f", "360")
		lose(d.Sector(0, 0, id))
		v := read(t, d)
		same(t, "contents", contents(v), want)
		same(t, "verdict", filesys.Verdict(d, v), "1 missing sector, in the system area")
		wantWarning(t, v, warning)
	}
}

func TestFATFolderThatHoldsItself(t *testing.T) {
	d, _ := fatDisk(newBench(t), "a.img", "-f", "360")
	folder := file(t, read(t, d), "Old letters").Sectors[0].Data
	copy(folder[64+26:][:2], folder[26:]) // DEEP starts where "." does
	wantWarning(t, read(t, d), "Old letters/DEEP loops")
}

// ffsDisk has one file that is long enough to need an extension block.
func ffsDisk() (*disk.Disk, map[string]string) {
	const root, bitmap, header, extension, first, blocks = 880, 881, 882, 883, 900, 80
	d, data := blankDisk("amiga-dd"), noise(1, blocks*512-100)
	set := func(n int, fields map[int]int) {
		block, sum := d.Sectors[n].Data, 0
		for at, value := range fields {
			binary.BigEndian.PutUint32(block[at:], uint32(value))
		}
		for at := 0; at < 512; at += 4 {
			sum -= volume.BE32(block[at:])
		}
		binary.BigEndian.PutUint32(block[20:], uint32(sum))
	}
	for i := range blocks {
		setBlock(d, first+i, 0, data[512*i:])
		binary.BigEndian.PutUint32(d.Sectors[header+i/72].Data[308-i%72*4:], uint32(first+i))
	}
	setBlock(d, 0, 0, "DOS\x01")
	setBlock(d, root, 432, "\x04Fast")
	setBlock(d, header, 432, "\x01F")
	set(root, map[int]int{0: 2, 12: 72, 24 + 4*((13+'F')%72): header, 312: -1, 316: bitmap, 508: 1})
	set(header, map[int]int{0: 2, 4: header, 8: 72, 16: first, 324: len(data), 500: root, 504: extension, 508: -3})
	set(extension, map[int]int{0: 16, 4: extension, 8: blocks - 72, 500: header, 508: -3})
	return d, map[string]string{"F": data}
}

func TestAmigaFilesAgreeWithUnadf(t *testing.T) {
	source := newBench(t)
	fast, _ := ffsDisk()
	for _, image := range []string{
		source.path(source.put("fish.adf", string(corpustest.Unpacked(t, "amiga/fredfish49.adf.gz")))),
		corpustest.Path(t, "amiga/gw-ofs.adf"), corpustest.Path(t, "amiga/adflib-links.adf"), source.save("ffs.adf", fast),
	} {
		b, v := newBench(t), sound(t, load(t, image))
		b.run("unadf", image)
		ours := contents(v)
		for _, f := range v.Files {
			if f.Type == "LINK" {
				delete(ours, f.Path) // unadf leaves links out
			}
		}
		same(t, image, ours, folderContents(t, b.dir))
	}
}

func TestAmigaLinkNamesItsTarget(t *testing.T) {
	link := file(t, read(t, corpusDisk(t, "amiga/adflib-links.adf")), "linkfile2")
	same(t, "link", string(link.Data()), ":dir1/dir11/file2\n")
}

func TestAmigaFilesAreFoundWithoutTheRootBlock(t *testing.T) {
	d, want := ffsDisk()
	lose(d.Sectors[880])
	same(t, "contents", contents(read(t, d)), want)
}

func TestOFSChecksumCatchesASectorThatPassedAsGood(t *testing.T) {
	d := corpusDisk(t, "amiga/gw-ofs.adf")
	read(t, d).Files[0].Sectors[1].Data[30] ^= 1
	same(t, "damaged", read(t, d).Files[0].Damaged, true)
}

// hfsDisk has a catalog of many nodes, and a file with two forks, the first in
// so many pieces that it needs the extents overflow file.
func hfsDisk(b bench) (d *disk.Disk, want map[string]string, resource string) {
	want, resource = map[string]string{"Folder/Two/forks": noise(1, 45000)}, noise(2, 3000)
	b.run("hformat", "-l", "My Disk", b.put("a.img", string(make([]byte, 819200))))
	b.run("hmkdir", ":Folder")
	var names, gaps []string
	for i := range 24 {
		name := fmt.Sprintf("file %02d", i)
		names = append(names, b.put(name, noise(i, 5000)))
		if i%2 == 0 {
			gaps = append(gaps, name)
		} else {
			want[name] = noise(i, 5000)
		}
	}
	b.run("hcopy", append(append([]string{"-r"}, names...), ":")...)
	want["filler"] = noise(3, 650000)
	b.run("hcopy", "-r", b.put("filler", want["filler"]), ":")
	b.run("hdel", gaps...)
	b.run("hcopy", "-m", b.put("in.bin", macBinary("Two/forks", want["Folder/Two/forks"], resource)), ":Folder:")
	return b.load("a.img"), want, resource
}

func macBinary(name, data, resource string) string {
	header := make([]byte, 128)
	copy(header[1:], string(rune(len(name)))+name)
	copy(header[65:], "APPLHALF")
	binary.BigEndian.PutUint32(header[83:], uint32(len(data)))
	binary.BigEndian.PutUint32(header[87:], uint32(len(resource)))
	header[122], header[123] = 129, 129
	var crc uint16
	for _, b := range header[:124] {
		crc ^= uint16(b) << 8
		for range 8 {
			crc = crc<<1 ^ crc>>15*0x1021
		}
	}
	binary.BigEndian.PutUint16(header[124:], crc)
	padded := func(fork string) string { return fork + string(make([]byte, -len(fork)&127)) }
	return string(header) + padded(data) + padded(resource)
}

func TestHFSDiskWrittenByHfsutils(t *testing.T) {
	b := newBench(t)
	d, want, resource := hfsDisk(b)
	v := sound(t, d)
	same(t, "contents", contents(v), want)
	f := file(t, v, "Folder/Two/forks")
	same(t, "resource fork", string(f.Resource()), resource)
	same(t, "type", v.Name+", "+f.Type+", "+f.Detail, "My Disk, APPL, creator HALF")
	if status := b.run("hvol"); !strings.Contains(status, fmt.Sprintf(" %d bytes free", v.Free)) {
		t.Errorf("we find %d bytes free, and hvol:\n%s", v.Free, status)
	}
	out := t.TempDir()
	_, err := filesys.Extract(v, []*filesys.File{f.Parent}, out)
	must(t, err)
	same(t, "extracted", folderContents(t, out), map[string]string{"Folder/Two_forks": want[f.Path], "Folder/Two_forks.rsrc": resource})
}

// No tool here reads MFS, but a resource fork shows whether it was put together
// rightly: its header leads to its map, near the end, whose list of types is at 28.
func TestMFSResourceForksAreWhole(t *testing.T) {
	v := sound(t, corpusDisk(t, "mac/zork1.moof"))
	whole := 0
	for _, f := range v.Files {
		if fork := f.Resource(); len(fork) > 0 && volume.BE16(fork[volume.BE32(fork[4:])+24:]) == 28 {
			whole++
		}
	}
	same(t, "system, files and whole forks", fmt.Sprintln(v.System, len(v.Files), whole), "MFS 8 5\n")
}

// Each sector names its file, so a sound result means that every link was followed rightly.
func TestAtariDOS(t *testing.T) {
	d := corpusDisk(t, "other/atari8-fm-formatted.atr")
	v := sound(t, d)
	same(t, "files", len(v.Files), 12)
	same(t, "free, as the disk counts it", v.Free, 128*volume.LE16(d.Sectors[359].Data[3:]))
	if text := filesys.Preview(v.Files[0]); strings.Count(text, " the ") < 20 {
		t.Errorf("the first file is an essay, but shows as %q", text)
	}
	copy(v.Files[0].Sectors[1].Data[125:127], v.Files[1].Sectors[0].Data[125:])
	same(t, "problem", read(t, d).Files[0].Problem, "its chain of sectors runs into another file")
}

func TestFilesThatClaimFarMoreThanADiskAreCutOff(t *testing.T) {
	d := blankDisk("mac-800")
	setBlock(d, 2, 4, "\xF1V")
	setBlock(d, 2, 4+0x1F, "\x27\x0D\x01\x00\x06\x00\x40\x06")
	for i := 1; i < 13; i++ { // each a ProDOS tree of 16 MB that is all holes
		setBlock(d, 2, 4+0x27*i, "\x31A"+strings.Repeat("\x00", 14)+"\x06\x07\x00\x01\x00\xFF\xFF\xFF")
	}
	v, total := read(t, d), 0
	for _, f := range v.Files {
		total += f.Size
	}
	if first, last := v.Files[0], v.Files[11]; first.Damaged || !last.Damaged || total > 128<<20 {
		t.Errorf("the first file has %q, the last %q, and all %d bytes", first.Problem, last.Problem, total)
	}
}
