package drivepanel

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/internal/setup"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/catalog"
	"halftrack/hw/devices"
)

const (
	usualPattern = "DISK-####"
	// Demo disks have identifiers and a tag of their own, and are put in no box.
	demoPattern = "DEMO-###"
	demoTag     = "demo"
	batchKey    = "batch"
)

// A handForm describes the disk in the user's hand, which is always the next
// to be read and never one that has been. Each key is stored as it is typed.
type handForm struct {
	panel                                  *Panel
	content, numbering                     *fyne.Container
	heading, numberingName                 *widget.Label
	batch                                  *widget.Check
	title, label, identifier, box, pattern *widget.Entry

	// unstored holds the latest typing until the goroutine that stores it is free.
	unstored chan func(*settings.Settings)
	storing  sync.WaitGroup
}

func newHandForm(p *Panel) *handForm {
	h := &handForm{panel: p, heading: uikit.Heading(""), unstored: make(chan func(*settings.Settings), 1)}
	entry := func(text, placeHolder string) *widget.Entry {
		e := widget.NewEntry()
		uikit.SetText(e, text)
		e.PlaceHolder = placeHolder
		e.OnChanged = func(string) { h.changed() }
		e.OnSubmitted = func(string) { p.ImageDisk() }
		return e
	}
	typed := p.stored.NextDisk
	h.title, h.label = entry(typed.Title, "Taken from the disk if empty"), entry(typed.Label, "What the label says")
	h.identifier, h.box = entry(typed.Identifier, ""), entry(p.stored.Box, "Box or shelf")
	h.pattern = entry(cmp.Or(p.stored.Pattern, usualPattern), usualPattern)
	h.pattern.OnChanged = func(string) {
		h.changed()
		h.showIdentifier()
	}
	h.batch = &widget.Check{Checked: prefs.Get[bool](batchKey), OnChanged: func(on bool) {
		prefs.Set(batchKey, on)
		h.showBatch()
		h.focus()
	}}
	name := widget.NewLabel
	h.numberingName = name("ID")
	h.numbering = container.NewGridWithColumns(2, h.identifier, h.box)
	h.content = container.NewVBox(
		container.New(layout.NewCustomPaddedLayout(0, -6, 0, 0), h.heading),
		container.New(layout.NewFormLayout(), name("Title"), h.title, name("Label"), h.label, h.numberingName, h.numbering),
		container.New(layout.NewBorderLayout(nil, nil, h.batch, nil), h.batch, h.pattern))
	unstored := h.unstored
	h.storing.Go(func() {
		for change := range unstored {
			if err := setup.Update(change); err != nil {
				p.onUI(func() { p.reportUnsaved(err) })
			}
		}
	})
	return h
}

func (h *handForm) showBatch() {
	on, text := h.batch.Checked, "Batch: number the disks of a box"
	switch {
	case on && h.demo():
		text = "Batch, numbered apart as " + demoPattern
	case on:
		text = "Batch, numbered as"
	}
	h.batch.SetText(text)
	uikit.Show(on, h.numberingName, h.numbering)
	uikit.Show(on && !h.demo(), h.pattern)
	uikit.Enable(!h.demo(), h.identifier, h.box)
	h.panel.relayout()
}

func (h *handForm) focus() { h.panel.host.Window.Canvas().Focus(h.title) }

// changed has the fields stored, off the UI thread since that waits for the disk.
func (h *handForm) changed() {
	if h.unstored == nil {
		return
	}
	next := catalog.Details{Identifier: h.identifier.Text, Title: h.title.Text, Label: h.label.Text}
	box, pattern := h.box.Text, h.pattern.Text
	select {
	case <-h.unstored:
	default:
	}
	h.unstored <- func(s *settings.Settings) { s.NextDisk, s.Box, s.Pattern = next, box, pattern }
}

// close waits until all typing is stored.
func (h *handForm) close() {
	if h.unstored != nil {
		close(h.unstored)
		h.unstored = nil
	}
	h.storing.Wait()
}

func (h *handForm) demo() bool { return devices.IsDemo(h.panel.drive.chosen.Port) }

// wouldFake reports whether the demo drive is chosen, though a disk is a real one.
func (p *Panel) wouldFake(disk *sitter) bool {
	return p.hand.demo() && !slices.Contains(catalog.SplitTags(disk.row.Tags), demoTag)
}

// canRead reports whether the chosen drive can read more of a disk now, and tells the user if not.
func (p *Panel) canRead(title string, disk *sitter) bool {
	if p.wouldFake(disk) {
		uikit.Inform(p.host.Window, title, "The demo drive is chosen, and cannot read a real disk. Choose your board at the top of the Hardware panel.")
		return false
	}
	return p.free(title)
}

