package manual

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A wrapping lays out one RichText, and breaks its lines. Fyne's own wrapping lets
// a link run past the edge, and then gives each letter after it a line.
type wrapping struct {
	unbroken []widget.RichTextSegment
	width    float32
}

func (w *wrapping) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	text := objects[0].(*widget.RichText)
	if size.Width != w.width && size.Width > 0 {
		w.width = size.Width
		text.Segments = breakLines(w.unbroken, size.Width-2*theme.InnerPadding())
		text.Refresh()
	}
	text.Resize(size)
}

func (*wrapping) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(0, objects[0].MinSize().Height)
}

// breakLines returns segments with a new line before each word or link that would pass a width.
func breakLines(segments []widget.RichTextSegment, width float32) []widget.RichTextSegment {
	var broken []widget.RichTextSegment
	var used float32
	// breakBefore makes room for a word, and returns the line break that this takes, if any.
	breakBefore := func(word string, style widget.RichTextStyle) string {
		size := theme.TextSize()
		if style.SizeName != "" {
			size = theme.Size(style.SizeName)
		}
		needed := fyne.MeasureText(word, size, style.TextStyle).Width
		// Punctuation after a link or another style stays with it, and may hang in the padding.
		if used == 0 || used+needed <= width || strings.IndexAny(word, " .,:;)") == 0 {
			used += needed
			return ""
		}
		used = needed
		return "\n"
	}
	for _, segment := range segments {
		switch s := segment.(type) {
		case *widget.TextSegment:
			var text strings.Builder
			for word := range strings.SplitAfterSeq(s.Text, " ") {
				if word != "" {
					text.WriteString(breakBefore(word, s.Style) + word)
				}
			}
			segment = &widget.TextSegment{Text: text.String(), Style: s.Style}
		case *widget.HyperlinkSegment:
			if lineBreak := breakBefore(s.Text, widget.RichTextStyleInline); lineBreak != "" {
				broken = append(broken, &widget.TextSegment{Text: lineBreak, Style: widget.RichTextStyleInline})
			}
		}
		broken = append(broken, segment)
	}
	return broken
}
