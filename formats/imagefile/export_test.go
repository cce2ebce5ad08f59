package imagefile_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

// Every kind of bits or flux that is offered for a format without a loss must
// give its sectors back. Three tracks stand for the disk.
func TestEveryTargetHoldsItsDisk(t *testing.T) {
	for _, format := range disk.Formats() {
		t.Run(format.Name, func(t *testing.T) {
			t.Parallel()
			d := decoded(t, randomImage(format.Name, 3))
			targets := imagefile.Targets(d)
			if targets[0].Level != imagefile.SectorLevel || targets[len(targets)-1].Ext != ".scp" || targets[len(targets)-1].Losses != nil {
				t.Fatalf("got %+v", targets)
			}
			for _, target := range targets {
				if target.Level != imagefile.SectorLevel && len(target.Losses) == 0 {
					t.Run(target.Ext, func(t *testing.T) { wantTrusted(t, through(t, d, target.Ext), d) })
				}
			}
		})
	}
}

func TestChainsOfConversions(t *testing.T) {
	for source, exts := range map[string]string{
		"c64/blank-360rpm.scp.gz":   ".g64 .hfe .scp .g64 .d64",
		"c64/opencbm-errored41.nib": ".g64 .d64",
		"apple2/dos321-master.nib":  ".woz .hfe .nib .2mg .d13",
		"apple2/prodos-flux.woz":    ".woz .scp .nib .po",
		"mac/zork1.moof":            ".woz .moof .dc42",
	} {
		t.Run(source, func(t *testing.T) {
			t.Parallel()
			want := fromCorpus(t, source)
			d := want
			for ext := range strings.FieldsSeq(exts) {
				d = through(t, d, ext)
				wantTrusted(t, d, want)
			}
		})
	}
}

func TestErrorCodesSurviveG64(t *testing.T) {
	const sectors = 683
	data := corpustest.Read(t, "c64/enhancer2000.d64")
	codes := bytes.Repeat([]byte{1}, sectors)
	for sector, code := range map[int]byte{3: 2, 50: 4, 70: 5, 100: 9, 130: 11, 400: 5, 682: 2} {
		codes[sector] = code
	}
	copy(codes[21*9:], bytes.Repeat([]byte{3}, 21)) // No sync is an error of a whole track.
	source := decoded(t, tracktest.Decode(t, named("errors.d64"), append(data, codes...)))
	for _, ext := range []string{".g64", ".scp"} {
		got := encoded(t, through(t, source, ext), ".d64")
		if !bytes.Equal(got[min(len(data), len(got)):], codes) {
			t.Fatalf("%s: codes % x", ext, got[len(data):])
		}
		for sector, code := range codes {
			if code != 2 && code != 3 && !bytes.Equal(got[256*sector:][:256], data[256*sector:][:256]) {
				t.Errorf("%s: sector %d with code %d lost its data", ext, sector, code)
			}
		}
	}
}

// The errors are those that OpenCBM lists beside the file. It leaves the code
// open where it planted illegal GCR or blanked a track.
func TestPlantedErrorsOfANibtoolsDump(t *testing.T) {
	const anyFault = -1
	planted := map[int]disk.Fault{2: 20, 4: 20, 6: 20, 10: 22, 12: 27, 14: 29, 16: 23, 20: anyFault, 22: anyFault, 24: anyFault}
	for _, s := range fromCorpus(t, "c64/opencbm-errored41.nib").Sectors {
		want, track := disk.NoFault, s.Cyl+1
		switch {
		case slices.Contains([]int{26, 27, 28, 30}, track):
			want = anyFault
		case track == 8 && (s.ID <= 1 || s.ID >= 11):
			want = disk.NoSync
		case s.ID == 1:
			want = planted[track]
		}
		if s.Status.Trusted() != (want == disk.NoFault) || want != anyFault && s.Fault != want {
			t.Errorf("track %d sector %d is %s with error %d, want %d", track, s.ID, s.Status, s.Fault, want)
		}
	}
}

func TestExtensionPicksAFormatOfADualDisk(t *testing.T) {
	d := fromCorpus(t, "c64/spellwizard-dual.scp.zip")
	targets := imagefile.Targets(d)
	for ext, format := range map[string]string{".d64": "cbm-1541", ".atr": "atari-90"} {
		data, placements, err := imagefile.Encode(d, strings.ToUpper(ext))
		tracktest.Must(t, err)
		report := imagefile.Report(d, placements)
		if report.Format != format || report.Counts[disk.Good] < 150 ||
			!slices.ContainsFunc(targets, func(t imagefile.Target) bool { return t.Ext == ext && t.Disk.Format.Name == format }) {
			t.Errorf("%s holds %s, %v", ext, report.Format, report.Counts)
		}
		for i, entry := range report.Sectors {
			if !bytes.Equal(data[entry.Offset:][:entry.Size], placements[i].Sector.Data) {
				t.Fatalf("%s: %+v is not at its offset", ext, entry)
			}
		}
	}
}

