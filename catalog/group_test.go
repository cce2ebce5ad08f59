package catalog

import (
	"archive/zip"
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"halftrack/formats/corpustest"
	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/scp"
)

// holdings has a line for each record: the names of its imported files, pictures and notes.
func holdings(t *testing.T, l *Library) (lines []string) {
	t.Helper()
	for _, id := range search(t, l, Query{}) {
		r := get(t, l, id)
		names := fileNames(slices.Concat(r.Photos, r.Attachments))
		for _, c := range r.Captures {
			names = append(names, filepath.Base(c.Source))
		}
		slices.Sort(names)
		lines = append(lines, strings.Join(names, ", "))
	}
	slices.Sort(lines)
	return lines
}

func zipped(t *testing.T, files map[string][]byte) []byte {
	t.Helper()
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, data := range files {
		member, err := w.Create(name)
		must(t, err)
		must(t, errorOf(member.Write(data)))
	}
	must(t, w.Close())
	return archive.Bytes()
}

func TestGroupMakesOneRecordOfEachDisk(t *testing.T) {
	d64 := func(seed int) []byte { return encoded(t, noise(seed), ".d64") }
	g64 := func(seed int) []byte { return encoded(t, noise(seed), ".g64") }
	note := func(text string) []byte { return []byte(text) }
	dir := tree(t, map[string][]byte{
		// One title in a folder of its own, sorted by kind.
		"Zork/flux/zork.g64": g64(1), "Zork/zork.d64": d64(1), "Zork/photos/IMG_1.png": picture(t, 1), "Zork/notes.txt": note("a"),
		// Several disks in a folder: names decide, and a name that two different disks share does not.
		"Box/disk1.d64": d64(2), "Box/disk1 label.png": picture(t, 2), "Box/disk10.d64": d64(3), "Box/disk10.g64": g64(4), "Box/renamed.g64": g64(2),
		"Sides/Quest side A.d64": d64(5), "Sides/Quest side B.d64": d64(6), "Sides/Quest.txt": note("b"), "Sides/Other.d64": d64(7),
		"one.zip":          zipped(t, map[string][]byte{"inner.d64": d64(8), "read me.txt": note("c"), "tune.sid": note("d")}),
		"Letters/1999.txt": note("e"),
	})
	want := []string{
		"IMG_1.png, notes.txt, zork.d64, zork.g64", "Other.d64", "Quest side A.d64, Quest.txt", "Quest side B.d64, Quest.txt",
		"disk1 label.png, disk1.d64, renamed.g64", "disk10.d64", "disk10.g64", "one.zip, read me.txt",
	}
	l := newLibrary(t)
	files := importAll(t, l, ImportOptions{Group: true}, dir)
	wantEqual(t, ImportSummary(files), "8 added, 2 joined to a disk, 5 attached, 2 skipped (1 SID, 1 TXT)")
	wantEqual(t, holdings(t, l), want)
	sides := search(t, l, Query{Text: "quest side"})
	wantEqual(t, get(t, l, sides[0]).FlipSide, sides[1])
	wantEqual(t, ImportSummary(importAll(t, l, ImportOptions{Group: true}, dir)), "0 added, 15 already in the library, 2 skipped (1 SID, 1 TXT)")
	wantEqual(t, holdings(t, l), want)
	wantWhole(t, l)
}

func TestGroupJoinsALaterFileAndKeepsTwoCopiesApart(t *testing.T) {
	l, copied := newLibrary(t), encoded(t, noise(1), ".g64")
	dir := tree(t, map[string][]byte{
		"mine.g64": copied, "yours.g64": append(slices.Clone(copied), 0), "mine.d64": encoded(t, noise(1), ".d64"),
		"mine.log": []byte("read well"), "tax.txt": []byte("private"),
	})
	for _, name := range []string{"mine.g64", "yours.g64", "mine.d64"} {
		importAll(t, l, ImportOptions{Group: true}, filepath.Join(dir, name))
	}
	wantEqual(t, holdings(t, l), []string{"mine.d64, mine.g64, mine.log", "yours.g64"})
}

func TestGroupedFilesKeepTheirNamesAndShareOneImage(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{Group: true}, tree(t, map[string][]byte{"x.g64": encoded(t, noise(1), ".g64"), "x.scp": encoded(t, noise(1), ".scp")}))
	r := get(t, l, 1)
	wantEqual(t, fileNames(r.Files()), []string{"x.g64", "x.scp", "x.d64", "x.report.json", "x.png"})
	if _, found := r.Derived(ImageFile); !found {
		t.Error("the record has lost its image")
	}
	wantWhole(t, l)
}

