package library

import (
	"context"
	"strings"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
)

// A fieldEntry is one field of the form.
type fieldEntry struct {
	widget.Entry
	form *form
	// label and cell are the two halves of its row.
	label, cell fyne.CanvasObject
	wheel       *wheelPass
	// lines is its height, which is at least fewestLines.
	lines, fewestLines int
}

func newFieldEntry(f *form, key string) *fieldEntry {
	const longestTitle = 13
	field := fieldFor(key)
	e := &fieldEntry{form: f, wheel: newWheelPass(f.content), fewestLines: 1}
	e.MultiLine, e.Wrapping, e.cell = field.Long, fyne.TextWrap(fyne.TextTruncateClip), container.NewStack(e, e.wheel)
	if field.Long {
		e.Wrapping = fyne.TextWrapWord
	}
	// A custom field may have several lines, but most have a word or two.
	if field.Long && !field.Custom() {
		e.fewestLines = 2
	}
	e.OnChanged = func(text string) {
		f.changed(key, text)
		e.fitHeight()
	}
	e.OnSubmitted = func(string) { f.editor.save() }
	e.ExtendBaseWidget(e)
	title := titleFor(key)
	e.label = &widget.Label{Text: shortened(title, longestTitle), Importance: widget.LowImportance}
	if len([]rune(title)) > longestTitle {
		e.label = tip.Wrap(e.label, title)
	}
	return e
}

func (e *fieldEntry) show(text, placeholder string) {
	if e.Text != text {
		e.SetText(text)
	}
	if e.PlaceHolder != placeholder {
		e.SetPlaceHolder(placeholder)
	}
	e.fitHeight()
}

// fitHeight gives a long text room. Only a text that outgrows it is scrolled by the wheel.
func (e *fieldEntry) fitHeight() {
	const lettersPerLine, mostLines = 30, 8
	needed := 0
	for line := range strings.SplitSeq(e.Text, "\n") {
		needed += utf8.RuneCountInString(line)/lettersPerLine + 1
	}
	lines := min(max(needed, e.fewestLines), mostLines)
	if e.MultiLine && lines != e.lines {
		e.lines = lines
		e.SetMinRowsVisible(lines)
		uikit.Show(lines < mostLines, e.wheel)
		e.form.content.Refresh()
	}
}

// AcceptsTab lets Tab move on from a field of several lines too.
func (*fieldEntry) AcceptsTab() bool { return false }

func (e *fieldEntry) FocusGained() {
	e.Entry.FocusGained()
	e.form.scrollTo(e)
}

// FocusLost saves the typing when the focus has left the editor. Where it has
// gone is known only after this event, so the check takes a turn through a task.
func (e *fieldEntry) FocusLost() {
	e.Entry.FocusLost()
	editor := e.form.editor
	uikit.Run(&editor.screen.tasks, func(context.Context) (struct{}, error) { return struct{}{}, nil }, func(struct{}, error) {
		if !editor.hasFocus() {
			editor.saveTyped()
		}
	})
}

// TypedKey returns to the list on Escape. Enter saves, unless the field is meant for several lines.
func (e *fieldEntry) TypedKey(event *fyne.KeyEvent) {
	enter := event.Name == fyne.KeyReturn || event.Name == fyne.KeyEnter
	switch {
	case event.Name == fyne.KeyEscape:
		e.form.editor.screen.focusList()
	case enter && e.fewestLines == 1 && !strings.Contains(e.Text, "\n"):
		e.form.editor.save()
	default:
		e.Entry.TypedKey(event)
	}
}

func (e *fieldEntry) TypedShortcut(shortcut fyne.Shortcut) {
	if !e.form.editor.screen.shortcut(shortcut) {
		e.Entry.TypedShortcut(shortcut)
	}
}

// A wheelPass lies over an entry, which would swallow the mouse
// wheel, and scrolls the form instead.
type wheelPass struct {
	widget.BaseWidget
	to *container.Scroll
}

func newWheelPass(to *container.Scroll) *wheelPass {
	w := &wheelPass{to: to}
	w.ExtendBaseWidget(w)
	return w
}

func (*wheelPass) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewWithoutLayout())
}

func (w *wheelPass) Scrolled(event *fyne.ScrollEvent) { w.to.Scrolled(event) }
