package library

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// A finding is a group of equal disks or a pair of similar ones.
type finding struct {
	heading, advice string
	disks           []catalog.Row
	// dropped holds the disks that the user does not want to keep.
	dropped map[int64]bool
	// mergeable says that they may be captures of one disk, and mends that a
	// merge would give a better image.
	mergeable, mends bool
}

// mostCompared bounds the disks of a group that are shown at a time.
const mostCompared = 30

// findingsOf puts first the pairs that a merge would improve. Of equal disks it
// suggests keeping the best read, and of different ones both.
func findingsOf(d catalog.Duplicates) []*finding {
	var first, rest []*finding
	for _, group := range d.Identical {
		f := &finding{
			heading: disks(len(group)) + " with identical contents", disks: group[:min(len(group), mostCompared)], mergeable: true,
			advice: "Merge records of one physical disk: the one that stays gets the other's captures, notes and photographs. Keep both if you own two copies.",
		}
		if len(group) > mostCompared {
			f.advice += fmt.Sprintf("\n\nThese are the first %d. Look for duplicates again to see the others.", mostCompared)
		}
		rest = append(rest, f.keepingFirst())
	}
	for _, pair := range d.Similar {
		f := &finding{
			heading: shelve.Likeness(pair), advice: joined("\n\n", pair.Advice(), strings.Join(pair.Differences(), "\n\n")),
			disks: []catalog.Row{pair.A, pair.B}, dropped: map[int64]bool{}, mergeable: pair.Mergeable || pair.Percent == 100, mends: pair.Mergeable,
		}
		if f.mends {
			f.heading = "Two damaged captures of one disk"
			first = append(first, f.keepingFirst())
		} else {
			rest = append(rest, f)
		}
	}
	return slices.Concat(first, rest)
}

// keepingFirst suggests keeping only the first disk whose files are in order.
func (f *finding) keepingFirst() *finding {
	kept := max(slices.IndexFunc(f.disks, func(row catalog.Row) bool { return row.Fault == "" }), 0)
	f.dropped = map[int64]bool{}
	for i, row := range f.disks {
		f.dropped[row.ID] = i != kept
	}
	return f
}

func (s *Screen) findDuplicates() {
	runJob(s, "Looking for duplicates", func(ctx context.Context, _ catalog.Progress) (catalog.Duplicates, error) {
		return s.host.Library.Duplicates(ctx)
	}, s.showDuplicates)
}

// A duplicatesDialog takes the user through the findings, and stays open meanwhile.
type duplicatesDialog struct {
	screen   *Screen
	dialog   *modal.Dialog
	findings []*finding
	// gone says of each disk that has left the collection what became of it.
	gone map[int64]string

	list                *pickList
	detail              page
	merge, remove, undo *widget.Button
	// changes counts those made here that can still be undone.
	changes int
}

func (s *Screen) showDuplicates(found catalog.Duplicates) {
	d := &duplicatesDialog{screen: s, findings: findingsOf(found), gone: map[int64]string{}, detail: newPage()}
	if len(d.findings) == 0 {
		uikit.Inform(s.host.Window, "No duplicates", "No two disks of the collection hold the same, or nearly the same.")
		return
	}
	d.list = newPickList(func() int { return len(d.findings) }, func() fyne.CanvasObject { return uikit.Tight(uikit.Line(""), secondary("")) }, d.showSummary)
	d.list.onMoved = func(int) {
		d.detail.content.ScrollToTop()
		d.showDetail()
	}
	d.merge, d.remove = widget.NewButton("", d.mergeDropped), widget.NewButton("", d.removeDropped)
	d.undo = widget.NewButtonWithIcon("Undo", theme.ContentUndoIcon(), s.Undo)
	right := border(nil, container.NewHBox(d.merge, d.remove, layout.NewSpacer(), d.undo), widget.NewSeparator(), nil, d.detail.content)
	title := fmt.Sprintf("Duplicates: %s, %s", condition.Count(len(found.Identical), "identical group"), condition.Count(len(found.Similar), "similar pair"))
	d.dialog = modal.New(s.host.Window, title, border(nil, nil, container.NewStack(uikit.Strut(300, 0), d.list), nil, right), closeButton)
	s.showLarge(d.dialog, 960, 580)
	d.list.moveTo(0)
}

