package gui

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
)

// A notice is a line at the top right of the window that says what is being
// done, or for a while what has been done.
type notice struct {
	label *widget.Label
	timer *time.Timer
}

func (n *notice) build() fyne.CanvasObject {
	const roomForTabs = 260
	n.label = uikit.Line("")
	n.label.Alignment = fyne.TextAlignTrailing
	return container.NewVBox(container.New(layout.NewCustomPaddedLayout(0, 0, roomForTabs, 4), n.label))
}

// working shows a text until the next.
func (n *notice) working(text string) { n.set(text+"…", widget.MediumImportance) }

func (n *notice) done(text string) {
	const shownFor = 12 * time.Second
	n.set(text, widget.SuccessImportance)
	n.timer = time.AfterFunc(shownFor, func() {
		fyne.Do(func() {
			if n.label.Text == text {
				n.clear()
			}
		})
	})
}

func (n *notice) clear() { n.set("", widget.MediumImportance) }

func (n *notice) set(text string, importance widget.Importance) {
	if n.timer != nil {
		n.timer.Stop()
	}
	if n.label.Importance = importance; text != n.label.Text {
		n.label.SetText(text)
	}
}
