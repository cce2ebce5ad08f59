package library

import (
	"context"
	"strings"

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
	lines       int
}

func newFieldEntry(f *form, key string) *fieldEntry {
	const longestTitle = 13
	e := &fieldEntry{form: f}
	e.MultiLine = fieldFor(key).Long
	e.Wrapping = fyne.TextWrap(fyne.TextTruncateClip)
	e.cell = container.NewStack(e, newWheelPass(f.content))
	if e.MultiLine {
		e.Wrapping, e.cell = fyne.TextWrapWord, e
	}
	e.OnChanged = func(text string) { f.changed(key, text) }
	e.OnSubmitted = func(string) { f.editor.save() }
	e.ExtendBaseWidget(e)
	title := titleFor(key)
	e.label = &widget.Label{Text: shortened(title, longestTitle), Importance: widget.LowImportance}
	if len([]rune(title)) > longestTitle {
		e.label = tip.Wrap(e.label, title)
	}
	return e
}

// show sets the text and the placeholder, and gives a long text room.
func (e *fieldEntry) show(text, placeholder string) {
	const lettersPerLine, fewestLines, mostLines = 36, 2, 8
	if e.Text != text {
		e.SetText(text)
	}
	if e.PlaceHolder != placeholder {
		e.SetPlaceHolder(placeholder)
	}
	lines := min(max(strings.Count(text, "\n")+len(text)/lettersPerLine+1, fewestLines), mostLines)
	if e.MultiLine && lines != e.lines {
		e.lines = lines
		e.SetMinRowsVisible(lines)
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

// TypedKey returns to the list on Escape.
func (e *fieldEntry) TypedKey(event *fyne.KeyEvent) {
	if event.Name == fyne.KeyEscape {
		e.form.editor.screen.focusList()
		return
	}
	e.Entry.TypedKey(event)
}

func (e *fieldEntry) TypedShortcut(shortcut fyne.Shortcut) {
	if !e.form.editor.screen.shortcut(shortcut) {
		e.Entry.TypedShortcut(shortcut)
	}
}

// A wheelPass lies over an entry of one line, which would swallow the mouse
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
