package drivepanel

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/hw"
)

const liveTitle = "The disk in the drive"

// ImageDisk reads the disk in the drive, as the one that the fields describe,
// or resumes the capture that is paused.
func (p *Panel) ImageDisk() {
	switch {
	case p.state == paused:
		p.run()
	case p.state != idle:
	case p.backAwaited != nil && !p.wouldFake(p.backAwaited):
		p.askWhichSide(p.backAwaited)
	default:
		p.whenDriveKnown(func() { p.imageDisk(p.options.settings()) })
	}
}

func (p *Panel) imageDisk(s capture.Settings) {
	details, err := p.hand.details()
	if err != nil {
		p.say("The disk was not read", uikit.Sentence(err), widget.DangerImportance)
		return
	}
	if p.start(capture.Job{Settings: s}, details, nil) {
		p.hand.clear()
	}
}

// loadAndReadAgain reads the faulty tracks of a disk in the catalog again.
func (p *Panel) loadAndReadAgain(id int64) {
	p.workers.Go(func() {
		d, err := p.host.Library.Load(p.life, id)
		p.onUI(func() {
			if err != nil {
				uikit.ShowError(p.host.Window, "The disk could not be opened", err)
				return
			}
			p.ReadAgain(d, id)
		})
	})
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
			p.whenDriveKnown(func() {
				p.start(capture.Job{Settings: p.options.settings(), Record: id, Again: true}, catalog.Details{}, d)
			})
		})
	}
}

// start begins a capture, and reports whether its journal has the details.
func (p *Panel) start(job capture.Job, details catalog.Details, earlier *disk.Disk) bool {
	if !p.free("Image disk") {
		return false
	}
	p.notify("")
	p.host.Began()
	job.Device, job.Operator = p.drive.chosen.Port, p.stored.Operator
	c, err := capture.ForLibrary(p.host.Library, job)
	if err == nil {
		err = c.SetDetails(details)
		if err != nil {
			_ = c.Discard() // It holds nothing yet.
		}
	}
	if err != nil {
		p.say("The capture could not start", uikit.Sentence(err), widget.DangerImportance)
		return false
	}
	c.Earlier, p.capture, p.backAwaited = earlier, c, nil
	p.drive.rememberPort()
	p.sitting.setLive(c)
	p.bar.SetValue(0)
	p.run()
	return true
}

// sayProgress says how the reading goes, and offers to name the disk meanwhile.
func (p *Panel) sayProgress(status, detail string) {
	if p.status.Text == status {
		p.sayDetail(detail)
		return
	}
	live, text := p.sitting.live, "Rename this disk…"
	if live.row.ID == 0 && live.details.Title == "" {
		text = "Name this disk…"
	}
	p.say(status, detail, widget.MediumImportance, link{text, func() { p.correct(live) }})
}

// run starts or resumes the capture.
func (p *Panel) run() {
	c, port := p.capture, p.drive.chosen.Port
	if c.Finished() {
		p.save()
		return
	}
	if p.state == paused && p.options.known {
		if err := c.UseDrive(p.options.settings()); err != nil {
			p.hold("The capture was not resumed", uikit.Sentence(err), widget.DangerImportance, link{"Advanced options…", p.ShowAdvanced})
			return
		}
	}
	if p.state == paused {
		p.host.Began()
	}
	p.sayProgress("Starting the drive", "")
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
		v.at = e.At
		if e.At != nil {
			detail = "Track " + e.At.Label(format)
		}
		if e.Left > 0 {
			detail += fmt.Sprintf(", about %s left", max(e.Left.Round(time.Second), time.Second))
		}
		p.sayProgress(string(e.Stage), strings.TrimPrefix(detail, ", "))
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
	begun := hasReads(p.capture)
	interrupted := errors.Is(err, context.Canceled)
	switch {
	case err == nil:
		p.save()
	case interrupted && !p.cancelled:
		p.hold("Paused", "The motor is off, so you can take the disk out and clean it.", widget.MediumImportance)
	case interrupted && begun:
		p.hold("Stopped", "", widget.MediumImportance)
		p.askWhatToKeep()
	case interrupted:
		p.release(p.closeCapture(), "Cancelled", "")
	case errors.Is(err, capture.ErrNotTurned) && p.sitting.live.front != nil:
		// What was read is the front, which is in the catalog.
		front := p.sitting.live.front
		p.release(p.capture.Discard(), "", "")
		p.say("The disk was not turned over", uikit.Sentence(err), widget.DangerImportance)
		p.offerBack(front, true)
	case begun && hw.IsDriveFault(err):
		p.hold(driveFault, uikit.Sentence(err), widget.DangerImportance, link{"Advanced options…", p.ShowAdvanced})
	case begun:
		p.hold("The capture stopped", uikit.Sentence(err), widget.DangerImportance)
	default:
		p.failed(err)
	}
}

const driveFault = "Stopped: check the drive"

// failed ends a capture that read nothing, and offers what may help.
func (p *Panel) failed(err error) {
	live := p.sitting.live
	p.release(p.closeCapture(), "", "")
	status, links := "The disk could not be read", []link(nil)
	if hw.IsDriveFault(err) {
		status, links = driveFault, []link{{"Drive check…", p.ShowDriveCheck}, {"Advanced options…", p.ShowAdvanced}}
	}
	if errors.Is(err, hw.ErrNoIndex) { // An empty drive, or a flipped disk, gives no index either.
		status = "The disk could not be read"
	}
	p.say(status, uikit.Sentence(err), widget.DangerImportance, links...)
	switch {
	case live.front != nil:
		p.offerBack(live.front, true)
	case errors.Is(err, hw.ErrNoIndex) && live.row.ID == 0:
		p.offer("Read without the index", nil, func() {
			s := p.options.settings()
			s.NoIndex = true
			p.imageDisk(s)
		})
	}
}

// closeCapture lets go of the capture's journal. One without a track is
// deleted, so what was typed about its disk is kept elsewhere.
func (p *Panel) closeCapture() error {
	c, journal := p.capture, p.capture.Path()
	p.capture = nil
	err := c.Close()
	if _, gone := os.Stat(journal); gone != nil {
		p.keepUnread(c.Details())
	}
	return err
}

// hasReads reports whether a capture has read anything, if only to find the format.
func hasReads(c *capture.Capture) bool {
	done, total := c.Progress()
	return done > 0 || total > 0
}

// hold keeps the capture for Resume.
func (p *Panel) hold(status, detail string, importance widget.Importance, links ...link) {
	done, total := p.capture.Progress()
	p.enter(paused)
	p.bar.SetValue(float64(done) / float64(max(total, 1)) * min(float64(total), 1))
	if total > 0 {
		detail += fmt.Sprintf(" %d of %d head positions are read and safely saved.", done, total)
	}
	p.say(status, strings.TrimSpace(detail), importance, links...)
}

// release lets go of a capture that has been closed, and says how that went.
func (p *Panel) release(err error, status, detail string) {
	p.capture = nil
	p.sitting.setLive(nil)
	p.enter(idle)
	p.say(status, detail, widget.MediumImportance)
	if err != nil {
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
