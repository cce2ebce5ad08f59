package library

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// mostMerged bounds the records of one merge, whose changes the user must be able to read.
const mostMerged = 8

// A mergeDialog says what merging some records will change, for whichever is to stay.
type mergeDialog struct {
	screen  *Screen
	dialog  *modal.Dialog
	rows    []catalog.Row
	keep    *widget.RadioGroup
	changes *widget.Label
	stop    func()
}

// offerMerge asks whether to merge records, and suggests keeping the first. It
// tells changed, which may be nil, of the record that stays: when the merge is
// done, and when it has been undone.
func (s *Screen) offerMerge(ids []int64, changed func(into int64, done bool)) {
	s.editor.saveTyped()
	s.typing.afterSaving(func() {
		uikit.Run(&s.tasks, func(ctx context.Context) ([]catalog.Row, error) { return s.host.Library.Rows(ctx, ids) }, func(rows []catalog.Row, err error) {
			if err == nil && len(rows) < 2 {
				err = errors.New("the other record is gone")
			}
			if err != nil {
				uikit.ShowError(s.host.Window, "The records cannot be merged", err)
				return
			}
			s.showMerge(rows, changed)
		})
	})
}

func (s *Screen) showMerge(rows []catalog.Row, changed func(into int64, done bool)) {
	m := &mergeDialog{screen: s, rows: rows, changes: uikit.Paragraph(""), stop: func() {}}
	m.keep = &widget.RadioGroup{Required: true, OnChanged: func(string) { m.preview() }}
	for _, row := range rows {
		m.keep.Options = append(m.keep.Options, shortened(joined(" · ", numbered(row.ID, row.Name()), row.File, shortState(row)), 80))
	}
	m.keep.Selected = m.keep.Options[0]
	top := container.NewVBox(uikit.Paragraph("Merge records only if they are of one physical disk. Which record stays?"), m.keep, widget.NewSeparator(), uikit.Heading("What will change"))
	body := border(top, uikit.Hint("No capture is deleted, and you can undo the merge later from the disk's History tab."), nil, nil, container.NewVScroll(m.changes))
	m.dialog = modal.New(s.host.Window, "Merge records", body, modal.Cancel(), modal.Button{Text: "Merge", Role: modal.Default, Action: func() {
		into, from := m.choice()
		s.merge(into, from, changed)
	}})
	m.dialog.OnClosed = func() { m.stop() }
	s.showLarge(m.dialog, 680, 430+32*float32(len(rows)))
	m.preview()
}

func (m *mergeDialog) choice() (into int64, from []int64) {
	for i, row := range m.rows {
		if m.keep.Options[i] == m.keep.Selected {
			into = row.ID
		} else {
			from = append(from, row.ID)
		}
	}
	return into, from
}

// preview works out the changes, and allows the merge only once they are on show.
func (m *mergeDialog) preview() {
	s, merge := m.screen, m.dialog.Button("Merge")
	into, from := m.choice()
	merge.Disable()
	m.dialog.Complain("")
	m.changes.SetText("Decoding the captures together…")
	m.stop()
	m.stop = uikit.Run(&s.tasks, func(ctx context.Context) (string, error) {
		var lines []string
		for _, id := range from {
			preview, err := s.host.Library.PreviewMerge(ctx, into, id)
			if err != nil {
				return "", err
			}
			if len(from) > 1 {
				lines = append(lines, "", "From "+numbered(id, "")+":")
			}
			for _, change := range preview.Changes {
				lines = append(lines, "•  "+shortened(change, 400))
			}
		}
		return strings.TrimSpace(strings.Join(lines, "\n")), nil
	}, func(text string, err error) {
		m.changes.SetText(text)
		m.dialog.Fit()
		if err != nil {
			m.dialog.Complain(uikit.Sentence(err))
			return
		}
		merge.Enable()
	})
}

func (s *Screen) merge(into int64, from []int64, changed func(into int64, done bool)) {
	lib := s.host.Library
	var merged []int64
	var record *catalog.Record
	s.attempt(func(ctx context.Context) error {
		for _, id := range from {
			r, err := lib.Merge(ctx, into, id)
			if err != nil {
				return err
			}
			record, merged = r, append(merged, id)
		}
		return nil
	}, func(err error) {
		if err != nil {
			uikit.ShowError(s.host.Window, fmt.Sprintf("%s was not merged", numbered(from[len(merged)], "")), err)
		}
		if len(merged) == 0 {
			return
		}
		tell := func(done bool) {
			s.reveal = []int64{into}
			if changed != nil && err == nil {
				changed(into, done)
			}
		}
		s.did(fmt.Sprintf("Merged %s into %s: %s.", numbers(merged), numbered(into, record.Name()), fullState(record.Row())), undoStep{
			what:   "the merge",
			revert: func(ctx context.Context) error { return undoMerges(ctx, lib, into, merged) },
			then:   func() { tell(false) },
		})
		tell(true)
	})
	s.footer.say("Merging…")
}

// undoMerges takes back a record's latest merges, as far as they are from some disks.
func undoMerges(ctx context.Context, lib *catalog.Library, into int64, from []int64) error {
	r, err := lib.Get(ctx, into)
	for err == nil && len(r.Merges) > 0 && slices.Contains(from, r.Merges[len(r.Merges)-1].From) {
		r, err = lib.UndoMerge(ctx, into)
	}
	if err == nil && slices.ContainsFunc(r.Merges, func(m catalog.Merged) bool { return slices.Contains(from, m.From) }) {
		return errors.New("another record has been merged into it since; undo that first, in the disk's History tab")
	}
	return err
}

// undoMerge takes back a record's latest merge, however long ago it was.
func (s *Screen) undoMerge(r *catalog.Record) {
	from := r.Merges[len(r.Merges)-1].From
	text := fmt.Sprintf("%s comes back into the collection, and %s gives up what it got from it. What you have changed since stays.", numbered(from, ""), numbered(r.ID, r.Name()))
	s.confirm("Undo the merge", text, "Undo the merge", func() {
		s.change("The merge was not undone", func(ctx context.Context) error { return undoMerges(ctx, s.host.Library, r.ID, []int64{from}) }, func() {
			s.footer.say("Undid the merge. " + numbered(from, "") + " is back in the collection.")
		})
	})
}

// numbers names disks, as in "#3 and #7".
func numbers(ids []int64) string {
	const mostNamed = 3
	if len(ids) > mostNamed {
		return disks(len(ids))
	}
	var names []string
	for _, id := range ids {
		names = append(names, numbered(id, ""))
	}
	return listed(names)
}

// diskCard shows a disk's name over what tells it from others.
func diskCard(row catalog.Row) fyne.CanvasObject {
	state := newStateLabel()
	state.showFull(row)
	return uikit.Tight(uikit.Heading(numbered(row.ID, row.Name())), secondary(describeRow(row)), state)
}
