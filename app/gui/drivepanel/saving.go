package drivepanel

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
)

// save files the capture in the catalog and gives the verdict.
func (p *Panel) save() {
	c := p.capture
	var filed catalog.Filed
	var meaning string
	p.say("Saving to the catalog", "", widget.MediumImportance)
	p.bar.SetValue(1)
	p.begin(saving, func(ctx context.Context) (err error) {
		// Closing the window waits for this, rather than leave it half done.
		filed, err = c.File(context.WithoutCancel(ctx), p.host.Library, catalog.Details{})
		if err != nil {
			return err
		}
		// The sectors that an intact original lacks are no loss.
		if volume, err := filesys.Read(filed.Disk); err == nil && filed.Disk.Assessment() != disk.Protected {
			meaning = filesys.Verdict(filed.Disk, volume)
		}
		return nil
	}, func(err error) {
		if err != nil {
			p.hold("The capture is not in the catalog yet", uikit.Sentence(err), widget.DangerImportance)
			return
		}
		p.showFiled(c, filed, meaning)
		p.host.Show(filed.Disk, filed.Record.Name(), nil)
		p.host.Saved(filed.Record.ID)
		if !p.InBatch() {
			p.offerUnfinished()
		}
	})
}

// showFiled gives the verdict on a capture. The meaning is what that means for the disk's files.
func (p *Panel) showFiled(c *capture.Capture, filed catalog.Filed, meaning string) {
	id, entry := filed.Record.ID, p.sitting.live
	if entry.row.ID != 0 && entry.row.ID != id { // It proved to be another disk.
		entry = &sitter{}
	}
	if mayHaveBack(c) && c.Job.Record == 0 {
		entry.back = new(c.TurnedOver(id))
	}
	if other := filed.Record.FlipSide; other != 0 && !slices.Contains(p.sitting.records(), other) {
		p.sitting.add(&sitter{}, other)
	}
	p.sitting.add(entry, id)
	correctionFiled(entry)
	p.release(nil, "", "")

	assessment, shortfalls := filed.Disk.Assessment(), c.Shortfalls()
	importance := widget.WarningImportance
	switch {
	case assessment == disk.Damaged:
		importance = widget.DangerImportance
	case (assessment == disk.Sound || assessment == disk.Protected) && len(shortfalls) == 0 && c.Finished():
		importance = widget.SuccessImportance
	}
	sentences := append([]string{filed.Disk.Verdict(), meaning}, shortfalls...)
	if entry.back != nil || c.Back() == capture.BackCaptured {
		sentences = append(sentences, c.Back().Advice())
	}
	rename := "Rename…"
	if filed.Record.TitleIsAutomatic() {
		rename = "Name it…"
	}
	p.say(assessment.Title(), paragraphOf(sentences), importance,
		link{"Saved in the catalog", func() { p.host.Reveal(id) }}, link{rename, func() { p.correct(entry) }})
	p.showTwins(filed.Twins)
	if entry.back != nil && c.Back() != capture.BackBlank {
		p.offerBack(entry, c.Back() == capture.BackRecorded)
	}
}

// paragraphOf joins the sentences that are not empty, each with its full stop.
func paragraphOf(sentences []string) string {
	var whole []string
	for _, s := range sentences {
		if s != "" {
			whole = append(whole, uikit.Capitalized(strings.TrimSuffix(s, "."))+".")
		}
	}
	return strings.Join(whole, " ")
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
	p.relayout()
}
