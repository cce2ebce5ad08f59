package survey_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/formats/disk"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/survey"
)

// want checks a disk's findings, each given as its kind, its export and the words that name its tracks.
func want(t *testing.T, d *disk.Disk, expected ...string) {
	t.Helper()
	var got []string
	for i, f := range survey.Findings(d) {
		summary := fmt.Sprintf("%s %s %s", f.Kind, f.Keep, f.Text)
		if i < len(expected) {
			if parts := strings.SplitN(expected[i], " ", 3); strings.HasPrefix(summary, parts[0]+" "+parts[1]) && strings.Contains(f.Text, parts[2]) {
				summary = expected[i]
			}
		}
		got = append(got, summary)
	}
	if diff := cmp.Diff(expected, got); diff != "" {
		t.Errorf("findings (-want +got):\n%s", diff)
	}
}

func TestRealDisks(t *testing.T) {
	for name, expected := range map[string][]string{
		"c64/vice-hlstest.g64": {"unusual-density .g64 +4%, on tracks 1 to 17."},
		"c64/vice-scan40.g64":  {"extra-tracks .g64 tracks 36 to 40."},
		"c64/opencbm-errored41.nib": {
			"long-sync .g64 track 30.", "missing-sync .g64 track 8.", "no-flux .g64 tracks 26 to 28.", "deliberate-errors .g64 10, 12, 14, 16",
		},
		"c64/spellwizard-dual.scp.zip": {"two-formats .scp Atari 8-bit single density sectors on tracks 1 to 8, 20 and 21."},
		"apple2/woztest-bilestoad.woz": {
			"half-tracks .woz 7.5 to 30.5", "weak-bits .woz tracks 0 to", "changed-marks .woz epilogue DF AA",
		},
		"apple2/woztest-congobongo.woz": {"weak-bits .woz tracks 0 and 2 to 32.", "no-flux .woz track 1.", "changed-marks .woz epilogue DE A9"},

		"apple2/elephant.scp.zip":      nil,
		"apple2/prodos-flux.woz":       nil,
		"apple2/a2kit-dos32-small.woz": nil,
		"c64/enhancer2000.g64":         nil,
		"c64/vice-scan35err.d64":       nil,
		"ibm/msplus-warped.scp.gz":     nil,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want(t, load(t, name), expected...)
		})
	}
}

const (
	sync40 = "1111111111111111111111111111111111111111"
	// The Apple II prologues D5 AA 96, D4 AA 96, D5 AA AD and D5 AA DA.
	address, oddAddress = "110101011010101010010110", "110101001010101010010110"
	data, oddData       = "110101011010101010101101", "110101011010101011011010"
)

func onFourth(change func(cells string) string) func(*disk.Image) {
	return func(im *disk.Image) { fluxtest.Rewrite(&im.Tracks[3], change) }
}

func replacing(old, replacement string) func(string) string {
	return func(cells string) string { return strings.ReplaceAll(cells, old, replacement) }
}

func ending(tail string) func(string) string {
	return func(cells string) string { return cells[:len(cells)-len(tail)] + tail }
}

func moving(cyl, step int) func(*disk.Image) {
	return func(im *disk.Image) { im.Tracks[cyl].Step = step }
}

