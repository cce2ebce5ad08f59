package catalog

import (
	"cmp"
	"path"
	"slices"
	"time"
)

// file adds a staged capture to its record.
func (c *change) file(p *pendingCapture) error {
	id, err := holder(c.ctx, c.tx, Capture{Provenance: p.provenance, Files: p.staged.files}.digest())
	if err != nil || id != 0 {
		p.disk, p.already = id, true
		return err
	}
	r, err := c.recordFor(p)
	if err != nil {
		return err
	}
	if len(r.Captures) != p.earlier {
		return errOvertaken
	}
	if r.placeholder() {
		r.Notes = ""
		c.setFault(r.ID, "")
	}
	c.describeRecord(r, p)
	r.Removed = time.Time{}
	if err := c.freeIdentifier(r); err != nil {
		return err
	}
	c.appendCapture(r, p)
	// A few tracks read again, while the earlier files are away, are not the whole disk.
	if !p.alone || p.described.Trusted > r.Contents.Trusted {
		c.setContents(r, p.described)
	}
	p.disk = r.ID
	if p.imported() {
		c.log(r, EventImported, readable(path.Base(p.provenance.Source))+", "+p.capture.Verdict)
	} else {
		event := c.log(r, EventCaptured, p.capture.Verdict)
		event.Time, event.By = p.capture.Time, cmp.Or(oneLine(p.capture.Operator), event.By)
	}
	if err := c.put(r); err != nil {
		return err
	}
	return c.linkToFront(r.ID, p.flipOf)
}

// appendCapture gives a record a staged capture and its files.
func (c *change) appendCapture(r *Record, p *pendingCapture) {
	if !p.imported() || len(r.Captures) == 0 {
		p.capture.Files = c.deliver(r, p.staged)
		r.Captures = append(r.Captures, p.capture)
		return
	}
	// The imported files keep their names if those are free, whatever the derived ones must be called.
	capture := p.capture
	capture.Files = c.deliver(r, p.staged.where(func(f File) bool { return f.Role == CaptureFile }))
	capture.Files = append(capture.Files, c.takeOverDerived(r, &p.described.Contents)...)
	r.Captures = append(r.Captures, capture)
	derived := p.staged.where(func(f File) bool { return len(withRole(capture.Files, f.Role)) == 0 })
	r.Captures[len(r.Captures)-1].Files = append(capture.Files, c.deliver(r, derived)...)
}

// takeOverDerived takes the image, report and thumbnail from a record's last capture
// if a further file has the same result, so that the folder does not get them once for each file.
func (c *change) takeOverDerived(r *Record, now *Contents) []File {
	before, last := &r.Contents, &r.Captures[len(r.Captures)-1]
	files := withRole(last.Files, ImageFile, ReportFile, ThumbnailFile)
	same := now.Fingerprint != "" && now.Fingerprint == before.Fingerprint && now.Faulty == 0 &&
		now.Format == before.Format && now.Verdict == before.Verdict && now.Assessment == before.Assessment
	// Undoing a merge needs each capture to have kept its own.
	if !same || len(r.Merges) > 0 || slices.ContainsFunc(files, func(f File) bool { return c.l.SizeFault(r, f) != "" }) {
		return nil
	}
	last.Files = slices.DeleteFunc(last.Files, func(f File) bool { return slices.Contains(files, f) })
	return files
}

func (c *change) setContents(r *Record, described description) {
	r.Contents = described.Contents
	r.Contents.System = cmp.Or(r.Correction.System, r.Contents.System)
	c.putTexts(r.ID, described)
}

// describeRecord gives a record the details that came with a capture. What was
// typed now goes before what the record has, and that before what the file says.
func (c *change) describeRecord(r *Record, p *pendingCapture) {
	defaults := p.embedded
	if front, err := c.get(p.flipOf); err == nil && front.ID != r.ID {
		defaults.Overlay(front.sharedWithBack())
	}
	title := automaticTitle(defaults.Title, p.fileName, &p.described.Contents)
	if r.Title == "" || r.TitleIsAutomatic() && (defaults.Title != "" || !tellingName(r.Title) && tellingName(title)) {
		r.Title, r.AutomaticTitle = title, title
	}
	defaults.Identifier = ""
	r.Details = overlaid(overlaid(defaults, r.Details), p.details)
	r.tidy()
	if r.Title != r.AutomaticTitle {
		r.AutomaticTitle = ""
	}
}

// recordFor returns the record that a capture was made for, the one that waits for it, or a new one.
func (c *change) recordFor(p *pendingCapture) (*Record, error) {
	if p.disk != 0 {
		return c.get(p.disk)
	}
	id, err := named(c.ctx, c.tx, p.details.Identifier)
	if err == nil && p.details.Identifier == "" && p.imported() {
		id, err = c.awaiting(p.fileName, path.Base(p.provenance.Folder))
	}
	if err != nil {
		return nil, err
	}
	if id != 0 {
		if r, err := c.get(id); err != nil || len(r.Captures) == 0 {
			return r, err
		}
	}
	// The title names the folder. describeRecord then sets it for good.
	title := cmp.Or(oneLine(p.details.Title), automaticTitle(p.embedded.Title, p.fileName, &p.described.Contents))
	r, err := c.create(Details{Identifier: p.details.Identifier, Title: title})
	r.Title = ""
	return r, err
}
