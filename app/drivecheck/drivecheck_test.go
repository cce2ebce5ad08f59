package drivecheck

import (
	"slices"
	"testing"

	"halftrack/app/capture"
	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func TestEachFaultIsBlamedOnItsTest(t *testing.T) {
	good := virtual.NewMedium(hwtest.Disk(t, "apple2-16", 1))
	flipped := virtual.NewDrive(good, virtual.Options{})
	flipped.Inject(virtual.NoIndex, 0)
	for blamed, drive := range map[string]*virtual.Drive{
		"":       virtual.NewDrive(good, virtual.Options{RPM: 360}),
		"Speed":  virtual.NewDrive(good, virtual.Options{RPM: 287}),
		"Index":  flipped,
		"Signal": virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{}),
	} {
		var failed []string
		board := hwtest.Connect(t, virtual.SuperCardPro, drive, hw.Config{})
		passed, err := Run(t.Context(), board, capture.Defaults(), func(f Finding) {
			if f.Grade != Pass {
				failed = append(failed, f.Test)
			}
		})
		if err != nil || passed != (blamed == "") || !passed && !slices.Equal(failed, []string{blamed}) || drive.Stats().Motor {
			t.Errorf("%q: failed %q, passed %t, error %v", blamed, failed, passed, err)
		}
	}
}
