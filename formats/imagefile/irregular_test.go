package imagefile_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/tracktest"
)

func lossesTo(t *testing.T, d *disk.Disk, ext string) string {
	t.Helper()
	target, err := imagefile.TargetFor(d, ext)
	tracktest.Must(t, err)
	return strings.Join(target.Losses, "\n")
}

func TestIrregularDisksAreWrittenWhole(t *testing.T) {
	for source, want := range map[string]string{
		"corsarios.dsk":      "corsarios.dsk",
		"bam_only.d64":       "bam_only.d64",
		"tracks_41.d64":      "tracks_41.d64",
		"dos1_2040.want.d67": "dos1_2040.want.d67",
		"physical_dsk.dsk":   "physical_dsk.want.do",
		"eight_inch.scp.gz":  "eight_inch.want.img",
		"microbee.scp.gz":    "microbee.want.img",
	} {
		t.Run(source, func(t *testing.T) {
			t.Parallel()
			d, ext := fromCorpus(t, "geometry/"+source), want[strings.LastIndex(want, "."):]
			if !bytes.Equal(encoded(t, d, ext), corpustest.Read(t, "geometry/"+want)) || strings.Contains(lossesTo(t, d, ext), "left out") {
				t.Errorf("it differs from %s, or loses %s", want, lossesTo(t, d, ext))
			}
			if ext == ".img" {
				wantTrusted(t, through(t, through(t, d, ".imd"), ".imd"), d)
			}
		})
	}
}

func TestBlocksThatWereNeverReadAreNotGood(t *testing.T) {
	d := fromCorpus(t, "geometry/bam_only.d64")
	report := imagefile.Report(d, nil)
	if counts := d.Count(); counts[disk.Good] != 67 || counts[disk.Missing] != 616 || report.Assessment != disk.Incomplete {
		t.Errorf("%s, %s", d.Verdict(), report.Assessment)
	}
	// Where a block of code 0 holds data, that code means good.
	data := slices.Clone(corpustest.Read(t, "geometry/bam_only.d64"))
	copy(data[682*256:], "data")
	if d := decoded(t, tracktest.Decode(t, named("a.d64"), data)); !d.Complete() {
		t.Error(d.Verdict())
	}
}

func TestTracksThatOnlyFillAD64AreNoFault(t *testing.T) {
	im := randomImage("cbm-1541", 0)
	im.Format = im.Format.Resized(37, 1)
	im.Sectors = im.Format.Blank(disk.Good)
	_, placements, err := imagefile.Encode(decoded(t, im), ".d64")
	if err != nil || len(placements) != 768 || slices.ContainsFunc(placements, func(p disk.Placement) bool { return p.Sector.Status.Faulty() }) {
		t.Errorf("%d placements, error %v", len(placements), err)
	}
}

func TestNoReadableSectorIsLeftOutInSilence(t *testing.T) {
	for _, c := range []struct{ source, ext, want string }{
		{"geometry/extra_sector_c64.g64", ".d64", "1 sector"},
		{"geometry/dos1_2040.want.d67", ".d64", "7 of 690"},
		{"geometry/old_1571_side.scp.gz", ".d64", "683"},
		{"geometry/old_1571_side.scp.gz", ".g64", "second side"},
		{"c64/spellwizard-dual.scp.zip", ".d64", "Atari"},
	} {
		if got := lossesTo(t, fromCorpus(t, c.source), c.ext); !strings.Contains(got, c.want) || !strings.Contains(got, "left out") {
			t.Errorf("%s to %s loses %q, want %q", c.source, c.ext, got, c.want)
		}
	}
	for _, source := range []string{"apple2/superdom.scp.zip", "geometry/halfstep_c64.scp.gz", "geometry/transylvania.imd", "ibm/sectortest360.imd"} {
		for _, target := range imagefile.Targets(fromCorpus(t, source)) {
			if got := strings.Join(target.Losses, "\n"); strings.Contains(got, "Readable sectors") {
				t.Errorf("%s to %s loses %q", source, target.Ext, got)
			}
		}
	}
}

// The file's last track has nine sectors of other sizes, of which eight are readable.
func TestATrackBeyondTheFormatIsKeptOrNamed(t *testing.T) {
	d := fromCorpus(t, "geometry/corsarios.dsk")
	if got := len(through(t, d, ".imd").Sources[0].Sectors); got != 213 {
		t.Errorf("the IMD has %d sectors", got)
	}
	for _, ext := range []string{".img", ".hfe"} {
		_, placements, err := imagefile.Encode(d, ext)
		tracktest.Must(t, err)
		if len(placements) < 212 && !strings.Contains(lossesTo(t, d, ext), "left out") {
			t.Errorf("%s holds %d sectors, and loses %q", ext, len(placements), lossesTo(t, d, ext))
		}
	}
}

func TestRWTS18BesideOrdinaryTracksFitsAnIMG(t *testing.T) {
	d := fromCorpus(t, "originals/wings-of-fury-a.woz")
	var want []byte
	for _, s := range d.Sectors {
		want = append(want, s.Data...)
	}
	if got := encoded(t, d, ".img"); !bytes.Equal(got, want) || len(got) != (2*16+33*18)*256 {
		t.Errorf("%d bytes, want the %d of all its sectors in order", len(got), len(want))
	}
}
