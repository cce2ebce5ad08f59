package filesys_test

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/formats/corpustest"
	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func same[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		tb.Errorf("%s (-want +got):\n%.2000s", what, diff)
	}
}

func load(tb testing.TB, path string) *disk.Disk {
	tb.Helper()
	d, err := imagefile.Load(tb.Context(), engine.Options{}, path)
	must(tb, err)
	return d
}

func corpusDisk(tb testing.TB, name string) *disk.Disk {
	tb.Helper()
	return load(tb, corpustest.Path(tb, name))
}

func diskOf(format *disk.Format, sectors []disk.Sector) *disk.Disk {
	d := &disk.Disk{Format: format}
	for i := range sectors {
		d.Sectors = append(d.Sectors, &sectors[i])
	}
	return d
}

func blankDisk(format string) *disk.Disk {
	f := disk.FormatNamed(format)
	return diskOf(f, f.Blank(disk.Good))
}

func commodoreDemo() *disk.Disk { return demoDisk(0) }
func appleDemo() *disk.Disk     { return demoDisk(1) }

func demoDisk(i int) *disk.Disk {
	im := demo.Disks()[i].Image()
	return diskOf(im.Format, im.Sectors)
}

func read(tb testing.TB, d *disk.Disk) *filesys.Volume {
	tb.Helper()
	v, err := filesys.Read(d)
	must(tb, err)
	return v
}

// sound reads a disk in which nothing may be amiss.
func sound(tb testing.TB, d *disk.Disk) *filesys.Volume {
	tb.Helper()
	v := read(tb, d)
	if verdict := filesys.Verdict(d, v); verdict != "" || len(v.Warnings) > 0 {
		tb.Errorf("a sound disk gives %q and %q", verdict, v.Warnings)
	}
	return v
}

func file(tb testing.TB, v *filesys.Volume, path string) *filesys.File {
	tb.Helper()
	i := slices.IndexFunc(v.Files, func(f *filesys.File) bool { return f.Path == path })
	if i < 0 {
		tb.Fatalf("no file %q among %d", path, len(v.Files))
	}
	return v.Files[i]
}

// contents maps the path of each file to its data.
func contents(v *filesys.Volume) map[string]string {
	files := map[string]string{}
	for _, f := range v.Files {
		if !f.Dir {
			files[f.Path] = string(f.Data())
		}
	}
	return files
}

// folderContents is like contents, for a folder of this computer.
func folderContents(tb testing.TB, dir string) map[string]string {
	tb.Helper()
	files := map[string]string{}
	must(tb, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(data)
		return err
	}))
	return files
}

func wantWarning(tb testing.TB, v *filesys.Volume, phrase string) {
	tb.Helper()
	if !strings.Contains(strings.Join(v.Warnings, "\n"), phrase) {
		tb.Errorf("no warning has %q: %q", phrase, v.Warnings)
	}
}

// lose makes a sector one that was not found.
func lose(s *disk.Sector) { s.Status, s.Data = disk.Missing, make([]byte, len(s.Data)) }

func noise(seed, size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(data)
	return string(data)
}

// A bench is a folder in which outside tools work.
type bench struct {
	tb  testing.TB
	dir string
}

func newBench(tb testing.TB) bench { return bench{tb, tb.TempDir()} }

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

// put writes a file and returns its name.
func (b bench) put(name, data string) string {
	b.tb.Helper()
	must(b.tb, os.WriteFile(b.path(name), []byte(data), 0o666))
	return name
}

func (b bench) get(name string) string {
	b.tb.Helper()
	data, err := os.ReadFile(b.path(name))
	must(b.tb, err)
	return string(data)
}

func (b bench) save(name string, d *disk.Disk) string {
	b.tb.Helper()
	_, err := imagefile.Save(b.path(name), d)
	must(b.tb, err)
	return b.path(name)
}

func (b bench) load(name string) *disk.Disk {
	b.tb.Helper()
	return load(b.tb, b.path(name))
}

func (b bench) run(tool string, args ...string) string {
	b.tb.Helper()
	cmd := exec.Command(corpustest.Tool(b.tb, tool), args...)
	// hfsutils keeps its mounted volume in the home folder.
	cmd.Dir, cmd.Env = b.dir, append(os.Environ(), "HOME="+b.dir, "LC_ALL=C.UTF-8", "TZ=UTC", "MTOOLS_SKIP_CHECK=1")
	out, err := cmd.CombinedOutput()
	if err != nil {
		b.tb.Fatalf("%s %q: %v\n%s", tool, args, err, out)
	}
	return string(out)
}
