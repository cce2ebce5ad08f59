package drivepanel

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// offerBack leads on to the other side of the disk just filed.
// If that is known to hold a recording, Image disk asks about it too.
func (p *Panel) offerBack(front *sitter, recorded bool) {
	if recorded {
		p.backAwaited = front
	}
	p.offer("Turn it over and read the back…", theme.ViewRefreshIcon(), func() { p.askToTurnOver(front) })
}

// askToTurnOver shows how to turn a disk over, and then reads its back.
func (p *Panel) askToTurnOver(front *sitter) {
	const title = "Read the back of the disk"
	if !p.canRead(title, front) {
		return
	}
	text := fmt.Sprintf("Take “%s” out, turn it over so that its label faces down, and put it back in with the same edge first.\n\n"+
		"The back gets a record of its own, which is linked to the front.", front.name())
	modal.New(p.host.Window, title, turningOver(text), modal.Cancel(),
		modal.Button{Text: "Read the back", Role: modal.Default, Action: func() { p.readBack(front) }}).ShowSized(fyne.NewSize(600, 0))
}

// askWhichSide is for Image disk while a recorded back is unread, since the
// user may have turned the disk over or gone on to the next.
func (p *Panel) askWhichSide(front *sitter) {
	text := fmt.Sprintf("The back of “%s” holds a recording too. To read it, turn the disk over so that its label faces down, and put it back in with the same edge first.\n\n"+
		"What you have typed stays for the next disk.", front.name())
	next := func() {
		p.backAwaited = nil
		p.ImageDisk()
	}
	modal.New(p.host.Window, "Which is in the drive?", turningOver(text), modal.Cancel(), modal.Button{Text: "The next disk", Action: next},
		modal.Button{Text: "The back", Role: modal.Default, Action: func() { p.readBack(front) }}).ShowSized(fyne.NewSize(600, 0))
}

func turningOver(text string) fyne.CanvasObject {
	return container.NewBorder(nil, nil, container.NewPadded(picture("turn-over", 200, 100)), nil, uikit.Paragraph(text))
}

func (p *Panel) readBack(front *sitter) {
	var details catalog.Details
	if front.row.Identifier != "" && p.checkIdentifier(front.row.Identifier+"B") == nil {
		details.Identifier = front.row.Identifier + "B"
	}
	if p.hand.demo() {
		details.Tags = []string{demoTag}
	}
	if front.back == nil { // It has been linked to another record meanwhile.
		p.backAwaited = nil
		return
	}
	job := *front.back
	job.Settings = p.options.settings()
	if p.start(job, details, nil) {
		p.sitting.live.front = front
	}
}

// mayHaveBack reports whether turning a disk over could bring anything.
func mayHaveBack(c *capture.Capture) bool {
	return c.Job.Settings.Drive != capture.Drive35 && c.Back() != capture.BackCaptured && c.Back() != capture.BackIsSecondSide
}
