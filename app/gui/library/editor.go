package library

import (
	"cmp"
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The editor shows the selected disk beside the list, or edits all the selected ones.
type editor struct {
	screen        *Screen
	content, body *fyne.Container
	hint          fyne.CanvasObject
	title         *widget.Label
	verdict       *widget.Label
	tabs          *container.AppTabs
	facts         *facts
	// entries has one for each of catalog.Fields, and stored what each held when it was last loaded or saved.
	entries                            []*widget.Entry
	stored                             []string
	dropTags                           *widget.Entry
	manyOnly, oneOnly                  []fyne.CanvasObject
	open, save, remove, restore, purge *widget.Button

	ids []int64
	// record is nil unless one disk is selected and loaded.
	record   *catalog.Record
	stopLoad func()
	// saving counts the edits on their way, during which a loaded record is stale.
	saving int
}

func newEditor(s *Screen) *editor {
	e := &editor{screen: s, title: uikit.Heading(""), verdict: uikit.Line(""), stopLoad: func() {}, facts: newFacts(s)}
	form := container.New(layout.NewFormLayout())
	add := func(title string, entry *widget.Entry) []fyne.CanvasObject {
		entry.OnChanged, entry.OnSubmitted = func(string) { uikit.Enable(e.pending() != nil, e.save) }, func(string) { e.apply() }
		form.Objects = append(form.Objects, &widget.Label{Text: title, Importance: widget.LowImportance}, entry)
		return form.Objects[len(form.Objects)-2:]
	}
	for _, field := range catalog.Fields() {
		entry := widget.NewEntry()
		if field.Long {
			entry = &widget.Entry{MultiLine: true, Wrapping: fyne.TextWrapWord}
			entry.SetMinRowsVisible(2)
		}
		e.entries, e.stored = append(e.entries, entry), append(e.stored, "")
		if row := add(field.Title, entry); field.Name == "identifier" {
			e.oneOnly = row
		}
		if field.Name == "tags" {
			e.dropTags = &widget.Entry{PlaceHolder: "Tags to take off"}
			e.manyOnly = add("Untag", e.dropTags)
		}
	}
	e.tabs = container.NewAppTabs(append([]*container.TabItem{container.NewTabItem("Details", container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, 2*theme.Padding()), form)))}, e.facts.tabs...)...)
	e.open = &widget.Button{Text: "Open", Icon: theme.VisibilityIcon(), Importance: widget.HighImportance, OnTapped: func() { s.open(e.ids[0]) }}
	e.save = widget.NewButtonWithIcon("Save", theme.ConfirmIcon(), e.apply)
	e.remove = widget.NewButtonWithIcon("Remove", theme.DeleteIcon(), func() { s.remove(e.ids) })
	e.restore = widget.NewButton("Restore", func() { s.restore(e.ids) })
	e.purge = &widget.Button{Text: "Delete…", Importance: widget.DangerImportance, OnTapped: func() { s.purge(e.ids) }}
	e.body = container.NewBorder(uikit.Tight(e.title, e.verdict), container.NewHBox(e.open, e.save, layout.NewSpacer(), e.remove, e.restore, e.purge), nil, nil, e.tabs)
	e.hint = container.NewCenter(&widget.Label{
		Text: "Select a disk to see and edit its record.\n\nDouble-click to open it.\nCtrl or Shift selects several, to edit at once.", Alignment: fyne.TextAlignCenter, Importance: widget.LowImportance,
	})
	e.body.Hide()
	e.content = container.NewStack(e.hint, e.body)
	return e
}

