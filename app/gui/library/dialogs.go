package library

import (
	"context"
	"errors"
	"os"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
)

var closeButton = modal.Button{Text: "Close", Role: modal.Dismiss}

// ask shows a dialog with a text and some fields. It stays open when the button
// named verb is pressed, so that yes can complain of an entry or hide it.
func (s *Screen) ask(title, text, verb string, yes func(*modal.Dialog), fields ...fyne.CanvasObject) {
	body := container.NewVBox(append([]fyne.CanvasObject{uikit.Paragraph(text)}, fields...)...)
	var d *modal.Dialog
	d = modal.New(s.host.Window, title, body, modal.Cancel(), modal.Button{Text: verb, Role: modal.Default, Stay: true, Action: func() { yes(d) }})
	d.Show()
}

// confirm is ask for a dialog whose entries cannot be wrong.
func (s *Screen) confirm(title, text, verb string, yes func(), fields ...fyne.CanvasObject) {
	s.ask(title, text, verb, func(d *modal.Dialog) {
		d.Hide()
		yes()
	}, fields...)
}

// submit makes the change that a dialog asks for. If it is refused, the dialog
// comes back with its entries and the reason.
func (s *Screen) submit(d *modal.Dialog, edit func(context.Context) error, then func()) {
	d.Hide()
	s.attempt(edit, func(err error) {
		if err != nil {
			d.Show()
			d.Complain(uikit.Sentence(err))
		} else if then != nil {
			then()
		}
	})
}

// showReport shows a summary and any number of lines, which can be copied.
func (s *Screen) showReport(title, summary string, lines []string, more ...modal.Button) {
	if len(lines) == 0 {
		modal.New(s.host.Window, title, uikit.Paragraph(summary), append(more, modal.Button{Text: "OK", Role: modal.Default})...).Show()
		return
	}
	const width, frameHeight, rowHeight, mostRows = 900, 200, 36, 11
	// A line may be too long for the list, so the chosen one is shown whole.
	list, whole := lineList(lines), uikit.Hint("")
	body := border(container.NewVBox(uikit.Paragraph(summary), widget.NewSeparator()), whole, nil, nil, list)
	list.onMoved = func(i int) {
		whole.SetText(shortened(lines[i], 600))
		uikit.Relayout(body)
	}
	copyAll := modal.Button{Text: "Copy", Stay: true, Action: func() {
		fyne.CurrentApp().Clipboard().SetContent(summary + "\n" + strings.Join(lines, "\n") + "\n")
	}}
	d := modal.New(s.host.Window, title, body, append(more, copyAll, closeButton)...)
	s.showLarge(d, width, frameHeight+rowHeight*float32(min(len(lines), mostRows)))
}

// showLarge shows a dialog at a size, but clear of the window's edges.
func (s *Screen) showLarge(d *modal.Dialog, width, height float32) {
	const margin = 60
	d.ShowSized(fyne.NewSize(width, height).Min(s.canvas().Size().SubtractWidthHeight(margin, margin)))
}

// reporter returns a function that shows a result in words.
func reporter[T any](s *Screen, title string, describe func(T) (string, []string)) func(T) {
	return func(result T) {
		summary, lines := describe(result)
		s.showReport(title, summary, lines)
	}
}

// A folderField takes the path of a folder, typed or chosen.
type folderField struct {
	content fyne.CanvasObject
	entry   *widget.Entry
}

func (s *Screen) newFolderField(title, path string) folderField {
	entry := widget.NewEntry()
	uikit.SetText(entry, path)
	choose := widget.NewButtonWithIcon("Choose…", theme.FolderOpenIcon(), func() {
		uikit.PickFolder(s.host.Window, title, func(dir string) { uikit.SetText(entry, dir) })
	})
	return folderField{border(nil, nil, nil, choose, entry), entry}
}

func (f folderField) path() (string, error) {
	if strings.TrimSpace(f.entry.Text) == "" {
		return "", errors.New("choose a folder, or type its path")
	}
	return uikit.TypedPath(f.entry.Text, homeFolder()), nil
}

func homeFolder() string {
	home, _ := os.UserHomeDir() // With none, the working folder serves.
	return home
}
