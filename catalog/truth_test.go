package catalog

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestFileOfferedAgainMendsWhatTheLibraryOnlyLists(t *testing.T) {
	data := encoded(t, noise(1), ".d64")
	for name, c := range map[string]struct {
		linked, offeredAsLink bool
		damage                func(name string) error
		want                  Outcome
	}{
		"intact":             {want: Known},
		"intact link":        {linked: true, offeredAsLink: true, want: Known},
		"linked":             {linked: true, want: Mended},
		"broken link":        {linked: true, offeredAsLink: true, damage: os.Remove, want: Mended},
		"missing":            {damage: os.Remove, want: Mended},
		"changed":            {damage: func(name string) error { return os.WriteFile(name, make([]byte, len(data)), 0o666) }, want: Mended},
		"missing, by a link": {offeredAsLink: true, damage: os.Remove, want: Mended},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLibrary(t)
			importAll(t, l, ImportOptions{InPlace: c.linked}, tree(t, map[string][]byte{"a.d64": data}))
			if r := get(t, l, 1); c.damage != nil {
				must(t, c.damage(l.Path(r, r.Files()[0])))
				wantEqual(t, len(faults(t, l)), 1)
			}
			files := importAll(t, l, ImportOptions{InPlace: c.offeredAsLink}, tree(t, map[string][]byte{"b.d64": data}))
			r := get(t, l, 1)
			wantEqual(t, files[0].Outcome, c.want)
			wantEqual(t, r.Files()[0].Outside, c.linked && c.offeredAsLink)
			wantEqual(t, r.Fault, "")
			wantWhole(t, l)
		})
	}
}

func TestCaptureFiledAgainMendsItsCopyBeforeItsJournalGoes(t *testing.T) {
	l, capture := newLibrary(t), NewCapture{SCP: [][]byte{trackSCP(t, 0)}}
	must(t, l.SetCompressFlux(true))
	must(t, errorOf(l.AddCapture(t.Context(), capture)))
	spoil(t, l, 1)
	filed, err := l.AddCapture(t.Context(), capture)
	must(t, err)
	wantEqual(t, filed.Already, true)
	wantWhole(t, l)
	kept, _ := os.ReadDir(l.abs("backups/replaced"))
	wantEqual(t, len(kept), 1)
}

func TestOlderDatabaseOverwritesNoSidecar(t *testing.T) {
	for _, withStamp := range []bool{true, false} {
		l := withRecords(t, Details{Title: "a"}, Details{Title: "doomed"})
		must(t, l.Close())
		old, err := os.ReadFile(l.abs(databaseName))
		must(t, err)
		l = openAt(t, l.Dir())
		must(t, l.Update(t.Context(), func(d *Details) { d.Notes = "precious" }, 1))
		must(t, errors.Join(errorOf(l.AddRecord(t.Context(), Details{Title: "later"})), l.Remove(t.Context(), 2), l.Purge(t.Context(), 2), l.Close()))
		writeFile(t, l.abs(databaseName), old)
		if !withStamp {
			must(t, os.Remove(l.abs(stampName)))
		}
		l = openAt(t, l.Dir())
		if withStamp {
			wantEqual(t, search(t, l, Query{}), []int64{1, 3})
			wantEqual(t, search(t, l, Query{Text: "precious"}), []int64{1})
			wantWhole(t, l)
		} else {
			wantEqual(t, faultNames(t, l), []string{"unlisted 000003 later", "changed record.json", "missing record.json"})
		}
		must(t, l.Update(t.Context(), func(d *Details) { d.Box = "B" }, 1))
		stored, err := l.readSidecar(get(t, l, 1).Folder)
		must(t, err)
		wantEqual(t, stored.Details, Details{Title: "a", Box: "B", Notes: "precious"})
		id, err := l.AddRecord(t.Context(), Details{Title: "new"})
		must(t, err)
		wantEqual(t, id, 4)
	}
}

func TestRebuildTakesInAnEditedSidecarAndClearsItsMark(t *testing.T) {
	l := withRecords(t, Details{Title: "old"})
	r := get(t, l, 1)
	r.Title = "new"
	data, err := r.Sidecar()
	must(t, err)
	writeFile(t, l.Path(r, File{Path: sidecarName}), data)
	wantEqual(t, faultNames(t, l), []string{"changed record.json"})
	must(t, errorOf(l.Rebuild(t.Context())))
	wantEqual(t, search(t, l, Query{Text: "new"}), []int64{1})
	wantEqual(t, search(t, l, Query{Faulty: true}), nil)
}

func TestDiskWithABrokenSidecarKeepsItsPlaceAndNumber(t *testing.T) {
	l := newLibrary(t)
	r := get(t, l, shelve(t, l, sampler(), ".d64"))
	writeFile(t, l.Path(r, File{Path: sidecarName}), []byte("{"))
	must(t, errors.Join(l.Close(), os.Remove(l.abs(databaseName))))
	result, err := Rebuild(t.Context(), l.Dir())
	must(t, err)
	wantEqual(t, [2]int{result.Disks, len(result.Problems)}, [2]int{1, 1})
	l = openAt(t, l.Dir())
	wantEqual(t, get(t, l, 1).Row().State()+" "+get(t, l, 1).Title, "File unreadable HALFTRACK DEMO")
	wantEqual(t, faultNames(t, l), []string{"unlisted disk.d64", "changed record.json"})
	wantEqual(t, shelve(t, l, noise(1), ".d64"), 2)

	importAll(t, l, ImportOptions{Disk: 1}, l.Path(r, r.Files()[0]))
	wantEqual(t, fileNames(get(t, l, 1).Files()), []string{"disk.d64"})
	wantWhole(t, l)
	kept, _ := os.ReadDir(l.abs("backups/replaced"))
	wantEqual(t, len(kept), 1)
}

