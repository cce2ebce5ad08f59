package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// wantOnly checks that a folder holds one file, with these contents.
func wantOnly(t *testing.T, path, contents string) {
	t.Helper()
	data, err := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err != nil || string(data) != contents || len(entries) != 1 {
		t.Errorf("got %q, %v and %d files; want %q alone", data, err, len(entries), contents)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteReplacesAndKeepsPermissions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "disk.d64")
	must(t, os.WriteFile(path, []byte("a longer old file"), 0o600))
	must(t, Write(path, []byte("new")))
	wantOnly(t, path, "new")
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestWriteFollowsALink(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "disk.d64"), filepath.Join(t.TempDir(), "link.d64")
	must(t, Write(path, []byte("old")))
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	must(t, Write(link, []byte("new")))
	wantOnly(t, path, "new")
}

func TestCreateNeverOverwrites(t *testing.T) {
	withoutLinks := func(path string, data []byte) error { return publish(path, data, claimAndRename) }
	for _, create := range []func(string, []byte) error{Create, withoutLinks} {
		path := filepath.Join(t.TempDir(), "capture.scp")
		must(t, create(path, []byte("first")))
		if err := create(path, []byte("second")); !errors.Is(err, fs.ErrExist) {
			t.Errorf("got %v", err)
		}
		wantOnly(t, path, "first")
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "disk.d64")
	must(t, Write(path, []byte("old")))
	if publish(path, []byte("new"), func(string, string) error { return fs.ErrPermission }) == nil {
		t.Error("no error")
	}
	wantOnly(t, path, "old")
}

func TestErrorsNameTheFile(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "absent", "disk.d64")} {
		if err := Write(path, nil); err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("got %v", err)
		}
	}
}
