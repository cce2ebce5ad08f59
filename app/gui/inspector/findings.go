package inspector

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/survey"
	"halftrack/widgets/diskdraw"
)

// The findingsTab says what is wrong or unusual, and offers what to do about it.
type findingsTab struct {
	in    *Inspector
	item  *container.TabItem
	cards *fyne.Container
}

func newFindingsTab(in *Inspector) *findingsTab {
	t := &findingsTab{in: in, cards: container.NewVBox()}
	t.item = container.NewTabItem("Findings", container.NewVScroll(t.cards))
	return t
}

func (t *findingsTab) show() {
	in, a := t.in, t.in.assessment
	t.cards.Objects, t.item.Text = nil, "Findings"
	defer t.item.Content.Refresh()
	if a == nil {
		t.cards.Add(uikit.Paragraph("The disk is surveyed once it has been read."))
		return
	}
	for _, p := range a.Problems {
		actions := []fyne.CanvasObject{widget.NewButton("Show", func() { in.goTo(p.Sectors[0]) })}
		if p.Cause.RetryHelps() {
			actions = append(actions, widget.NewButton("Read bad tracks again…", in.host.ReadAgain))
		}
		t.add(p.Summary, p.Advice, actions...)
	}
	for _, f := range a.Findings {
		var actions []fyne.CanvasObject
		if len(f.Tracks) > 0 {
			actions = append(actions, widget.NewButton("Show", func() { in.reveal(diskdraw.Spot{Ring: in.scene.Band(f.Tracks[0])}) }))
		}
		keep := widget.NewButton("Export as "+f.Keep+" to keep this…", func() { in.host.Export(f.Keep) })
		t.add(findingTitle(f.Kind), f.Text, append(actions, keep)...)
	}
	const mostWarnings = 30
	if n := len(a.Warnings); n > 0 {
		t.add(condition.Count(n, "warning"), strings.Join(a.Warnings[:min(n, mostWarnings)], "\n"))
	}
	if n := len(t.cards.Objects); n > 0 {
		t.item.Text = fmt.Sprintf("Findings (%d)", n)
	} else {
		t.add("Nothing unusual", "No damage, copy protection or odd recording was found.")
	}
}

func findingTitle(kind survey.Kind) string {
	if kind == survey.HalfTracks {
		return "Half-tracks"
	}
	return uikit.Capitalized(strings.ReplaceAll(string(kind), "-", " "))
}

func (t *findingsTab) add(title, text string, actions ...fyne.CanvasObject) {
	heading := uikit.Paragraph(title)
	heading.TextStyle.Bold = true
	card := container.NewVBox(uikit.Tight(heading, uikit.Paragraph(text)))
	if len(actions) > 0 {
		card.Add(container.New(layout.NewCustomPaddedLayout(-theme.Padding(), theme.Padding(), theme.InnerPadding(), 0), container.NewHBox(actions...)))
	}
	card.Add(widget.NewSeparator())
	t.cards.Objects = append(t.cards.Objects, card)
}

// The detailsTab lists the format, the layout and each source's metadata.
type detailsTab struct {
	content *container.Scroll
	text    *widget.RichText
}

func newDetailsTab() *detailsTab {
	t := &detailsTab{text: &widget.RichText{Wrapping: fyne.TextWrapWord}}
	t.content = container.NewVScroll(t.text)
	return t
}

func (t *detailsTab) show(d *disk.Disk) {
	const mostFields, longest = 200, 1000
	t.text.Segments = nil
	fields := condition.Details(d)
	for _, field := range fields[:min(len(fields), mostFields)] {
		name := widget.RichTextStyle{Inline: true, ColorName: theme.ColorNamePlaceHolder}
		value := widget.RichTextStyle{TextStyle: fyne.TextStyle{Bold: field.Name == "Source" || field.Name == "Format"}}
		t.text.Segments = append(t.text.Segments,
			&widget.TextSegment{Text: field.Name + ":  ", Style: name},
			&widget.TextSegment{Text: fmt.Sprintf("%.*s", longest, field.Value), Style: value})
	}
	t.content.Refresh()
}