func TestLosses(t *testing.T) {
	damaged := randomImage("apple2-16", 0)
	damaged.Sectors[5].Status, damaged.Sectors[5].Fault = disk.Bad, disk.DataChecksum
	flux := through(t, decoded(t, randomImage("apple2-16", 2)), ".scp")
	for _, c := range []struct {
		d         *disk.Disk
		ext, want string
	}{
		{decoded(t, damaged), ".do", "(1 of 560 sectors) will look good"},
		{decoded(t, damaged), ".woz", ""},
		{fromCorpus(t, "c64/vice-scan42err.d64"), ".d64", ""},
		{fromCorpus(t, "c64/vice-scan35.g71"), ".g64", "second side"},
		{fromCorpus(t, "c64/vice-scan35.g64"), ".g64", ""},
		{fromCorpus(t, "c64/vice-scan35.g64"), ".d64", "gaps"},
		{fromCorpus(t, "apple2/hxc-dos33.nib"), ".woz", "nibble dump"},
		{fromCorpus(t, "apple2/woztest-bilestoad.woz"), ".woz", ""},
		{fromCorpus(t, "apple2/woztest-bilestoad.woz"), ".nib", "between the usual tracks"},
		{fromCorpus(t, "apple2/woztest-congobongo.woz"), ".do", "weak bits"},
		{fromCorpus(t, "apple2/woztest-congobongo.woz"), ".hfe", "title"},
		{flux, ".woz", "flux is lost"},
		{flux, ".scp", ""},
		{decoded(t, &disk.Image{Tracks: slices.Repeat(flux.Sources[0].Tracks, 2)}), ".scp", "one read of each track"},
	} {
		target, err := imagefile.TargetFor(c.d, c.ext)
		tracktest.Must(t, err)
		if got := strings.Join(target.Losses, " "); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s to %s loses %q, want %q", c.d.Sources[0].Name, c.ext, got, c.want)
		}
	}
}

func TestSCPKeepsTheBestRead(t *testing.T) {
	want := decoded(t, randomImage("pc-180", 2))
	good, poor := through(t, want, ".scp").Sources[0], through(t, want, ".scp").Sources[0]
	cells := poor.Tracks[0].Flux.Cells
	for _, at := range []int{len(cells) / 8 &^ 1, len(cells) / 8 * 5 &^ 1} {
		copy(cells[at:], bytes.Repeat([]byte{0, 200}, 2000))
	}
	wantTrusted(t, through(t, decoded(t, poor, good), ".scp"), want)
}

func TestSave(t *testing.T) {
	dir := t.TempDir()
	data := encoded(t, decoded(t, randomImage("cbm-1541", 0)), ".d64")
	d := loaded(t, written(t, dir, "source.d64", data))
	if _, err := imagefile.Save(dir+"/./source.d64", d); err == nil || !strings.Contains(err.Error(), "never overwritten") {
		t.Errorf("got %v", err)
	}
	for _, name := range []string{"wrong.adf", "unknown.txt", "read-only.a2r"} {
		_, err := imagefile.Save(written(t, dir, name, []byte("old")), d)
		if kept, _ := os.ReadFile(filepath.Join(dir, name)); !errors.Is(err, disk.ErrUnsupported) || !strings.Contains(err.Error(), ".g64") || string(kept) != "old" {
			t.Errorf("%s: got %v", name, err)
		}
	}
	path := written(t, dir, "COPY.D64", []byte("old"))
	_, err := imagefile.Save(path, d)
	if got, _ := os.ReadFile(path); err != nil || !bytes.Equal(got, data) {
		t.Errorf("the copy differs; error %v", err)
	}
}

// BenchmarkExport measures what convert does between decoding and writing.
func BenchmarkExport(b *testing.B) {
	d, err := imagefile.Load(b.Context(), engine.Options{}, corpustest.Path(b, "apple2/superdom.scp.zip"))
	tracktest.Must(b, err)
	for b.Loop() {
		target, err := imagefile.TargetFor(d, ".do")
		tracktest.Must(b, err)
		_, _, err = target.Encode()
		tracktest.Must(b, err)
	}
}
