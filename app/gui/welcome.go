package gui

import (
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/assets"
)

func logo(size float32) fyne.CanvasObject {
	picture := canvas.NewImageFromResource(fyne.NewStaticResource("halftrack.png", assets.Icon))
	picture.FillMode = canvas.ImageFillContain
	picture.SetMinSize(fyne.NewSquareSize(size))
	return picture
}

func centred(text string) *widget.Label {
	label := uikit.Paragraph(text)
	label.Alignment = fyne.TextAlignCenter
	return label
}

// showWelcome fills the place of the disk view until there is a disk.
func (s *shell) showWelcome(recent []string) {
	const mostRecent = 4
	title := centred("No disk yet")
	title.SizeName, title.TextStyle.Bold = theme.SizeNameHeadingText, true
	formats := centred("Opens flux, bit and sector images: SCP, KryoFlux, A2R, G64, WOZ, HFE, D64, DSK, ADF, IMG and more, also in a zip.")
	formats.Importance = widget.LowImportance
	page := container.NewVBox(uikit.Strut(440, 0), logo(128), title,
		centred("Type the title of the disk in your hand, put it in the drive, and press Enter. With no board attached, the demo drive shows how that goes."),
		centred("Or drop a disk image on this window."),
		container.NewCenter(widget.NewButtonWithIcon("Open a disk image…", theme.FolderOpenIcon(), s.pickFile)), formats)
	for _, path := range recent[:min(len(recent), mostRecent)] {
		button := widget.NewButtonWithIcon(shortName(path), theme.HistoryIcon(), func() { s.openFile(path) })
		button.Importance = widget.LowImportance
		page.Add(container.NewCenter(button))
	}
	s.showPage(page)
}

// showPage shows a page in the place of the disk view.
func (s *shell) showPage(page fyne.CanvasObject) {
	s.welcome.Objects = []fyne.CanvasObject{page}
	s.welcome.Show()
	s.welcome.Refresh()
}

// shortName is a file's name, cut in the middle if it is too long for a button or menu.
func shortName(path string) string {
	const half = 24
	name := []rune(filepath.Base(path))
	if len(name) > 2*half {
		return string(name[:half]) + "…" + string(name[len(name)-half:])
	}
	return string(name)
}
