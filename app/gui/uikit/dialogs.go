package uikit

import (
	"strings"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Sentence gives an error a full stop, and a capital unless it starts with a file's name.
func Sentence(err error) string {
	text := strings.TrimSuffix(err.Error(), ".")
	if word, _, _ := strings.Cut(text, " "); text == "" || strings.ContainsAny(word, `./\`) {
		return text + "."
	}
	return Capitalized(text) + "."
}

// Capitalized returns text with a capital first letter.
func Capitalized(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}

// ShowDialog shows a dialog wide enough for wrapped text. It is sized twice,
// since the height of such text is known only once it has its width.
func ShowDialog(d dialog.Dialog) {
	const width = 520
	d.Show()
	d.Resize(fyne.NewSize(width, 0))
	d.Resize(fyne.NewSize(width, 0))
}

// Inform shows a message.
func Inform(w fyne.Window, title, text string) {
	ShowDialog(dialog.NewCustom(title, "OK", Paragraph(text), w))
}

// ShowError says what failed, as in "The file could not be opened", and why.
func ShowError(w fyne.Window, title string, err error) {
	icon := container.NewVBox(container.NewPadded(widget.NewIcon(theme.NewErrorThemedResource(theme.ErrorIcon()))))
	ShowDialog(dialog.NewCustom(title, "OK", container.NewBorder(nil, nil, icon, nil, Paragraph(Sentence(err))), w))
}

// Ask puts a question, and calls yes if the user presses the button named verb.
func Ask(w fyne.Window, title, text, verb string, importance widget.Importance, yes func()) {
	d := dialog.NewCustomConfirm(title, verb, "Cancel", Paragraph(text), func(agreed bool) {
		if agreed {
			yes()
		}
	}, w)
	d.SetConfirmImportance(importance)
	ShowDialog(d)
}