// TestMadeUpTracks plants one oddity at a time, and seeks it in bits and in flux.
func TestMadeUpTracks(t *testing.T) {
	for _, c := range []struct {
		name, format string
		sectors      func(s *disk.Sector)
		tracks       func(im *disk.Image)
		kind         survey.Kind
		where        string
	}{
		{"long sync", "cbm-1541", nil, onFourth(func(c string) string { return strings.Repeat(sync40, 20) + c }), survey.LongSync, "track 4."},
		{"no sync", "cbm-1541", nil, onFourth(replacing(sync40, strings.Repeat("01", 20))), survey.MissingSync, "track 4."},
		{"no MFM sync", "pc-180", nil, onFourth(replacing("0100010010001001", "0100010010101001")), survey.MissingSync, "track 3."},
		{"long track", "amiga-dd", nil, onFourth(func(c string) string { return c + strings.Repeat("10", 2600) }), survey.UnusualDensity, "+5%, on track 3 of side 0."},
		{"no flux", "cbm-1541", nil, onFourth(func(c string) string { return c + strings.Repeat("0", 1200) + "01" }), survey.NoFlux, "track 4."},
		{"address prologue", "apple2-16", nil, onFourth(replacing(address, oddAddress)), survey.ChangedMarks, "track 3, as with the address prologue D4 AA 96"},
		{"data prologue", "apple2-16", nil, onFourth(replacing(data, oddData)), survey.ChangedMarks, "data prologue D5 AA DA"},
		{"block ID", "cbm-1541", nil, onFourth(replacing(sync40+"0101010111", sync40+"0101011001")), survey.ChangedMarks, "track 4"},
		{"half-track", "cbm-1541", nil, moving(5, 22), survey.HalfTracks, "track 6.5."},
		{"half-track without sectors", "apple2-16", nil, func(im *disk.Image) {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: 14, Bits: im.Tracks[3].Bits})
			fluxtest.Rewrite(&im.Tracks[cyls], replacing("1101010110101010", "1101011110101011"))
		}, survey.HalfTracks, "track 3.5."},
		{"fat track", "cbm-1541", nil, func(im *disk.Image) { im.Tracks[4].Bits = im.Tracks[3].Bits }, survey.FatTracks, "tracks 4 and 5"},
		{"key track", "cbm-1541", nil, func(im *disk.Image) {
			fluxtest.Rewrite(&im.Tracks[5], replacing(sync40+"01010", sync40+"01110"))
			moving(5, 4*36)(im)
		}, survey.ExtraTracks, "35 tracks, on track 37."},
		{"deleted mark", "pc-180", func(s *disk.Sector) {
			if s.Cyl == 2 && s.ID == 5 {
				s.Mark = 0xF8
			}
		}, nil, survey.ChangedMarks, "track 2, as with the data mark F8"},
		{"planted error", "cbm-1541", func(s *disk.Sector) {
			if s.Cyl == 2 && s.ID == 5 {
				s.Status, s.Fault = disk.Bad, disk.DataChecksum
			}
		}, nil, survey.DeliberateErrors, "One sector has a cleanly recorded error, probably as copy protection, on track 3."},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			bits := mastered(t, c.format, c.sectors)
			if c.tracks != nil {
				c.tracks(bits)
			}
			for level, im := range map[string]*disk.Image{"bits": bits, "flux": fluxtest.Drive{Noise: 0.04}.Read(bits)} {
				findings := survey.Findings(fluxtest.Decode(t, im))
				if !slices.ContainsFunc(findings, func(f survey.Finding) bool { return f.Kind == c.kind && strings.Contains(f.Text, c.where) }) {
					t.Errorf("%s: want %s with %q, got %v", level, c.kind, c.where, findings)
				}
			}
		})
	}
}

func TestWeakBits(t *testing.T) {
	bits := mastered(t, "cbm-1541", nil)
	fuzzy := func(step int, angle float64) bool { return step == 12 && angle > 0.51 && angle < 0.52 }
	want(t, fluxtest.Decode(t, fluxtest.Drive{Noise: 0.04, Garbled: fuzzy}.Read(bits)), "weak-bits .g64 track 4.")

	onFourth(ending(strings.Repeat("0", 48) + "01"))(bits)
	want(t, fluxtest.Decode(t, bits), "weak-bits .g64 track 4.")
}

func TestSpeedMap(t *testing.T) {
	bits := mastered(t, "cbm-1541", nil)
	b := bits.Tracks[3].Bits
	b.ByteCellNS = slices.Repeat([]float64{3250}, len(b.Data))
	copy(b.ByteCellNS, slices.Repeat([]float64{4000}, 300))
	want(t, fluxtest.Decode(t, bits), "unusual-density .g64 track 4.")
}

func TestWearIsNoFinding(t *testing.T) {
	for name, dr := range map[string]fluxtest.Drive{
		"clean":   {Noise: 0.02},
		"noisy":   {Noise: 0.13},
		"scratch": {Noise: 0.04, Garbled: func(step int, angle float64) bool { return step >= 8 && step <= 16 && angle > 0.51 && angle < 0.52 }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want(t, fluxtest.Decode(t, dr.Read(mastered(t, "cbm-1541", nil))))
		})
	}
}

func TestCrosstalkIsNoFinding(t *testing.T) {
	bits := mastered(t, "apple2-16", nil)
	for _, track := range bits.Tracks[1:3] {
		for step := range 3 {
			bits.Tracks = append(bits.Tracks, disk.RawTrack{Step: track.Step + step + 1, Bits: bits.Tracks[min(track.Step/4+step/2, cyls-1)].Bits})
		}
	}
	want(t, fluxtest.Decode(t, bits))
	want(t, fluxtest.Decode(t, fluxtest.Drive{Noise: 0.05}.Read(bits)))
}

func TestBlankDiskHasNoFindings(t *testing.T) {
	bits := mastered(t, "cbm-1541", nil)
	bits.Tracks = bits.Tracks[:2]
	want(t, fluxtest.Decode(t, fluxtest.Drive{Garbled: func(int, float64) bool { return true }}.Read(bits)))
	want(t, &disk.Disk{})
}
