package drivepanel

import (
	"cmp"
	"strconv"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/formats/disk"
)

const automatic = "Automatic"

// An optionsForm is the format and the advanced fold.
type optionsForm struct {
	panel                               *Panel
	fold                                *widget.Accordion
	format                              *widget.Select
	formats                             choice[string]
	tracks, sides, revolutions, retries choice[int]
	driveType                           choice[capture.DriveType]
	density                             choice[capture.Density]
	halfTracks, noIndex, slowSteps      *widget.Check
}

func newOptionsForm(p *Panel) *optionsForm {
	o := &optionsForm{panel: p}
	names := []string{""}
	for _, f := range disk.Formats() {
		names = append(names, f.Name)
	}
	o.formats = newChoice(names, func(name string) string {
		if name == "" {
			return "Format: " + automatic
		}
		return disk.FormatNamed(name).Title
	}, func() {})
	o.format = o.formats.Select
	o.formats.set("")
	count := func(n int) string {
		if n == 0 {
			return automatic
		}
		return strconv.Itoa(n)
	}
	o.tracks = newChoice([]int{0, 35, 36, 40, 41, 42, 77, 80, 81, 82, 83, 84}, count, o.changed)
	o.sides = newChoice([]int{0, 1, 2}, count, o.changed)
	o.revolutions = newChoice([]int{1, 2, 3, 4, 5}, strconv.Itoa, o.changed)
	o.retries = newChoice([]int{0, 1, 2, 3, 4, 6, capture.MaxRetries}, strconv.Itoa, o.changed)
	o.driveType = newChoice([]capture.DriveType{capture.AnyDrive, capture.Drive40, capture.Drive80, capture.Drive8Inch},
		func(t capture.DriveType) string { return cmp.Or(string(t), automatic) }, o.changed)
	o.density = newChoice([]capture.Density{capture.AnyDensity, capture.LowDensity, capture.HighDensity},
		func(d capture.Density) string { return cmp.Or(string(d), automatic) }, o.changed)
	ticked := func(bool) { o.changed() }
	o.halfTracks, o.noIndex = widget.NewCheck("Read half-tracks", ticked), widget.NewCheck("No index (flipped disk)", ticked)
	o.slowSteps = widget.NewCheck("Slow steps (old drive)", ticked)
	label := widget.NewLabel
	o.fold = widget.NewAccordion(widget.NewAccordionItem("Advanced", container.NewVBox(
		container.New(layout.NewFormLayout(),
			label("Tracks"), o.tracks.Select, label("Sides"), o.sides.Select, label("Revolutions"), o.revolutions.Select,
			label("Retries"), o.retries.Select, label("Drive type"), o.driveType.Select, label("Density"), o.density.Select),
		o.halfTracks, o.noIndex, o.slowSteps,
	)))
	return o
}

func (o *optionsForm) settings() capture.Settings {
	return capture.Settings{
		Unit: max(o.panel.drive.unit.SelectedIndex(), 0), Format: o.formats.value(), Drive: o.driveType.value(), Density: o.density.value(),
		Tracks: o.tracks.value(), Sides: o.sides.value(), Revolutions: o.revolutions.value(), Retries: o.retries.value(),
		HalfTracks: o.halfTracks.Checked, NoIndex: o.noIndex.Checked, SlowSteps: o.slowSteps.Checked,
	}
}

func (o *optionsForm) load(s capture.Settings) {
	o.driveType.set(s.Drive)
	o.density.set(s.Density)
	o.tracks.set(s.Tracks)
	o.sides.set(s.Sides)
	o.revolutions.set(s.Revolutions)
	o.retries.set(s.Retries)
	o.halfTracks.Checked, o.noIndex.Checked, o.slowSteps.Checked = s.HalfTracks, s.NoIndex, s.SlowSteps
	o.fold.Items[0].Detail.Refresh()
}

func (o *optionsForm) changed() {
	board, drive := o.panel.drive.chosen.ID, o.settings()
	o.panel.remember(func(s *settings.Settings) { s.SetDrive(board, drive) })
}

func (o *optionsForm) enable(on bool) {
	uikit.Enable(on, o.format, o.tracks, o.sides, o.revolutions, o.retries, o.driveType, o.density, o.halfTracks, o.noIndex, o.slowSteps)
}

// ShowSettings opens the settings.
func (p *Panel) ShowSettings() {
	// The command line may have changed them.
	if now, err := settings.Load(); err == nil {
		p.stored = now
	}
	operator, allow := widget.NewEntry(), widget.NewCheck("Allow writing to disks", nil)
	operator.Text, allow.Checked = p.stored.Operator, p.stored.AllowWriting
	dialog.ShowForm("Settings", "Save", "Cancel", []*widget.FormItem{
		{Text: "Operator", Widget: operator, HintText: "Recorded with each capture"},
		{Text: "Writing", Widget: container.NewStack(uikit.Strut(320, 0), allow), HintText: "Leave it off while you work with originals"},
	}, func(save bool) {
		if save {
			p.remember(func(s *settings.Settings) { s.Operator, s.AllowWriting = operator.Text, allow.Checked })
		}
	}, p.host.Window)
}