// showIdentifier says which disk the fields are about, and what it will be called.
func (h *handForm) showIdentifier() {
	heading := "The disk in your hand"
	if h.panel.capture != nil {
		heading = "The next disk, while this one is read"
	}
	h.heading.SetText(heading)
	next, _ := h.nextIdentifier() // Starting the disk reports a pattern that does not work.
	h.identifier.SetPlaceHolder(next)
}

// nextIdentifier passes over those that unfinished captures have taken, which the catalog does not know.
func (h *handForm) nextIdentifier() (string, error) {
	p, pattern := h.panel, cmp.Or(strings.TrimSpace(h.pattern.Text), usualPattern)
	if h.demo() {
		pattern = demoPattern
	}
	next, err := p.host.Library.NextIdentifier(p.life, pattern)
	for err == nil && p.holdsIdentifier(next) {
		next = successor(next, pattern)
	}
	return next, err
}

// holdsIdentifier reports whether an unfinished capture has an identifier.
func (p *Panel) holdsIdentifier(identifier string) bool {
	held := slices.Collect(maps.Values(p.setAside))
	if p.capture != nil && p.sitting.live != nil {
		held = append(held, p.sitting.live.details.Identifier)
	}
	return slices.ContainsFunc(held, func(other string) bool { return strings.EqualFold(other, identifier) })
}

// successor adds one to the number that a pattern put in an identifier.
func successor(identifier, pattern string) string {
	suffix := ""
	if i := strings.LastIndex(pattern, "#"); i >= 0 {
		suffix = pattern[i+1:]
	}
	numbered := strings.TrimSuffix(identifier, suffix)
	prefix := strings.TrimRight(numbered, "0123456789")
	number, _ := strconv.Atoi(numbered[len(prefix):]) // The catalog made it from a number.
	return fmt.Sprintf("%s%0*d%s", prefix, len(numbered)-len(prefix), number+1, suffix)
}

// details returns what the disk in hand is to be filed as.
func (h *handForm) details() (d catalog.Details, err error) {
	d.Title, d.Label = strings.TrimSpace(h.title.Text), strings.TrimSpace(h.label.Text)
	if h.demo() {
		d.Tags = []string{demoTag}
	}
	if !h.batch.Checked {
		return d, nil
	}
	if !h.demo() {
		d.Identifier, d.Box = strings.TrimSpace(h.identifier.Text), strings.TrimSpace(h.box.Text)
	}
	if d.Identifier == "" {
		d.Identifier, err = h.nextIdentifier()
		return d, err
	}
	return d, h.panel.checkIdentifier(d.Identifier)
}

// checkIdentifier refuses an identifier for a new capture, unless it is free or
// its record waits for a capture.
func (p *Panel) checkIdentifier(identifier string) error {
	if p.holdsIdentifier(identifier) {
		return fmt.Errorf("the identifier %s belongs to an unfinished capture; type another", identifier)
	}
	r, err := p.host.Library.Find(p.life, identifier)
	if err == nil && strings.EqualFold(r.Identifier, identifier) && len(r.Captures) > 0 {
		return fmt.Errorf("the identifier %s belongs to “%s”; type another", identifier, r.Title)
	}
	return nil
}

// clear empties the fields, once a capture has what they said.
func (h *handForm) clear() {
	h.title.SetText("")
	h.label.SetText("")
	if h.batch.Checked && !h.demo() {
		h.identifier.SetText("")
	}
	if h.batch.Checked || h.panel.Describing() {
		h.focus()
	}
}

// takeBack puts the words about a disk that was not read in the fields again.
// It reports false if they hold those about another disk.
func (h *handForm) takeBack(d catalog.Details) bool {
	if h.title.Text+h.label.Text != "" {
		return h.title.Text == d.Title && h.label.Text == d.Label
	}
	uikit.SetText(h.title, d.Title)
	uikit.SetText(h.label, d.Label)
	if next, _ := h.nextIdentifier(); d.Identifier != next && h.identifier.Text == "" && !slices.Contains(d.Tags, demoTag) {
		uikit.SetText(h.identifier, d.Identifier)
	}
	return true
}

// InBatch reports whether Batch is ticked.
func (p *Panel) InBatch() bool { return p.hand.batch.Checked }

// Describing reports whether the focus is in the fields about the disk in hand.
func (p *Panel) Describing() bool {
	h := p.hand
	return slices.Contains([]fyne.Focusable{h.title, h.label, h.identifier, h.box, h.pattern, h.batch}, p.host.Window.Canvas().Focused())
}

// TypeTitle moves the focus to the title of the disk in hand, and types a character there.
func (p *Panel) TypeTitle(r rune) {
	p.hand.focus()
	p.hand.title.TypedRune(r)
}
