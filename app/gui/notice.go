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
	// link is what can be done next, if anything.
	link  *widget.Hyperlink
	row   *fyne.Container
	timer *time.Timer
}

func (n *notice) build() fyne.CanvasObject {
	const roomForTabs = 260
	n.label = uikit.Line("")
	n.label.Alignment = fyne.TextAlignTrailing
	n.link = widget.NewHyperlink("", nil)
	n.link.Hide()
	n.row = container.NewBorder(nil, nil, nil, n.link, n.label)
	return container.NewVBox(container.New(layout.NewCustomPaddedLayout(0, 0, roomForTabs, 4), n.row))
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

// offer says what has been done, with a link to a next step.
func (n *notice) offer(text, step string, action func()) {
	n.done(text)
	n.link.OnTapped = action
	n.link.SetText(step)
	n.link.Show()
	n.row.Refresh()
}

func (n *notice) clear() { n.set("", widget.MediumImportance) }

func (n *notice) set(text string, importance widget.Importance) {
	if n.timer != nil {
		n.timer.Stop()
	}
	if n.link.Visible() {
		n.link.Hide()
		n.row.Refresh()
	}
	n.label.Importance = importance
	if text != n.label.Text {
		n.label.SetText(text)
	}
}
