package demo

import (
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

func decode(t *testing.T, im *disk.Image) (*disk.Disk, *filesys.Volume) {
	t.Helper()
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	if err != nil {
		t.Fatal(err)
	}
	v, err := filesys.Read(d)
	if err != nil {
		t.Fatal(err)
	}
	return d, v
}

func TestDisksAreSoundWellFilledAndAlwaysTheSame(t *testing.T) {
	for _, demo := range Disks() {
		d, v := decode(t, demo.Image())
		if verdict := filesys.Verdict(d, v); verdict != "" || len(v.Warnings) > 0 || v.Free < 0 || v.Free > len(d.Sectors)*256/3 {
			t.Errorf("%s: %q, %q, %d bytes free", demo.Name, verdict, v.Warnings, v.Free)
		}
		if !reflect.DeepEqual(demo.Image(), demo.Image()) {
			t.Errorf("%s differs from one time to the next", demo.Name)
		}
	}
}

func TestProgramsListAsTheyWereWritten(t *testing.T) {
	squeeze := strings.NewReplacer(" ", "").Replace
	for _, c := range []struct {
		image func() *disk.Image
		file  int
		want  string
	}{{sampler, 0, "sampler/menu.bas"}, {sampler, 3, "lander.bas"}, {appleSampler, 0, "apple/hello.bas"}, {appleSampler, 3, "lander.bas"}} {
		_, v := decode(t, c.image())
		if got := filesys.Preview(v.Files[c.file]); squeeze(got) != squeeze(source(c.want)) {
			t.Errorf("%s lists as:\n%s", c.want, got)
		}
	}
}

func TestCC1541ValidatesTheCommodoreDisks(t *testing.T) {
	for _, image := range []*disk.Image{sampler(), clubDisk()} {
		d, v := decode(t, image)
		path := filepath.Join(t.TempDir(), "demo.d64")
		if _, err := imagefile.Save(path, d); err != nil {
			t.Fatal(err)
		}
		listing, err := exec.Command(corpustest.Tool(t, "cc1541"), "-V", "-m", path).CombinedOutput()
		for _, f := range v.Files {
			if err != nil || !strings.Contains(string(listing), `"`+strings.ToLower(f.Name)+`"`) {
				t.Fatalf("cc1541 does not list %s: %v\n%s", f.Name, err, listing)
			}
		}
	}
}
