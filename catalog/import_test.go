package catalog

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/catalog/dat"
	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
)

func importAll(t *testing.T, l *Library, options ImportOptions, paths ...string) []Imported {
	t.Helper()
	files, err := l.Import(t.Context(), paths, options)
	must(t, err)
	return files
}

// shelve imports an image as a kind of file, and returns its disk's number.
func shelve(t *testing.T, l *Library, im *disk.Image, ext string) int64 {
	t.Helper()
	return importAll(t, l, ImportOptions{}, writeFile(t, filepath.Join(t.TempDir(), "disk"+ext), encoded(t, im, ext)))[0].ID
}

func TestImportOfATreeListsWhatItCannotReadAndAddsNothingTwice(t *testing.T) {
	dir := t.TempDir()
	var archive bytes.Buffer
	packer := zip.NewWriter(&archive)
	for seed, name := range []string{"../side a.d64", "side b.d64"} {
		member, err := packer.Create(name)
		must(t, err)
		_, _ = member.Write(encoded(t, noise(seed), ".d64"))
	}
	must(t, packer.Close())
	for name, data := range map[string][]byte{
		"a/demo.d64": encoded(t, sampler(), ".d64"), "b/copy.d64": encoded(t, sampler(), ".d64"), "b/record.json": encoded(t, noise(7), ".d64"),
		"broken.g64": []byte("GCR-1541"), "notes.txt": []byte("hello"), "._demo.d64": {0}, "two.zip": archive.Bytes(),
	} {
		writeFile(t, filepath.Join(dir, name), data)
	}
	l := openAt(t, filepath.Join(dir, "library"))
	files := importAll(t, l, ImportOptions{Details: Details{Box: "Attic"}}, dir)
	if got := ImportSummary(files); got != "4 added, 1 already in the library, 1 unreadable, 1 skipped (1 TXT)" {
		t.Errorf("%s: %+v", got, files)
	}
	if i := slices.IndexFunc(files, func(f Imported) bool { return f.Outcome == Failed }); !strings.Contains(files[i].Reason, "damaged") {
		t.Errorf("the reason is %q", files[i].Reason)
	}
	if got := ImportSummary(importAll(t, l, ImportOptions{}, dir)); got != "0 added, 5 already in the library, 1 unreadable, 1 skipped (1 TXT)" {
		t.Errorf("again: %s", got)
	}
	if ids := search(t, l, Query{Box: "attic", Text: "side"}); len(ids) != 2 {
		t.Errorf("the zip gave %v", ids)
	}
	wantWhole(t, l)
}

func TestImportKeepsRetriesAndStreamSetsTogether(t *testing.T) {
	l, dir := newLibrary(t), t.TempDir()
	main, retry := writeFile(t, filepath.Join(dir, "x.scp"), trackSCP(t, 0)), writeFile(t, filepath.Join(dir, "x.retry1.scp"), trackSCP(t, 1))
	if files := importAll(t, l, ImportOptions{}, retry, main); len(files) != 1 || len(withRole(get(t, l, 1).Files(), CaptureFile)) != 2 {
		t.Errorf("a capture and its retry gave %+v", files)
	}
	streams, err := zip.OpenReader(corpustest.Path(t, "ibm/sectortest360-kryoflux.zip"))
	must(t, err)
	defer streams.Close()
	for _, f := range streams.File {
		if name := filepath.Base(f.Name); strings.Contains(name, "00.") || strings.Contains(name, "01.") {
			data, err := fs.ReadFile(streams, f.Name)
			must(t, err)
			writeFile(t, filepath.Join(dir, "set", name), data)
		}
	}
	files := importAll(t, l, ImportOptions{}, filepath.Join(dir, "set"))
	d, err := l.Load(t.Context(), 2)
	if must(t, err); !strings.HasPrefix(ImportSummary(files), "1 added") || len(d.Sources[0].Tracks) != 4 || d.Count()[disk.Good] == 0 {
		t.Errorf("a stream set gave %+v", files)
	}
}

