// Package drivepanel is the Hardware panel: it images disks, singly or in a
// batch, writes them back and checks the drive.
package drivepanel

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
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
	// setAside holds the journals that the user chose to leave for another day.
	setAside map[string]bool
	// cancelled says that the reading was stopped by Cancel and not by Pause.
	cancelled bool
	board     hw.Info

	content                        fyne.CanvasObject
	drive                          *driveChooser
	options                        *optionsForm
	batch                          *batchForm
	image, pause, cancel, noIndex  *widget.Button
	check                          *widget.Button
	bar                            *widget.ProgressBar
	status, detail, notices, about *widget.Label
	twins                          *widget.Label
	controls                       *fyne.Container
}

// New returns the panel, which offers to resume any unfinished capture.
func New(host Host) *Panel {
	return newPanel(host, world{watch: devices.Watch, open: devices.Open})
}

func newPanel(host Host, w world) *Panel {
	p := &Panel{host: host, world: w, setAside: map[string]bool{}, stop: func() {}}
	p.ExtendBaseWidget(p)
	p.life, p.end = context.WithCancel(context.Background())
	var err error
	p.stored, err = settings.Load()
	p.build()
	p.drive.setBoards(nil)
	p.enter(idle)
	p.say("Ready", "Put a disk in the drive and press Image disk.", widget.MediumImportance)
	if err != nil {
		p.notify(uikit.Sentence(err))
	}
	p.offerUnfinished()
	p.workers.Go(func() {
		w.watch(p.life, func(boards []devices.Device) { p.onUI(func() { p.drive.setBoards(boards) }) })
	})
	return p
}

func (p *Panel) build() {
	p.status, p.detail, p.notices, p.about = uikit.Paragraph(""), uikit.Paragraph(""), uikit.Paragraph(""), uikit.Paragraph("")
	p.status.TextStyle.Bold, p.notices.Importance, p.about.SizeName = true, widget.WarningImportance, theme.SizeNameCaptionText
	p.twins = uikit.Paragraph("")
	p.twins.Importance = widget.WarningImportance
	p.notify("")
	p.options, p.batch, p.drive = newOptionsForm(p), newBatchForm(p), newDriveChooser(p)
	p.image = widget.NewButtonWithIcon("Image disk", theme.MediaRecordIcon(), func() { p.imageDisk(p.options.settings()) })
	p.image.Importance = widget.HighImportance
	p.pause = widget.NewButton("Pause", p.pauseOrResume)
	p.cancel = widget.NewButtonWithIcon("Cancel", theme.CancelIcon(), p.cancelWork)
	p.noIndex = widget.NewButton("Read without the index", func() {
		s := p.options.settings()
		s.NoIndex = true
		p.imageDisk(s)
	})
	p.check = widget.NewButton("Drive check", p.ShowDriveCheck)
	p.bar = widget.NewProgressBar()
	p.controls = container.NewVBox(p.bar, container.NewGridWithColumns(2, p.pause, p.cancel))
	const buttonHeight, width = 52, 290
	body := container.NewVBox(
		uikit.Heading("Hardware"),
		p.drive.device, container.NewBorder(nil, nil, p.drive.unit, nil, p.options.format), p.about,
		container.NewStack(uikit.Strut(0, buttonHeight), p.image, p.controls),
		uikit.Tight(p.status, p.detail, p.twins, p.notices), p.noIndex,
		widget.NewSeparator(), p.batch.content, p.options.fold,
	)
	tools := container.NewGridWithColumns(2, p.check, widget.NewButtonWithIcon("Settings", theme.SettingsIcon(), p.ShowSettings))
	p.content = container.NewStack(uikit.Strut(width, 0),
		container.NewBorder(nil, container.NewPadded(tools), nil, nil, container.NewVScroll(container.NewPadded(body))))
}

// CreateRenderer is for Fyne.
func (p *Panel) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(p.content) }

// enter changes the state, and with it what can be pressed.
func (p *Panel) enter(s state) {
	p.state = s
	uikit.Enable(s == idle, p.image, p.check, p.drive.unit, p.batch.on)
	// A board that was unplugged may come back on another port.
	uikit.Enable(s == idle || s == paused, p.drive.device)
	uikit.Enable(s == reading || s == paused, p.pause)
	uikit.Enable(s != saving, p.cancel)
	p.options.enable(s == idle)
	uikit.Show(s == idle, p.image)
	uikit.Show(s != idle, p.controls)
	p.noIndex.Hide()
	p.pause.Text, p.pause.Icon, p.pause.Importance = "Pause", theme.MediaPauseIcon(), widget.MediumImportance
	if s == paused {
		p.pause.Text, p.pause.Icon, p.pause.Importance = "Resume", theme.MediaPlayIcon(), widget.HighImportance
	}
	p.pause.Refresh()
	p.content.Refresh()
}

func (p *Panel) say(status, detail string, importance widget.Importance) {
	p.status.Importance = importance
	p.status.SetText(status)
	p.detail.SetText(detail)
	uikit.Show(detail != "", p.detail)
}

// notify adds a line that stays until the next job, or with "" clears them all.
func (p *Panel) notify(text string) {
	const most = 3
	lines := append(strings.FieldsFunc(p.notices.Text, func(c rune) bool { return c == '\n' }), text)
	if text == "" {
		lines = nil
		p.showTwins(nil)
	}
	p.notices.SetText(strings.Join(lines[max(len(lines)-most, 0):], "\n"))
	uikit.Show(text != "", p.notices)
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
	// At this pace the demo drive takes under ten seconds for a disk.
	const demoPace = 5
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
	if err := settings.Update(change); err != nil {
		p.notify("The settings were not saved. " + uikit.Sentence(err))
	}
}

// Busy reports whether the drive is in use or a capture is being saved.
func (p *Panel) Busy() bool { return p.state != idle && p.state != paused }

// Close stops any work and waits until the motor is off. An unfinished capture
// is offered again at the next start.
func (p *Panel) Close() {
	p.batch.commit()
	p.end()
	p.workers.Wait()
	if p.capture != nil {
		_ = p.capture.Close() // Every track is on disk already.
	}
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
