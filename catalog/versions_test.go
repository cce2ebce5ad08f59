package catalog

import (
	"os"
	"path/filepath"
	"testing"

	"halftrack/formats/disk"
)

// fixture returns a copy of a library that a released version wrote. None is ever made again.
func fixture(t *testing.T, name string) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))))
	return dir
}

// eachWayOfOpening checks a fixture as it is, and without its database.
func eachWayOfOpening(t *testing.T, name string, check func(t *testing.T, dir string)) {
	t.Run("database", func(t *testing.T) { check(t, fixture(t, name)) })
	t.Run("sidecars", func(t *testing.T) {
		dir := fixture(t, name)
		must(t, os.Remove(filepath.Join(dir, databaseName)))
		check(t, dir)
	})
}

func TestVersion1OpensWhole(t *testing.T) { eachWayOfOpening(t, "version1", wantVersion1) }

func wantVersion1(t *testing.T, dir string) {
	t.Helper()
	l := openAt(t, dir)
	defer l.Close()
	health, err := l.Health(t.Context())
	must(t, err)
	r := get(t, l, 1)
	d, err := l.Load(t.Context(), 1)
	must(t, err)
	wantEqual(t, r.Details, Details{"V1-001", "Première", "Side A\nby hand", "Nobody", "198x", "Attic", "Dusty", "Demos", []string{"one", "two"}, "A note", nil})
	if r.FlipSide != 2 || len(r.Photos) != 1 || len(r.Matches) != 1 || !d.Complete() || health.Removed != 1 || health.Outdated != 1 || health.LastCheck == nil {
		t.Errorf("the record is %+v, and the health %+v", r, health)
	}
	// What was stored must still mean what is computed today.
	stored, err := one[[]byte](t.Context(), &l.db, "SELECT sketch FROM sketches WHERE disk = 1")
	must(t, err)
	wantEqual(t, stored, sectorHashesOf(d).sketch())
	wantEqual(t, r.Contents.Fingerprint, fingerprint(d))
	wantEqual(t, search(t, l, Query{Text: "premiere ande c64", Tag: "two", Order: ByTitle}), []int64{1})
	wantEqual(t, eventKinds(r), []EventKind{EventCaptured})
	wantEqual(t, readMarker(dir).Version, len(migrations()))
	wantWhole(t, l)
}

func TestVersion1GainsItsTextAndAssessmentOnDemand(t *testing.T) {
	l := openAt(t, fixture(t, "version1"))
	landing := Query{Text: "fine landing", Contents: true}
	wantEqual(t, search(t, l, landing), nil)
	unread, err := l.IndexContents(t.Context(), nil)
	must(t, err)
	wantEqual(t, unread, 0)
	wantEqual(t, search(t, l, landing), []int64{1})
	r, err := l.DecodeAgain(t.Context(), 1)
	must(t, err)
	wantEqual(t, r.Contents.Assessment, disk.Unverified)
	wantEqual(t, search(t, l, Query{Outdated: true}), nil)
	wantWhole(t, l)
}

func TestVersion1DatabasePutBackOverwritesNothing(t *testing.T) {
	l := openAt(t, fixture(t, "version1"))
	must(t, l.Update(t.Context(), func(d *Details) { d.Notes = "precious" }, 1))
	must(t, l.Close())
	old, err := os.ReadFile("testdata/version1/catalog.db")
	must(t, err)
	writeFile(t, l.abs(databaseName), old)
	wantEqual(t, get(t, openAt(t, l.Dir()), 1).Notes, "precious")
}

func TestVersion2OpensWhole(t *testing.T) { eachWayOfOpening(t, "version2", wantVersion2) }

// The library of version 3 has the disks of that of version 2, with segments in both indexes of words.
func TestVersion3OpensWhole(t *testing.T) { eachWayOfOpening(t, "version3", wantVersion2) }

func TestVersion2KeepsItsTextWithoutDecoding(t *testing.T) {
	l := openAt(t, fixture(t, "version2"))
	wantEqual(t, search(t, l, Query{Text: "fine andin", Contents: true}), []int64{3})
}

func wantVersion2(t *testing.T, dir string) {
	t.Helper()
	l := openAt(t, dir)
	defer l.Close()
	r := get(t, l, 1)
	wantEqual(t, r.Details, Details{Identifier: "Ä-1", Title: "Deuxième", Notes: "first\nsecond", Custom: map[string]string{"Donor": "Nobody"}})
	wantEqual(t, r.Correction, Correction{System: "Commodore 128"})
	wantEqual(t, fileNames(r.Attachments), []string{"track.txt"})
	wantEqual(t, eventKinds(r), []EventKind{EventImported, EventAttached, EventEdited, EventEdited, EventDecoded, EventMerged, EventVerified})
	wantEqual(t, search(t, l, Query{Text: "fleamarket attic obod", System: "commodore 128"}), []int64{1})
	wantEqual(t, l.CompressesFlux(), true)
	must(t, errorOf(l.IndexContents(t.Context(), nil)))
	wantEqual(t, search(t, l, Query{Text: "fine landing", Contents: true}), []int64{3})
	d, err := l.Load(t.Context(), 1)
	must(t, err)
	wantEqual(t, d.Count()[disk.Good], 42)
	wantWhole(t, l)
	r, err = l.UndoMerge(t.Context(), 1)
	must(t, err)
	wantEqual(t, r.Notes, "first")
	// Disk 4 was purged.
	id, err := l.AddRecord(t.Context(), Details{Title: "new"})
	must(t, err)
	wantEqual(t, id, 5)
}
