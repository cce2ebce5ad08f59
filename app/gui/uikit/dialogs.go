package uikit

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/system"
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

// ShowDialog shows one of Fyne's own dialogs wide enough for wrapped text. It is
// sized twice, since the height of such text is known only once it has its width.
// Such a dialog does not obey Escape and Enter; [Inform] and [Ask] do.
func ShowDialog(d dialog.Dialog) {
	const width = 520
	d.Show()
	d.Resize(fyne.NewSize(width, 0))
	d.Resize(fyne.NewSize(width, 0))
}

var okButton = modal.Button{Text: "OK", Role: modal.Default}

// Inform shows a message.
func Inform(w fyne.Window, title, text string) {
	modal.New(w, title, Paragraph(text), okButton).Show()
}

// ShowError says what failed, as in "The file could not be opened", and why.
func ShowError(w fyne.Window, title string, err error) {
	icon := container.NewVBox(container.NewPadded(widget.NewIcon(theme.NewErrorThemedResource(theme.ErrorIcon()))))
	modal.New(w, title, container.NewBorder(nil, nil, icon, nil, Paragraph(Sentence(err))), okButton).Show()
}

// Ask puts a question, and calls yes if the user presses the button named verb.
// Enter presses that button, unless its importance is danger.
func Ask(w fyne.Window, title, text, verb string, importance widget.Importance, yes func()) {
	role := modal.Default
	if importance == widget.DangerImportance {
		role = modal.Danger
	}
	modal.New(w, title, Paragraph(text), modal.Cancel(), modal.Button{Text: verb, Role: role, Action: yes}).Show()
}

// ShowInFolder shows a file or a folder in the system's file manager. Where
// there is none, it says where the file is.
func ShowInFolder(w fyne.Window, path string) {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	report := func(err error) {
		switch {
		case errors.Is(err, system.ErrNone):
			copyPath := modal.Button{Text: "Copy the path", Action: func() { fyne.CurrentApp().Clipboard().SetContent(path) }}
			modal.New(w, "No file manager could be started", Paragraph("The place is "+path), copyPath, okButton).Show()
		case err != nil:
			ShowError(w, "It cannot be shown", err)
		}
	}
	if !onDesktop(w) {
		report(system.ErrNone)
		return
	}
	go func() {
		err := system.Reveal(context.Background(), path)
		fyne.Do(func() { report(err) })
	}()
}
