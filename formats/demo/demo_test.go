package demo

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
	"halftrack/formats/margin"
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

func TestRecordingsHoldTheSectorsAndLookReal(t *testing.T) {
	for _, demo := range Disks()[:3] {
		want, _ := decode(t, demo.Image())
		d, _ := decode(t, demo.Recording())
		if !slices.EqualFunc(d.Sectors, want.Sectors, func(a, b *disk.Sector) bool { return a.Status == disk.Good && bytes.Equal(a.Data, b.Data) }) {
			t.Errorf("%s reads as %s", demo.Name, d.Verdict())
		}
		splices, eighths := 0, map[int]bool{}
		for _, track := range d.Tracks {
			splices += len(margin.Measure(track).Splices)
			eighths[int(8*d.Sector(track.Cyl(), 0, 0).Arc.Start)] = true
		}
		if signal := margin.Summary(d); signal != "good on all tracks" || splices < 200 || len(eighths) < 8 {
			t.Errorf("%s is %s, with %d splices and sector 0 in %d eighths of the turn", demo.Name, signal, splices, len(eighths))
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
