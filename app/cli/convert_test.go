package cli_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/app/cli"
	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// expect runs a command, which must end with a status and print each of the
// phrases on one stream or the other. It returns the standard output.
func expect(t *testing.T, status int, args []string, phrases ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	got := cli.Run(t.Context(), args, &stdout, &stderr, nil)
	all := stdout.String() + stderr.String()
	if got != status || slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(all, phrase) }) {
		t.Errorf("%q: status %d, want %d with %q:\n%s", args, got, status, phrases, all)
	}
	return stdout.Bytes()
}

func fileWith(t *testing.T, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantContents(t *testing.T, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s has other contents; error %v", filepath.Base(path), err)
	}
}

func parsed[T any](t *testing.T, data []byte) (document T) {
	t.Helper()
	if err := json.Unmarshal(data, &document); err != nil {
		t.Fatalf("%v in %s", err, data)
	}
	return document
}

func TestConvertReplacesTheOutputAndReports(t *testing.T) {
	out, report := fileWith(t, "OUT.D64", []byte("old")), filepath.Join(t.TempDir(), "report.json")
	expect(t, 0, []string{"convert", "--report", report, corpustest.Path(t, "c64/enhancer2000.g64"), out, "--format", "cbm-1541"}, "683 of 683", "gaps")
	wantContents(t, out, corpustest.Read(t, "c64/enhancer2000.d64"))
	data, _ := os.ReadFile(report)
	const first = `"sectors":[{"cyl":0,"head":0,"sector":0,"offset":0,"size":256,"status":"good"`
	if doc := parsed[imagefile.Document](t, data); doc.Format != "cbm-1541" || len(doc.Sectors) != 683 || len(doc.Losses) == 0 || !bytes.Contains(data, []byte(first)) {
		t.Errorf("got %.300s", data)
	}
}

func TestConvertOfADamagedDiskEndsWithThree(t *testing.T) {
	out, report := filepath.Join(t.TempDir(), "out.g64"), filepath.Join(t.TempDir(), "report.json")
	expect(t, 3, []string{"convert", corpustest.Path(t, "c64/opencbm-errored41.nib"), out, "--report", report}, "track 16, sector 1 bad (error 23)")
	data, _ := os.ReadFile(report)
	if s := parsed[imagefile.Document](t, data).Sectors[15*21+1]; s.Status != disk.Bad || s.Fault != disk.DataChecksum || s.Cause == "" || s.Offset != -1 {
		t.Errorf("got %+v", s)
	}
}

func TestConvertFailsAndLosesNothing(t *testing.T) {
	original := corpustest.Read(t, "c64/enhancer2000.d64")
	source, out := fileWith(t, "source.d64", original), fileWith(t, "out.adf", []byte("old"))
	// The input is absent where the mistake must be found before it is opened.
	expect(t, 2, []string{"convert", source}, "output")
	expect(t, 2, []string{"convert", "absent.scp", "out.txt"}, `".txt"`, ".d64")
	expect(t, 2, []string{"convert", "absent.scp", out, "--format", "c65"}, "cbm-1541")
	expect(t, 2, []string{"convert", source, source}, "never overwritten")
	expect(t, 2, []string{"convert", source, out, "--report", source}, "never overwritten")
	expect(t, 2, []string{"convert", source, out, "--report", out}, "same file")
	expect(t, 1, []string{"convert", "absent.scp", filepath.Join(t.TempDir(), "absent", "out.d64")}, "cannot write")
	expect(t, 1, []string{"convert", "absent.scp", out}, "absent.scp")
	expect(t, 1, []string{"convert", source, out}, "cannot hold", ".g64")
	expect(t, 1, []string{"convert", corpustest.Path(t, "other/empty-gw.scp.zip"), out}, "empty")
	expect(t, 1, []string{"convert", corpustest.Path(t, "README.md"), out}, "not a disk image")
	expect(t, 1, []string{"convert", corpustest.Path(t, "c64/enhancer2000.g64"), corpustest.Path(t, "c64/vice-scan35.g64"), source}, "not the same disk")
	wantContents(t, source, original)
	wantContents(t, out, []byte("old"))
}

func TestConvertSavesWhatATruncatedFileHas(t *testing.T) {
	data := corpustest.Read(t, "c64/enhancer2000.g64")
	out := filepath.Join(t.TempDir(), "out.d64")
	expect(t, 3, []string{"convert", fileWith(t, "cut.g64", data[:len(data)*3/4]), out}, "warning: ", "truncated")
	got, _ := os.ReadFile(out)
	if !bytes.HasPrefix(got, corpustest.Read(t, "c64/enhancer2000.d64")[:400*256]) {
		t.Error("the readable tracks differ")
	}
}
