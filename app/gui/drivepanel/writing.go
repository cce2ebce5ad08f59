package drivepanel

import (
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/writeback"
	"halftrack/formats/disk"
	"halftrack/hw"
)

const writeTitle = "Write to a disk"

// WriteBack writes a disk to the one in the drive, after showing what is there
// now and asking.
func (p *Panel) WriteBack(d *disk.Disk) {
	if !p.free(writeTitle) {
		return
	}
	if err := writeback.Allowed(); err != nil {
		uikit.Ask(p.host.Window, writeTitle, uikit.Sentence(err), "Open Settings", widget.HighImportance, p.ShowSettings)
		return
	}
	p.whenDriveKnown(func() { p.prepareWrite(d) })
}

func (p *Panel) prepareWrite(d *disk.Disk) {
	port, s := p.drive.chosen.Port, p.options.settings()
	var job *writeback.Job
	p.notify("")
	p.bar.SetValue(0)
	p.say("Looking at the disk in the drive", "", widget.MediumImportance)
	p.begin(occupied, func(ctx context.Context) error {
		return p.withBoard(ctx, port, s, func(board hw.Board) (err error) {
			job, err = writeback.Prepare(ctx, board, d, s)
			return err
		})
	}, func(err error) {
		if errors.Is(err, context.Canceled) {
			p.release(nil, "Nothing was written", "")
			return
		}
		p.release(err, "Nothing was written", "")
		if errors.Is(err, writeback.ErrDriveType) {
			p.offer("Say which drive this is…", nil, p.ShowDriveQuestion)
		}
		if err != nil {
			return
		}
		text := append([]string{"In the drive now: " + job.Present + ".", "Everything on it will be lost for good."}, job.Warnings...)
		uikit.Ask(p.host.Window, "Overwrite this disk?", strings.Join(text, "\n\n"), "Overwrite", widget.DangerImportance, func() {
			if p.free(writeTitle) {
				p.write(job, d.Format, func(ctx context.Context, use func(hw.Board) error) error { return p.withBoard(ctx, port, s, use) })
			}
		})
	})
}

func (p *Panel) write(job *writeback.Job, format *disk.Format, withBoard func(context.Context, func(hw.Board) error) error) {
	var result writeback.Result
	p.say("Starting the drive", "", widget.MediumImportance)
	p.begin(occupied, func(ctx context.Context) error {
		return withBoard(ctx, func(board hw.Board) (err error) {
			result, err = job.Run(ctx, board, func(at writeback.Progress) {
				p.onUI(func() {
					p.say("Writing and verifying", "Track "+at.At.Label(format), widget.MediumImportance)
					p.bar.SetValue(float64(at.Done) / float64(at.Total))
				})
			})
			return err
		})
	}, func(err error) {
		p.enter(idle)
		switch {
		case errors.Is(err, context.Canceled):
			p.say("The write was cancelled", "The disk may be partly written.", widget.WarningImportance)
		case err != nil:
			p.say("The write failed", uikit.Sentence(err), widget.DangerImportance)
		case len(result.Failed) > 0:
			p.say("The copy is faulty", result.String(), widget.DangerImportance)
		default:
			p.say("The disk was written", result.String(), widget.SuccessImportance)
		}
	})
}
