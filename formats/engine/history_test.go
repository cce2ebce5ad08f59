package engine_test

import (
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
	}{
		{"apple_old_between.scp.gz", "apple2-16", 557, 560, "", "between the tracks"},
		{"pc_old_between.scp.gz", "pc-180", 359, 360, "", "between the tracks"},
		{"laundered_c64.scp.gz", "cbm-1541", 678, 683, disk.MarkedBad, "filler"},
		{"header_scratch.scp.gz", "pc-180", 360, 360, "", ""},
		{"dead_head.scp.gz", "pc-360", 360, 720, disk.NotCaptured, "two sides"},
		{"stuck_head0.scp.gz", "pc-360", 360, 720, disk.NotCaptured, "both heads gave side 0"},
		{"half_captured.scp.gz", "pc-720", 720, 1440, disk.NotCaptured, "80 tracks"},
		{"cpm_18x128.scp.gz", disk.AnyFM, 720, 720, "", ""},
		{"pc_single_over_double.scp.gz", "pc-180", 360, 360, "", "side 1"},
		{"dos1_2040.scp.gz", "cbm-2040", 690, 690, "", ""},
		{"forty_over_eighty.scp.gz", "pc-360", 720, 720, "", "between the tracks"},
		{"error20.g64", "cbm-1541", 682, 683, disk.Protection, ""},
		{"halfstep_c64.scp.gz", "cbm-1541", 683, 683, "", ""},
		{"lost_step_c64.scp.gz", "cbm-1541", 683, 683, "", "lost its place"},
		{"old_1571_side.scp.gz", "cbm-1541", 683, 683, "", "side 1"},
		{"old_tracks_36_40.scp.gz", "cbm-1541", 683, 683, "", "tracks 36 to 40"},
		{"coco-35t.scp.gz", "coco", 630, 630, "", ""},
		{"coco-edtasm.imd", "coco", 630, 630, "", ""},
		{"transylvania.imd", "pc-360", 720, 720, "", ""},
		{"double-stepped.woz", "apple2-16", 288, 560, disk.NotCaptured, "every other track"},
	} {
		t.Run(c.file, func(t *testing.T) {
			got, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, "geometry/"+c.file))
			if err != nil {
				t.Fatal(err)
			}
			if got.Format.Name != c.format || trusted(got) != c.trusted || len(got.Sectors) != c.sectors {
				t.Errorf("%s: %s", got.Format.Name, got.Verdict())
			}
			expectWarning(t, got, c.warning)
			if c.cause != "" {
				expectCause(t, got, c.cause)
			}
		})
	}
}
