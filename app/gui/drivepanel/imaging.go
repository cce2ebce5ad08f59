package drivepanel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/hw"
)

const liveTitle = "The disk in the drive"

func (p *Panel) imageDisk(s capture.Settings) {
	if p.state != idle || !p.batch.next() {
		return
	}
	label := p.batch.typed()
	p.start(capture.Job{Settings: s, Identifier: label.identifier, Box: label.box}, nil)
}

// ReadAgain reads the faulty tracks of a disk again, and adds them to its record
// if id is not 0.
func (p *Panel) ReadAgain(d *disk.Disk, id int64) {
	const title = "Read bad tracks again"
	bad := len(capture.BadTracks(d))
	switch {
	case !p.free(title):
	case bad == 0:
		uikit.Inform(p.host.Window, title, "This disk has no track that another read could improve.")
	case id == 0:
		uikit.Inform(p.host.Window, title, "This file is not in the catalog, so there is no record to add the new reads to. Choose File > Add to the catalog first.")
	default:
		text := fmt.Sprintf("This reads %s again. Clean the disk if it needs it, and put it in the drive (%s). Halftrack checks that it is the same disk, and keeps the earlier capture.",
			condition.Count(bad, "track"), p.drive.chosen.Title)
		uikit.Ask(p.host.Window, title, text, "Read", widget.HighImportance, func() {
			if p.free(title) && p.batch.commit() {
				p.batch.identifier = ""
				p.start(capture.Job{Settings: p.options.settings(), Record: id, Again: true}, d)
			}
		})
	}
}

func (p *Panel) start(job capture.Job, earlier *disk.Disk) {
	job.Device, job.Operator = p.drive.chosen.Port, p.stored.Operator
	c, err := capture.ForLibrary(p.host.Library, job)
	if err != nil {
		p.say("The capture could not start", uikit.Sentence(err), widget.DangerImportance)
		return
	}
	c.Earlier, p.capture = earlier, c
	p.bar.SetValue(0)
	p.notify("")
	p.run()
}

// run starts or resumes the capture.
func (p *Panel) run() {
	c, port := p.capture, p.drive.chosen.Port
	if c.Finished() {
		p.save()
		return
	}
	p.say("Starting the drive", "", widget.MediumImportance)
	live := &liveView{panel: p, again: c.Job.Again}
	p.begin(reading, func(ctx context.Context) error {
		if err := c.Recall(ctx, p.host.Library); err != nil {
			return err
		}
		return p.withBoard(ctx, port, c.Job.Settings, func(board hw.Board) error {
			return c.Run(ctx, board, func(event capture.Event) { p.onUI(func() { live.present(event) }) })
		})
	}, func(err error) {
		if live.disk != nil {
			p.host.Show(live.disk, liveTitle, nil)
		}
		p.stopped(err)
	})
}

// A liveView presents the events of a capture.
type liveView struct {
	panel *Panel
	disk  *disk.Disk
	at    *disk.Pos
	// halfway says that enough is read to look for the disk in the collection,
	// and sought that this has been done.
	halfway, sought bool
	// again says that the disk is known to be there.
	again bool
}

func (v *liveView) present(event capture.Event) {
	p := v.panel
	switch e := event.(type) {
	case capture.Reading:
		var format *disk.Format
		if v.disk != nil {
			format = v.disk.Format
		}
		detail := ""
		if v.at = e.At; e.At != nil {
			detail = "Track " + e.At.Label(format)
		}
		if e.Left > 0 {
			detail += fmt.Sprintf(", about %s left", max(e.Left.Round(time.Second), time.Second))
		}
		p.say(string(e.Stage), detail, widget.MediumImportance)
		p.bar.SetValue(float64(e.Done) / float64(max(e.Total, 1)))
		v.halfway = e.Stage == capture.Imaging && 2*e.Done >= e.Total && !v.again
	case capture.Decoded:
		v.disk = e.Disk
		p.host.Show(e.Disk, liveTitle, v.at)
		if v.halfway && !v.sought {
			v.sought = true
			p.seekTwins(e.Disk)
		}
	case capture.Measured:
		p.drive.describe(e.RPM)
	case capture.Notice:
		p.notify(e.Text)
	}
}

// stopped takes over when the reading ends, for whatever reason.
func (p *Panel) stopped(err error) {
	done, _ := p.capture.Progress()
	interrupted := errors.Is(err, context.Canceled)
	switch {
	case err == nil:
		p.save()
	case interrupted && !p.cancelled:
		p.hold("Paused", "The motor is off, so you can take the disk out and clean it.", widget.MediumImportance)
	case interrupted && done > 0:
		p.hold("Stopped", "", widget.MediumImportance)
		p.askWhatToKeep()
	case interrupted:
		p.release(p.capture.Close(), "Cancelled", "")
	case done > 0:
		p.hold("The capture stopped", uikit.Sentence(err), widget.DangerImportance)
	default:
		again := p.capture.Job.Again
		p.release(cmp.Or(p.capture.Close(), err), "The disk could not be read", "")
		uikit.Show(errors.Is(err, hw.ErrNoIndex) && !again, p.noIndex)
	}
}

// hold keeps the capture for Resume.
func (p *Panel) hold(status, detail string, importance widget.Importance) {
	done, total := p.capture.Progress()
	p.enter(paused)
	p.bar.SetValue(float64(done) / float64(max(total, 1)) * min(float64(total), 1))
	if total > 0 {
		detail += fmt.Sprintf(" %d of %d tracks are safely saved.", done, total)
	}
	p.say(status, strings.TrimSpace(detail), importance)
}

// release lets go of a capture that has been closed, and says how that went.
func (p *Panel) release(err error, status, detail string) {
	p.capture = nil
	p.enter(idle)
	if p.say(status, detail, widget.MediumImportance); err != nil {
		p.say(status, uikit.Sentence(err), widget.DangerImportance)
	}
}

func (p *Panel) pauseOrResume() {
	switch p.state {
	case paused:
		p.run()
	case reading:
		p.stop()
		p.pause.Disable()
	}
}

func (p *Panel) cancelWork() {
	if p.state == paused {
		p.askWhatToKeep()
		return
	}
	p.cancelled = true
	p.stop()
	uikit.Enable(false, p.pause, p.cancel)
}
