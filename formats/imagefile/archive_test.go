package imagefile_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

// packed runs an outside packer in a folder, and returns the file that it made there.
func packed(t *testing.T, dir, made, command string) string {
	t.Helper()
	args := strings.Fields(command)
	packer := exec.Command(corpustest.Tool(t, args[0]), args[1:]...)
	packer.Dir = dir
	if out, err := packer.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return filepath.Join(dir, made)
}

func TestArchivesOfOutsidePackers(t *testing.T) {
	dir, want := t.TempDir(), decoded(t, randomImage("cbm-1541", 0))
	// The first member's name is the start of a tar, and looks like a signature.
	written(t, dir, "SCP notes", []byte("notes"))
	written(t, dir, "a.d64", encoded(t, want, ".d64"))
	packed(t, dir, "", "tar cf a.tar --files-from "+written(t, t.TempDir(), "names", []byte("SCP notes\na.d64\n")))
	for _, c := range [][2]string{
		{"a.tar", "tar tf a.tar"},
		{"old.tar", "tar cf old.tar --format v7 a.d64"},
		{"a.tgz", "tar czf a.tgz ./a.d64"},
		{"a.tar.xz", "xz -k -0 a.tar"},
		{"a.tar.bz2", "bzip2 -k a.tar"},
		{"a.d64.zst", "zstd -q a.d64"},
		{"a.7z", "7zz a a.7z a.d64"},
		{"lzma.7z", "7zz a -m0=lzma lzma.7z a.d64"},
	} {
		path := packed(t, dir, c[0], c[1])
		wantTrusted(t, loaded(t, path), want)
		if entries := imagefile.List(t.Context(), []string{path}, nil); entries[0].Member != "" || entries[0].Err != nil {
			t.Errorf("%s lists as %+v", c[0], entries)
		}
	}
}

func TestArchivesAreReadInAnyOrder(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.d64", "b.do", "c.txt"} {
		written(t, dir, name, []byte(name))
	}
	for made, command := range map[string]string{"all.tar.gz": "tar czf all.tar.gz", "all.7z": "7zz a all.7z"} {
		entries := imagefile.List(t.Context(), []string{packed(t, dir, made, command+" a.d64 b.do c.txt")}, nil)
		var reader imagefile.Reader
		for _, i := range []int{2, 0, 0, 1, 2} {
			files, err := reader.Read(entries[i])
			if err != nil || string(files[0].Data) != entries[i].Member {
				t.Errorf("%s: %q, %v", entries[i].Name(), files, err)
			}
		}
		reader.Close()
	}
}

func TestDamagedOrLockedArchivesGiveNoSectors(t *testing.T) {
	dir := t.TempDir()
	image := encoded(t, decoded(t, randomImage("cbm-1541", 0)), ".d64")
	written(t, dir, "a.d64", image)
	written(t, dir, "b.txt", []byte("b"))
	read := func(made, command string) []byte {
		data, err := os.ReadFile(packed(t, dir, made, command))
		tracktest.Must(t, err)
		return data
	}
	tracktest.Refused(t, named("a.7z"), read("p.7z", "7zz a -psecret p.7z a.d64"), disk.ErrUnsupported, "password")
	tracktest.Refused(t, named("a.7z"), read("h.7z", "7zz a -psecret -mhe h.7z a.d64"), disk.ErrUnsupported, "password")
	for made, command := range map[string]string{"a.7z": "7zz a -mx0 a.7z a.d64 b.txt", "a.tgz": "tar czf a.tgz a.d64 b.txt"} {
		whole := read(made, command)
		tracktest.Refused(t, named(made), whole[:len(whole)/2], disk.ErrMalformed, "truncated")
		changed := slices.Clone(whole)
		changed[5000]++
		tracktest.Refused(t, named(made), changed, disk.ErrMalformed, "checksum")
		var reader imagefile.Reader
		files, err := reader.Read(imagefile.List(t.Context(), []string{written(t, dir, "changed"+made, changed)}, nil)[0])
		if err == nil {
			_, err = imagefile.DecodeFiles(files)
		}
		if reader.Close(); !errors.Is(err, disk.ErrMalformed) {
			t.Errorf("%s: got %v", made, err)
		}
	}
}

func tarred(tb testing.TB, name string, data []byte) []byte {
	tb.Helper()
	var out bytes.Buffer
	writer := tar.NewWriter(&out)
	tracktest.Must(tb, writer.WriteHeader(&tar.Header{Name: name, Size: int64(len(data))}))
	_, err := writer.Write(data)
	tracktest.Must(tb, errors.Join(err, writer.Close()))
	return out.Bytes()
}

func TestTarIsADiskOnlyIfNamedAsOne(t *testing.T) {
	if d := fromCorpus(t, "geometry/tarred.d64.tar.gz"); len(d.Sectors) != 683 {
		t.Errorf("got %s", d.Verdict())
	}
	data := make([]byte, 368640)
	copy(data, tarred(t, "etc/motd", []byte("hello")))
	tracktest.Refused(t, named("backup.tar"), data, imagefile.ErrUnknown, "the tar holds none")
	if im, err := imagefile.Decode("xenix.img", data); err != nil || len(im.Sectors) != 720 {
		t.Errorf("got %v", err)
	}
}
