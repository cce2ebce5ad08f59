package catalog

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const (
	largeDisks   = 100_000
	filesPerDisk = 20
)

// synthetic returns a record of random names and sectors. Every disk has a file
// HELLO and the same boot tracks. Of each hundred one is a copy of the disk
// before it, and one differs from that in a tenth of its sectors.
func synthetic(id int64) *Record {
	random := rand.New(rand.NewPCG(uint64(id), 1))
	word := func() string {
		var text strings.Builder
		for range 2 + random.IntN(3) {
			text.WriteByte("BCDFGHKLMNPRSSTTVWZ"[random.IntN(19)])
			text.WriteByte("AEEIOU"[random.IntN(6)])
		}
		return text.String()
	}
	r := &Record{ID: id, Added: now(), Folder: fmt.Sprintf("disks/%03d/%06d", id/1000, id), Captures: []Capture{{Files: []File{{Role: CaptureFile, Path: "disk.d64"}}}}}
	r.Captures[0].Files[0].SHA256 = fmt.Sprint(id)
	r.Details = Details{
		Identifier: fmt.Sprintf("DISK-%06d", id), Title: word() + " " + word(), Publisher: word(), Year: fmt.Sprint(1980 + id%12),
		Box: fmt.Sprint("Box ", id/80), Tags: []string{"games", fmt.Sprint("lot ", id%40)},
	}
	seed := id
	if id%100 == 50 || id%100 == 0 {
		seed--
	}
	var sectors sectorHashes
	for place := range uint64(683) {
		owner := uint64(seed)
		if place < 48 {
			owner = 0
		} else if id%100 == 0 && place%10 == 0 {
			owner = uint64(id)
		}
		sectors = append(sectors, sectorHash{uint32(place), uint16(mix(owner<<16|place)) | firstDigest})
	}
	r.Contents = Contents{
		Format: "cbm-1541", FormatTitle: "Commodore 1541", System: "Commodore", Quality: Good, Verdict: "683 of 683 sectors good",
		Sectors: sectors.bytes(), Fingerprint: digest(sectors.bytes()), Entries: []Entry{{Path: "HELLO"}},
	}
	for i := 1; i < filesPerDisk; i++ {
		name := []string{word(), word() + ".PRG", word() + " " + word(), fmt.Sprintf("FILE%d", id*filesPerDisk+int64(i))}[i%4]
		r.Contents.Entries = append(r.Contents.Entries, Entry{Path: name, Type: "PRG", Size: 5000, Digest: "0123456789abcdef"})
	}
	return r
}

// fill indexes synthetic records, without folders.
func fill(tb testing.TB, l *Library, disks int64) {
	tb.Helper()
	for next := int64(len(search(tb, l, Query{}))) + 1; next <= disks; {
		must(tb, l.write(tb.Context(), func(c *change) error {
			for end := min(next+1000, disks+1); next < end; next++ {
				if err := c.index(synthetic(next)); err != nil {
					return err
				}
			}
			return nil
		}))
	}
}

// fillTexts gives each synthetic disk its text.
func fillTexts(tb testing.TB, l *Library) {
	tb.Helper()
	owed, err := idList(tb.Context(), &l.db, "SELECT disk AS id FROM texts_owed ORDER BY disk")
	must(tb, err)
	for batch := range slices.Chunk(owed, 1000) {
		must(tb, l.write(tb.Context(), func(c *change) error {
			for _, id := range batch {
				texts := syntheticTexts(id)
				c.putTexts(id, description{synthetic(id).Contents, texts, wordsIn(texts)})
			}
			return nil
		}))
	}
}

func TestDuplicatesAreFoundAmongDisksThatShareBootTracks(t *testing.T) {
	l := newLibrary(t)
	fill(t, l, 300)
	found, err := l.Duplicates(t.Context())
	must(t, err)
	if len(found.Identical) != 3 || len(found.Similar) != 3 || found.Similar[0].Percent != 90 {
		t.Errorf("%d groups and these pairs: %+v", len(found.Identical), found.Similar)
	}
}

func TestNearCopiesDoNotMakeEveryPair(t *testing.T) {
	const copies = 2000
	sketches := slices.Repeat([][]byte{parseSectorHashes(synthetic(1).Contents.Sectors).sketch()}, copies)
	if n := len(candidates(sketches)); n < copies-1 || n > copies*neighbours {
		t.Errorf("%d pairs are compared", n)
	}
}

