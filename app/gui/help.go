package gui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/version"
)

func (s *shell) showKeys() {
	form := widget.NewForm()
	for _, row := range [][2]string{
		{"Click", "Select a sector, or in a gap the track"},
		{"Wheel, double click, + and -", "Zoom, down to single cells"},
		{"Drag, arrows", "Move the disk"},
		{"0, Home", "Show the whole disk"},
		{"1 to 5", "Choose a layer"},
		{"N, P", "Go to the next or previous problem"},
		{"Escape", "Select nothing"},
	} {
		form.Append(row[0], widget.NewLabel(row[1]))
	}
	uikit.ShowDialog(dialog.NewCustom("Keys and mouse in the disk view", "OK", form, s.window))
}

func (s *shell) copyDiagnostics() {
	text := s.drive.Diagnostics()
	if d := s.doc.disk; d != nil {
		text += fmt.Sprintf("\nDisk on show: %s (%s)\n", d.Verdict(), d.Layout)
	}
	fyne.CurrentApp().Clipboard().SetContent(text)
	s.notice.done("The diagnostics are on the clipboard. Paste them into your report.")
}

func (s *shell) showAbout() {
	uikit.ShowDialog(dialog.NewCustom(appName+" "+version.Number, "OK", container.NewVBox(logo(96),
		centred("Images, recovers and catalogs floppy disks."),
		centred("The code for the SuperCard Pro and the Greaseweazle has been tested against virtual boards only. If you have a real one, Help ▸ Copy diagnostics gives what a report needs."),
		centred("Library: "+s.library.Dir())), s.window))
}
