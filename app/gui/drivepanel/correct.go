package drivepanel

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

const correctionKey = "correction"

// A correction is what stands in the Correct dialog. It is stored as it is
// typed, so that the dialog comes back after a crash.
type correction struct {
	Library string `json:"library,omitempty"`
	// Record or Journal says which disk it is about.
	Record  int64           `json:"record,omitempty"`
	Journal string          `json:"journal,omitempty"`
	Typed   catalog.Details `json:"typed,omitzero"`
}

// correct lets the user change what a disk of this sitting is called, even while it is read.
func (p *Panel) correct(disk *sitter) {
	was, err := p.detailsOf(disk)
	if err != nil {
		uikit.ShowError(p.host.Window, "The disk cannot be corrected", err)
		return
	}
	p.showCorrection(disk, was, was)
}

func (p *Panel) detailsOf(disk *sitter) (catalog.Details, error) {
	if disk.row.ID == 0 {
		return disk.details, nil
	}
	r, err := p.host.Library.Get(p.life, disk.row.ID)
	if err != nil {
		return catalog.Details{}, err
	}
	return r.Details, nil
}

func (p *Panel) resumeCorrection() {
	c := prefs.Get[correction](correctionKey)
	if c.Library != p.host.Library.Dir() {
		return
	}
	disk := p.sitting.live
	if c.Record != 0 {
		disk = &sitter{row: catalog.Row{ID: c.Record}}
	} else if disk == nil || disk.journal != c.Journal {
		p.keepUnread(c.Typed)
		prefs.Set(correctionKey, correction{})
		return
	}
	if was, err := p.detailsOf(disk); err == nil {
		p.showCorrection(disk, was, c.Typed)
	}
}

// correctionFiled points a stored correction at the record that its capture has become.
func correctionFiled(disk *sitter) {
	if c := prefs.Get[correction](correctionKey); c.Journal == disk.journal && c.Record == 0 {
		c.Record = disk.row.ID
		prefs.Set(correctionKey, c)
	}
}

func (p *Panel) showCorrection(disk *sitter, was, typed catalog.Details) {
	form := widget.NewForm()
	for _, field := range []struct {
		name string
		text *string
	}{{"Title", &typed.Title}, {"Label", &typed.Label}, {"Identifier", &typed.Identifier}, {"Box", &typed.Box}} {
		entry := widget.NewEntry()
		uikit.SetText(entry, *field.text)
		entry.OnChanged = func(text string) {
			*field.text = strings.TrimSpace(text)
			prefs.Set(correctionKey, correction{Library: p.host.Library.Dir(), Record: disk.row.ID, Journal: disk.journal, Typed: typed})
		}
		form.Append(field.name, entry)
	}
	var d *modal.Dialog
	d = modal.New(p.host.Window, "Describe the disk", form, modal.Cancel(), modal.Button{Text: "Save", Role: modal.Default, Stay: true, Action: func() {
		if err := p.applyCorrection(disk, was, typed); err != nil {
			d.Complain(uikit.Sentence(err))
			return
		}
		d.Hide()
	}})
	d.KeepsOwnTyping = true
	d.OnClosed = func() { prefs.Set(correctionKey, correction{}) }
	d.Show()
}

// changes returns an edit that sets the fields in which typed differs from was,
// and so keeps a title that the disk was given in the meantime.
func changes(was, typed catalog.Details) func(*catalog.Details) {
	return func(d *catalog.Details) {
		for _, field := range catalog.Fields() {
			if text := field.Get(&typed); text != field.Get(&was) {
				field.Set(d, text)
			}
		}
	}
}

func (p *Panel) applyCorrection(disk *sitter, was, typed catalog.Details) error {
	switch {
	case disk.row.ID != 0:
		if err := p.host.Library.Update(p.life, changes(was, typed), disk.row.ID); err != nil {
			return err
		}
		p.host.Saved(disk.row.ID)
	case disk != p.sitting.live: // The capture ended without a track.
		if p.hand.title.Text == was.Title && p.hand.label.Text == was.Label {
			p.hand.clear()
		}
		p.keepUnread(typed)
	case p.state == saving:
		return errors.New("the disk is being saved; press Save again in a moment")
	default:
		if typed.Identifier != "" && !strings.EqualFold(typed.Identifier, was.Identifier) {
			if err := p.checkIdentifier(typed.Identifier); err != nil {
				return err
			}
		}
		if err := p.capture.SetDetails(typed); err != nil {
			return err
		}
		disk.details = typed
	}
	p.Reload()
	return nil
}

// keepUnread keeps what was typed about a disk of which nothing was read: in the
// fields, for another try, or if they describe the next disk, as a record that
// waits for its capture.
func (p *Panel) keepUnread(d catalog.Details) {
	if d.Title+d.Label == "" || p.hand.takeBack(d) {
		return
	}
	id, err := p.host.Library.AddRecord(context.WithoutCancel(p.life), d)
	if err != nil {
		p.notify("“" + strings.TrimSpace(d.Title+" "+d.Label) + "” was not read, and is not in the catalog.")
		return
	}
	if p.life.Err() == nil {
		p.sitting.add(cmp.Or(p.sitting.live, &sitter{}), id)
		p.host.Saved(id)
	}
}

// CorrectLatest lets the user rename the disk that is being read, or else the last one.
func (p *Panel) CorrectLatest() {
	disks := p.sitting.disks()
	if len(disks) == 0 {
		uikit.Inform(p.host.Window, "No disk to rename", "No disk has been read in this sitting. Earlier ones are renamed in the Catalog tab.")
		return
	}
	p.correct(disks[0])
}
