package imagefile_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

func decoded(t *testing.T, images ...*disk.Image) *disk.Disk {
	t.Helper()
	d, err := engine.Decode(t.Context(), engine.Options{}, images...)
	tracktest.Must(t, err)
	return d
}

func loaded(t *testing.T, paths ...string) *disk.Disk {
	t.Helper()
	d, err := imagefile.Load(t.Context(), engine.Options{}, paths...)
	tracktest.Must(t, err)
	return d
}

func fromCorpus(t *testing.T, name string) *disk.Disk {
	t.Helper()
	return loaded(t, corpustest.Path(t, name))
}

// randomImage fills the first tracks of a format, or all for 0, with random sectors.
func randomImage(name string, cyls int) *disk.Image {
	format := disk.FormatNamed(name)
	im := &disk.Image{Name: name, Format: format, Sectors: format.Blank(disk.Good)}
	random := rand.NewChaCha8([32]byte{})
	for _, s := range im.Sectors {
		_, _ = random.Read(s.Data) // It cannot fail.
	}
	if cyls > 0 {
		im.Format = format.Resized(cyls, format.Heads)
		im.Sectors = slices.DeleteFunc(im.Sectors, func(s disk.Sector) bool { return s.Cyl >= cyls })
	}
	return im
}

func encoded(t *testing.T, d *disk.Disk, ext string) []byte {
	t.Helper()
	data, _, err := imagefile.Encode(d, ext)
	tracktest.Must(t, err)
	return data
}

// through returns a disk as it comes back from a kind of file.
func through(t *testing.T, d *disk.Disk, ext string) *disk.Disk {
	t.Helper()
	im, err := imagefile.Decode("disk"+ext, encoded(t, d, ext))
	tracktest.Must(t, err)
	return decoded(t, im)
}

// wantTrusted checks that got has every trusted sector of want.
func wantTrusted(t *testing.T, got, want *disk.Disk) {
	t.Helper()
	for _, s := range want.Sectors {
		if o := got.Sector(s.Cyl, s.Head, s.ID); s.Status.Trusted() && (o == nil || !o.Status.Trusted() || !bytes.Equal(o.Data, s.Data)) {
			t.Fatalf("sector %d/%d/%d is lost or differs; %s", s.Cyl, s.Head, s.ID, got.Verdict())
		}
	}
}

func written(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	tracktest.Must(t, os.WriteFile(path, data, 0o666))
	return path
}

func zipped(tb testing.TB, members map[string][]byte) []byte {
	tb.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := archive.Create(name)
		tracktest.Must(tb, err)
		_, err = member.Write(members[name])
		tracktest.Must(tb, err)
	}
	tracktest.Must(tb, archive.Close())
	return out.Bytes()
}

func gzipped(tb testing.TB, data []byte) []byte {
	tb.Helper()
	var out bytes.Buffer
	stream, err := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	tracktest.Must(tb, err)
	_, err = stream.Write(data)
	tracktest.Must(tb, err)
	tracktest.Must(tb, stream.Close())
	return out.Bytes()
}
