package drivepanel

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/hw/devices"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
	"halftrack/widgets/uitest"
)

func TestANewDriveIsAskedAboutOnce(t *testing.T) {
	d := newDesk(t)
	d.real.Insert(virtual.NewMedium(hwtest.Disk(t, "cbm-1541", 1)))
	d.drive.setBoards([]devices.Device{board})
	d.options.preset.SetSelected(capture.Quick.Title())
	d.ImageDisk()
	d.app.See(d.host.Window, "rpm")
	d.key(fyne.KeyEscape)
	if d.settle(); d.capture != nil || d.options.known {
		t.Fatal("Escape did not cancel")
	}
	// This answer comes while the drive is still being measured.
	d.ImageDisk()
	for _, card := range uitest.Find[*driveCard](d.host.Window) {
		if _, err := pictures.ReadFile("pictures/" + string(card.kind) + ".svg"); err != nil {
			t.Error(err)
		}
		if card.kind == capture.Drive80 {
			test.Tap(card)
		}
	}
	d.key(fyne.KeyReturn)
	d.expect("Sound")
	d.restart()
	d.drive.setBoards([]devices.Device{board})
	d.ImageDisk()
	if d.state != reading || d.capture.Job.Settings.Drive != capture.Drive80 {
		t.Errorf("the window shows:\n%s", uitest.Text(d.host.Window))
	}
}

func TestADriveFaultIsShownWithItsCause(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.real.Inject(virtual.Unsteady, 0)
	d.ImageDisk()
	d.expect(driveFault)
	if !strings.Contains(d.said(), "belt") {
		t.Errorf("the panel says %q", d.said())
	}
}

func TestHalfADiskIsNeverGreen(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.options.change(func(s *capture.Settings) { s.Tracks = 0 })
	d.real.Insert(virtual.NewMedium(hwtest.Disk(t, "pc-360", 1)))
	d.real.Inject(virtual.DeadHead, 0)
	d.ImageDisk()
	d.expect("ead 1")
	if d.status.Importance == widget.SuccessImportance {
		t.Errorf("the panel says %q in green", d.said())
	}
}

func TestTheBackOfAFlippyDiskBecomesALinkedRecord(t *testing.T) {
	d := newDesk(t)
	d.plug()
	a, b := virtual.NewMedium(hwtest.Disk(t, "cbm-1541", 1)), virtual.NewMedium(hwtest.Disk(t, "cbm-1541", 2))
	d.real.Insert(virtual.Flippy(a, b))
	test.Tap(d.hand.batch)
	test.Type(d.hand.title, "Ultima")
	d.ImageDisk()
	test.Type(d.hand.title, "Zork")
	d.expect(capture.BackRecorded.Advice()[1:])
	d.ImageDisk()
	d.key(fyne.KeyReturn)
	d.expect("not turned over")

	d.real.Insert(virtual.Flippy(b, a))
	d.ImageDisk()
	d.app.See(d.host.Window, "Which is in the drive?")
	d.key(fyne.KeyReturn)
	d.expect("Sound")
	records := d.records()
	if len(records) != 2 || len(capture.Unfinished(d.library)) > 0 {
		t.Fatalf("filed\n%s", d.filed())
	}
	back := records[1]
	if back.FlipSide != records[0].ID || back.Identifier != "DISK-0001B" || !strings.HasPrefix(back.Title, "Ultima") {
		t.Errorf("the back is %+v, the flip side of %d", back.Details, back.FlipSide)
	}
	if d.backAwaited != nil || d.hand.title.Text != "Zork" || d.hand.identifier.PlaceHolder != "DISK-0002" {
		t.Errorf("the next disk is %q %q", d.hand.identifier.PlaceHolder, d.hand.title.Text)
	}
}
