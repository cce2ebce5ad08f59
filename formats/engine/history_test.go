package engine_test

import (
	"os"
	"path/filepath"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

func TestDisksWithAHistory(t *testing.T) {
	for _, c := range []struct {
		file, format     string
		trusted, sectors int
		cause            disk.Cause
		warning          string
		assessment       disk.Assessment
	}{
		{"apple_old_between.scp.gz", "apple2-16", 557, 560, "", "between the tracks", disk.Damaged},
		{"pc_old_between.scp.gz", "pc-180", 359, 360, "", "between the tracks", disk.Damaged},
		{"laundered_c64.scp.gz", "cbm-1541", 678, 683, disk.MarkedBad, "filler", disk.Damaged},
		{"header_scratch.scp.gz", "pc-180", 360, 360, "", "", disk.Sound},
		{"dead_head.scp.gz", "pc-360", 360, 720, disk.NotCaptured, "two sides", disk.Incomplete},
		{"stuck_head0.scp.gz", "pc-360", 360, 720, disk.NotCaptured, "both heads gave side 0", disk.Incomplete},
		{"half_captured.scp.gz", "pc-720", 720, 1440, disk.NotCaptured, "80 tracks", disk.Incomplete},
		{"cpm_18x128.scp.gz", disk.AnyFM, 720, 720, "", "", disk.Sound},
		{"pc_single_over_double.scp.gz", "pc-180", 360, 360, "", "side 1", disk.Sound},
		{"dos1_2040.scp.gz", "cbm-2040", 690, 690, "", "", disk.Sound},
		{"forty_over_eighty.scp.gz", "pc-360", 720, 720, "", "between the tracks", disk.Sound},
		{"error20.g64", "cbm-1541", 682, 683, disk.Protection, "", disk.Protected},
		{"halfstep_c64.scp.gz", "cbm-1541", 683, 683, "", "out of alignment", disk.Sound},
		{"lost_step_c64.scp.gz", "cbm-1541", 683, 683, "", "lost its place", disk.Sound},
		{"old_1571_side.scp.gz", "cbm-1541", 683, 683, "", "side 1", disk.Sound},
		{"old_tracks_36_40.scp.gz", "cbm-1541", 683, 683, "", "tracks 36 to 40", disk.Sound},
		{"coco-35t.scp.gz", "coco", 630, 630, "", "", disk.Sound},
		{"coco-edtasm.imd", "coco", 630, 630, "", "", disk.Unverified},
		{"transylvania.imd", "pc-360", 720, 720, "", "", disk.Unverified},
		{"double-stepped.woz", "apple2-16", 288, 560, disk.NotCaptured, "every other track", disk.Incomplete},
	} {
		t.Run(c.file, func(t *testing.T) {
			got, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, "geometry/"+c.file))
			if err != nil {
				t.Fatal(err)
			}
			if got.Format.Name != c.format || trusted(got) != c.trusted || len(got.Sectors) != c.sectors || got.Assessment() != c.assessment {
				t.Errorf("%s, %s: %s", got.Format.Name, got.Assessment(), got.Verdict())
			}
			expectWarning(t, got, c.warning)
			if c.cause != "" {
				expectCause(t, got, c.cause)
			}
		})
	}
}

func TestAFileCutShortIsIncomplete(t *testing.T) {
	for _, name := range []string{"c64.d64", "c64.g64", "a2.do", "a2.woz", "pc.img"} {
		data := corpustest.Read(t, "clean/"+name)
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, data[:len(data)*2/3], 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := imagefile.Load(t.Context(), engine.Options{}, path)
		if err != nil {
			t.Fatal(err)
		}
		if got.Assessment() != disk.Incomplete {
			t.Errorf("%s is %s: %s", name, got.Assessment(), got.Verdict())
		}
	}
}
