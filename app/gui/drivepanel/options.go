package drivepanel

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/formats/disk"
	"halftrack/hw"
)

const automatic = "Automatic"

// An optionsForm holds the way of imaging: the preset and format in the panel,
// and the rest in a dialog.
type optionsForm struct {
	panel   *Panel
	content *fyne.Container
	preset  choice[capture.Preset]
	format  choice[string]
	current capture.Settings
	// known says that the drive's kind is stored, or that the user has just said not to know it.
	known bool
}

func newOptionsForm(p *Panel) *optionsForm {
	o := &optionsForm{panel: p}
	names := []string{""}
	for _, f := range disk.Formats() {
		names = append(names, f.Name)
	}
	o.format = newChoice(names, func(name string) string {
		if name == "" {
			return "Any format"
		}
		return disk.FormatNamed(name).Title
	}, func(string) {})
	o.format.set("")
	o.preset = newChoice(capture.Presets(), capture.Preset.Title, func(preset capture.Preset) {
		o.change(func(s *capture.Settings) { *s = s.WithPreset(preset) })
		p.say(preset.Title(), preset.Explain(), widget.MediumImportance)
	})
	o.content = container.NewGridWithColumns(2, o.preset.Select, o.format.Select)
	return o
}

func (o *optionsForm) settings() capture.Settings {
	s := o.current
	s.Format = o.format.value()
	return s
}

// load takes up what is remembered of a drive on the chosen board.
func (o *optionsForm) load(unit int) {
	o.current, o.known = o.panel.stored.DriveAt(o.panel.drive.chosen, unit)
	o.preset.set(o.current.Preset)
}

// change edits the settings, and remembers them with the drive.
func (o *optionsForm) change(edit func(*capture.Settings)) {
	p := o.panel
	edit(&o.current)
	o.known = o.known || o.current.Drive != capture.AnyDrive
	device, drive := p.drive.chosen, o.current
	p.remember(func(s *settings.Settings) { s.SetDriveAt(device, drive) })
	p.drive.describe(0)
}

// ShowAdvanced opens the advanced options, which take effect as they are changed.
func (p *Panel) ShowAdvanced() {
	const title = "Advanced options"
	if p.Busy() {
		p.free(title)
		return
	}
	body := container.NewStack()
	p.options.fillAdvanced(body)
	reset := modal.Button{Text: "Usual values", Stay: true, Action: func() {
		p.options.change(func(s *capture.Settings) {
			*s = capture.Defaults().WithPreset(s.Preset).WithDrive(capture.Settings{Unit: s.Unit, Bus: s.Bus, Drive: s.Drive})
		})
		p.options.fillAdvanced(body)
	}}
	modal.New(p.host.Window, title, body, reset, modal.Button{Text: "Close", Role: modal.Default}).ShowSized(fyne.NewSize(720, 0))
}

func (o *optionsForm) fillAdvanced(body *fyne.Container) {
	s := &o.current
	count := func(zero, unit string) func(int) string {
		return func(n int) string {
			if n == 0 {
				return zero
			}
			return strconv.Itoa(n) + unit
		}
	}
	types, typeNames := []capture.DriveType{capture.AnyDrive}, map[capture.DriveType]string{capture.AnyDrive: "Not known"}
	for _, c := range capture.DriveChoices() {
		types, typeNames[c.Type] = append(types, c.Type), c.Title
	}
	label, delay := widget.NewLabel, count("Usual", " ms")
	reading := container.NewVBox(uikit.Heading("Reading"), container.New(layout.NewFormLayout(),
		label("Tracks"), option(o, &s.Tracks, count(automatic, ""), 0, 35, 36, 40, 41, 42, 77, 80, 81, 82, 83, 84),
		label("Sides"), option(o, &s.Sides, count(automatic, ""), 0, 1, 2),
		label("Revolutions"), option(o, &s.Revolutions, strconv.Itoa, 1, 2, 3, 4, 5),
		label("Retries"), option(o, &s.Retries, strconv.Itoa, 0, 1, 2, 3, 4, 6, capture.MaxRetries),
		label("Density"), option(o, &s.Density, func(d capture.Density) string { return uikit.Capitalized(cmp.Or(string(d), automatic)) },
			capture.AnyDensity, capture.LowDensity, capture.HighDensity)),
		o.tick("Read every half-track fully", &s.HalfTracks), o.tick("No index (a flipped disk)", &s.NoIndex))
	drive := container.NewVBox(uikit.Heading("The drive"), container.New(layout.NewFormLayout(),
		label("Cable"), o.plugChoice(func() { o.fillAdvanced(body) }),
		label("Kind"), option(o, &s.Drive, func(t capture.DriveType) string { return typeNames[t] }, types...),
		label("Last cylinder"), option(o, &s.LastCyl, count("Usual", ""), 0, 34, 39, 40, 41, 76, 79, 80, 81, 82, 83),
		label("Step"), option(o, &s.StepMS, delay, 0, 3, 6, 12, 24, 40),
		label("Settling"), option(o, &s.SettleMS, delay, 0, 15, 30, 50, 100),
		label("Spin-up"), option(o, &s.SpinUpMS, delay, 0, 500, 1000, 2000, 3000)),
		o.tick("It has only one head", &s.OneHead), o.tick("Slow steps (an old drive)", &s.SlowSteps))
	body.Objects = []fyne.CanvasObject{container.NewBorder(uikit.Hint("These are remembered for each drive. Most disks need none of them."), nil, nil, nil,
		container.NewGridWithColumns(2, reading, drive))}
	body.Refresh()
}

// option returns a drop-down list for one of the current settings.
func option[T comparable](o *optionsForm, setting *T, name func(T) string, values ...T) fyne.CanvasObject {
	if !slices.Contains(values, *setting) { // The command line takes any number.
		values = append(values, *setting)
	}
	c := newChoice(values, name, func(value T) { o.change(func(*capture.Settings) { *setting = value }) })
	c.set(*setting)
	return c.Select
}

func (o *optionsForm) tick(text string, setting *bool) fyne.CanvasObject {
	return &widget.Check{Text: text, Checked: *setting, OnChanged: func(on bool) { o.change(func(*capture.Settings) { *setting = on }) }}
}

// A plug is where on the cable a drive is.
type plug struct {
	bus  hw.Bus
	unit int
}

func (p plug) String() string {
	if p.bus == hw.ShugartBus {
		return fmt.Sprintf("Shugart bus, DS%d", p.unit)
	}
	return []string{"Drive A, after the twist", "Drive B, before the twist"}[p.unit]
}

// plugChoice chooses among the board's drives, each of which has its own settings.
func (o *optionsForm) plugChoice(changed func()) fyne.CanvasObject {
	plugs := []plug{{hw.PCBus, 0}, {hw.PCBus, 1}, {hw.ShugartBus, 0}, {hw.ShugartBus, 1}, {hw.ShugartBus, 2}, {hw.ShugartBus, 3}}
	c := newChoice(plugs, plug.String, func(at plug) {
		o.load(at.unit)
		o.change(func(s *capture.Settings) { s.Bus, s.Unit = at.bus, at.unit })
		changed()
	})
	c.set(plug{o.current.Bus, o.current.Unit})
	return c.Select
}
