package catalog

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestVerifyNamesFaultsAndRelinkFindsMovedFiles(t *testing.T) {
	l, outside := newLibrary(t), t.TempDir()
	importAll(t, l, ImportOptions{InPlace: true}, writeFile(t, filepath.Join(outside, "a.d64"), encoded(t, noise(0), ".d64")))
	var records []*Record
	for seed := 1; seed <= 4; seed++ {
		records = append(records, get(t, l, shelve(t, l, noise(seed), ".d64")))
	}
	file := func(i int) string { return l.Path(records[i], records[i].Files()[0]) }
	must(t, errors.Join(
		os.Rename(filepath.Join(outside, "a.d64"), filepath.Join(outside, "renamed.bin")),
		os.Rename(file(0), filepath.Join(outside, "taken.d64")),
		os.Rename(l.abs(records[1].Folder), l.abs("disks/tidied")),
		os.Remove(l.Path(records[2], File{Path: sidecarName}))))
	writeFile(t, file(3), encoded(t, noise(9), ".d64"))

	got := faultNames(t, l)
	if diff := cmp.Diff([]string{"unlisted tidied", "missing a.d64", "missing disk.d64", "missing disk.d64", "missing record.json", "missing record.json", "changed disk.d64"}, got); diff != "" {
		t.Error(diff)
	}
	if health, _ := l.Health(t.Context()); health.LastCheck == nil || len(health.LastCheck.Faults) != 7 {
		t.Errorf("the recorded check is %+v", health.LastCheck)
	}
	if _, err := l.Load(t.Context(), records[3].ID); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("an altered image loads, with %v", err)
	}
	result, err := l.Relink(t.Context(), []string{outside}, nil)
	must(t, err)
	if left := faults(t, l); len(result.Found) != 3 || len(left) != 1 || left[0].Kind != Changed || get(t, l, records[1].ID).Folder != "disks/tidied" {
		t.Errorf("found %v, and left %v", result, left)
	}
}

func TestLibraryIsMovedAndRebuiltFromSidecars(t *testing.T) {
	for name, damage := range map[string]func(db string){
		"intact":      func(string) {},
		"deleted":     func(db string) { must(t, os.Remove(db)) },
		"overwritten": func(db string) { writeFile(t, db, bytes.Repeat([]byte("junk"), 5000)) },
		"truncated":   func(db string) { must(t, os.Truncate(db, 20000)) },
	} {
		t.Run(name, func(t *testing.T) {
			l := newLibrary(t)
			a, b := shelve(t, l, sampler(), ".d64"), shelve(t, l, noise(1), ".d64")
			must(t, errors.Join(l.Update(t.Context(), func(d *Details) { d.Notes = "Über" }, a), l.Remove(t.Context(), b)))
			want, dir := []*Record{get(t, l, a), get(t, l, b)}, filepath.Join(t.TempDir(), "moved")
			must(t, errors.Join(l.Close(), os.Rename(l.Dir(), dir)))
			damage(filepath.Join(dir, databaseName))
			result, err := Rebuild(t.Context(), dir)
			must(t, err)
			l = openAt(t, dir)
			if diff := cmp.Diff(want, []*Record{get(t, l, a), get(t, l, b)}); diff != "" || result.Disks != 2 || len(search(t, l, Query{Text: "uber"})) != 1 {
				t.Errorf("%+v\n%s", result, diff)
			}
			wantWhole(t, l)
		})
	}
}

func TestRebuildTakesInStrangersAndNamesUnusableSidecars(t *testing.T) {
	l, other := withRecords(t, Details{Identifier: "A"}), withRecords(t, Details{Identifier: "A", Title: "Stranger"})
	must(t, os.CopyFS(l.abs("disks/gift"), os.DirFS(other.abs(get(t, other, 1).Folder))))
	writeFile(t, l.abs("disks/torn/record.json"), []byte(`{"halftrack_record": 1, "id`))
	writeFile(t, l.abs("disks/stray/record.json"), []byte(`{"halftrack_record": 1, "id": 9, "contents": {"quality": "good"}, "photos": [{"path": "../../x"}]}`))
	must(t, os.CopyFS(l.abs("disks/000"), os.DirFS(l.abs("disks/gift"))))
	for range 2 {
		result, err := l.Rebuild(t.Context())
		if must(t, err); result.Disks != 2 || len(result.Problems) != 3 || get(t, l, 2).Name() != "A (2) Stranger" {
			t.Errorf("the result is %+v", result)
		}
	}
}

func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, filepath.WalkDir(dir, func(name string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(name) // A folder has none.
		files[name] = digest(data)
		return err
	}))
	return files
}

func TestMigrationMakesABackupAndOlderReleasesRefuseTheResultUntouched(t *testing.T) {
	l := withRecords(t, Details{Title: "a"})
	must(t, l.Close())
	if _, err := open(t.Context(), l.Dir(), Options{}, append(migrations(), "DELETE FROM disks; no such statement")); err == nil {
		t.Fatal("a broken migration succeeded")
	}
	later, err := open(t.Context(), l.Dir(), Options{}, append(migrations(), "ALTER TABLE disks ADD COLUMN colour TEXT"))
	if must(t, err); len(search(t, later, Query{})) != 1 {
		t.Error("the failed migration was not rolled back")
	}
	must(t, later.Close())
	backups, _ := os.ReadDir(l.abs(backupsDir))
	restored := t.TempDir()
	must(t, os.Rename(filepath.Join(l.abs(backupsDir), backups[1].Name()), filepath.Join(restored, databaseName)))
	if get(t, openAt(t, restored), 1).Title != "a" {
		t.Error("the backup is not the old library")
	}
	for _, marker := range []string{"with", "without"} {
		before := snapshot(t, l.Dir())
		_, err := Open(l.Dir(), Options{})
		_, rebuilding := Rebuild(t.Context(), l.Dir())
		if !errors.Is(err, ErrNewer) || !errors.Is(rebuilding, ErrNewer) || !cmp.Equal(before, snapshot(t, l.Dir())) {
			t.Errorf("%s its marker: %v", marker, err)
		}
		_ = os.Remove(l.abs(markerName))
	}
}
