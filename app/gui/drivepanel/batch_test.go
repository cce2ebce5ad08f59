package drivepanel

import (
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"halftrack/app/capture"
	"halftrack/catalog"
	"halftrack/hw/devices"
	"halftrack/hw/virtual"
)

func TestTheNextTitleIsTypedWhileADiskIsRead(t *testing.T) {
	d := newDesk(t)
	d.plug()
	test.Tap(d.hand.batch)
	d.hand.pattern.SetText("BOX7-##")
	test.Type(d.hand.title, "Steuer für 1987")
	test.Type(d.hand.label, "Seite A")
	d.ImageDisk()
	test.Type(d.hand.title, "Let")
	if d.hand.identifier.PlaceHolder != "BOX7-02" {
		t.Errorf("the next disk is said to be %q", d.hand.identifier.PlaceHolder)
	}
	d.ImageDisk() // The disks have not been changed yet.
	d.expect("Sound")
	test.Type(d.hand.title, "ters")
	d.awaitStored("Letters")
	d.restart()
	d.plug()
	d.ImageDisk()
	d.expect("BOX7-01")
	if got, want := d.filed(), "BOX7-01|Steuer für 1987|Seite A\nBOX7-02|Letters|"; got != want {
		t.Errorf("filed\n%s\nwant\n%s", got, want)
	}
	d.app.See(d.host.Window, "This sitting: 2 disks")
	d.app.See(d.host.Window, "BOX7-01 Steuer für 1987")

	d.hand.identifier.SetText("box7-01")
	d.ImageDisk()
	d.expect("belongs to “Steuer für 1987”")
}

func TestACorrectionOutlastsTheCaptureARefusalAndARestart(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.ImageDisk()
	d.CorrectLatest()
	d.field(0).SetText("Elite")
	d.key(fyne.KeyReturn)
	d.CorrectLatest()
	d.field(1).SetText("Firebird")
	d.expect("Sound")
	d.restart()
	d.app.See(d.host.Window, "Describe the disk")
	if _, err := d.library.AddRecord(t.Context(), catalog.Details{Identifier: "TAKEN"}); err != nil {
		t.Fatal(err)
	}
	d.field(2).SetText("TAKEN")
	d.key(fyne.KeyReturn)
	d.app.See(d.host.Window, "TAKEN")
	d.field(2).SetText("FREE")
	d.key(fyne.KeyReturn)
	if got := d.filed(); !strings.HasPrefix(got, "FREE|Elite|Firebird\n") {
		t.Errorf("filed\n%s", got)
	}
}

func TestTheWordsAboutAnUnreadDiskAreKept(t *testing.T) {
	d := newDesk(t)
	d.plug()
	test.Tap(d.hand.batch)
	d.real.Inject(virtual.NoDrive, 0)
	d.shown = append(d.shown, nil)
	test.Type(d.hand.title, "First")
	d.ImageDisk()
	d.expect("No drive answered")
	if d.hand.title.Text != "First" || d.filed() != "" || len(d.shown) > 0 {
		t.Fatalf("the field has %q, the catalog %q, and %d disks are on show", d.hand.title.Text, d.filed(), len(d.shown))
	}
	d.ImageDisk()
	test.Type(d.hand.title, "Second")
	d.settle()
	if d.hand.title.Text != "Second" || d.filed() != "DISK-0001|First|" {
		t.Fatalf("the field has %q, and the catalog %q", d.hand.title.Text, d.filed())
	}
	d.real.Clear(virtual.NoDrive)
	d.readWholeAgain(d.sitting.filed[0])
	d.key(fyne.KeyReturn)
	d.expect("Sound")
	if d.hand.title.Text != "Second" || d.filed() != "DISK-0001|First|" || len(d.records()[0].Captures) != 1 {
		t.Errorf("the field has %q, and the catalog %q", d.hand.title.Text, d.filed())
	}
}

func TestATypedPortIsRememberedAndDemoDisksStandApart(t *testing.T) {
	d := newDesk(t)
	test.Tap(d.hand.batch)
	d.hand.box.SetText("Attic")
	d.drive.device.SetSelected(otherPort)
	d.field(0).SetText("COM7")
	d.key(fyne.KeyReturn)
	d.restart()
	if d.drive.chosen.Port != "COM7" || d.hand.box.Text != "Attic" {
		t.Fatalf("the device is %v, and the box %q", d.drive.chosen, d.hand.box.Text)
	}
	d.drive.device.SetSelected(devices.Demos()[0].Title)
	d.options.preset.SetSelected(capture.Quick.Title())
	d.ImageDisk()
	d.settle()
	r := d.records()[0]
	if r.Identifier != "DEMO-001" || r.Box != "" || !slices.Contains(r.Tags, demoTag) || !strings.Contains(r.Captures[0].Settings, "quick") {
		t.Errorf("%+v, read with %s", r.Details, r.Captures[0].Settings)
	}
}

func TestTheDemoDriveFillsNoRealRecord(t *testing.T) {
	d := newDesk(t)
	id, err := d.library.AddRecord(t.Context(), catalog.Details{Identifier: "BOX1-001", Title: "Letters"})
	if err != nil {
		t.Fatal(err)
	}
	waiting := d.sitting.add(&sitter{}, id)
	for _, read := range []func(*sitter){d.readWholeAgain, d.askToTurnOver} {
		read(waiting)
		d.app.See(d.host.Window, "cannot read a real disk")
		d.key(fyne.KeyReturn)
	}
	if d.capture != nil {
		t.Error("the demo drive has started")
	}
}

func TestAfterEnterInTheLabelTheNextKeyGoesToTheTitle(t *testing.T) {
	d := newDesk(t)
	c := d.host.Window.Canvas()
	c.Focus(d.hand.label)
	d.hand.label.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn})
	if d.capture == nil || c.Focused() != d.hand.title {
		t.Errorf("the panel says %q, and the title lacks the focus", d.said())
	}
}

func TestSuccessor(t *testing.T) {
	for _, c := range [][3]string{{"BOX1-009", "BOX1-###", "BOX1-010"}, {"A99-2024", "A##-2024", "A100-2024"}, {"D0041", "D0040", "D0042"}} {
		if got := successor(c[0], c[1]); got != c[2] {
			t.Errorf("after %s comes %s, want %s", c[0], got, c[2])
		}
	}
}
