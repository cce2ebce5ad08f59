package condition

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
	"halftrack/widgets/diskdraw"
)

func decode(t *testing.T, im *disk.Image) *disk.Disk {
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func report(t *testing.T, d *disk.Disk, title string, pictures int, want ...string) string {
	t.Helper()
	data, err := Report(diskdraw.NewScene(d), title, time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC))
	if err != nil {
		t.Fatal(err)
	}
	page := string(data)
	for _, text := range want {
		if !strings.Contains(page, text) {
			t.Errorf("the report lacks %q", text)
		}
	}
	if n := strings.Count(page, `src="data:image/png;base64,iVBOR`); n != pictures {
		t.Errorf("the report has %d pictures, want %d", n, pictures)
	}
	return page
}

func TestASoundCapture(t *testing.T) {
	d := decode(t, master.Flux(decode(t, demo.Disks()[0].Image()), 1))
	report(t, d, "Sampler", 2, "<strong>Sound</strong>", "The signal is good on all tracks.", "683 of 683 sectors good", "Nothing unusual was found.", "CBM DOS", "Commodore 1541, 35 tracks, 1 side", "4 March 2026")
}

func TestDamageIsNamedAndTextStaysText(t *testing.T) {
	im := demo.Disks()[0].Image()
	file := Assess(decode(t, im)).Volume.Files[0]
	for i := range im.Sectors {
		if s := &im.Sectors[i]; disk.CompareSectors(s, file.Sectors[0]) == 0 {
			s.Status, s.Fault = disk.Bad, disk.DataChecksum
		}
	}
	im.Set("<b>Notes", `"><script>%s</script>`)
	page := report(t, decode(t, im), "<script>Tom & Jerry", 2,
		"682 of 683 sectors good, 1 bad", "1 sector on track ", file.Path+"</strong> is damaged", "&lt;script&gt;Tom &amp; Jerry", "&lt;script&gt;%s&lt;/script&gt;")
	if strings.Contains(page, "<script") || strings.Contains(page, "<b>") {
		t.Error("text from the disk became markup")
	}
}

func TestARecordsIdentityAndChecksums(t *testing.T) {
	im := demo.Disks()[0].Image()
	im.Path = filepath.Join(t.TempDir(), "abc.d64")
	if err := os.WriteFile(im.Path, []byte("abc"), 0o600); err != nil {
		t.Fatal(err)
	}
	d := decode(t, im)
	const sumOfABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
	report(t, d, "Sampler", 2, "abc.d64", sumOfABC, "The sectors")
	record := Record{Title: "Sampler", Identifier: "D-0042", Label: "Games <2>", Box: "Attic 3", Files: []StoredFile{{"a.scp", 7, "c0ffee"}}}
	page, err := RecordReport(diskdraw.NewScene(d), record, time.Time{})
	for _, want := range []string{"<dd>D-0042</dd>", "<dd>Games &lt;2&gt;</dd>", "<dd>Attic 3</dd>", "<code>c0ffee</code>"} {
		if err != nil || !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q: %v", want, err)
		}
	}
}

func TestTracksThatWereNotReadAreNoDamage(t *testing.T) {
	im := master.Flux(decode(t, demo.Disks()[0].Image()), 1)
	im.Tracks = im.Tracks[:20]
	page := report(t, decode(t, im), "Paused", 2, "Incomplete", "269 not read", "files are incomplete", "not read in full")
	if _, body, _ := strings.Cut(page, "</style>"); strings.Contains(strings.ToLower(body), "damaged") {
		t.Error("something is called damaged")
	}
}

func TestADiskWithNothingOnIt(t *testing.T) {
	if page := report(t, &disk.Disk{}, "Blank", 1, "No sectors found"); strings.Contains(page, "Files") {
		t.Error("a blank disk has files")
	}
}

func TestFurtherSourcesListOnlyWhatDiffers(t *testing.T) {
	source := func(name, slots string) *disk.Image {
		return &disk.Image{Name: name, Meta: []disk.Field{{Name: "Resolution", Value: "25 ns"}, {Name: "Slots", Value: slots}}}
	}
	var got []string
	for _, field := range Details(&disk.Disk{Sources: []*disk.Image{source("a.scp", "0 to 68"), source("a.retry1.scp", "14")}}) {
		got = append(got, field.Value)
	}
	if want := "a.scp|25 ns|0 to 68|a.retry1.scp|14"; strings.Join(got, "|") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
