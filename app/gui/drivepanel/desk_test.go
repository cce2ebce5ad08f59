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
	"halftrack/app/gui/internal/modal"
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
		Began: func() { d.shown = nil },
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
	d.options.change(func(s *capture.Settings) {
		*s = s.WithPreset(capture.Quick)
		s.Drive, s.Tracks = capture.Drive80, 35
	})
}

func (d *desk) settle() {
	d.Helper()
	d.app.Until("the work to end", func() bool { return !d.Busy() })
}

// expect waits for the work in hand to end, and checks what the panel says.
func (d *desk) expect(text string) {
	d.Helper()
	d.settle()
	if !strings.Contains(d.said(), text) {
		d.Fatalf("the panel says %q, not %q", d.said(), text)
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

// key gives a key to the dialog in front.
func (d *desk) key(name fyne.KeyName) {
	d.Helper()
	if !modal.HandleKey(d.host.Window.Canvas(), name) {
		d.Fatalf("no dialog took %s; the panel says %q", name, d.said())
	}
}

// field returns the nth text field of the dialog in front.
func (d *desk) field(n int) *widget.Entry { return uitest.Find[*widget.Entry](d.host.Window)[n] }

// filed lists the identifier, title and label of each record, oldest first.
func (d *desk) filed() string {
	var lines []string
	for _, r := range d.records() {
		lines = append(lines, r.Identifier+"|"+r.Title+"|"+r.Label)
	}
	return strings.Join(lines, "\n")
}

// awaitStored waits until a title is in the settings file, where a kill would leave it.
func (d *desk) awaitStored(title string) {
	d.app.Until("the title to be stored", func() bool {
		stored, err := settings.Load()
		return err == nil && stored.NextDisk.Title == title
	})
}
