package drivecheck

import (
	"strings"
	"testing"
	"time"

	"halftrack/app/capture"
	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func TestEachFaultIsBlamedOnItsTest(t *testing.T) {
	good := virtual.NewMedium(hwtest.Disk(t, "apple2-16", 1))
	twoSided := virtual.NewMedium(hwtest.PCDisk(t, 36, 2, 1))
	faulty := func(medium *virtual.Medium, fault virtual.Fault) *virtual.Drive {
		drive := virtual.NewDrive(medium, virtual.Options{})
		drive.Inject(fault, 0)
		return drive
	}
	for name, drive := range map[string]*virtual.Drive{
		"":               virtual.NewDrive(good, virtual.Options{RPM: 360}),
		": two speeds":   virtual.NewDrive(twoSided, virtual.Options{TwoSpeeds: true}),
		": hard sectors": virtual.NewDrive(good, virtual.Options{HardSectors: 10}),
		"Track 0":        virtual.NewDrive(good, virtual.Options{MinStep: 20 * time.Millisecond}),
		"Head 1: absent": virtual.NewDrive(twoSided, virtual.Options{OneHead: true}),
		"Head 1: dead":   faulty(twoSided, virtual.DeadHead),
		"Signal, track 0 side 1,Signal, track 17 side 1,Signal, track 34 side 1": faulty(twoSided, virtual.NoisyHead),
		"Speed":  virtual.NewDrive(good, virtual.Options{RPM: 287}),
		"Index":  faulty(good, virtual.NoIndex),
		"Signal": virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{}),
	} {
		var failed []string
		blamed, _, _ := strings.Cut(name, ":")
		board := hwtest.Connect(t, virtual.SuperCardPro, drive, hw.Config{})
		passed, err := Run(t.Context(), board, capture.Defaults(), func(f Finding) {
			if f.Grade != Pass {
				failed = append(failed, f.Test)
			}
		})
		if err != nil || passed != (blamed == "") || strings.Join(failed, ",") != blamed || drive.Stats().Motor {
			t.Errorf("%q: failed %q, passed %t, error %v", name, failed, passed, err)
		}
	}
}
