package drivepanel

import (
	"errors"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/uikit"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/hw/devices"
)

// askWhatToKeep settles the fate of an unfinished capture. Nothing that was
// read is thrown away unless the user says so.
func (p *Panel) askWhatToKeep() {
	done, _ := p.capture.Progress()
	if done == 0 {
		p.release(p.capture.Close(), "Cancelled", "")
		return
	}
	text := fmt.Sprintf("Tracks read so far: %d. An old disk may not survive another read, so think twice before you discard them.", done)
	d := dialog.NewCustomWithoutButtons("Keep what has been read?", uikit.Paragraph(text), p.host.Window)
	button := func(text string, importance widget.Importance, action func()) fyne.CanvasObject {
		return &widget.Button{Text: text, Importance: importance, OnTapped: func() {
			d.Hide()
			action()
		}}
	}
	d.SetButtons([]fyne.CanvasObject{
		button("Back", widget.MediumImportance, func() {}),
		button("Discard", widget.DangerImportance, func() {
			p.release(p.capture.Discard(), "Cancelled", "The tracks were discarded.")
			p.offerUnfinished()
		}),
		button("Finish later", widget.MediumImportance, func() {
			p.setAside[p.capture.Path()] = true
			p.release(p.capture.Close(), "Set aside", "Halftrack offers to resume that capture at its next start.")
			p.offerUnfinished()
		}),
		button("Save as it is", widget.HighImportance, p.save),
	})
	uikit.ShowDialog(d)
}

// offerUnfinished takes up a capture that an earlier run left behind.
func (p *Panel) offerUnfinished() {
	for _, path := range capture.Unfinished(p.host.Library) {
		if p.setAside[path] {
			continue
		}
		c, err := capture.Open(path)
		if err != nil {
			if p.setAside[path] = true; !errors.Is(err, capture.ErrInUse) {
				p.notify(uikit.Sentence(err))
			}
			continue
		}
		if done, _ := c.Progress(); done == 0 {
			_ = c.Close() // It was killed before its first track, and goes.
			continue
		}
		if p.capture = c; devices.IsDemo(c.Job.Device) || devices.IsDemo(p.drive.chosen.Port) {
			p.drive.choosePort(c.Job.Device)
		}
		p.batch.identifier = "" // The journal has its own.
		advice := "Put the same disk in the drive and press Resume."
		if c.Finished() {
			advice = "Press Resume to put it in the catalog."
		}
		p.hold("An unfinished capture was found", fmt.Sprintf("It began on %s. %s", c.Job.Started.Local().Format("2 Jan at 15:04"), advice), widget.WarningImportance)
		p.nameDisk(c)
		return
	}
}

// nameDisk tells the user which disk an unfinished capture is of. It does not
// show the disk, which would displace a file opened at the start.
func (p *Panel) nameDisk(c *capture.Capture) {
	im, identifier := c.Image(), c.Job.Identifier
	p.workers.Go(func() {
		d, err := engine.Decode(p.life, engine.Options{}, im)
		if err != nil || d.Format == nil {
			return
		}
		name := identifier
		if volume, err := filesys.Read(d); err == nil {
			name = strings.TrimSpace(name + " " + volume.Name)
		}
		text := "Its format is " + d.Format.System + "."
		if name != "" {
			text = fmt.Sprintf("The disk is “%s” (%s).", name, d.Format.System)
		}
		p.onUI(func() {
			if p.capture == c && p.state == paused {
				p.detail.SetText(p.detail.Text + " " + text)
			}
		})
	})
}
