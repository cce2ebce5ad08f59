package master_test

import (
	"bytes"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/master"
)

func TestEncodedTracksFillOneRevolution(t *testing.T) {
	for _, format := range []string{"cbm-1541", "apple2-16", "apple2-13", "apple2-rwts18", "pc-180", "atari-90", "amiga-dd", "mac-400"} {
		truth, bits := fluxtest.Recipe{Format: format, Cyls: 2}.Master(t)
		zone := truth.Format.Zone(0)
		if b := bits.Tracks[0].Bits; b.CellNS < 0.95*zone.CellNS || b.CellNS > 1.01*zone.CellNS {
			t.Errorf("%s: cells of %.0f ns, where the drive writes %.0f", format, b.CellNS, zone.CellNS)
		}
		back := fluxtest.Decode(t, bits)
		for _, s := range truth.Sectors {
			got := back.Sector(s.Cyl, s.Head, s.ID)
			if got == nil || got.Status != disk.Good || !disk.SameData(got.Data, s.Data) {
				t.Fatalf("%s: sector %d/%d does not read back", format, s.Cyl, s.ID)
			}
		}
	}
}

// A fault in a bit image may be the protection.
func TestABitImageIsCopiedAsItIs(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 3}.Master(t)
	fluxtest.Rewrite(&bits.Tracks[1], func(c string) string { return c[:2000] + "0000000" + c[2003:] })
	copied := master.Bits(fluxtest.Decode(t, bits))
	for i, want := range bits.Tracks {
		if fluxtest.Turned(copied.Tracks[i].Bits, want.Bits) != 0 {
			t.Errorf("track %d is changed", i)
		}
	}
}

func TestFluxIsHandedOnUnaltered(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "cbm-1541", Cyls: 2}.Master(t)
	capture := fluxtest.Drive{Noise: 0.05}.Read(bits)
	out := master.Flux(fluxtest.Decode(t, capture), 5)
	for i, want := range capture.Tracks {
		if out.Tracks[i].Step != want.Step || !bytes.Equal(out.Tracks[i].Flux.Cells, want.Flux.Cells) {
			t.Errorf("track %d is changed", i)
		}
	}
}

func TestOnlyDamagedSymbolsAreRepaired(t *testing.T) {
	for format, marks := range map[string]disk.Parameters{
		"apple2-16": {HeaderMark: "\xD4\xAA\x96", HeaderEnd: "\xDE\xA9", DataEnd: "\xDE\xA9"},
		"cbm-1541":  {},
	} {
		t.Run(format, func(t *testing.T) {
			_, bits := fluxtest.Recipe{Format: format, Cyls: 5, Parameters: func(int) disk.Parameters { return marks }}.Master(t)
			// Something is hidden in the last gap, as a protection might have it.
			fluxtest.Rewrite(&bits.Tracks[2], func(c string) string { return c[:len(c)-40] + strings.Repeat("1101", 10) })
			written := bits.Tracks[2].Bits
			capture := fluxtest.Drive{Noise: 0.02, Revolutions: 3}.Read(bits)
			arc := fluxtest.Decode(t, bits).Sector(2, 0, 5).Arc
			capture.Tracks[2].Flux = fluxtest.WithFalsePulses(written, arc.End-0.02)
			d := fluxtest.Decode(t, capture)
			if d.Count()[disk.Recovered] != 1 {
				t.Fatalf("want one sector that needed recovery: %s", d.Verdict())
			}
			if fluxtest.Turned(master.Bits(d).Tracks[2].Bits, written) < 0 {
				t.Error("the repaired track is not, cell for cell, the one that was written")
			}
		})
	}
}

func TestAnEmptyTrackAmongOthersIsErasedInACopy(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 4}.Master(t)
	fluxtest.Rewrite(&bits.Tracks[1], func(c string) string { return strings.Repeat("0", len(c)) })
	fluxtest.Rewrite(&bits.Tracks[3], func(c string) string { return strings.Repeat("0", len(c)) })
	out := master.Bits(fluxtest.Decode(t, fluxtest.Drive{Noise: 0.03, Hiss: true}.Read(bits)))
	if len(out.Tracks) != 3 || strings.Contains(fluxtest.Cells(out.Tracks[1].Bits), "1") {
		t.Errorf("%d tracks; want three, the second without flux", len(out.Tracks))
	}
}
