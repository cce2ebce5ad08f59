package cli_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// markedD64 is a 1541 disk that its first byte tells from others.
func markedD64(mark byte) []byte { return append([]byte{mark}, make([]byte, 683*256-1)...) }

func folderWith(t *testing.T, files map[string][]byte) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, data, 0o666) != nil {
			t.Fatal("cannot write " + path)
		}
	}
	return dir
}

// wantMarks checks that a folder has just these files, each with its first byte.
func wantMarks(t *testing.T, dir string, want map[string]byte) {
	t.Helper()
	got := map[string]byte{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err == nil {
			got[name] = data[0]
		}
		return err
	})
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v, want %v; error %v", got, want, err)
	}
}

func zipOf(t *testing.T, members map[string][]byte) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := archive.Create(name)
		if err == nil {
			_, err = member.Write(members[name])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestConvertEachGivesEveryDiskAFileOfItsOwn(t *testing.T) {
	in := folderWith(t, map[string][]byte{
		"a.d64": markedD64(1), "A.dsk": markedD64(2), "box/a.d64": markedD64(3), "unnamed": markedD64(4),
		"one.d64.zip": zipOf(t, map[string][]byte{"x.d64": markedD64(5), "label.txt": []byte("text")}),
		"two.zip":     zipOf(t, map[string][]byte{"../../up.d64": markedD64(6), "b.d64": markedD64(7)}),
		"broken.scp":  []byte("SCP"), "apple.do": make([]byte, 143360), "a.txt": []byte("notes"),
	})
	other, out := fileWith(t, "a.d64", markedD64(8)), filepath.Join(t.TempDir(), "new", "folder")
	report := filepath.Join(t.TempDir(), "report.json")
	expect(t, 3, []string{"convert", "--each", "d64", in, other, out, "--report", report},
		"8 converted, 2 failed, 2 skipped", "8  unverified", "broken.scp: damaged file", "apple.do: not supported", "label.txt")
	wantMarks(t, out, map[string]byte{
		"a.d64": 1, "A.dsk.d64": 2, "box/a.d64": 3, "unnamed.d64": 4, "one.d64": 5, "two/_/_/up.d64": 6, "two/b.d64": 7, "a (2).d64": 8,
	})
	data, _ := os.ReadFile(report)
	if files := parsed[[]struct{ Output, Assessment string }](t, data); len(files) != 12 || files[0].Assessment != "unverified" || files[0].Output == "" {
		t.Errorf("got %+v", files)
	}
}

func TestConvertEachOverwritesNoInput(t *testing.T) {
	dir := folderWith(t, map[string][]byte{"a.d64": markedD64(1), "a.dsk": markedD64(2)})
	expect(t, 0, []string{"convert", "--each", ".d64", "--replace", dir, dir}, "1 converted, 0 failed, 1 skipped")
	wantMarks(t, dir, map[string]byte{"a.d64": 1, "a.dsk": 2, "a.dsk.d64": 2})
	expect(t, 2, []string{"convert", "--each", "g64", dir, dir, "--report", filepath.Join(dir, "a.dsk")}, "another name")
}

func TestConvertEachReplacesOnlyOnRequest(t *testing.T) {
	in := folderWith(t, map[string][]byte{"a.d64": markedD64(1), "b.d64": markedD64(2), "out/a.d64": markedD64(1), "out/b.d64": markedD64(9)})
	out := filepath.Join(in, "out")
	expect(t, 3, []string{"convert", "--each", "d64", in, out}, "1 converted, 1 failed", "--replace", "the output folder")
	wantMarks(t, out, map[string]byte{"a.d64": 1, "b.d64": 9})
	expect(t, 0, []string{"convert", "--each", "d64", in, out, "--replace"}, "2 converted")
	wantMarks(t, out, map[string]byte{"a.d64": 1, "b.d64": 2})
}

func TestConvertEachExplainsMistakes(t *testing.T) {
	disk, out := fileWith(t, "a.d64", markedD64(1)), t.TempDir()
	expect(t, 2, []string{"convert", "--each", "txt", disk, out}, ".g64")
	expect(t, 2, []string{"convert", "--each", disk, disk, out}, "--each d64")
	expect(t, 2, []string{"convert", "--each", "g64", disk, disk}, "is a file")
	expect(t, 1, []string{"convert", "--each", "g64", t.TempDir(), out}, "no disk image")
	expect(t, 1, []string{"convert", "--each", "g64", "absent.scp", out}, "absent.scp")
}

func TestProgramWithoutAWindow(t *testing.T) {
	expect(t, 0, nil, "halftrack-cli [command]", "convert")
	expect(t, 2, []string{"games.scp"}, "no window")
}