func TestSidesAreLinkedByTheirMetadata(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{Group: true}, corpustest.Path(t, "originals/wings-of-fury-a.woz"), corpustest.Path(t, "originals/wings-of-fury-b.woz"))
	wantEqual(t, get(t, l, 1).FlipSide, 2)
}

func TestDocumentsInAZipStayWithItsDisks(t *testing.T) {
	d64 := func(seed int) []byte { return encoded(t, noise(seed), ".d64") }
	dir := tree(t, map[string][]byte{
		"Zork.zip":  zipped(t, map[string][]byte{"disk1.d64": d64(1), "disk2.d64": d64(2), "disk1.txt": []byte("a"), "docs/zork hints.txt": []byte("b")}),
		"Quest.zip": zipped(t, map[string][]byte{"disk1.d64": d64(3), "save.d64": d64(4), "readme.txt": []byte("c")}),
		"One.zip":   zipped(t, map[string][]byte{"one/inner.d64": d64(5), "one/inner.nfo": []byte("d")}),
		"Zork.png":  picture(t, 1), "loose.d64": d64(6), "scans.zip": zipped(t, map[string][]byte{"loose.png": picture(t, 2)}),
	})
	l := newLibrary(t)
	importAll(t, l, ImportOptions{Group: true}, dir)
	wantEqual(t, holdings(t, l), []string{
		"One.zip, inner.nfo", "Zork.png, disk1.d64, disk1.txt, zork hints.txt", "Zork.png, disk2.d64, zork hints.txt",
		"disk1.d64, readme.txt", "loose.d64, loose.png", "readme.txt, save.d64",
	})
}

func TestStreamSetIsNamedAfterItsFolderOrArchive(t *testing.T) {
	for _, name := range []string{"/Attic/Zork/track00.0.raw", "/Attic/Zork/flux/track00.0.raw", "/Attic/Zork.zip/flux/track00.0.raw", "/Attic/x.zip/Zork00.0.raw"} {
		wantEqual(t, sourceStem(name), "Zork")
	}
}

func TestEveryMemberOfAZipIsReported(t *testing.T) {
	files := importAll(t, newLibrary(t), ImportOptions{}, corpustest.Path(t, "catalog/zip-two-disks-and-extras.zip"))
	var names []string
	for _, f := range files {
		names = append(names, filepath.Base(f.Path))
	}
	slices.Sort(names)
	wantEqual(t, names, []string{"README.txt", "demo.d64", "demo.do", "label.jpg", "third.dmk", "track00.0.raw"})
}

func TestOversizedArchivesAreRefusedUnread(t *testing.T) {
	for _, name := range []string{"six-large-members.zip", "many10001.zip"} {
		files := importAll(t, newLibrary(t), ImportOptions{}, corpustest.Path(t, "catalog/"+name))
		if len(files) > 6 || slices.ContainsFunc(files, func(f Imported) bool { return !strings.Contains(f.Reason, "the limit") }) {
			t.Errorf("%s gives %+v", name, files[0])
		}
	}
}

func TestAutomaticTitles(t *testing.T) {
	files := []Entry{{Path: "HELLO", Size: 9000}, {Path: "GAMES/LODE RUNNER", Size: 800}, {Path: "HI", Size: 900}, {Path: "SCORES", Size: 10}}
	for _, c := range []struct{ embedded, file, volume, want string }{
		{"Zork I", "z1", "INFOCOM", "Zork I"}, {"", "z1", "INFOCOM", "INFOCOM"}, {"", "Tax 1987", "untitled", "Tax 1987"},
		{"", "Tax 1987", "NO NAME", "Tax 1987"}, {"", "disk_012b", "New Disk", "LODE RUNNER"}, {"", "", "", "LODE RUNNER"}, {"", "1942", "", "1942"},
	} {
		wantEqual(t, automaticTitle(c.embedded, c.file, &Contents{Name: c.volume, Entries: files}), c.want)
	}
	wantEqual(t, mainFile([]Entry{
		{Path: "PRIME TABLE", Type: "T", Size: 9000}, {Path: "LANDER", Type: "A", Size: 700}, {Path: "PIC.MOON", Type: "B", Size: 8192},
	}), "LANDER")
	wantEqual(t, mainFile([]Entry{{Path: "MANUAL.TXT", Size: 9000}, {Path: "ROGUE.EXE", Size: 700}}), "ROGUE.EXE")
	wantEqual(t, automaticTitle("", "", &Contents{FormatTitle: "Commodore 1541"}), "Untitled Commodore 1541 disk")
}

