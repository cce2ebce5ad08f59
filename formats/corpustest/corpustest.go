// Package corpustest gives tests the corpus of real disk images, which lives
// outside the repository, and the outside programs that check our files.
package corpustest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Path returns the path of a corpus file, such as "c64/enhancer2000.g64". The
// corpus is shared/corpus beside the checkout, or $HALFTRACK_CORPUS. Without
// it the test is skipped, or fails when CI=true.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("HALFTRACK_CORPUS")
	if root == "" {
		root = filepath.Join(checkout(tb), "..", "shared", "corpus")
	}
	if _, err := os.Stat(root); err != nil {
		absent(tb, "the corpus is not at "+root)
	}
	return filepath.Join(root, filepath.FromSlash(name))
}

// Read returns a corpus file as it is.
func Read(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, name))
	must(tb, err)
	return data
}

// Unpacked returns a corpus file, or the largest member if it is a zip or gzip.
func Unpacked(tb testing.TB, name string) []byte {
	tb.Helper()
	data := Read(tb, name)
	var member io.Reader
	var err error
	switch filepath.Ext(name) {
	case ".gz":
		member, err = gzip.NewReader(bytes.NewReader(data))
	case ".zip":
		archive, zipErr := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		must(tb, zipErr)
		largest := archive.File[0]
		for _, f := range archive.File {
			if f.UncompressedSize64 > largest.UncompressedSize64 {
				largest = f
			}
		}
		member, err = largest.Open()
	default:
		return data
	}
	must(tb, err)
	data, err = io.ReadAll(member)
	must(tb, err)
	return data
}

// Tool returns the path of a program that .ci/run installs. Without it the
// test is skipped, or fails when CI=true.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		absent(tb, name+" is not installed")
	}
	return path
}

// Peer returns the path of a program that no package provides, such as gw,
// and skips the test where it is not on the PATH.
func Peer(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		tb.Skip(name + " is not on the PATH")
	}
	return path
}

func checkout(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	must(tb, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil || dir == filepath.Dir(dir) {
			return dir
		}
		dir = filepath.Dir(dir)
	}
}

func absent(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatal(what)
	}
	tb.Skip(what)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
