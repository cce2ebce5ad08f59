package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

var contents = map[string]string{"a.txt": "first", "folder/b.txt": "second second second second"}

// samples returns the contents as a zip, a tar, a compressed tar and a 7z.
func samples(tb testing.TB) [][]byte {
	tb.Helper()
	var zipped, tarred, compressed bytes.Buffer
	dir := tb.TempDir()
	zipWriter, compressor := zip.NewWriter(&zipped), gzip.NewWriter(&compressed)
	tarWriter := tar.NewWriter(io.MultiWriter(&tarred, compressor))
	tracktest.Must(tb, os.Mkdir(filepath.Join(dir, "folder"), 0o777))
	for name, text := range contents {
		member, err := zipWriter.Create(name)
		tracktest.Must(tb, errors.Join(err, tarWriter.WriteHeader(&tar.Header{Name: name, Size: int64(len(text))})))
		_, err = io.WriteString(io.MultiWriter(member, tarWriter), text)
		tracktest.Must(tb, errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666)))
	}
	tracktest.Must(tb, errors.Join(zipWriter.Close(), tarWriter.Close(), compressor.Close()))
	packer := exec.Command(corpustest.Tool(tb, "7zz"), "a", "all.7z", "a.txt", "folder")
	packer.Dir = dir
	tracktest.Must(tb, packer.Run())
	sevenZip, err := os.ReadFile(filepath.Join(dir, "all.7z"))
	tracktest.Must(tb, err)
	return [][]byte{zipped.Bytes(), tarred.Bytes(), compressed.Bytes(), sevenZip}
}

// unpack returns the members that an archive gives without an error.
func unpack(tb testing.TB, data []byte) map[string]string {
	tb.Helper()
	a, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		if !errors.Is(err, ErrNotArchive) && !errors.Is(err, disk.ErrUnsupported) {
			tb.Fatalf("untyped error %v", err)
		}
		return nil
	}
	members := map[string]string{}
	for i, m := range a.Members {
		if m.Size > Limit(int64(len(data))) {
			continue // Callers do not ask for it.
		}
		member, err := a.Read(i)
		if int64(len(member)) > m.Size {
			tb.Fatalf("%q has %d bytes, and is listed with %d", m.Name, len(member), m.Size)
		}
		if err == nil {
			members[m.Name] = string(member)
		}
	}
	return members
}

// A plain tar is left out, since it has no checksum of its members' data.
func TestAChangedByteNeverGivesOtherContents(t *testing.T) {
	for _, whole := range samples(t) {
		if got := unpack(t, whole); len(got) != len(contents) {
			t.Fatalf("got %q", got)
		}
		if IsTar(whole) {
			continue
		}
		for at := range whole {
			changed := bytes.Clone(whole)
			changed[at] ^= 0x81
			for name, text := range unpack(t, changed) {
				if want, known := contents[name]; known && text != want {
					t.Errorf("with byte %d of %q changed, %s holds %q", at, whole[:2], name, text)
				}
			}
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, sample := range samples(f) {
		f.Add(sample)
		f.Add(sample[:len(sample)/2])
	}
	f.Fuzz(func(t *testing.T, data []byte) { unpack(t, data) })
}

func FuzzDecompress(f *testing.F) {
	f.Add(samples(f)[2])
	for _, c := range compressions {
		f.Add([]byte(c.mark + "91AY&SY and some more"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		out, err := Decompress(data)
		if err == nil && int64(len(out.Data)) > Limit(int64(len(data))) {
			t.Fatalf("%d bytes came out", len(out.Data))
		}
	})
}
