package catalog

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// withBackup returns a library of three disks, of which the third is only linked, and its backup.
func withBackup(t *testing.T) (l *Library, dir string) {
	t.Helper()
	l, dir = newLibrary(t), filepath.Join(t.TempDir(), "second")
	shelve(t, l, noise(1), ".d64")
	shelve(t, l, noise(2), ".d64")
	importAll(t, l, ImportOptions{InPlace: true}, tree(t, map[string][]byte{"linked.d64": encoded(t, noise(3), ".d64")}))
	wantEqual(t, backUp(t, l, dir).Copied, 3)
	return l, dir
}

func backUp(t *testing.T, l *Library, dir string) BackedUp {
	t.Helper()
	result, err := l.Backup(t.Context(), dir, nil)
	must(t, err)
	return result
}

func repair(t *testing.T, l *Library, dir string) Repaired {
	t.Helper()
	before := snapshot(t, dir)
	result, err := l.Repair(t.Context(), dir, nil)
	must(t, err)
	wantEqual(t, snapshot(t, dir), before)
	return result
}

func TestBackupFollowsTheLibraryAndMendsItself(t *testing.T) {
	l, dir := withBackup(t)
	wantEqual(t, backUp(t, l, dir).Copied, 0)
	second := openAt(t, dir)
	spoil(t, second, 1)
	must(t, l.AddPhotos(t.Context(), 1, writeFile(t, filepath.Join(t.TempDir(), "label.png"), picture(t, 4))))
	must(t, errors.Join(l.Remove(t.Context(), 2), l.Purge(t.Context(), 2)))
	wantEqual(t, backUp(t, l, dir).Copied, 2)
	wantEqual(t, search(t, second, Query{Text: "label"}), []int64{1})
	wantEqual(t, search(t, second, Query{Removed: true}), []int64{2})
	wantWhole(t, second)

	// The backup has been verified on its own, which must not keep an edit out of it.
	must(t, l.DeletePhoto(t.Context(), 1, "label.png"))
	backUp(t, l, dir)
	wantEqual(t, get(t, second, 1).Photos, nil)
	wantWhole(t, second)
}

func TestBackupNeverTakesOverRot(t *testing.T) {
	l, dir := withBackup(t)
	spoil(t, l, 1)
	name := l.Path(get(t, l, 2), File{Path: sidecarName})
	data, err := os.ReadFile(name)
	must(t, err)
	writeFile(t, name, []byte(strings.Replace(string(data), `"title": "disk"`, `"title": "dusk"`, 1)))
	wantEqual(t, len(backUp(t, l, dir).Faults), 2)
	second := openAt(t, dir)
	wantEqual(t, get(t, second, 2).Title, "disk")
	wantWhole(t, second)
	must(t, second.Close())
	wantEqual(t, len(repair(t, l, dir).Mended), 2)
	wantEqual(t, get(t, l, 2).Title, "disk")
	wantWhole(t, l)
}

func TestRepairBringsBackEveryKindOfLoss(t *testing.T) {
	for name, lose := range map[string]func(l *Library, r *Record) error{
		"a folder":      func(l *Library, r *Record) error { return os.RemoveAll(l.abs(r.Folder)) },
		"a linked file": func(l *Library, _ *Record) error { return os.Remove(l.Path(nil, get(t, l, 3).Files()[0])) },
		"everything":    func(l *Library, _ *Record) error { return errors.Join(l.Close(), os.RemoveAll(l.Dir())) },
		"a sidecar and the database": func(l *Library, r *Record) error {
			return errors.Join(l.Close(), os.WriteFile(l.Path(r, File{Path: sidecarName}), nil, 0o666), os.Remove(l.abs(databaseName)))
		},
		"a folder and the database": func(l *Library, r *Record) error {
			return errors.Join(l.Close(), os.RemoveAll(l.abs(r.Folder)), os.Remove(l.abs(databaseName)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			l, dir := withBackup(t)
			want := get(t, l, 2)
			must(t, lose(l, want))
			l = openAt(t, l.Dir())
			if result := repair(t, l, dir); len(result.Mended) == 0 || len(result.Left) > 0 {
				t.Errorf("the result is %+v", result)
			}
			wantEqual(t, get(t, l, 2).Row(), want.Row())
			wantEqual(t, len(search(t, l, Query{Quality: Good})), 3)
			wantWhole(t, l)
		})
	}
}

func TestRepairTakesNoRottenCopyAndKeepsLaterChanges(t *testing.T) {
	l, dir := withBackup(t)
	second := openAt(t, dir)
	spoil(t, second, 1)
	must(t, second.Close())
	spoil(t, l, 1)
	must(t, errors.Join(l.Update(t.Context(), func(d *Details) { d.Notes = "later" }, 1), l.Remove(t.Context(), 2), l.Purge(t.Context(), 2)))
	result := repair(t, l, dir)
	wantEqual(t, [2]int{len(result.Mended), len(result.Left)}, [2]int{0, 1})
	wantEqual(t, search(t, l, Query{}), []int64{1, 3})
	// Any folder with a copy will do.
	wantEqual(t, len(repair(t, l, tree(t, map[string][]byte{"old/x.bin": encoded(t, noise(1), ".d64")})).Mended), 1)
	wantEqual(t, get(t, l, 1).Notes, "later")
	wantWhole(t, l)
}

func TestBackupRefusesAPlaceThatItWouldHarm(t *testing.T) {
	l, dir := withBackup(t)
	other := newLibrary(t)
	shelve(t, other, noise(9), ".d64")
	for place, want := range map[string]string{
		dir: "another library", l.Dir(): "not a backup", other.Dir(): "part of the library", other.abs("disks/x"): "part of the library",
		tree(t, map[string][]byte{"letter.txt": nil}): "other files", filepath.Join(t.TempDir(), "usb/copy"): "connect",
	} {
		if _, err := other.Backup(t.Context(), place, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("in %s: %v", place, err)
		}
	}
}

func TestCompressedFluxOpensWithoutTheLibrary(t *testing.T) {
	l, flux := newLibrary(t), trackSCP(t, 0)
	dir := tree(t, map[string][]byte{"a.scp": flux, "a.retry1.scp": trackSCP(t, 1), "b.d64": encoded(t, sampler(), ".d64")})
	importAll(t, l, ImportOptions{}, dir)
	saved, err := l.Compress(t.Context(), []int64{1, 2}, nil)
	must(t, err)
	r := get(t, l, 1)
	wantEqual(t, fileNames(withRole(append(r.Files(), get(t, l, 2).Files()...), CaptureFile)), []string{"a.scp.gz", "a.retry1.scp.gz", "b.d64"})
	file, err := os.Open(l.Path(r, r.Files()[0]))
	must(t, err)
	defer file.Close()
	reader, err := gzip.NewReader(file)
	must(t, err)
	data, err := io.ReadAll(reader)
	if must(t, err); !bytes.Equal(data, flux) || saved < int64(len(flux)) {
		t.Errorf("%d bytes were saved, and %d came back", saved, len(data))
	}
	wantEqual(t, ImportSummary(importAll(t, l, ImportOptions{}, dir)), "0 added, 2 already in the library")
	d, err := l.Load(t.Context(), 1)
	must(t, err)
	wantEqual(t, d.Verdict(), r.Contents.Verdict)
	wantWhole(t, l)
}
