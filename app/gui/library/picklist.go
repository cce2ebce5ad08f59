package library

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
)

// A pickList is a list whose selection follows the arrow keys. Fyne's own moves
// a cursor apart from the selection, and selects only on the space bar.
type pickList struct {
	widget.List
	// at is the selected item, or -1.
	at int
	// onMoved is told of each selection. onChosen is told of a click, the space
	// bar or Enter, and onEscape of that key. Each may be nil.
	onMoved, onChosen func(int)
	onEscape          func()
	// text, if it is set, gives an item's text, so that a letter can jump to it.
	text  func(int) string
	byKey bool
}

func newPickList(length func() int, create func() fyne.CanvasObject, update func(int, fyne.CanvasObject)) *pickList {
	l := &pickList{at: -1}
	l.Length, l.CreateItem, l.UpdateItem, l.HideSeparators = length, create, update, true
	l.OnSelected = func(i int) {
		l.at = i
		if l.onMoved != nil {
			l.onMoved(i)
		}
		if !l.byKey {
			l.choose()
		}
	}
	l.ExtendBaseWidget(l)
	return l
}

// lineList shows any number of lines of text.
func lineList(lines []string) *pickList {
	l := newPickList(func() int { return len(lines) }, func() fyne.CanvasObject { return uikit.Line("") },
		func(i int, item fyne.CanvasObject) { setText(item.(*widget.Label), shortened(lines[i], 300)) })
	l.text = func(i int) string { return lines[i] }
	return l
}

func (l *pickList) choose() {
	if l.onChosen != nil && l.at >= 0 {
		l.onChosen(l.at)
	}
}

// moveTo selects an item without choosing it.
func (l *pickList) moveTo(i int) {
	if l.Length() > 0 {
		l.byKey = true
		l.Select(max(min(i, l.Length()-1), 0))
		l.byKey = false
	}
}

func (l *pickList) clearSelection() {
	l.at = -1
	l.UnselectAll()
}

// FocusGained leaves out the list's own cursor.
func (*pickList) FocusGained() {}

func (l *pickList) TypedKey(event *fyne.KeyEvent) {
	const page = 10
	steps := map[fyne.KeyName]int{
		fyne.KeyUp: -1, fyne.KeyDown: 1, fyne.KeyPageUp: -page, fyne.KeyPageDown: page, fyne.KeyHome: -l.Length(), fyne.KeyEnd: l.Length(),
	}
	switch key := event.Name; {
	case steps[key] != 0:
		l.moveTo(l.at + steps[key])
	case slices.Contains([]fyne.KeyName{fyne.KeySpace, fyne.KeyReturn, fyne.KeyEnter}, key):
		l.choose()
	case key == fyne.KeyEscape && l.onEscape != nil:
		l.onEscape()
	}
}

// TypedRune goes to the next item that starts with a letter.
func (l *pickList) TypedRune(r rune) {
	for step := 1; l.text != nil && step <= l.Length(); step++ {
		i := (l.at + step) % l.Length()
		if strings.HasPrefix(strings.ToLower(l.text(i)), strings.ToLower(string(r))) {
			l.moveTo(i)
			return
		}
	}
}
