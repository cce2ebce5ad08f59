package drivepanel

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/hw"
	"halftrack/hw/devices"
)

const otherPort = "Other port…"

// A driveChooser picks the board, and says what is known of it and its drive.
type driveChooser struct {
	panel  *Panel
	device *widget.Select
	about  *widget.Label
	chosen devices.Device
	// boards are those plugged in, and listed all that the list offers.
	boards, listed []devices.Device
}

func newDriveChooser(p *Panel) *driveChooser {
	c := &driveChooser{panel: p, about: uikit.Paragraph("")}
	c.about.SizeName = theme.SizeNameCaptionText
	c.device = widget.NewSelect(nil, func(title string) {
		i := slices.IndexFunc(c.listed, func(d devices.Device) bool { return d.Title == title })
		if i < 0 {
			c.askForPort()
			return
		}
		c.choose(c.listed[i])
		c.rememberPort()
	})
	return c
}

// restore chooses the device that was last used, even if it is not plugged in:
// with the demo drive in its place, Enter would make up a disk.
func (c *driveChooser) restore() {
	c.choose(devices.Demos()[0])
	if port := c.panel.stored.LastPort; port != "" {
		c.choosePort(port)
	}
}

func (c *driveChooser) rememberPort() {
	if port := c.chosen.Port; port != c.panel.stored.LastPort {
		c.panel.remember(func(s *settings.Settings) { s.LastPort = port })
	}
}

// setBoards follows boards being plugged in and out. A new board is taken up,
// but one that goes is not replaced by the demo drive, lest a batch run on there.
func (c *driveChooser) setBoards(boards []devices.Device) {
	chosen := c.chosen
	if i := slices.IndexFunc(boards, func(b devices.Device) bool { return b.Port == chosen.Port }); i >= 0 {
		chosen = boards[i]
	}
	for _, b := range boards {
		// A paused capture follows its board to a new port, but a demo one stays where it is.
		free := c.panel.state == idle || c.panel.state == paused && !devices.IsDemo(chosen.Port)
		if free && !slices.Contains(c.boards, b) && !slices.Contains(boards, chosen) {
			chosen = b
		}
	}
	c.boards = boards
	c.choose(chosen)
}

func (c *driveChooser) choose(d devices.Device) {
	p := c.panel
	if d.Key() != c.chosen.Key() {
		c.chosen, p.board = d, hw.Info{}
		p.options.load(p.stored.UnitAt(d))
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
	p.hand.showBatch()
	p.hand.showIdentifier()
}

// choosePort picks a device by its port, even one that was not discovered.
func (c *driveChooser) choosePort(port string) {
	if i := slices.IndexFunc(c.listed, func(d devices.Device) bool { return d.Port == port }); i >= 0 {
		c.choose(c.listed[i])
	} else {
		c.choose(devices.At(port))
	}
}

func (c *driveChooser) askForPort() {
	c.choose(c.chosen)
	port := widget.NewEntry()
	port.PlaceHolder = "COM5 or /dev/ttyACM0"
	body := container.NewVBox(uikit.Paragraph("Name the serial port of a board that Halftrack does not find by itself."), port)
	modal.New(c.panel.host.Window, "Board on another port", body, modal.Cancel(), modal.Button{Text: "Use", Role: modal.Default, Action: func() {
		if name := strings.TrimSpace(port.Text); name != "" {
			c.choosePort(name)
			c.rememberPort()
		}
	}}).Show()
}

// describe says what the device is, and its speed if that has been measured.
func (c *driveChooser) describe(rpm float64) {
	p := c.panel
	text, importance := "Plugged in.", widget.MediumImportance
	switch {
	case devices.IsDemo(c.chosen.Port):
		text, importance = "Demo drive: a simulated board and disk.", widget.WarningImportance
		if len(c.boards) == 0 {
			text = "Demo drive, as no real board is plugged in."
		}
	case c.chosen.ID != c.chosen.Port && !slices.Contains(c.boards, c.chosen):
		text, importance = "This board is unplugged.", widget.DangerImportance
	case p.board.Board != "":
		text = p.board.String() + "."
	case c.chosen.ID == c.chosen.Port:
		text = "Not opened yet."
	}
	if !devices.IsDemo(c.chosen.Port) {
		text += " " + describeDrive(p.options.settings()) + "."
	}
	if rpm > 0 && !devices.IsDemo(c.chosen.Port) {
		text += fmt.Sprintf(" Measured %.1f rpm.", rpm)
	}
	c.about.Importance = importance
	c.about.SetText(text)
	p.relayout()
}

func describeDrive(s capture.Settings) string {
	for _, choice := range capture.DriveChoices() {
		if choice.Type == s.Drive {
			return s.DriveName() + ": " + choice.Title
		}
	}
	return s.DriveName() + ", of a kind not known"
}
