package library

import (
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// showHealth shows what share of the collection has each quality, and leads to those disks.
func (s *Screen) showHealth() {
	h, rows := s.health, container.New(layout.NewFormLayout())
	d := dialog.NewCustom("Health of "+disks(h.Disks), "Close", rows, s.host.Window)
	add := func(title string, value fyne.CanvasObject, verb string, action func()) *widget.Button {
		button := widget.NewButton(verb, func() {
			d.Hide()
			action()
		})
		rows.Objects = append(rows.Objects, widget.NewLabel(title), container.NewBorder(nil, nil, nil, container.NewStack(uikit.Strut(64, 0), button), value))
		return button
	}
	share := func(title string, count int, filter func()) {
		bar := &widget.ProgressBar{Max: float64(max(h.Disks, 1)), Value: float64(count), TextFormatter: func() string { return "" }}
		number := container.NewStack(uikit.Strut(64, 0), &widget.Label{Text: strconv.Itoa(count), Alignment: fyne.TextAlignTrailing})
		uikit.Enable(count > 0, add(title, container.NewBorder(nil, nil, number, nil, bar), "Show", func() {
			s.filters.clear()
			filter()
		}))
	}
	for _, quality := range catalog.Qualities() {
		share(qualityTitle(quality), h.Qualities[quality], func() { s.filters.quality.set(qualityTitle(quality)) })
	}
	share("Need another read", h.NeedsRead, func() { s.filters.needsRead.SetChecked(true) })
	share("Removed", h.Removed, func() { s.filters.removed.SetChecked(true) })
	add("Identified", uikit.Line(disks(h.Identified)), "Identify", s.identify)
	add("Files", uikit.Line(uikit.Capitalized(shelve.LastCheck(h))), "Verify", s.verify)
	uikit.ShowDialog(d)
}
