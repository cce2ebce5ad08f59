package drivepanel

import (
	"cmp"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/catalog"
)

const usualPattern = "DISK-####"

// A label is what the user says of a disk in a batch.
type label struct{ identifier, title, text, box string }

func (l label) details() catalog.Details {
	return catalog.Details{Identifier: l.identifier, Title: l.title, Label: l.text, Box: l.box}
}

// A batchForm takes each disk's label while the drive runs. Enter in any field
// starts the next disk.
type batchForm struct {
	panel                     *Panel
	content, fields           *fyne.Container
	on                        *widget.Check
	pattern, box, title, text *widget.Entry
	hint                      *widget.Label
	// identifier is that of the disk in hand.
	identifier string
	// record is the disk last filed, whose label may still be being typed, and
	// filed is what that label was at the time.
	record int64
	filed  label
}

func newBatchForm(p *Panel) *batchForm {
	b := &batchForm{panel: p, hint: uikit.Paragraph("")}
	entry := func(text, placeHolder string) *widget.Entry {
		e := widget.NewEntry()
		e.Text, e.PlaceHolder = text, placeHolder
		e.OnSubmitted = func(string) { p.imageDisk(p.options.settings()) }
		return e
	}
	b.pattern, b.box = entry(cmp.Or(p.stored.Pattern, usualPattern), usualPattern), entry(p.stored.Box, "Box or shelf")
	b.title, b.text = entry("", "The disk's own name"), entry("", "What the label says")
	b.on = widget.NewCheck("Batch: one disk after another", func(on bool) {
		b.commit()
		if uikit.Show(on, b.fields); on {
			b.hint.SetText("Put a disk in and press Enter.")
			p.host.Window.Canvas().Focus(b.title)
		}
	})
	name := widget.NewLabel
	b.fields = container.NewVBox(b.hint, container.New(layout.NewFormLayout(),
		name("Title"), b.title, name("Label"), b.text, name("Box"), b.box, name("Pattern"), b.pattern))
	b.fields.Hide()
	b.content = container.NewVBox(b.on, b.fields)
	return b
}

// typed returns what has been typed for the disk in hand.
func (b *batchForm) typed() label {
	if b.identifier == "" {
		return label{}
	}
	return label{
		identifier: b.identifier, box: strings.TrimSpace(b.box.Text),
		title: strings.TrimSpace(b.title.Text), text: strings.TrimSpace(b.text.Text),
	}
}

// next gets ready for a new disk, and reports whether it may start.
func (b *batchForm) next() bool {
	p := b.panel
	if !b.commit() {
		return false
	}
	if b.identifier = ""; !b.on.Checked {
		return true
	}
	pattern, box := cmp.Or(strings.TrimSpace(b.pattern.Text), usualPattern), b.box.Text
	identifier, err := p.host.Library.NextIdentifier(p.life, pattern)
	if err != nil {
		p.say("The batch cannot go on", uikit.Sentence(err), widget.DangerImportance)
		return false
	}
	b.identifier = identifier
	p.remember(func(s *settings.Settings) { s.Pattern, s.Box = pattern, box })
	b.hint.SetText("This is " + identifier + ". Type its title and label while the drive runs.")
	p.host.Window.Canvas().Focus(b.title)
	return true
}

// saved notes that the disk in hand is in the catalog with this label.
func (b *batchForm) saved(record int64, l label) {
	if l.identifier != "" {
		b.record, b.filed = record, l
		b.hint.SetText("Finish the label of " + l.identifier + ", put the next disk in, and press Enter.")
	}
}

// commit stores what was typed since the last disk was filed, and clears the
// fields. If that fails, it keeps them and reports false.
func (b *batchForm) commit() bool {
	p := b.panel
	if b.record == 0 {
		return true
	}
	if l := b.typed(); l != b.filed {
		// The box may already have been changed for the next disk, so it is left alone.
		edit := func(d *catalog.Details) { d.Overlay(catalog.Details{Title: l.title, Label: l.text}) }
		if err := p.host.Library.Update(p.life, edit, b.record); err != nil {
			p.say("The label was not saved", uikit.Sentence(err)+" Press Enter to go on without it.", widget.DangerImportance)
			b.filed = l
			return false
		}
		p.host.Saved(b.record)
	}
	b.record, b.identifier = 0, ""
	b.title.SetText("")
	b.text.SetText("")
	return true
}
