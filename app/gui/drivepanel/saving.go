package drivepanel

import (
	"context"
	"fmt"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
)

// save files the capture in the catalog and gives the verdict.
func (p *Panel) save() {
	c, label := p.capture, p.batch.typed()
	var filed catalog.Filed
	var meaning string
	p.say("Saving to the catalog", "", widget.MediumImportance)
	p.bar.SetValue(1)
	p.begin(saving, func(ctx context.Context) (err error) {
		// Closing the window waits for this, rather than leave it half done.
		if filed, err = c.File(context.WithoutCancel(ctx), p.host.Library, label.details()); err != nil {
			return err
		}
		if volume, err := filesys.Read(filed.Disk); err == nil {
			meaning = filesys.Verdict(filed.Disk, volume)
		}
		return nil
	}, func(err error) {
		if err != nil {
			p.hold("The capture is not in the catalog yet", uikit.Sentence(err), widget.DangerImportance)
			return
		}
		p.release(nil, "", "")
		detail, importance := fmt.Sprintf("Saved in the catalog as “%s”.", filed.Record.Name()), widget.SuccessImportance
		if meaning != "" {
			detail = meaning + ". " + detail
		}
		if !filed.Disk.Complete() || !c.Finished() {
			importance = widget.WarningImportance
		}
		p.say(filed.Disk.Verdict(), detail, importance)
		p.showTwins(filed.Twins)
		p.batch.saved(filed.Record.ID, label)
		p.host.Show(filed.Disk, filed.Record.Name(), nil)
		p.host.Saved(filed.Record.ID)
		if !p.batch.on.Checked {
			p.offerUnfinished()
		}
	})
}

// seekTwins warns, while the drive still runs, of a disk that is in the collection already.
func (p *Panel) seekTwins(d *disk.Disk) {
	c := p.capture
	p.workers.Go(func() {
		// This is only an early look. Filing looks again, and reports any error.
		twins, _ := p.host.Library.Twins(p.life, d)
		p.onUI(func() {
			if p.capture == c {
				p.showTwins(twins)
			}
		})
	})
}

// showTwins shows the closest twin, and how many others there are.
func (p *Panel) showTwins(twins []catalog.Twin) {
	text := ""
	if len(twins) > 0 {
		text = twins[0].String()
	}
	if len(twins) > 1 {
		text += fmt.Sprintf(" The collection has %d copies of it.", len(twins))
	}
	p.twins.SetText(text)
	uikit.Show(text != "", p.twins)
}
