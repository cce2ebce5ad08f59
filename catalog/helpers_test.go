package catalog

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/scp"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func openAt(tb testing.TB, dir string) *Library {
	tb.Helper()
	l, err := Open(dir, Options{Version: "test", Thumbnail: func(*disk.Disk) image.Image { return image.NewGray(image.Rect(0, 0, 8, 8)) }})
	must(tb, err)
	tb.Cleanup(func() { _ = l.Close() })
	return l
}

func newLibrary(tb testing.TB) *Library {
	tb.Helper()
	return openAt(tb, filepath.Join(tb.TempDir(), "my #1 library 100%"))
}

// sampler is the 1541 demo disk, with some of its tracks unreadable.
func sampler(lost ...int) *disk.Image {
	im := demo.Disks()[0].Image()
	for i := range im.Sectors {
		for _, cyl := range lost {
			if s := &im.Sectors[i]; s.Cyl == cyl {
				s.Status, s.Fault, s.Data = disk.Bad, disk.DataChecksum, make([]byte, len(s.Data))
			}
		}
	}
	return im
}

// noise is a 1541 disk of random sectors.
func noise(seed int) *disk.Image {
	format := disk.FormatNamed("cbm-1541")
	im := &disk.Image{Format: format, Sectors: format.Blank(disk.Good)}
	random := rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)})
	for _, s := range im.Sectors {
		_, _ = random.Read(s.Data)
	}
	return im
}

func decoded(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, im)
	must(tb, err)
	return d
}

func encoded(tb testing.TB, im *disk.Image, ext string) []byte {
	tb.Helper()
	data, _, err := imagefile.Encode(decoded(tb, im), ext)
	must(tb, err)
	return data
}

var samplerFlux struct {
	sync.Once
	data []byte
}

func samplerSCP(tb testing.TB) []byte {
	tb.Helper()
	samplerFlux.Do(func() { samplerFlux.data = encoded(tb, sampler(), ".scp") })
	return samplerFlux.data
}

// trackSCP is a capture of one track of the sampler.
func trackSCP(tb testing.TB, track int) []byte {
	tb.Helper()
	im, err := scp.Decode(samplerSCP(tb))
	must(tb, err)
	im.Tracks = im.Tracks[track : track+1]
	data, err := scp.Encode(im)
	must(tb, err)
	return data
}

func writeFile(tb testing.TB, path string, data []byte) string {
	tb.Helper()
	must(tb, os.MkdirAll(filepath.Dir(path), 0o777))
	must(tb, os.WriteFile(path, data, 0o666))
	return path
}

func get(tb testing.TB, l *Library, id int64) *Record {
	tb.Helper()
	r, err := l.Get(tb.Context(), id)
	must(tb, err)
	return r
}

func search(tb testing.TB, l *Library, q Query) []int64 {
	tb.Helper()
	ids, err := l.Search(tb.Context(), q)
	must(tb, err)
	return ids
}

func faults(tb testing.TB, l *Library) []Fault {
	tb.Helper()
	check, err := l.Verify(tb.Context(), nil)
	must(tb, err)
	return check.Faults
}

func wantWhole(tb testing.TB, l *Library) {
	tb.Helper()
	if found := faults(tb, l); len(found) > 0 {
		tb.Fatalf("the library has faults: %v", found)
	}
}

// errorOf drops a result.
func errorOf[T any](_ T, err error) error { return err }

func picture(tb testing.TB, size int) []byte {
	tb.Helper()
	var data bytes.Buffer
	must(tb, png.Encode(&data, image.NewGray(image.Rect(0, 0, size, size))))
	return data.Bytes()
}

// tree writes files into a new folder, and returns it.
func tree(tb testing.TB, files map[string][]byte) string {
	tb.Helper()
	dir := filepath.Join(tb.TempDir(), "Attic")
	for name, data := range files {
		writeFile(tb, filepath.Join(dir, name), data)
	}
	return dir
}

func wantEqual[T any](tb testing.TB, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		tb.Errorf("-want +got:\n%s", diff)
	}
}

// faultNames lists a library's faults as their kind and file name.
func faultNames(tb testing.TB, l *Library) (names []string) {
	tb.Helper()
	for _, fault := range faults(tb, l) {
		names = append(names, string(fault.Kind)+" "+filepath.Base(fault.Path))
	}
	return names
}

func fileNames(files []File) (names []string) {
	for _, f := range files {
		names = append(names, f.baseName())
	}
	return names
}

func eventKinds(r *Record) (kinds []EventKind) {
	for _, e := range r.Events() {
		kinds = append(kinds, e.Kind)
	}
	return kinds
}

// spoil overwrites a disk's first file.
func spoil(tb testing.TB, l *Library, id int64) {
	tb.Helper()
	r := get(tb, l, id)
	writeFile(tb, l.Path(r, r.Files()[0]), []byte("rot"))
}