// split sorts the disks of a finding that are still in the collection.
func (d *duplicatesDialog) split(f *finding) (kept, dropped []int64) {
	for _, row := range f.disks {
		switch {
		case d.gone[row.ID] != "":
		case f.dropped[row.ID]:
			dropped = append(dropped, row.ID)
		default:
			kept = append(kept, row.ID)
		}
	}
	return kept, dropped
}

func (d *duplicatesDialog) settled(f *finding) bool {
	kept, dropped := d.split(f)
	return len(kept)+len(dropped) < 2
}

func (d *duplicatesDialog) showSummary(i int, object fyne.CanvasObject) {
	f, lines := d.findings[i], object.(*fyne.Container).Objects
	var ids []int64
	for _, row := range f.disks {
		ids = append(ids, row.ID)
	}
	setText(lines[0].(*widget.Label), numbers(ids)+": "+shortened(f.disks[0].Name(), 100))
	state, text := lines[1].(*widget.Label), f.heading
	state.Importance = widget.LowImportance
	if d.settled(f) {
		state.Importance, text = widget.SuccessImportance, "Settled"
	}
	state.SetText(text)
}

func (d *duplicatesDialog) showDetail() {
	f := d.findings[d.list.at]
	parts := []fyne.CanvasObject{uikit.Heading(f.heading)}
	for _, row := range f.disks {
		var choice fyne.CanvasObject = &widget.Check{Text: "Keep", Checked: !f.dropped[row.ID], OnChanged: func(keep bool) {
			f.dropped[row.ID] = !keep
			d.showButtons()
		}}
		switch {
		case d.gone[row.ID] != "":
			choice = secondary(d.gone[row.ID])
		case d.settled(f):
			choice = &widget.Label{Text: "Kept", Importance: widget.SuccessImportance}
		}
		show := widget.NewButton("Show", func() {
			d.dialog.Hide()
			d.screen.Reveal(row.ID)
		})
		left := container.NewStack(uikit.Strut(80, 0), container.NewVBox(choice))
		parts = append(parts, border(nil, nil, left, container.NewCenter(show), diskCard(row)), widget.NewSeparator())
	}
	d.detail.show(append(parts, uikit.Paragraph(cut(f.advice, 3000))))
	d.showButtons()
}

func (d *duplicatesDialog) showButtons() {
	f := d.findings[d.list.at]
	kept, dropped := d.split(f)
	decided := len(kept) > 0 && len(dropped) > 0 && d.screen.writable()
	canMerge := decided && len(kept) == 1 && len(dropped) < mostMerged
	d.merge.Text, d.remove.Text, d.merge.Importance = "Merge…", "Untick a disk to remove it", widget.MediumImportance
	if decided {
		d.remove.Text = "Remove " + numbers(dropped)
	}
	if canMerge {
		d.merge.Text = fmt.Sprintf("Merge %s into %s…", numbers(dropped), numbers(kept))
	}
	if f.mends {
		d.merge.Importance = widget.HighImportance
	}
	uikit.Enable(canMerge, d.merge)
	uikit.Enable(decided, d.remove)
	uikit.Show(f.mergeable && !d.settled(f), d.merge)
	uikit.Show(!d.settled(f), d.remove)
	uikit.Show(d.changes > 0, d.undo)
	d.merge.Refresh()
	d.remove.Refresh()
	d.dialog.Fit()
}

func (d *duplicatesDialog) removeDropped() {
	_, dropped := d.split(d.findings[d.list.at])
	d.remove.Disable()
	d.screen.removeThen(dropped, func(done bool) { d.changed(dropped, "Removed", done) })
}

func (d *duplicatesDialog) mergeDropped() {
	kept, dropped := d.split(d.findings[d.list.at])
	all := slices.Concat(kept, dropped)
	d.screen.offerMerge(all, func(into int64, done bool) {
		d.changed(slices.DeleteFunc(slices.Clone(all), func(id int64) bool { return id == into }), "Merged", done)
	})
}

// changed follows disks leaving the collection, or coming back.
func (d *duplicatesDialog) changed(ids []int64, how string, done bool) {
	d.changes++
	if !done {
		d.changes, how = d.changes-2, ""
	}
	for _, id := range ids {
		d.gone[id] = how
	}
	if d.screen.canvas().Overlays().Top() != nil {
		d.list.Refresh()
		d.showDetail()
		d.screen.canvas().Focus(d.list)
	}
}
