package drivepanel

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"
)

// showDialog shows a dialog wide enough for wrapped text. It is sized twice,
// since the height of such text is known only once it has its width.
func showDialog(d dialog.Dialog) {
	const width = 520
	d.Show()
	d.Resize(fyne.NewSize(width, 0))
	d.Resize(fyne.NewSize(width, 0))
}

func (p *Panel) inform(title, text string) {
	showDialog(dialog.NewCustom(title, "OK", paragraph(text), p.host.Window))
}

// ask puts a question, and calls yes if the user agrees.
func (p *Panel) ask(title, text, verb string, importance widget.Importance, yes func()) {
	d := dialog.NewCustomConfirm(title, verb, "Cancel", paragraph(text), func(agreed bool) {
		if agreed {
			yes()
		}
	}, p.host.Window)
	d.SetConfirmImportance(importance)
	showDialog(d)
}

// free reports whether the drive can take a new job, and tells the user if not.
func (p *Panel) free(title string) bool {
	if p.state != idle {
		p.inform(title, "The drive has another job. Finish or cancel it in the Hardware panel first.")
	}
	return p.state == idle
}
