package drivepanel

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/hw"
	"halftrack/hw/devices"
)

const otherPort = "Other port…"

// A driveChooser picks the board and the drive on it.
type driveChooser struct {
	panel        *Panel
	device, unit *widget.Select
	chosen       devices.Device
	// boards are those plugged in, and listed all that the list offers.
	boards, listed []devices.Device
}

func newDriveChooser(p *Panel) *driveChooser {
	c := &driveChooser{panel: p}
	c.device = widget.NewSelect(nil, func(title string) {
		if i := slices.IndexFunc(c.listed, func(d devices.Device) bool { return d.Title == title }); i >= 0 {
			c.choose(c.listed[i])
		} else {
			c.askForPort()
		}
	})
	c.unit = widget.NewSelect([]string{capture.Settings{}.DriveName(), capture.Settings{Unit: 1}.DriveName()}, func(string) {
		p.options.load(p.stored.Drive(c.chosen.ID, c.unit.SelectedIndex()))
		p.options.changed()
	})
	c.unit.PlaceHolder = c.unit.Options[0] // The placeholder sets the width.
	return c
}

// setBoards follows boards being plugged in and out. A new board is taken up,
// but one that goes is not replaced by the demo drive, lest a batch run on there.
func (c *driveChooser) setBoards(boards []devices.Device) {
	chosen := c.chosen
	for _, b := range boards {
		// A paused capture follows its board to a new port, but a demo one stays where it is.
		free := c.panel.state == idle || c.panel.state == paused && !devices.IsDemo(chosen.Port)
		if free && !slices.Contains(c.boards, b) && !slices.Contains(boards, chosen) {
			chosen = b
		}
	}
	if c.boards = boards; chosen.Port == "" {
		chosen = devices.Demos()[0]
	}
	c.choose(chosen)
}

func (c *driveChooser) choose(d devices.Device) {
	p := c.panel
	if d.ID != c.chosen.ID {
		s := p.stored.Drive(d.ID, p.stored.Units[d.ID])
		c.unit.Selected, p.board = s.DriveName(), hw.Info{}
		c.unit.Refresh()
		p.options.load(s)
	}
	c.chosen, c.listed = d, slices.Concat(c.boards, devices.Demos())
	if !slices.Contains(c.listed, d) {
		c.listed = slices.Insert(c.listed, 0, d)
	}
	c.device.Options, c.device.Selected = nil, d.Title
	for _, listed := range c.listed {
		c.device.Options = append(c.device.Options, listed.Title)
	}
	c.device.SetOptions(append(c.device.Options, otherPort))
	c.describe(0)
}

// choosePort picks a device by its port, even one that was not discovered.
func (c *driveChooser) choosePort(port string) {
	if i := slices.IndexFunc(c.listed, func(d devices.Device) bool { return d.Port == port }); i >= 0 {
		c.choose(c.listed[i])
	} else {
		c.choose(devices.Device{Port: port, Title: "Board on " + port, ID: port})
	}
}

func (c *driveChooser) askForPort() {
	c.choose(c.chosen)
	port := widget.NewEntry()
	port.PlaceHolder = "COM5 or /dev/ttyACM0"
	form := dialog.NewForm("Board on another port", "Use", "Cancel", []*widget.FormItem{widget.NewFormItem("Port", port)}, func(use bool) {
		if name := strings.TrimSpace(port.Text); use && name != "" {
			c.choosePort(name)
		}
	}, c.panel.host.Window)
	port.OnSubmitted = func(string) { form.Submit() }
	form.Resize(fyne.NewSize(380, 0))
	form.Show()
	c.panel.host.Window.Canvas().Focus(port)
}

// describe says what the device is, and its speed if that has been measured.
func (c *driveChooser) describe(rpm float64) {
	p := c.panel
	text, importance := "Plugged in.", widget.MediumImportance
	switch {
	case devices.IsDemo(c.chosen.Port):
		text, importance = "Demo drive: a simulated board and disk.", widget.WarningImportance
		if len(c.boards) == 0 {
			text += " No real board is plugged in."
		}
	case c.chosen.ID != c.chosen.Port && !slices.Contains(c.boards, c.chosen):
		text, importance = "This board is unplugged.", widget.DangerImportance
	case p.board.Board != "":
		text = p.board.String() + "."
	case c.chosen.ID == c.chosen.Port:
		text = "Not opened yet."
	}
	if rpm > 0 {
		text += fmt.Sprintf(" Measured %.1f rpm.", rpm)
	}
	p.about.Importance = importance
	p.about.SetText(text)
}
