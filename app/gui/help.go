package gui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/version"
	"halftrack/widgets/diskdraw"
)

func (s *shell) showKeys() {
	anywhere := keyTable("Anywhere", [][2]string{
		{"Enter, Ctrl+I", "Image the disk in the drive"},
		{"Ctrl+T", "Rename the last disk"},
		{"Ctrl+D, Ctrl+L", "Go to the Disk or Catalog tab"},
		{"Ctrl+F", "Find in the catalog"},
		{"Ctrl+Z", "Undo"},
		{"Tab, Space", "Go to the next control, use it"},
		{"Alt", "Open the menus"},
		{"F1", "Open the manual"},
	})
	view := keyTable("In the disk view", [][2]string{
		{"Click", "Select a sector, or in a gap the track"},
		{"Wheel, + and -", "Zoom, down to single cells"},
		{"Drag, arrows", "Move the disk"},
		{"0, Home", "Show the whole disk"},
		{fmt.Sprintf("1 to %d", len(diskdraw.Layers())), "Choose a layer"},
		{"N, P", "Go to the next or previous problem"},
		{"Escape", "Select nothing"},
		{"Ctrl+PgDn, PgUp", "Turn the tabs on the right"},
	})
	modal.New(s.window, "Keys and mouse", container.NewGridWithColumns(2, anywhere, view), modal.Button{Text: "OK", Role: modal.Default}).Show()
}

func keyTable(heading string, rows [][2]string) fyne.CanvasObject {
	table := container.New(layout.NewFormLayout())
	for _, row := range rows {
		table.Add(&widget.Label{Text: row[0], Importance: widget.HighImportance})
		table.Add(widget.NewLabel(row[1]))
	}
	return container.NewVBox(uikit.Heading(heading), table)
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
	modal.New(s.window, appName+" "+version.Number, container.NewVBox(logo(96),
		centred("Images, recovers and catalogs floppy disks."),
		centred("The code for the SuperCard Pro and the Greaseweazle has been tested against virtual boards only. If you have a real one, Help ▸ Copy diagnostics gives what a report needs."),
		centred("Library: "+s.library.Dir())), modal.Button{Text: "OK", Role: modal.Default}).Show()
}