func TestVerifyNamesWhatHasNoRecord(t *testing.T) {
	l := withRecords(t, Details{Title: "a"})
	for _, name := range []string{"disks/loose.d64", "disks/000/gift/x.scp", "disks/000/000001 a/extra.txt", "disks/000/000001 a/.DS_Store"} {
		writeFile(t, l.abs(name), []byte("x"))
	}
	wantEqual(t, faultNames(t, l), []string{"unlisted gift", "unlisted loose.d64", "unlisted extra.txt"})
	wantEqual(t, get(t, l, 1).Fault, "")
}

func TestVerifyChecksTheIndexesInFull(t *testing.T) {
	for _, statement := range []string{
		"UPDATE disks SET title = 'other'", "DELETE FROM facets WHERE kind = 'box'", "DELETE FROM word_lists",
		"UPDATE word_lists SET words = replace(words, 'title', 'tithe')",
		// The index keeps its rows and is said to be of another column, which a quick check does not see.
		"PRAGMA writable_schema = 1; UPDATE sqlite_schema SET sql = replace(sql, 'year_key', 'box_key') WHERE name = 'disks_year'",
	} {
		l := withRecords(t, Details{Title: "title", Box: "Attic", Year: "1985"})
		must(t, errorOf(l.db.current().Exec(statement)))
		must(t, l.Close())
		l = openAt(t, l.Dir())
		if _, err := l.Verify(t.Context(), nil); !errors.Is(err, ErrDamaged) {
			t.Errorf("after %s: %v", statement, err)
		}
		must(t, l.Close())
		must(t, errorOf(Rebuild(t.Context(), l.Dir())))
		wantWhole(t, openAt(t, l.Dir()))
	}
}

func TestChangedDiskDoesNotStayGood(t *testing.T) {
	l := newLibrary(t)
	for seed := range 3 {
		shelve(t, l, noise(seed), ".d64")
	}
	spoil(t, l, 1)
	faults(t, l)
	spoil(t, l, 2)
	if _, err := l.Load(t.Context(), 2); err == nil {
		t.Fatal("a changed image loads")
	}
	rows, err := l.Rows(t.Context(), []int64{1, 2, 3})
	must(t, err)
	wantEqual(t, []string{rows[0].State(), rows[1].State(), rows[2].State()}, []string{"File changed", "File changed", "Not verifiable"})
	wantEqual(t, search(t, l, Query{Quality: Good}), []int64{3})
	wantEqual(t, search(t, l, Query{Faulty: true}), []int64{1, 2})
	health, err := l.Health(t.Context())
	must(t, err)
	wantEqual(t, [3]int{health.Disks, health.Faulty, health.Qualities[Good]}, [3]int{3, 2, 1})

	must(t, errors.Join(l.Close(), os.Remove(l.abs(databaseName))))
	wantEqual(t, get(t, openAt(t, l.Dir()), 1).Fault, Changed)
}

func TestFolderWithoutALibraryIsLeftAlone(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "none")
	l, err := Open(dir, Options{NoCreate: true})
	must(t, err)
	defer l.Close()
	wantEqual(t, search(t, l, Query{Text: "any"}), nil)
	for _, err := range []error{errorOf(l.Verify(t.Context(), nil)), errorOf(l.AddRecord(t.Context(), Details{Title: "a"}))} {
		if !errors.Is(err, ErrNoLibrary) || exists(dir) {
			t.Errorf("the error is %v", err)
		}
	}
}

func TestNamesThatAreNotUTF8(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux allows such names")
	}
	for _, inPlace := range []bool{false, true} {
		l := openAt(t, filepath.Join(t.TempDir(), "biblioth\xe8que"))
		dir := tree(t, map[string][]byte{"Caf\xe9/J\xf6rg.d64": encoded(t, noise(1), ".d64"), "Caf\xe9/J\xf6rg \uEF80.txt": []byte("gr\xfc\xdfe")})
		importAll(t, l, ImportOptions{InPlace: inPlace, Group: true}, dir)
		must(t, errors.Join(l.Close(), os.Remove(l.abs(databaseName))))
		l = openAt(t, l.Dir())
		wantEqual(t, get(t, l, 1).Title, "Jörg")
		wantEqual(t, search(t, l, Query{Text: "café grüße"}), []int64{1})
		must(t, errorOf(l.Load(t.Context(), 1)))
		wantWhole(t, l)
	}
}

func TestCutOffPictureIsRefused(t *testing.T) {
	l, whole := withRecords(t, Details{Title: "a"}), picture(t, 300)
	err := l.AddPhotos(t.Context(), 1, writeFile(t, filepath.Join(t.TempDir(), "cut.png"), whole[:len(whole)/2]))
	if err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("the error is %v", err)
	}
}