func TestFooterBecomesProvenance(t *testing.T) {
	im, err := scp.Decode(trackSCP(t, 0))
	must(t, err)
	im.Meta = []disk.Field{
		{Name: scp.Creator, Value: "Reading\x1b room"}, {Name: scp.Created, Value: "2019-05-06T07:08:09Z"}, {Name: scp.DriveMaker, Value: "TEAC"},
		{Name: scp.DriveModel, Value: "FD-55"}, {Name: scp.Application, Value: "Reader"}, {Name: scp.Comments, Value: "mouldy"},
	}
	data, err := scp.Encode(im)
	must(t, err)
	l := newLibrary(t)
	importAll(t, l, ImportOptions{}, tree(t, map[string][]byte{"Games/a.scp": data}))
	wantEqual(t, get(t, l, 1).Captures[0].WithoutLocalPaths(), Provenance{
		Time: time.Date(2019, 5, 6, 7, 8, 9, 0, time.UTC), Operator: "Reading room", Drive: "TEAC FD-55", Software: "Reader", Comments: "mouldy",
		Source: "Attic/Games/a.scp", Folder: "Attic/Games",
	})
}

func TestDetailsComeFromAWOZAndGoBackIntoOne(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{}, corpustest.Path(t, "originals/wings-of-fury-b.woz"))
	r := get(t, l, 1)
	wantEqual(t, []string{r.Title, r.Publisher, r.Year, r.Custom["Requires RAM"], r.Captures[0].Operator},
		[]string{"Wings of Fury (Disk 1, Side B)", "Broderbund", "1987", "128K", "DiskBlitz"})
	apple := demo.Disks()[slices.IndexFunc(demo.Disks(), func(d demo.Disk) bool { return d.Image().Format.Name == "apple2-16" })]
	shelve(t, l, apple.Image(), ".do")
	must(t, l.Update(t.Context(), func(d *Details) {
		d.Title, d.Year, d.Notes, d.Custom = "Flügel", "1988", "two\nlines", map[string]string{"developer": "Me"}
	}, 1, 2))
	for _, id := range []int64{1, 2} {
		d, err := l.Load(t.Context(), id)
		must(t, err)
		data, _, err := imagefile.Encode(d, ".woz")
		must(t, err)
		for _, row := range []string{"title\tFlügel\n", "copyright\t1988\n", "notes\ttwo lines\n", "developer\tMe\n"} {
			if !bytes.Contains(data, []byte(row)) {
				t.Errorf("the WOZ of disk %d lacks %q", id, row)
			}
		}
	}
}

func TestSecondFormatIsKeptAndFound(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{}, corpustest.Path(t, "c64/spellwizard-dual.scp.zip"))
	k := get(t, l, 1).Contents
	if len(k.Others) != 1 || k.Others[0].System != "Atari 8-bit" || k.Back != nil || len(k.Findings) == 0 || k.Signal == "" || k.Assessment == "" {
		t.Errorf("the second formats are %+v, and the findings %q", k.Others, k.Findings)
	}
	wantEqual(t, search(t, l, Query{Text: "atari", System: "c64", Assessment: k.Assessment}), []int64{1})
}

func TestFileAndInventoryRowFindEachOtherInEitherOrder(t *testing.T) {
	items := []InventoryItem{
		{Details: Details{Identifier: "A-12", Title: "By identifier"}}, {Details: Details{Title: "Tax returns", Box: "B"}},
		{Details: Details{Identifier: "A-14", Custom: map[string]string{"File name": `C:\scans\x7.d64`}}}, {Details: Details{Identifier: "A-1"}},
	}
	files := map[string][]byte{}
	for seed, name := range []string{"a_12.d64", "tax returns.d64", "x7.d64", "Ä-1.d64"} {
		files[name] = encoded(t, noise(seed), ".d64")
	}
	for _, inventoryFirst := range []bool{true, false} {
		l := newLibrary(t)
		if inventoryFirst {
			must(t, errorOf(l.ApplyInventory(t.Context(), items)))
		}
		importAll(t, l, ImportOptions{}, tree(t, files))
		must(t, errorOf(l.ApplyInventory(t.Context(), items)))
		var got []string
		for _, id := range search(t, l, Query{Order: ByFile}) {
			got = append(got, fmt.Sprint(get(t, l, id).firstFile(), ": ", get(t, l, id).Name()))
		}
		wantEqual(t, got, []string{"Ä-1.d64: Ä-1", "a_12.d64: A-12 By identifier", "tax returns.d64: Tax returns", "x7.d64: A-14 x7", ": A-1"})
	}
}
