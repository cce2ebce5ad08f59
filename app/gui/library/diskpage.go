package library

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// timeLayout is how the editor shows a moment.
const timeLayout = "2 Jan 2006 15:04"

// The diskPage is the editor's tab for what decoding found, and for the captures.
type diskPage struct {
	page
	screen *Screen
}

func newDiskPage(s *Screen) *diskPage { return &diskPage{newPage(), s} }

func (p *diskPage) show(r *catalog.Record) {
	if r == p.record {
		return
	}
	s := p.screen
	parts := p.faultParts(r)
	again := widget.NewButton("Decode again", func() { s.decodeAgain([]int64{r.ID}) })
	uikit.Enable(len(r.Captures) > 0, again)
	parts = append(parts, factTable(diskFacts(r)),
		buttonRow(widget.NewButton("Correct format…", func() { s.correct(r.ID) }), again),
		buttonRow(widget.NewButton("Add a capture…", func() { s.addCapture(r.ID) }), widget.NewButton("Show in folder", func() { s.showInFolder(r.ID) })),
		p.flipSideButtons(r))
	for _, c := range slices.Backward(r.Captures) {
		parts = append(parts, widget.NewSeparator(), p.capture(r, c))
	}
	p.set(r, parts)
}

func (p *diskPage) faultParts(r *catalog.Record) []fyne.CanvasObject {
	if r.Fault == "" {
		return nil
	}
	warning := uikit.Paragraph(fmt.Sprintf("A file of this disk is %s. What follows was found before that happened.", r.Fault))
	warning.Importance = widget.DangerImportance
	return []fyne.CanvasObject{warning, buttonRow(widget.NewButton("Repair…", p.screen.repair), widget.NewButton("Relink…", p.screen.relink))}
}

// diskFacts lists what decoding found, and what the user has corrected.
func diskFacts(r *catalog.Record) []disk.Field {
	facts := []disk.Field{{Name: "Sectors", Value: cmp.Or(r.Contents.Verdict, "Not imaged yet")}}
	corrected := map[string]bool{"Format": r.Correction.Format != "", "System": r.Correction.System != ""}
	for _, fact := range shelve.ContentsFacts(r.Contents) {
		if corrected[fact.Name] {
			fact.Value += " (set by hand)"
		}
		facts = append(facts, fact)
	}
	for _, match := range r.Matches {
		facts = append(facts, disk.Field{Name: "Identified as", Value: shelve.MatchText(match)})
	}
	return facts
}

// factTable shows the facts that have a value, each beside its name.
func factTable(facts []disk.Field) fyne.CanvasObject {
	const nameWidth, longest = 108, 1000
	var rows []fyne.CanvasObject
	for _, fact := range facts {
		if fact.Value == "" {
			continue
		}
		value := uikit.Paragraph(cut(fact.Value, longest))
		name := container.NewVBox(container.NewStack(uikit.Strut(nameWidth, 0), &widget.Label{Text: fact.Name, Importance: widget.LowImportance}))
		rows = append(rows, border(nil, nil, name, nil, value))
	}
	return container.New(layout.NewCustomPaddedVBoxLayout(-2.5*theme.Padding()), rows...)
}

func buttonRow(buttons ...fyne.CanvasObject) fyne.CanvasObject {
	return container.NewGridWithColumns(2, buttons...)
}

func (p *diskPage) flipSideButtons(r *catalog.Record) fyne.CanvasObject {
	s := p.screen
	if r.FlipSide == 0 {
		return buttonRow(widget.NewButton("Link flip side…", func() { s.askForFlipSide(r) }))
	}
	return buttonRow(
		widget.NewButton("Flip side: "+numbered(r.FlipSide, ""), func() { s.Reveal(r.FlipSide) }),
		widget.NewButton("Unlink", func() { s.linkSides(r.ID, 0) }))
}

func (p *diskPage) capture(r *catalog.Record, c catalog.Capture) fyne.CanvasObject {
	buttons := []fyne.CanvasObject{widget.NewButton(condition.Count(len(c.Files), "file")+"…", func() { p.showFiles(r, c) })}
	for _, file := range c.Files {
		if file.Role == catalog.LogFile {
			buttons = append(buttons, widget.NewButton("Log…", func() { p.screen.showText(r, file) }))
		}
	}
	heading := uikit.Heading(c.Container + ", " + c.Time.Local().Format(timeLayout))
	return container.NewVBox(uikit.Tight(heading, factTable(shelve.CaptureFacts(c))), buttonRow(buttons...))
}

func (p *diskPage) showFiles(r *catalog.Record, c catalog.Capture) {
	var lines []string
	for _, file := range c.Files {
		lines = append(lines, fmt.Sprintf("%s (%s, %d bytes), SHA-256 %s", file.Path, file.Role, file.Size, file.SHA256))
	}
	p.screen.showReport("Files of the capture", "The disk's folder is "+filepath.Join(p.screen.host.Library.Dir(), r.Folder), lines)
}

// showText shows a log or a note. One that is not plain text is shown in its folder.
func (s *Screen) showText(r *catalog.Record, file catalog.File) {
	lib := s.host.Library
	uikit.Run(&s.tasks, func(context.Context) (string, error) { return lib.NoteText(r, file) }, func(text string, err error) {
		switch {
		case err != nil:
			uikit.ShowError(s.host.Window, "The file could not be read", err)
		case strings.TrimSpace(text) == "":
			uikit.ShowInFolder(s.host.Window, lib.Path(r, file))
		default:
			s.showReport(shortened(filepath.Base(file.Path), 80), numbered(r.ID, r.Name()), strings.Split(strings.TrimSpace(text), "\n"))
		}
	})
}
