package survey_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/survey"
)

func unknown(values []float32) bool {
	return !slices.ContainsFunc(values, func(v float32) bool { return !math.IsNaN(float64(v)) })
}

func TestProfileShowsDamageWhereItLies(t *testing.T) {
	bits := mastered(t, "cbm-1541", nil)
	bits.Tracks = bits.Tracks[:2]
	fluxtest.Rewrite(&bits.Tracks[0], func(c string) string { return c[:len(c)*7/10] + strings.Repeat("0", len(c)/10) + c[len(c)*8/10:] })
	scratch := func(_ int, angle float64) bool { return angle > 0.3 && angle < 0.4 }
	l := survey.Profile(fluxtest.Decode(t, fluxtest.Drive{Noise: 0.04, Garbled: scratch}.Read(bits)).Tracks[0], 100)

	for _, sound := range []int{3, 10, 28, 50, 90, 98} {
		if j, i, d := l.Jitter[sound], l.Instability[sound], l.Density[sound]; !(j > 0.03 && j < 0.06 && i < 0.02 && d > 0.15 && d < 0.24) {
			t.Errorf("sound slice %d has jitter %g, instability %g, density %g", sound, j, i, d)
		}
	}
	if j, i := l.Jitter[35], l.Instability[35]; !(j > 0.2 && i > 0.9) {
		t.Errorf("the scratch has jitter %g and instability %g", j, i)
	}
	if l.Density[75] != 0 || !unknown(l.Jitter[75:76]) {
		t.Errorf("the erased stretch has density %g and jitter %g", l.Density[75], l.Jitter[75])
	}
}

func TestProfileKnowsOnlyWhatTheImageHolds(t *testing.T) {
	bits := mastered(t, "apple2-16", nil)
	if l := survey.Profile(fluxtest.Decode(t, bits).Tracks[0], 50); !unknown(l.Jitter) || !unknown(l.Instability) || !(slices.Min(l.Density) > 0.1) {
		t.Errorf("a bit image gives %v", l)
	}
	once := &disk.Image{StepsPerTrack: 1, Tracks: []disk.RawTrack{{Flux: bits.Tracks[0].Bits.Flux(1)}}}
	if l := survey.Profile(fluxtest.Decode(t, once).Tracks[0], 50); !unknown(l.Instability) || !(slices.Max(l.Jitter) < 0.02) {
		t.Errorf("one revolution gives %v", l)
	}
	if l := survey.Profile(&disk.Track{}, 50); len(l.Density) != 50 || !unknown(slices.Concat(l.Jitter, l.Density, l.Instability)) {
		t.Errorf("a sector image gives %v", l)
	}
}

// BenchmarkProfile measures every track of a 12 MB capture.
func BenchmarkProfile(b *testing.B) {
	d := load(b, "clean/pc.scp.gz")
	for b.Loop() {
		for _, t := range d.Tracks {
			survey.Profile(t, 720)
		}
	}
}

func BenchmarkFindings(b *testing.B) {
	d := load(b, "clean/pc.scp.gz")
	for b.Loop() {
		survey.Findings(d)
	}
}
