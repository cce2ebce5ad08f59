package manual

import (
	"bytes"
	"image/png"
	"net/url"
	"regexp"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/docs"
)

// A block is a heading, paragraph, list, table, picture or piece of code. Fyne renders
// Markdown without tables or hanging indents, so those are laid out here.
type block string

// blocks cuts a page at the empty lines outside code.
func blocks(text string) []block {
	var all []block
	for i, part := range strings.Split(text, "```") {
		if inCode := i%2 == 1; inCode {
			_, code, _ := strings.Cut(part, "\n")
			all = append(all, block("```"+strings.TrimRight(code, "\n ")))
			continue
		}
		for paragraph := range strings.SplitSeq(part, "\n\n") {
			paragraph = strings.TrimSpace(paragraph)
			if paragraph != "" {
				all = append(all, block(paragraph))
			}
		}
	}
	return all
}

// anchor returns the name by which links lead to a heading, or "" for any other block.
func (b block) anchor() string {
	if b[0] != '#' {
		return ""
	}
	return strings.Map(func(c rune) rune {
		switch {
		case c == ' ' || c == '-':
			return '-'
		case unicode.IsLetter(c) || unicode.IsDigit(c):
			return unicode.ToLower(c)
		}
		return -1
	}, strings.TrimLeft(string(b), "# "))
}

// A follower returns what a click on a link does, or nil to leave it to the browser.
type follower func(*url.URL) func()

var listMarker = regexp.MustCompile(`(?m)^(-|\d+\.) `)

func (b block) render(follow follower) fyne.CanvasObject {
	text := string(b)
	switch first := listMarker.FindStringIndex(text); {
	case strings.HasPrefix(text, "```"):
		return &widget.Label{Text: text[3:], TextStyle: fyne.TextStyle{Monospace: true}, Wrapping: fyne.TextWrapBreak, Selectable: true}
	case strings.HasPrefix(text, "!["):
		return picture(text)
	case text[0] == '|':
		return table(text, follow)
	case first != nil && first[0] == 0:
		return list(text, follow)
	}
	return richText(text, follow)
}

// picture shows a picture that is built in, or else the words that stand for it.
func picture(markdown string) fyne.CanvasObject {
	const widest = 760
	words, path, _ := strings.Cut(strings.TrimSuffix(markdown[len("!["):], ")"), "](")
	data, _ := docs.Pages.ReadFile(path) // Decoding fails if it is not there.
	size, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return uikit.Hint(words)
	}
	image := canvas.NewImageFromResource(fyne.NewStaticResource(path, data))
	image.FillMode = canvas.ImageFillContain
	width := min(float32(size.Width), widest)
	image.SetMinSize(fyne.NewSize(width, width*float32(size.Height)/float32(size.Width)))
	return container.NewPadded(container.NewCenter(image))
}

func richText(markdown string, follow follower) fyne.CanvasObject {
	text := widget.NewRichTextFromMarkdown(strings.Join(strings.Fields(markdown), " "))
	for i, segment := range text.Segments {
		link, ok := segment.(*widget.HyperlinkSegment)
		if !ok || link.URL == nil {
			continue
		}
		link.OnTapped = follow(link.URL)
		if link.OnTapped == nil && !link.URL.IsAbs() { // It leads to a file that is not built in.
			text.Segments[i] = &widget.TextSegment{Text: link.Text, Style: widget.RichTextStyleInline}
		}
	}
	return container.New(&wrapping{unbroken: text.Segments}, text)
}

func list(markdown string, follow follower) fyne.CanvasObject {
	items, markers := uikit.Tight(), listMarker.FindAllString(markdown, -1)
	for i, item := range listMarker.Split(markdown, -1)[1:] {
		marker := widget.NewLabel(strings.Replace(strings.TrimSpace(markers[i]), "-", "•", 1))
		items.Objects = append(items.Objects, container.NewBorder(nil, nil, marker, nil, richText(item, follow)))
	}
	return items
}

func table(markdown string, follow follower) fyne.CanvasObject {
	const narrowest, widest = 10, 70
	var rows [][]string
	var widths columns
	for i, line := range strings.Split(markdown, "\n") {
		if isRule := i == 1; isRule {
			continue
		}
		cells := strings.Split(strings.Trim(strings.ReplaceAll(line, `\|`, "¦"), "| "), "|")
		for column, cell := range cells {
			if column == len(widths) {
				widths = append(widths, narrowest)
			}
			widths[column] = min(max(widths[column], float32(len(cell))+4), widest)
		}
		rows = append(rows, cells)
	}
	lines := container.NewVBox()
	for i, cells := range rows {
		row := container.New(widths)
		for _, cell := range cells {
			cell = strings.TrimSpace(cell)
			if i == 0 && cell != "" {
				cell = "**" + cell + "**"
			}
			row.Objects = append(row.Objects, richText(cell, follow))
		}
		lines.Objects = append(lines.Objects, row, widget.NewSeparator())
	}
	return lines
}

// columns lays objects side by side, with widths in these proportions.
type columns []float32

func (c columns) Layout(cells []fyne.CanvasObject, size fyne.Size) {
	var total, x float32
	for _, share := range c {
		total += share
	}
	for i, cell := range cells {
		cell.Move(fyne.NewPos(x, -theme.Padding()))
		cell.Resize(fyne.NewSize(size.Width*c[i]/total, size.Height+2*theme.Padding()))
		x += cell.Size().Width
	}
}

func (c columns) MinSize(cells []fyne.CanvasObject) (size fyne.Size) {
	for _, cell := range cells {
		size.Height = max(size.Height, cell.MinSize().Height-2*theme.Padding())
	}
	return size
}
