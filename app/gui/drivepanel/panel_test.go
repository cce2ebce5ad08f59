package drivepanel

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/devices"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
	"halftrack/widgets/uitest"
)

// A desk is a panel in a test window. The test's goroutine is the UI thread.
type desk struct {
	*testing.T
	*Panel
	library *catalog.Library
	app     *uitest.App
	// real is the drive behind any port but the demo's.
	real  *virtual.Drive
	shown []*disk.Disk
	saved []int64
}

var board = devices.Device{Port: "COM9", Title: "Greaseweazle on COM9", ID: "Greaseweazle GW1"}

func newDesk(t *testing.T) *desk {
	t.Setenv("HALFTRACK_SETTINGS", filepath.Join(t.TempDir(), "settings.json"))
	app := uitest.New(t)
	library, err := catalog.Open(t.TempDir(), catalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	d := &desk{T: t, app: app, library: library, real: virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{})}
	d.restart()
	t.Cleanup(func() {
		d.Close()
		_ = library.Close()
	})
	return d
}

func (d *desk) restart() {
	if d.Panel != nil {
		d.Close()
	}
	window := test.NewTempWindow(d.T, widget.NewLabel(""))
	d.Panel = newPanel(Host{
		Window: window, Library: d.library,
		Show:  func(shown *disk.Disk, _ string, _ *disk.Pos) { d.shown = append(d.shown, shown) },
		Saved: func(id int64) { d.saved = append(d.saved, id) },
	}, world{
		watch: func(context.Context, func([]devices.Device)) {},
		open: func(ctx context.Context, port string, options devices.Options) (hw.Board, error) {
			if options.DemoPace = 0; devices.IsDemo(port) {
				return devices.Open(ctx, port, options)
			}
			return devices.Connect(ctx, &hw.Link{Port: virtual.Plug(virtual.Greaseweazle, d.real), Trace: options.Trace}, options.Config)
		},
	})
	window.SetContent(d.Panel)
	window.Resize(fyne.NewSize(900, 900))
}

// plug puts a disk in the real drive, and sets it up to read quickly.
func (d *desk) plug() {
	d.real.Insert(virtual.NewMedium(hwtest.Disk(d.T, "cbm-1541", 1)))
	d.drive.setBoards([]devices.Device{board})
	d.options.revolutions.SetSelected("2")
	d.options.tracks.SetSelected("35")
}

func (d *desk) settle() {
	d.Helper()
	d.app.Until("the work to end", func() bool { return !d.Busy() })
}

// expect waits for the work in hand to end, and checks what the panel says.
func (d *desk) expect(text string) {
	d.Helper()
	d.settle()
	if said := strings.Join([]string{d.status.Text, d.detail.Text, d.twins.Text}, " "); !strings.Contains(said, text) {
		d.Fatalf("the panel says %q, not %q", said, text)
	}
	if d.real.Stats().Motor {
		d.Error("the motor still runs")
	}
}

func (d *desk) records() (records []*catalog.Record) {
	d.Helper()
	ids, err := d.library.Search(d.Context(), catalog.Query{})
	for i := 0; i < len(ids) && err == nil; i++ {
		var r *catalog.Record
		r, err = d.library.Get(d.Context(), ids[i])
		records = append(records, r)
	}
	if err != nil {
		d.Fatal(err)
	}
	return records
}

func TestFromClickToCatalogRow(t *testing.T) {
	d := newDesk(t)
	test.Tap(d.image)
	d.expect("683 of 683 sectors good")
	records := d.records()
	if len(records) != 1 || len(d.saved) != 1 || len(capture.Unfinished(d.library)) > 0 {
		t.Fatalf("%d records, %d announced", len(records), len(d.saved))
	}
	if r := records[0]; r.Title != "HALFTRACK DEMO" || r.Contents.Quality != catalog.Good || !strings.Contains(r.Captures[0].Board, "virtual") {
		t.Errorf("%+v from %s", r.Details, r.Captures[0].Board)
	}
	if d.shown[0].Complete() || !strings.Contains(d.about.Text, "Demo drive") || !strings.Contains(d.about.Text, " rpm") {
		t.Errorf("the view began with %s, and the device is %q", d.shown[0].Verdict(), d.about.Text)
	}
	if text := d.Diagnostics(); !strings.Contains(text, "< 82 4F") || !strings.Contains(text, "firmware 1.2") {
		t.Error(text)
	}
}

func TestAnUnpluggedCaptureIsOfferedAtTheNextStart(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.real.Inject(virtual.Unplug, 15)
	test.Tap(d.batch.on)
	test.Tap(d.image)
	d.expect("disconnected")
	d.restart()
	d.expect("An unfinished capture was found")
	d.app.See(d.host.Window, "The disk is “DISK-0001")
	d.real.Clear(virtual.Unplug)
	d.drive.setBoards([]devices.Device{{Port: "COM4", Title: "Greaseweazle on COM4", ID: board.ID}})
	if d.drive.chosen.Port != "COM4" || d.options.settings().Revolutions != 2 {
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
	d.real.Inject(virtual.Stall, 10)
	test.Tap(d.image)
	d.app.Until("some tracks to be read", func() bool { return d.bar.Value > 0.15 })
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
	d.app.Press(d.host.Window, "Save as it is")
	d.settle()
	if records := d.records(); len(records) != 1 || !records[0].Contents.NeedsRead {
		t.Errorf("%s: %s", d.status.Text, d.detail.Text)
	}
}

func TestBatch(t *testing.T) {
	d := newDesk(t)
	d.plug()
	test.Tap(d.batch.on)
	d.batch.pattern.SetText("BOX7-##")
	enter := func() { d.batch.title.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn}) }
	enter()
	test.Type(d.batch.title, "Tax")
	d.expect("683 of 683")
	test.Type(d.batch.title, " returns")
	enter()
	d.expect("BOX7-01")
	records := d.records()
	if len(records) != 2 || records[0].Title != "Tax returns" || records[1].Identifier != "BOX7-02" || records[1].Title == records[0].Title {
		t.Errorf("%+v, then %+v", records[0].Details, records[len(records)-1].Details)
	}
}

func TestAFlippedDiskAndReadingAgain(t *testing.T) {
	d := newDesk(t)
	d.plug()
	d.options.retries.SetSelected("0")
	d.real.Inject(virtual.NoIndex, 0)
	d.real.Inject(virtual.Weak, 0)
	test.Tap(d.image)
	if d.expect("no index pulse"); !d.noIndex.Visible() || len(capture.Unfinished(d.library)) > 0 {
		t.Fatal("no offer was made, or an empty journal stays")
	}
	test.Tap(d.noIndex)
	d.expect("Saved in the catalog")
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
