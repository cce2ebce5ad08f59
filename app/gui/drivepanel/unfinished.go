package drivepanel

import (
	"errors"
	"fmt"
	"strings"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/hw/devices"
)

// askWhatToKeep settles the fate of an unfinished capture. Nothing that was
// read is thrown away unless the user says so.
func (p *Panel) askWhatToKeep() {
	if !hasReads(p.capture) {
		p.release(p.closeCapture(), "Cancelled", "")
		return
	}
	done, _ := p.capture.Progress()
	text := fmt.Sprintf("Tracks read so far: %d. An old disk may not survive another read, so think twice before you discard them.", done)
	discard := func() {
		c := p.capture
		p.capture = nil // This frees its identifier.
		p.keepUnread(c.Details())
		p.release(c.Discard(), "Cancelled", "The tracks were discarded.")
		p.offerUnfinished()
	}
	later := func() {
		p.setAside[p.capture.Path()] = p.sitting.live.details.Identifier
		p.release(p.closeCapture(), "Set aside", "Halftrack offers to resume that capture at its next start.")
		p.offerUnfinished()
	}
	modal.New(p.host.Window, "Keep what has been read?", uikit.Paragraph(text),
		modal.Button{Text: "Back", Role: modal.Dismiss}, modal.Button{Text: "Discard", Role: modal.Danger, Action: discard},
		modal.Button{Text: "Finish later", Action: later}, modal.Button{Text: "Save as it is", Role: modal.Default, Action: p.save}).Show()
}

// offerUnfinished takes up a capture that an earlier run left behind.
func (p *Panel) offerUnfinished() {
	for _, path := range capture.Unfinished(p.host.Library) {
		if _, aside := p.setAside[path]; aside {
			continue
		}
		c, err := capture.Open(path)
		if err != nil {
			p.setAside[path] = ""
			if !errors.Is(err, capture.ErrInUse) {
				p.notify(uikit.Sentence(err))
			}
			continue
		}
		p.capture = c
		if !hasReads(c) {
			_ = p.closeCapture() // It was killed before its first track, and goes.
			continue
		}
		if devices.IsDemo(c.Job.Device) || devices.IsDemo(p.drive.chosen.Port) {
			p.drive.choosePort(c.Job.Device)
		}
		p.sitting.setLive(c)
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
	im, typed := c.Image(), p.sitting.live.details
	p.workers.Go(func() {
		d, err := engine.Decode(p.life, engine.Options{}, im)
		if err != nil || d.Format == nil {
			return
		}
		if volume, err := filesys.Read(d); err == nil && typed.Title == "" {
			typed.Title = volume.Name
		}
		name := strings.TrimSpace(typed.Identifier + " " + typed.Title)
		text := "Its format is " + d.Format.System + "."
		if name != "" {
			text = fmt.Sprintf("The disk is “%s” (%s).", name, d.Format.System)
		}
		p.onUI(func() {
			if p.capture == c && p.state == paused {
				p.sayDetail(p.detail.Text + " " + text)
			}
		})
	})
}
