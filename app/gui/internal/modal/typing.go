package modal

import (
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/prefs"
)

// What is typed into a dialog is stored until the dialog closes. If the program is
// killed before that, the next dialog with the same title shows it again.

const typingKey = "dialogTyping"

// typing holds, by a dialog's title, the text of each changed entry, by its place among the entries.
type typing map[string]map[int]string

// keepTyping restores a dialog's entries, and stores each change to them from now on.
func (d *Dialog) keepTyping(entries []*widget.Entry) {
	if d.KeepsOwnTyping || d.keeping || len(entries) == 0 {
		return
	}
	d.keeping = true
	left := prefs.Get[typing](typingKey)[d.title]
	for i, entry := range entries {
		text, wasTyped := left[i]
		if wasTyped {
			entry.SetText(text)
		}
		changed := entry.OnChanged
		entry.OnChanged = func(text string) {
			d.storeTyping(i, text)
			if changed != nil {
				changed(text)
			}
		}
	}
}

func (d *Dialog) storeTyping(entry int, text string) {
	if !d.popUp.Visible() {
		return
	}
	all := prefs.Get[typing](typingKey)
	if all == nil {
		all = typing{}
	}
	if all[d.title] == nil {
		all[d.title] = map[int]string{}
	}
	all[d.title][entry] = text
	prefs.Set(typingKey, all)
}

func (d *Dialog) forgetTyping() {
	all := prefs.Get[typing](typingKey)
	if all[d.title] != nil {
		delete(all, d.title)
		prefs.Set(typingKey, all)
	}
}
