package library

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The filesPage is the editor's tab for the files on a disk. Those that the
// search found come first, with what it found inside them.
type filesPage struct {
	screen  *Screen
	content fyne.CanvasObject
	summary *widget.Label
	list    *pickList
	lines   []fileLine
	id      int64
}

// A fileLine is a file, or an excerpt from the one above it.
type fileLine struct {
	text, detail string
	importance   widget.Importance
	found        bool
}

func newFilesPage(s *Screen) *filesPage {
	p := &filesPage{screen: s, summary: secondary("")}
	p.list = newPickList(func() int { return len(p.lines) }, func() fyne.CanvasObject {
		cells := border(nil, nil, nil, &widget.Label{Importance: widget.LowImportance}, uikit.Line(""))
		return container.New(layout.NewCustomPaddedLayout(-theme.Padding(), -theme.Padding(), 0, 0), cells)
	}, p.showLine)
	p.content = border(p.summary, nil, nil, nil, p.list)
	return p
}

func (p *filesPage) showLine(i int, object fyne.CanvasObject) {
	line, cells := p.lines[i], object.(*fyne.Container).Objects[0].(*fyne.Container)
	name := cells.Objects[0].(*widget.Label)
	name.Importance, name.TextStyle.Bold = line.importance, line.found
	name.SetText(line.text)
	setText(cells.Objects[1].(*widget.Label), line.detail)
	uikit.Relayout(cells)
}

func (p *filesPage) show(r *catalog.Record) {
	entries, systems := r.Contents.Entries, r.Contents.FileSystem
	others := r.Contents.Others
	if r.Contents.Back != nil {
		others = append(slices.Clone(others), *r.Contents.Back)
	}
	for _, other := range others {
		entries, systems = slices.Concat(entries, other.Entries), joined(" and ", systems, other.FileSystem)
	}
	summary := "No known file system"
	if systems != "" {
		summary = systems + ", " + condition.Count(len(entries), "file")
	}
	setText(p.summary, summary)
	p.lines = fileLines(entries, p.screen.browser.placesOf(r.ID))
	if r.ID != p.id {
		p.id = r.ID
		p.list.clearSelection()
		p.list.ScrollToTop()
	}
	p.list.Refresh()
}

func fileLines(entries []catalog.Entry, places []catalog.Place) []fileLine {
	found, excerpts := map[string]bool{}, map[string]string{}
	for _, place := range places {
		found[place.Name] = found[place.Name] || place.Kind == catalog.InFileName || place.Kind == catalog.InContents
		if place.Kind == catalog.InContents {
			excerpts[place.Name] = place.Excerpt
		}
	}
	var first, rest []fileLine
	for _, entry := range entries {
		line := fileLine{text: entry.Path, detail: fmt.Sprintf("%s  %d", entry.Type, entry.Size), found: found[entry.Path]}
		if entry.Damaged {
			line.importance, line.detail = widget.WarningImportance, "damaged  "+line.detail
		}
		switch {
		case excerpts[entry.Path] != "":
			first = append(first, line, fileLine{text: "   " + excerpts[entry.Path], importance: widget.HighImportance})
		case line.found:
			first = append(first, line)
		default:
			rest = append(rest, line)
		}
	}
	return append(first, rest...)
}
