package cli_test

import (
	"bytes"
	"path/filepath"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
)

type infoDocument struct {
	Container, Format string
	Metadata          []disk.Field
	Counts            map[disk.Status]int
	Others            []infoDocument `json:"other_formats"`
	Findings          []struct{ Kind string }
	Diagnoses         []struct{ Cause disk.Cause }
}

func TestInfoJSON(t *testing.T) {
	for name, c := range map[string]struct {
		container, format string
		good, status      int
	}{
		"c64/blank-360rpm.scp.gz":       {"SCP", "cbm-1541", 683, 0},
		"c64/vice-scan35.g71":           {"G71", "cbm-1571", 1366, 0},
		"c64/vice-scan40.g64":           {"G64", "cbm-1541", 768, 0},
		"c64/vice-scan35err.d64":        {"D64", "cbm-1541", 389, 3},
		"apple2/a2kit-dos32-small.woz":  {"WOZ2", "apple2-13", 56, 0},
		"apple2/cp2-dos32-nib.2mg":      {"2MG", "apple2-13", 455, 0},
		"apple2/iigs-system-35.woz":     {"WOZ2", "mac-800", 1600, 0},
		"apple2/woztest-congobongo.woz": {"WOZ1", "apple2-16", 512, 3},
	} {
		doc := parsed[infoDocument](t, expect(t, c.status, []string{"info", "--json", corpustest.Path(t, name)}))
		if doc.Container != c.container || doc.Format != c.format || doc.Counts[disk.Good] != c.good || (len(doc.Diagnoses) > 0) != (c.status == 3) {
			t.Errorf("%s: got %+v", name, doc)
		}
	}
}

func TestInfoText(t *testing.T) {
	for name, phrases := range map[string][]string{
		"c64/spellwizard-dual.scp.zip": {"Greaseweazle 1.16.1", "3 turns at 300.0 rpm", "477 sectors good", "Also holds", "atari-90", "Findings"},
		"apple2/woztest-bilestoad.woz": {"The Bilestoad", "between whole tracks", "Volume number", "track 34, sector 0-15 missing"},
	} {
		expect(t, 3, []string{"info", corpustest.Path(t, name)}, phrases...)
	}
	if text := expect(t, 0, []string{"info", corpustest.Path(t, "apple2/superdom.do")}); bytes.Contains(text, []byte("Volume number")) {
		t.Errorf("a sector image has no headers to give a volume:\n%s", text)
	}
}

func TestInfoShowsTheHeaderOfAFileWithoutTracks(t *testing.T) {
	expect(t, 1, []string{"info", corpustest.Path(t, "other/empty-gw.scp.zip")}, "Greaseweazle 1.16.1", "empty")
	tape := fileWith(t, "tape.scp", append([]byte("SCP\x25\xE0\x01\x00\x00\x40"), make([]byte, 800)...))
	expect(t, 0, []string{"info", tape}, "tape, GCR 1", "Not a floppy")
	expect(t, 1, []string{"convert", tape, filepath.Join(t.TempDir(), "out.img")}, "not a floppy")
}

func TestInfoKeepsAFilesTextFromTheTerminal(t *testing.T) {
	const title = "A\x1b[2J\aBongo"
	path := fileWith(t, "odd.woz", bytes.Replace(corpustest.Read(t, "apple2/woztest-congobongo.woz"), []byte("Congo Bongo"), []byte(title), 1))
	if text := expect(t, 3, []string{"info", path}, "Bongo", "CRC"); bytes.ContainsAny(text, "\x1b\a") {
		t.Errorf("control characters in %q", text)
	}
	im := disk.Image{Meta: parsed[infoDocument](t, expect(t, 3, []string{"info", path, "--json"})).Metadata}
	if im.Get("title") != title {
		t.Errorf("title %q", im.Get("title"))
	}
}

func TestALeftoverIsListedAndOpens(t *testing.T) {
	path := corpustest.Path(t, "geometry/old_tracks_36_40.scp.gz")
	expect(t, 0, []string{"info", path}, "Leftover", "tracks 36 to 40: 85 readable sectors", "--leftover 1")
	type document struct {
		Counts    map[disk.Status]int
		Leftovers []struct{ Number int }
	}
	doc := parsed[document](t, expect(t, 0, []string{"info", "--json", path}))
	old := parsed[document](t, expect(t, 3, []string{"info", "--json", "--leftover", "1", path}))
	if len(doc.Leftovers) != 1 || doc.Leftovers[0].Number != 1 || old.Counts[disk.Good] != 85 {
		t.Errorf("the disk is %+v, and its leftover %+v", doc, old)
	}
	expect(t, 1, []string{"info", "--leftover", "2", path}, "no leftover 2")
}
