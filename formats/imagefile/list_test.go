package imagefile_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

// listed describes each entry under a folder by its name and its files' contents.
func listed(t *testing.T, dir string, paths ...string) []string {
	t.Helper()
	var reader imagefile.Reader
	defer reader.Close()
	var lines []string
	for _, e := range imagefile.List(t.Context(), paths, func(path string) bool { return filepath.Base(path) == "skipped" }) {
		files, err := reader.Read(e)
		tracktest.Must(t, err)
		line := filepath.ToSlash(strings.TrimPrefix(e.Name(), dir))
		if e.Image {
			line += " image"
		}
		for _, f := range files {
			if len(f.Data) < 10 {
				line += " " + string(f.Data)
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestListGroupsTheFilesOfOneImage(t *testing.T) {
	dir, members := t.TempDir(), map[string][]byte{}
	for i, name := range []string{"a.scp", "a.retry1.scp", "t00.0.raw", "T01.0.RAW", "notes.txt", "._a.scp", "Thumbs.db"} {
		members[name] = fmt.Append(nil, i)
		written(t, dir, name, members[name])
	}
	written(t, dir, "skipped", nil)
	want := []string{"/t00.0.raw image 2 3", "/a.scp image 0 1", "/notes.txt 4"}
	wantLines(t, listed(t, dir, dir, filepath.Join(dir, "a.retry1.scp"), filepath.Join(dir, "T01.0.RAW"), dir), want...)
	archive := written(t, t.TempDir(), "all.zip", zipped(t, members))
	wantLines(t, listed(t, archive, archive), want...)
}

func TestListNamesEveryMember(t *testing.T) {
	dir := t.TempDir()
	one := zipped(t, map[string][]byte{"a.d64": []byte("a"), "label.jpg": []byte("jpg")})
	two := zipped(t, map[string][]byte{"b.d64": []byte("b"), "c.do": []byte("c"), "empty": nil, "folder/": nil})
	written(t, dir, "nested.zip", zipped(t, map[string][]byte{"one.zip": one, "two.zip": two}))
	written(t, dir, "one.zip", one)
	written(t, dir, "sheet.xlsx", two)
	wantLines(t, listed(t, dir, dir),
		"/nested.zip/one.zip image", "/nested.zip/one.zip/label.jpg jpg",
		"/nested.zip/two.zip/b.d64 image b", "/nested.zip/two.zip/c.do image c", "/nested.zip/two.zip/empty ",
		"/one.zip image", "/one.zip/label.jpg jpg", "/sheet.xlsx")
}

func TestListRefusesWhatIsBeyondTheLimitsUnread(t *testing.T) {
	streams := t.TempDir()
	for track := range 5 {
		tracktest.Must(t, os.Truncate(written(t, streams, fmt.Sprintf("t%02d.0.raw", track), nil), 1<<28))
	}
	for _, path := range []string{streams, corpustest.Path(t, "catalog/six-large-members.zip"), corpustest.Path(t, "catalog/many10001.zip")} {
		entries := imagefile.List(t.Context(), []string{path}, nil)
		_, err := imagefile.Open(path)
		if len(entries) == 0 || !errors.Is(err, disk.ErrUnsupported) {
			t.Errorf("%s: %d entries, and opening gives %v", path, len(entries), err)
		}
		for _, e := range entries {
			if !errors.Is(e.Err, disk.ErrUnsupported) {
				t.Errorf("%s: %v", e.Name(), e.Err)
			}
		}
	}
}

func TestListSaysThatAnArchiveIsDamaged(t *testing.T) {
	whole := zipped(t, map[string][]byte{"a.d64": []byte("a"), "b.d64": []byte("b")})
	cut := written(t, t.TempDir(), "cut.zip", whole[:bytes.Index(whole, []byte("PK\x01\x02"))])
	entries := imagefile.List(t.Context(), []string{cut}, nil)
	if len(entries) != 3 || !errors.Is(entries[0].Err, disk.ErrMalformed) || entries[2].Member != "b.d64" {
		t.Errorf("got %+v", entries)
	}
}

func TestDecodeFiles(t *testing.T) {
	images, err := imagefile.DecodeFiles([]imagefile.File{{Name: "t00.0.raw", Data: stream()}, {Name: "t02.1.raw", Data: stream()}})
	if err != nil || len(images) != 1 || tracktest.Places(images[0]) != "0/0 2/1" {
		t.Errorf("got %v, %v", images, err)
	}
	capture := encoded(t, decoded(t, randomImage("pc-180", 1)), ".scp")
	images, err = imagefile.DecodeFiles([]imagefile.File{{Name: "a.scp", Data: capture}, {Name: "a.retry1.scp"}, {Name: "a.retry2.scp", Data: capture}})
	if err != nil || len(images) != 2 || !strings.Contains(strings.Join(images[0].Warnings, ""), "retry1") {
		t.Errorf("got %v, %v", images, err)
	}
}

func FuzzList(f *testing.F) {
	inner := zipped(f, map[string][]byte{"a.scp": []byte("SCP"), "a.retry1.scp": []byte("SCP"), "t00.0.raw": stream()})
	f.Add(zipped(f, map[string][]byte{"inner.zip": inner, "b.d64": []byte("b"), "notes.txt": nil}))
	f.Add(tarred(f, "inner.zip", inner))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		entries := imagefile.List(t.Context(), []string{written(t, dir, "fuzz.zip", data)}, nil)
		if len(entries) == 0 {
			t.Fatal("the file is not listed")
		}
		var reader imagefile.Reader
		defer reader.Close()
		for _, e := range entries {
			if files, err := reader.Read(e); err == nil && len(files) != len(e.Files) {
				t.Fatalf("%s gives %d of %d files", e.Name(), len(files), len(e.Files))
			}
		}
	})
}