// edit turns to other disks. What was typed about a single one is saved first.
func (e *editor) edit(ids []int64) {
	if slices.Equal(ids, e.ids) {
		return
	}
	e.saveTyped()
	e.ids, e.record = ids, nil
	e.blank()
	many, removed := len(ids) > 1, e.screen.filters.removed.Checked
	for i, field := range catalog.Fields() {
		hint := ""
		switch {
		case many && field.Name == "tags":
			hint = "Tags to add"
		case many:
			hint = "Unchanged; a single - clears it"
		case field.Name == "tags":
			hint = "Separated by commas"
		}
		e.entries[i].SetPlaceHolder(hint)
	}
	if many {
		e.title.SetText(disks(len(ids)) + " selected")
		e.verdict.Importance = widget.LowImportance
		e.verdict.SetText("What you fill in is saved to all of them.")
		e.tabs.SelectIndex(0)
	}
	for _, tab := range e.facts.tabs {
		if many {
			e.tabs.DisableItem(tab)
		} else {
			e.tabs.EnableItem(tab)
		}
	}
	uikit.Show(many, e.manyOnly...)
	uikit.Show(!many, append(slices.Clone(e.oneOnly), e.open)...)
	uikit.Show(!removed, e.remove)
	uikit.Show(removed, e.restore, e.purge)
	uikit.Show(len(ids) == 0, e.hint)
	uikit.Show(len(ids) > 0, e.body)
	e.body.Refresh()
	e.load()
}

func (e *editor) blank() {
	clear(e.stored)
	for _, entry := range append(slices.Clone(e.entries), e.dropTags) {
		entry.SetText("")
	}
	e.save.Disable()
}

// load fetches the single selected disk. Fields that are being edited keep their text.
func (e *editor) load() {
	if e.stopLoad(); len(e.ids) != 1 || e.saving > 0 {
		return
	}
	id := e.ids[0]
	e.stopLoad = uikit.Run(&e.screen.tasks, func(ctx context.Context) (*catalog.Record, error) {
		return e.screen.host.Library.Get(ctx, id)
	}, func(r *catalog.Record, err error) {
		if err != nil {
			e.title.SetText(uikit.Sentence(err))
			return
		}
		e.record = r
		for i, field := range catalog.Fields() {
			untouched := e.entries[i].Text == e.stored[i]
			if e.stored[i] = field.Get(&r.Details); untouched && e.entries[i].Text != e.stored[i] {
				e.entries[i].SetText(e.stored[i])
			}
		}
		e.title.SetText(shortened(numbered(r.ID, r.Name()), 100))
		e.verdict.Importance = qualityImportance(r.Contents.Quality)
		e.verdict.SetText(cmp.Or(r.Contents.Verdict, "Not imaged yet"))
		uikit.Enable(len(r.Captures) > 0, e.open)
		uikit.Enable(e.pending() != nil, e.save)
		e.facts.show(r)
	})
}

// pending returns the edit that was typed, or nil. It touches only changed fields.
func (e *editor) pending() func(*catalog.Details) {
	typed, many, drop := map[int]string{}, len(e.ids) > 1, catalog.SplitTags(e.dropTags.Text)
	for i, entry := range e.entries {
		if entry.Text != e.stored[i] {
			typed[i] = entry.Text
		}
	}
	if len(e.ids) == 0 || len(typed) == 0 && drop == nil {
		return nil
	}
	return func(d *catalog.Details) {
		for i, text := range typed {
			switch field := catalog.Fields()[i]; {
			case many && text == "-":
				field.Set(d, "")
			case many && field.Name == "tags":
				d.Retag(catalog.SplitTags(text), nil)
			default:
				field.Set(d, text)
			}
		}
		d.Retag(nil, drop)
	}
}

// saveTyped saves a single disk's fields unasked. Changing many takes a click.
func (e *editor) saveTyped() {
	if len(e.ids) == 1 {
		e.apply()
	}
}

func (e *editor) apply() {
	edit, ids, s := e.pending(), e.ids, e.screen
	if edit == nil {
		return
	}
	before := slices.Clone(e.stored)
	for i, entry := range e.entries {
		e.stored[i] = entry.Text
	}
	e.save.Disable()
	e.stopLoad()
	e.saving++
	s.footer.say("Saving…", nil)
	uikit.Run(&s.tasks, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, s.host.Library.Update(context.WithoutCancel(ctx), edit, ids...)
	}, func(_ struct{}, err error) {
		e.saving--
		s.footer.say("", nil)
		switch same := slices.Equal(ids, e.ids); {
		case err != nil:
			if uikit.ShowError(s.host.Window, "The changes were not saved", err); same {
				e.stored = before // What was typed stays, to be corrected.
				e.save.Enable()
			}
		case same && len(ids) > 1:
			e.blank()
			fallthrough
		default:
			s.footer.say("Saved "+disks(len(ids))+".", nil)
		}
		s.Reload()
	})
}
