package library

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// A finding is a group of equal disks or a pair of similar ones.
type finding struct {
	heading, advice string
	disks           []catalog.Row
	// mergeable says that the first two may be captures of one disk.
	mergeable, urged bool
}

// findingsOf puts first the pairs that a merge would improve.
func findingsOf(d catalog.Duplicates) []finding {
	var urged, rest []finding
	for _, group := range d.Identical {
		rest = append(rest, finding{
			heading: disks(len(group)) + " with identical contents", disks: group, mergeable: true,
			advice: "If the first two are images of one physical disk, merging keeps both captures under one record.",
		})
	}
	for _, pair := range d.Similar {
		f := finding{shelve.Likeness(pair), strings.Join(pair.Differences(), "\n\n"), []catalog.Row{pair.A, pair.B}, pair.Mergeable || pair.Percent == 100, pair.Mergeable}
		if !pair.Mergeable {
			f.advice = cmp.Or(f.advice, "No file differs.")
			rest = append(rest, f)
			continue
		}
		f.heading = "Two damaged captures of one disk"
		f.advice = "Each has sectors that the other lacks. Merging gives one record with both captures and a better image.\n\n" + f.advice
		urged = append(urged, f)
	}
	return slices.Concat(urged, rest)
}

func (s *Screen) findDuplicates() {
	runJob(s, "Looking for duplicates", func(ctx context.Context, _ catalog.Progress) (catalog.Duplicates, error) {
		return s.host.Library.Duplicates(ctx)
	}, s.showDuplicates)
}

func (s *Screen) showDuplicates(found catalog.Duplicates) {
	findings := findingsOf(found)
	if len(findings) == 0 {
		uikit.Inform(s.host.Window, "No duplicates", "No two disks of the collection hold the same, or nearly the same.")
		return
	}
	list := widget.NewList(func() int { return len(findings) }, func() fyne.CanvasObject { return uikit.Tight(uikit.Line(""), secondary("")) },
		func(i int, object fyne.CanvasObject) {
			lines := object.(*fyne.Container).Objects
			lines[0].(*widget.Label).SetText(shortened(findings[i].disks[0].Name(), 100))
			lines[1].(*widget.Label).SetText(findings[i].heading)
		})
	detail := container.NewVBox()
	scroll := container.NewVScroll(container.NewPadded(detail))
	title := fmt.Sprintf("Duplicates: %s, %s", condition.Count(len(found.Identical), "identical group"), condition.Count(len(found.Similar), "similar pair"))
	d := dialog.NewCustom(title, "Close", container.NewBorder(nil, nil, container.NewStack(uikit.Strut(310, 0), list), nil, scroll), s.host.Window)
	list.OnSelected = func(i int) {
		detail.Objects = s.findingDetail(findings[i], d)
		scroll.Refresh()
	}
	s.showLarge(d, fyne.NewSize(940, 560))
	list.Select(0)
}

func (s *Screen) findingDetail(f finding, d dialog.Dialog) []fyne.CanvasObject {
	const most = 30
	parts := []fyne.CanvasObject{uikit.Heading(f.heading)}
	for _, row := range f.disks[:min(len(f.disks), most)] {
		show := widget.NewButton("Show", func() {
			d.Hide()
			s.Reveal(row.ID)
		})
		parts = append(parts, container.NewBorder(nil, nil, nil, container.NewCenter(show),
			uikit.Tight(uikit.Line(shortened(numbered(row.ID, row.Name()), 100)), secondary(row.File+": "+row.Verdict))))
	}
	if len(f.disks) > most {
		parts = append(parts, secondary(fmt.Sprintf("and %d more", len(f.disks)-most)))
	}
	if f.mergeable {
		into, from := f.disks[0].ID, f.disks[1].ID
		merge := widget.NewButton(fmt.Sprintf("Merge #%d into #%d", from, into), func() {
			d.Hide()
			s.merge(into, from)
		})
		if f.urged {
			merge.Importance = widget.HighImportance
		}
		parts = append(parts, container.NewHBox(merge))
	}
	return append(parts, uikit.Paragraph(shortened(f.advice, 3000)))
}

func (s *Screen) merge(into, from int64) {
	runJob(s, "Merging", func(ctx context.Context, _ catalog.Progress) (*catalog.Record, error) {
		return s.host.Library.Merge(ctx, into, from)
	}, func(r *catalog.Record) {
		s.Reveal(into)
		text := fmt.Sprintf("“%s” now has %s. Disk #%d is among the removed disks.", shortened(r.Name(), 100), r.Contents.Verdict, from)
		uikit.ShowDialog(dialog.NewCustomConfirm("Merged", "More duplicates", "Close", uikit.Paragraph(text), func(more bool) {
			if more {
				s.findDuplicates()
			}
		}, s.host.Window))
	})
}
