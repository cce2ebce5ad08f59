package gui

import (
	"context"
	"fmt"
	"slices"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

// leftoverTitle keeps an export of leftovers from taking the name of the disk itself.
func leftoverTitle(title string) string { return stem(title) + " (leftovers)" }

// visibleDisk returns the format that the disk view shows, and its name.
func (s *shell) visibleDisk() (d *disk.Disk, title string) {
	d = s.inspector.Scene().Disk
	if d != s.doc.disk && d.Remains != "" {
		return d, leftoverTitle(s.doc.title)
	}
	return d, s.doc.title
}

func (s *shell) hasLeftovers() bool { return s.finished() && len(s.doc.disk.Leftovers) > 0 }

// pickLeftovers offers to show what remains of an earlier format as a disk of its own.
func (s *shell) pickLeftovers() {
	doc := s.doc
	var names []string
	for i, old := range doc.disk.Leftovers {
		names = append(names, fmt.Sprintf("%d. %s, %s", i+1, old.Format.Title, old.Remains))
	}
	which := &widget.RadioGroup{Options: names, Selected: names[0], Required: true}
	text := "This disk was used for something else before it was last formatted, and parts of that remain. You can look through them and export them like any other disk."
	open := modal.Button{Text: "Open", Role: modal.Default, Action: func() {
		// Sectors of leftovers are recovered only when those are asked for.
		options := engine.Options{Format: doc.format, Leftover: slices.Index(names, which.Selected) + 1}
		s.load("Decoding the leftovers", "The leftovers were not decoded", document{title: leftoverTitle(doc.title)}, func(ctx context.Context) (*disk.Disk, error) {
			return engine.Decode(ctx, options, doc.disk.Sources...)
		})
	}}
	modal.New(s.window, "Leftovers of an earlier format", container.NewVBox(uikit.Paragraph(text), which), modal.Cancel(), open).Show()
}
