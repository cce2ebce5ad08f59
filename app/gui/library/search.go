package library

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A listing is the result of a search, with the rows that will be in view.
type listing struct {
	query    catalog.Query
	revision int64
	ids      []int64
	rows     []catalog.Row
	// revealRemoved says that the disk to reveal is among the removed ones.
	revealRemoved bool
}

// search runs the query. A fresh one starts at the top; a reload stays in place.
func (s *Screen) search(fresh bool) {
	query, near, reveal := s.filters.query(), s.browser.near, s.reveal
	by, descending := s.browser.view.sortColumn(), s.browser.view.Descending
	if fresh {
		near = 0
	}
	s.stopSearch()
	s.stopSearch = uikit.Run(&s.tasks, func(ctx context.Context) (found listing, err error) {
		lib := s.host.Library
		found.query = query
		if len(reveal) > 0 {
			r, err := lib.Get(ctx, reveal[0])
			found.revealRemoved = err == nil && !r.Removed.IsZero()
		}
		found.revision, err = lib.Revision(ctx)
		if err == nil {
			found.ids, err = sortedSearch(ctx, lib, query, by, descending)
		}
		if err == nil {
			found.rows, err = lib.Rows(ctx, around(found.ids, near))
		}
		return found, err
	}, func(found listing, err error) {
		unfiltered := catalog.Query{Removed: found.revealRemoved}
		if len(reveal) > 0 && !slices.Contains(found.ids, reveal[0]) && query != unfiltered {
			s.filters.show(unfiltered)
			return
		}
		s.revision, s.reveal = found.revision, nil
		s.explainEmpty(found, err)
		s.browser.show(found, fresh)
		if len(reveal) > 0 {
			s.browser.selectDisks(reveal)
		}
	})
}

// sortedSearch lists the disks of a query in the order of a column. The library
// sorts by the columns that it indexes, and the others are sorted here.
func sortedSearch(ctx context.Context, lib *catalog.Library, query catalog.Query, by column, descending bool) ([]int64, error) {
	if by.order != "" {
		query.Order, query.Descending = by.order, descending
		return lib.Search(ctx, query)
	}
	ids, err := lib.Search(ctx, query)
	if err != nil {
		return nil, err
	}
	rows, err := lib.Rows(ctx, ids)
	if err != nil {
		return nil, err
	}
	// Few values occur, so only the distinct ones are collated.
	disksOf := map[string][]int64{}
	var values []string
	for _, row := range rows {
		value := by.text(row)
		if disksOf[value] == nil && value != "" {
			values = append(values, value)
		}
		disksOf[value] = append(disksOf[value], row.ID)
	}
	collate.New(language.Und, collate.Loose, collate.Numeric).SortStrings(values)
	ids = ids[:0]
	for _, value := range append(values, "") {
		ids = append(ids, disksOf[value]...)
	}
	if descending {
		slices.Reverse(ids)
	}
	return ids, nil
}

// An emptyState stands in for a list that has nothing to show.
type emptyState struct {
	content       *fyne.Container
	heading, text *widget.Label
	button        *widget.Button
}

func newEmptyState() *emptyState {
	e := &emptyState{
		heading: &widget.Label{Alignment: fyne.TextAlignCenter, SizeName: theme.SizeNameSubHeadingText, TextStyle: fyne.TextStyle{Bold: true}},
		text:    &widget.Label{Alignment: fyne.TextAlignCenter, Wrapping: fyne.TextWrapWord},
		button:  &widget.Button{Importance: widget.HighImportance},
	}
	e.content = container.NewCenter(container.NewVBox(uikit.Strut(440, 0), e.heading, container.NewStack(uikit.Strut(0, 72), e.text), container.NewCenter(e.button)))
	e.content.Hide()
	return e
}

func (s *Screen) explainEmpty(found listing, err error) {
	say := func(heading, text, verb string, action func()) {
		s.empty.heading.SetText(heading)
		s.empty.text.SetText(text)
		s.empty.button.OnTapped = action
		s.empty.button.SetText(verb)
	}
	query, empty := found.query, len(found.ids) == 0
	switch {
	case err != nil:
		say("The catalog cannot be read", uikit.Sentence(err), "Try again", s.Reload)
	case !empty:
	case query == catalog.Query{Removed: true}:
		say("No removed disks", "A disk that you remove waits here with all its files, until you restore it or delete it for good.", "Back to the collection", s.filters.clear)
	case query.Text != "" && !query.Contents:
		say("No disk matches", "Every word must occur in a disk's details, its notes or the names of its files, and every filter must hold.",
			"Search inside the files too", func() { s.filters.contents.SetChecked(true) })
	case s.filters.active():
		say("No disk matches", "Every word must occur, and every filter must hold.", "Show all disks", s.filters.clear)
	default:
		say("Your collection starts here", "Every disk that you image is filed here. You can also bring in the images that you have, or drop them on this window.", "Import a folder…", s.importFolder)
	}
	uikit.Show(empty, s.empty.content)
	uikit.Show(!empty, s.browser.content)
	uikit.Show(!empty || s.filters.active(), s.side)
	s.relayout()
}
