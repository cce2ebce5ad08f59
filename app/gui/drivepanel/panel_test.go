package drivepanel

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/catalog"
	"halftrack/hw/devices"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func TestFromClickToCatalogRow(t *testing.T) {
	d := newDesk(t)
	test.Tap(d.image)
	d.expect("Sound\n683 of 683 sectors good")
	records := d.records()
	if len(records) != 1 || len(d.saved) != 1 || len(capture.Unfinished(d.library)) > 0 {
		t.Fatalf("%d records, %d announced", len(records), len(d.saved))
	}
	if r := records[0]; r.Title != "HALFTRACK DEMO" || r.Contents.Quality != catalog.Good || !strings.Contains(r.Captures[0].Board, "virtual") {
		t.Errorf("%+v from %s", r.Details, r.Captures[0].Board)
	}
	if d.shown[0].Complete() || !strings.Contains(d.drive.about.Text, "Demo drive") {
		t.Errorf("the view began with %s, and the device is %q", d.shown[0].Verdict(), d.drive.about.Text)
	}
	if text := d.Diagnostics(); !strings.Contains(text, "< 82 4F") || !strings.Contains(text, "firmware 1.2") {
		t.Error(text)
	}
}

func TestAnUnpluggedCaptureIsOfferedAtTheNextStart(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.real.Inject(virtual.Unplug, 15)
	test.Tap(d.hand.batch)
	test.Tap(d.image)
	d.expect("disconnected")
	d.restart()
	d.expect("An unfinished capture was found")
	d.app.See(d.host.Window, "The disk is “DISK-0001")
	d.real.Clear(virtual.Unplug)
	d.drive.setBoards([]devices.Device{{Port: "COM4", Title: "Greaseweazle on COM4", ID: board.ID}})
	if d.drive.chosen.Port != "COM4" || d.options.settings().Preset != capture.Quick {
		t.Errorf("%v has %v", d.drive.chosen, d.options.settings())
	}
	test.Tap(d.pause)
	d.expect("683 of 683 sectors good")
	if identifier := d.records()[0].Identifier; identifier != "DISK-0001" {
		t.Errorf("the batch's identifier came back as %q", identifier)
	}
}

func TestPauseThenCancelAsksBeforeAnythingIsLost(t *testing.T) {
	d := newDesk(t)
	d.plug()
	// Holding the reading up at a known track keeps the test from racing it.
	d.real.Inject(virtual.Stall, 20)
	test.Tap(d.image)
	d.app.Until("some tracks to be read", func() bool { return d.status.Text == string(capture.Imaging) && d.bar.Value > 0.05 })
	test.Tap(d.pause)
	d.settle()
	if d.status.Text != "Paused" || d.pause.Text != "Resume" {
		t.Fatalf("%s: %s", d.status.Text, d.detail.Text)
	}
	test.Tap(d.cancel)
	d.app.Press(d.host.Window, "Finish later")
	if len(capture.Unfinished(d.library)) != 1 || d.state != idle {
		t.Fatal("the capture was not set aside")
	}
	d.restart()
	test.Tap(d.cancel)
	d.key(fyne.KeyReturn)
	d.settle()
	if records := d.records(); len(records) != 1 || !records[0].Contents.NeedsRead {
		t.Errorf("%s: %s", d.status.Text, d.detail.Text)
	}
}

func TestAFlippedDiskAndReadingAgain(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.options.change(func(s *capture.Settings) { s.Retries = 0 })
	d.real.Inject(virtual.NoIndex, 0)
	d.real.Inject(virtual.Weak, 0)
	test.Tap(d.image)
	if d.expect("no index pulse"); !d.next.Visible() || len(capture.Unfinished(d.library)) > 0 {
		t.Fatal("no offer was made, or an empty journal stays")
	}
	test.Tap(d.next)
	d.expect("Damaged")
	d.real.Clear(virtual.NoIndex)
	d.ReadAgain(d.shown[len(d.shown)-1], d.saved[0])
	d.app.Press(d.host.Window, "Read")
	d.expect("683 of 683")
	if records := d.records(); len(records) != 1 || len(records[0].Captures) != 2 {
		t.Errorf("%d records", len(records))
	}
}

func TestWritingNeedsTheSettingAndAYes(t *testing.T) {
	d := newDesk(t)
	d.plug()
	source := hwtest.Disk(t, "apple2-16", 2)
	d.WriteBack(source)
	d.app.Press(d.host.Window, "Open Settings")
	d.app.Press(d.host.Window, "Cancel")
	d.remember(func(s *settings.Settings) { s.AllowWriting = true })
	for _, answer := range []string{"Cancel", "Overwrite"} {
		d.WriteBack(source)
		if d.expect("Nothing was written"); d.real.Stats().Writes > 0 {
			t.Fatal("it wrote unasked")
		}
		d.app.Press(d.host.Window, answer)
	}
	d.expect("35 tracks written and verified")
	d.ShowDriveCheck()
	d.app.Press(d.host.Window, "Start")
	d.expect("in good order")
}