func TestCancelledImportKeepsWhatItReportedAndCanBeRepeated(t *testing.T) {
	l, dir := newLibrary(t), t.TempDir()
	// More files lie between the two images than an import works ahead.
	const images = 2
	writeFile(t, filepath.Join(dir, "a.d64"), encoded(t, noise(1), ".d64"))
	writeFile(t, filepath.Join(dir, "z.d64"), encoded(t, noise(2), ".d64"))
	for i := range 4 * importBatch {
		writeFile(t, filepath.Join(dir, fmt.Sprint("note ", i)), nil)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	files, err := l.Import(ctx, []string{dir}, ImportOptions{InPlace: true, Report: func(Imported, int, int) { cancel() }})
	if n := len(search(t, l, Query{})); !errors.Is(err, context.Canceled) || n != 1 || files[0].Outcome != Added {
		t.Fatalf("%d reported and %d kept, with %v", len(files), n, err)
	}
	if importAll(t, l, ImportOptions{InPlace: true}, dir); len(search(t, l, Query{})) != images {
		t.Error("the second run did not add the rest")
	}
}

func TestCaptureOfAnotherDiskIsNotImportedIntoARecord(t *testing.T) {
	l := newLibrary(t)
	id := shelve(t, l, noise(1), ".d64")
	files := importAll(t, l, ImportOptions{Disk: id}, writeFile(t, filepath.Join(t.TempDir(), "b.d64"), encoded(t, noise(2), ".d64")))
	if files[0].Outcome != Failed || !strings.Contains(files[0].Reason, "not the same disk") || len(search(t, l, Query{})) != 1 {
		t.Errorf("the outcome is %+v", files)
	}
}

func TestDuplicatesMatchAcrossKindsOfFileAndNameTheFilesThatDiffer(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{}, writeFile(t, filepath.Join(t.TempDir(), "a.scp"), samplerSCP(t)))
	shelve(t, l, sampler(), ".g64")
	shelve(t, l, sampler(), ".d64")
	shelve(t, l, noise(1), ".d64")
	changed := sampler()
	changed.Sectors[16*21].Data[20]++ // The first file starts on track 17.
	shelve(t, l, changed, ".d64")
	found, err := l.Duplicates(t.Context())
	must(t, err)
	if len(found.Identical) != 1 || len(found.Identical[0]) != 3 || len(found.Similar) != 1 {
		t.Fatalf("found %+v", found)
	}
	if p := found.Similar[0]; p.Percent != 99 || p.Mergeable || !slices.Equal(p.Differences(), []string{"Files that differ: MENU"}) {
		t.Errorf("the pair is %+v", p)
	}
}

func TestTwoDamagedCapturesAreOfferedForMergingAndMakeAWholeDisk(t *testing.T) {
	l := newLibrary(t)
	a, b := shelve(t, l, sampler(14, 15), ".d64"), shelve(t, l, sampler(16), ".d64")
	must(t, l.Update(t.Context(), func(d *Details) { d.Identifier, d.Tags = "B", []string{"gift"} }, b))
	found, err := l.Duplicates(t.Context())
	if must(t, err); len(found.Similar) != 1 || !found.Similar[0].Mergeable || len(search(t, l, Query{NeedsRead: true})) != 2 {
		t.Fatalf("found %+v", found)
	}
	if _, err := l.Merge(t.Context(), a, shelve(t, l, noise(1), ".d64")); err == nil {
		t.Error("different disks were merged")
	}
	r, err := l.Merge(t.Context(), a, b)
	must(t, err)
	must(t, l.Purge(t.Context(), b))
	image, err := os.ReadFile(l.Path(r, withRole(r.Files(), ImageFile)[0]))
	if must(t, err); !bytes.Equal(image, encoded(t, sampler(), ".d64")) || r.Identifier != "B" || len(r.Tags) != 1 || r.Contents.NeedsRead {
		t.Errorf("the merged disk is %+v, %s", r.Details, r.Contents.Verdict)
	}
	wantWhole(t, l)
}

func TestPartlyReadDiskMeetsItsTwinButBootTracksDoNot(t *testing.T) {
	l := newLibrary(t)
	id := shelve(t, l, noise(1), ".d64")
	for tracks, want := range map[int][]Twin{3: nil, 10: {{ID: id, Name: "disk", Percent: 100, Gain: 210 - 683, Partial: true, Unverified: true}}} {
		im := noise(1)
		for i := tracks * 21; i < len(im.Sectors); i++ {
			im.Sectors[i].Status, im.Sectors[i].Cause = disk.Missing, disk.NotCaptured
		}
		twins, err := l.Twins(t.Context(), decoded(t, im))
		if must(t, err); !cmp.Equal(twins, want) {
			t.Errorf("after %d tracks: %+v", tracks, twins)
		}
	}
}

func TestTrackImageIsIdentifiedThroughItsDerivedImage(t *testing.T) {
	l := newLibrary(t)
	id, named := shelve(t, l, sampler(), ".g64"), shelve(t, l, sampler(), ".d64")
	shelve(t, l, noise(1), ".d64")
	must(t, l.Update(t.Context(), func(d *Details) { d.Title = "Mine" }, named))
	sums := newBlob(ImageFile, "", encoded(t, sampler(), ".d64"))
	list, err := dat.Parse("list", fmt.Appendf(nil, `game ( name "Sampler (1986)(Nobody)[a]" rom ( name s.d64 size %d crc %s ) )`, sums.Size, sums.CRC32))
	must(t, err)
	for range 2 {
		found, err := l.Identify(t.Context(), []*dat.List{list}, true, nil)
		if must(t, err); len(found) != 2 {
			t.Fatalf("found %+v", found)
		}
	}
	if r := get(t, l, id); r.Title != "Sampler" || r.Year != "1986" || r.Publisher != "Nobody" || len(r.Matches) != 1 || get(t, l, named).Title != "Mine" {
		t.Errorf("the record is %+v with %+v", r.Details, r.Matches)
	}
}
