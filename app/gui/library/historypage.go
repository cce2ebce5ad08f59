package library

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The historyPage is the editor's tab for what has happened to a record, the latest first.
type historyPage struct {
	page
	screen *Screen
}

func newHistoryPage(s *Screen) *historyPage { return &historyPage{newPage(), s} }

func (p *historyPage) show(r *catalog.Record) {
	const mostShown = 30
	if r == p.record {
		return
	}
	events := r.Events()
	slices.Reverse(events)
	var parts []fyne.CanvasObject
	if merges := len(r.Merges); merges > 0 {
		text := fmt.Sprintf("Undo the merge with #%d", r.Merges[merges-1].From)
		parts = append(parts, widget.NewButton(text, func() { p.screen.undoMerge(r) }))
	}
	for _, event := range events[:min(len(events), mostShown)] {
		parts = append(parts, eventView(event))
	}
	if len(events) == 0 {
		parts = append(parts, uikit.Hint("Added on "+r.Added.Local().Format(timeLayout)+". Nothing has been recorded since."))
	}
	if len(events) > mostShown {
		parts = append(parts, widget.NewButton(fmt.Sprintf("All %d events…", len(events)), func() {
			var lines []string
			for _, event := range events {
				lines = append(lines, event.String())
			}
			p.screen.showReport("History", numbered(r.ID, r.Name()), lines)
		}))
	}
	p.set(r, parts)
}

func eventView(event catalog.Event) fyne.CanvasObject {
	kind := &widget.Label{Text: uikit.Capitalized(string(event.Kind)), TextStyle: fyne.TextStyle{Bold: true}}
	if event.Failed {
		kind.Text, kind.Importance = "Fault found", widget.DangerImportance
	}
	when := secondary(joined(", ", event.Time.Local().Format(timeLayout), event.By))
	when.Alignment = fyne.TextAlignTrailing
	heading := border(nil, nil, kind, nil, when)
	if event.Detail == "" {
		return heading
	}
	return uikit.Tight(heading, uikit.Paragraph(shortened(event.Detail, 400)))
}
