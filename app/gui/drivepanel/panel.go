// Package drivepanel is the Hardware panel: it images disks, singly or in a
// batch, writes them back and checks the drive.
package drivepanel

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/setup"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/app/version"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/devices"
)

// Host is what the panel needs from the window. The callbacks are called on
// the UI thread.
type Host struct {
	Window  fyne.Window
	Library *catalog.Library
	// Show shows a disk, and the track being read, if any.
	Show func(d *disk.Disk, title string, reading *disk.Pos)
	// Saved says that a disk's record was added or changed.
	Saved func(id int64)

	// The callbacks from here on may be nil.

	// Began says that a capture has begun, so that the disk on show is not the one in the drive.
	Began func()
	// Open shows a disk of the catalog, and Reveal its record.
	Open, Reveal func(id int64)
	// SwitchLibrary opens another library, or says why it cannot yet.
	SwitchLibrary func(dir string) error
}

func (h Host) withDefaults() Host {
	if h.Began == nil {
		h.Began = func() {}
	}
	if h.Open == nil {
		h.Open = func(int64) {}
	}
	if h.Reveal == nil {
		h.Reveal = func(int64) {}
	}
	return h
}

// world is what lies outside the panel, which tests replace.
type world struct {
	watch func(context.Context, func([]devices.Device))
	open  func(context.Context, string, devices.Options) (hw.Board, error)
}

// state is what the panel is doing.
type state int

const (
	idle state = iota
	reading
	// paused holds a capture that can be resumed.
	paused
	saving
	// occupied is any other use of the drive.
	occupied
)

// A Panel is the Hardware panel. Its methods are for the UI thread.
type Panel struct {
	widget.BaseWidget
	host  Host
	world world

	// life ends when the panel closes, and stop ends the work in hand.
	life      context.Context
	end, stop context.CancelFunc
	workers   sync.WaitGroup
	state     state
	stored    settings.Settings
	trace     hw.Trace
	// capture belongs to the worker while reading or saving.
	capture *capture.Capture
	// setAside holds the journals that the user chose to leave for another
	// day, each with the identifier that it has taken, if any.
	setAside map[string]string
	// cancelled says that the reading was stopped by Cancel and not by Pause.
	cancelled bool
	board     hw.Info
	// backAwaited is the last disk, if its back holds a recording that is not read yet.
	backAwaited *sitter

	drive   *driveChooser
	options *optionsForm
	hand    *handForm
	sitting *sitting
	face
}

// New returns the panel, which offers to resume any unfinished capture.
func New(host Host) *Panel {
	return newPanel(host, world{watch: devices.Watch, open: devices.Open})
}

func newPanel(host Host, w world) *Panel {
	p := &Panel{host: host.withDefaults(), world: w, setAside: map[string]string{}, stop: func() {}}
	p.ExtendBaseWidget(p)
	p.life, p.end = context.WithCancel(context.Background())
	var err error
	p.stored, err = settings.Load()
	p.build()
	p.drive.restore()
	p.enter(idle)
	p.say("Ready", "Put the disk in and press Enter.", widget.MediumImportance)
	if err != nil {
		p.notify(uikit.Sentence(err))
	}
	p.sitting.restore()
	p.offerUnfinished()
	p.workers.Go(func() {
		p.onUI(p.resumeCorrection)
		w.watch(p.life, func(boards []devices.Device) { p.onUI(func() { p.drive.setBoards(boards) }) })
	})
	return p
}

// onUI runs a function on the UI thread, unless the panel has closed by then.
func (p *Panel) onUI(action func()) {
	if p.life.Err() != nil {
		return
	}
	fyne.Do(func() {
		if p.life.Err() == nil {
			action()
		}
	})
}

// begin runs work in the background, and then done on the UI thread.
func (p *Panel) begin(s state, work func(context.Context) error, done func(error)) {
	ctx, stop := context.WithCancel(p.life)
	p.stop, p.cancelled = stop, false
	p.enter(s)
	p.workers.Go(func() {
		defer stop()
		err := work(ctx)
		p.onUI(func() { done(err) })
	})
}

// free reports whether the drive can take a new job, and tells the user if not.
func (p *Panel) free(title string) bool {
	if p.state != idle {
		uikit.Inform(p.host.Window, title, "The drive has another job. Finish or cancel it in the Hardware panel first.")
	}
	return p.state == idle
}

// withBoard opens a board for as long as use runs. Between jobs its port stays
// free for the command line and other programs.
func (p *Panel) withBoard(ctx context.Context, port string, s capture.Settings, use func(hw.Board) error) error {
	// At this pace the demo drive takes about ten seconds for a disk.
	const demoPace = 6
	board, err := p.world.open(ctx, port, devices.Options{Config: s.Config(), Trace: &p.trace, DemoPace: demoPace})
	if err != nil {
		return err
	}
	defer board.Close()
	info := board.Info()
	p.onUI(func() {
		p.board = info
		p.drive.describe(0)
	})
	return use(board)
}

// remember changes the settings. If they cannot be stored they still hold for now.
func (p *Panel) remember(change func(*settings.Settings)) {
	change(&p.stored)
	p.reportUnsaved(setup.Update(change))
}

func (p *Panel) reportUnsaved(err error) {
	if err != nil {
		p.notify("The settings were not saved. " + uikit.Sentence(err))
	}
}

// ShowSettings opens the settings.
func (p *Panel) ShowSettings() {
	// The command line may have changed them.
	if now, err := settings.Load(); err == nil {
		p.stored = now
	}
	setup.Show(setup.Host{Window: p.host.Window, Library: p.host.Library.Dir(), Switch: p.host.SwitchLibrary, Save: p.remember}, p.stored)
}

// Reload shows this sitting's disks and the next identifier as the catalog has them now.
func (p *Panel) Reload() {
	p.sitting.reload()
	p.hand.showIdentifier()
}

// Busy reports whether the drive is in use or a capture is being saved.
func (p *Panel) Busy() bool { return p.state != idle && p.state != paused }

// Close stops any work and waits until the motor is off. An unfinished capture
// is offered again at the next start.
func (p *Panel) Close() {
	p.end()
	p.workers.Wait()
	if p.capture != nil {
		_ = p.closeCapture() // Every track is on disk already.
	}
	p.hand.close()
}

// Diagnostics returns the versions, the device and the last exchanges with it.
func (p *Panel) Diagnostics() string {
	board := "not opened yet"
	if p.board.Board != "" {
		board = p.board.String()
	}
	s := p.options.settings()
	return fmt.Sprintf("Halftrack %s, %s, %s/%s\nDevice: %s, %s\nBoard: %s\nSettings: %s\nStatus: %s. %s\nLast exchanges (> sent, < received, ! failed):\n%s",
		version.Number, runtime.Version(), runtime.GOOS, runtime.GOARCH, p.drive.chosen.Title, s.DriveName(), board, s,
		p.status.Text, p.detail.Text, p.trace.String())
}