// BenchmarkLarge uses 100,000 disks with 2 million file names and 1.2 GB of text. The library
// takes five minutes and 4 GB to make, and is kept if $HALFTRACK_BENCH_LIBRARY names a folder for it.
func BenchmarkLarge(b *testing.B) {
	l := openAt(b, cmp.Or(os.Getenv("HALFTRACK_BENCH_LIBRARY"), b.TempDir()))
	fill(b, l, largeDisks)
	fillTexts(b, l)
	page := func(b *testing.B, l *Library, q Query) []int64 {
		ids := search(b, l, q)
		_, err := l.Rows(b.Context(), ids[:min(len(ids), 200)])
		must(b, err)
		return ids
	}
	for name, q := range map[string]Query{
		"one letter": {Text: "s"}, "on every disk": {Text: "hello"}, "500,000 names": {Text: "file"}, "rare": {Text: "bakelo"}, "digit": {Text: "1"},
		"part of a word": {Text: "ello"}, "contents": {Text: "hello", Contents: true},
		"contents, rare": {Text: "print bakelo", Contents: true}, "contents, three common words": {Text: "print goto input", Contents: true, System: "c64"},
		"contents, absent": {Text: "print printq", Contents: true}, "contents, endings": {Text: "ing tion ers", Contents: true},
		"contents, letters and digits": {Text: "s t 1 100", Contents: true}, "contents, a few thousand": {Text: "print " + vocabulary(5000), Contents: true},
		"contents, four rare words": {Text: "1234 4321 " + vocabulary(9000) + " " + vocabulary(9001), Contents: true},
		"contents, ten words":       {Text: "the and that with print goto input poke then next", Contents: true},
		"three common words":        {Text: "hello commodore prg"}, "signs": {Text: `"*`}, "filters": {Text: "t", System: "Commodore", Tag: "games", Quality: Good},
	} {
		b.Run("Search/"+name, func(b *testing.B) {
			q.Order = ByTitle
			defer reportCPU(b)()
			for b.Loop() {
				b.ReportMetric(float64(len(page(b, l, q))), "disks")
			}
		})
	}
	b.Run("Search/one letter, nothing cached", func(b *testing.B) {
		defer reportCPU(b)()
		for i := 0; b.Loop(); i++ {
			l.scans.clear()
			page(b, l, Query{Text: "s", System: "Commodore", Order: Orders()[i%len(Orders())]})
		}
	})
	b.Run("Search/contents, nothing cached", func(b *testing.B) {
		defer reportCPU(b)()
		for i := 0; b.Loop(); i++ {
			l.scans.clear()
			page(b, l, Query{Text: "print goto input", Contents: true, System: "c64", Tag: "games", Quality: Good, Order: Orders()[i%len(Orders())]})
		}
	})
	b.Run("Search/filters in a new order", func(b *testing.B) {
		defer reportCPU(b)()
		for i := 0; b.Loop(); i++ {
			l.scans.clear()
			page(b, l, Query{Text: "hello", System: "Commodore", Tag: "games", Quality: Good, Order: Orders()[i%len(Orders())]})
		}
	})
	b.Run("OpenList", func(b *testing.B) {
		defer reportCPU(b)()
		for b.Loop() {
			fresh := openAt(b, l.Dir())
			ids := page(b, fresh, Query{Order: ByTitle})
			_, err := fresh.Health(b.Context())
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.HeapInuse)/1e6, "heap-MB")
			if must(b, cmp.Or(err, fresh.Close())); len(ids) != largeDisks {
				b.Fatalf("the list has %d disks", len(ids))
			}
		}
	})
	b.Run("Duplicates", func(b *testing.B) {
		defer reportCPU(b)()
		for b.Loop() {
			found, err := l.Duplicates(b.Context())
			if must(b, err); len(found.Identical) != largeDisks/100 || len(found.Similar) != largeDisks/100 {
				b.Fatalf("%d groups, %d pairs", len(found.Identical), len(found.Similar))
			}
		}
	})
	b.Run("Twins", func(b *testing.B) {
		defer reportCPU(b)()
		for b.Loop() {
			twins, err := l.twins(b.Context(), parseSectorHashes(synthetic(777).Contents.Sectors), 0)
			if must(b, err); len(twins) != 1 {
				b.Fatalf("the twins are %v", twins)
			}
		}
	})
}

// BenchmarkImport copies 500 different D64 files, each with a directory, into a new library.
func BenchmarkImport(b *testing.B) {
	const images = 500
	dir, data := b.TempDir(), encoded(b, sampler(), ".d64")
	for i := range images {
		copy(data[100:], fmt.Sprint("image ", i))
		writeFile(b, filepath.Join(dir, fmt.Sprint(i, ".d64")), data)
	}
	defer reportCPU(b)()
	for b.Loop() {
		files, err := newLibrary(b).Import(b.Context(), []string{dir}, ImportOptions{})
		if must(b, err); ImportSummary(files) != fmt.Sprint(images, " added") {
			b.Fatal(ImportSummary(files))
		}
	}
	b.ReportMetric(images*float64(b.N)/b.Elapsed().Seconds(), "images/s")
}
