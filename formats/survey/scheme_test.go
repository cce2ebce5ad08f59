package survey_test

import (
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/survey"
)

// schemeFound returns the text of the finding that names a disk's protection, or "".
func schemeFound(d *disk.Disk) string {
	findings := survey.Findings(d)
	i := slices.IndexFunc(findings, func(f survey.Finding) bool { return f.Kind == survey.KnownScheme })
	if i < 0 {
		return ""
	}
	return findings[i].Text
}

func TestSchemesOfRealDisks(t *testing.T) {
	for name, scheme := range map[string]string{
		"originals/wings-of-fury-b.woz":   "RWTS18",
		"originals/rdos32-save.woz":       "RDOS",
		"originals/accolade-comics-a.woz": "wide track",
		"originals/whitehead-chess.woz":   "",
		"c64/vice-hlstest.g64":            "",
	} {
		got := schemeFound(load(t, name))
		if !strings.Contains(got, scheme) || scheme == "" && got != "" {
			t.Errorf("%s: %q, want %q", name, got, scheme)
		}
	}
}

// No real disk with these signatures is at hand, so the tracks follow their descriptions.
func TestSchemesFromTheirDescriptions(t *testing.T) {
	filler := func(cells int) string { return fluxtest.Cells(fluxtest.Unknown(cells, 1)) }
	blocks := func(start string) string { return strings.Repeat(sync40+fluxtest.Spell(start)+filler(4800), 12) }
	for scheme, c := range map[string]struct{ format, cells string }{
		"RapidLok":       {"cbm-1541", sync40 + fluxtest.Spell("\x55"+strings.Repeat("\x7B", 90)) + blocks("\x75")},
		"V-MAX":          {"cbm-1541", blocks("\x5A\x49\x49\x49\x49\x49\x49\x49\x49")},
		"PirateSlayer":   {"cbm-1541", filler(30000) + fluxtest.Spell("\xD7\xD7\xEB\xCC\xAD") + filler(30000)},
		"F7 F6 EF EE AB": {"apple2-16", strings.Repeat(strings.Repeat("1111111100", 8)+fluxtest.Spell("\xF7\xF6\xEF\xEE\xAB"+strings.Repeat("\xAA\xAB", 300)), 10)},
	} {
		bits := mastered(t, c.format, nil)
		onFourth(func(string) string { return c.cells })(bits)
		got := schemeFound(fluxtest.Decode(t, fluxtest.Drive{Noise: 0.03}.Read(bits)))
		if !strings.Contains(got, scheme) {
			t.Errorf("%q, want %s", got, scheme)
		}
	}
}

func TestTrackImage(t *testing.T) {
	for format, ext := range map[string]string{"cbm-1541": ".g64", "apple2-16": ".woz", "apple2-13": ".woz", "pc-180": ".hfe"} {
		got := survey.TrackImage(fluxtest.Decode(t, mastered(t, format, nil)))
		if got != ext {
			t.Errorf("%s: %s, want %s", format, got, ext)
		}
	}
	// With no sector to go by, the cells in a turn tell the machine.
	for cells, ext := range map[int]string{50_300: ".woz", 52_000: ".woz", 61_500: ".g64", 100_000: ".hfe"} {
		bits := &disk.Image{}
		for cyl := range cyls {
			bits.Tracks = append(bits.Tracks, disk.RawTrack{Step: 4 * cyl, Bits: fluxtest.Unknown(cells, uint64(cyl))})
		}
		got := survey.TrackImage(fluxtest.Decode(t, fluxtest.Drive{Noise: 0.03, RPM: 360}.Read(bits)))
		if got != ext {
			t.Errorf("%d cells: %s, want %s", cells, got, ext)
		}
	}
	if got := survey.TrackImage(&disk.Disk{}); got != ".scp" {
		t.Errorf("no recording: %s, want .scp", got)
	}
}
