package drivepanel

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
)

// face holds the panel's own widgets.
type face struct {
	content              fyne.CanvasObject
	body                 *fyne.Container
	scroll               *container.Scroll
	image, pause, cancel *widget.Button
	bar                  *widget.ProgressBar
	controls             *fyne.Container
	// status and detail say how the work goes. Twins and notices warn until the next job.
	status, detail, twins, notices *widget.Label
	// links and next hold the steps that suit the status, and go with it.
	links *fyne.Container
	next  *widget.Button
}

// A link is a step that the status offers.
type link struct {
	text   string
	action func()
}

func (p *Panel) build() {
	const buttonHeight, width = 44, 300
	p.status, p.detail, p.twins, p.notices = uikit.Paragraph(""), uikit.Paragraph(""), uikit.Paragraph(""), uikit.Paragraph("")
	p.status.TextStyle.Bold, p.status.SizeName = true, theme.SizeNameSubHeadingText
	p.twins.Importance, p.notices.Importance = widget.WarningImportance, widget.WarningImportance
	p.links, p.next = container.NewHBox(), widget.NewButton("", nil)
	uikit.Show(false, p.twins, p.notices)
	p.options, p.drive, p.hand, p.sitting = newOptionsForm(p), newDriveChooser(p), newHandForm(p), newSitting(p)
	p.image = widget.NewButtonWithIcon("Image disk", theme.MediaRecordIcon(), p.ImageDisk)
	p.image.Importance = widget.HighImportance
	p.pause = widget.NewButton("Pause", p.pauseOrResume)
	p.cancel = widget.NewButtonWithIcon("Cancel", theme.CancelIcon(), p.cancelWork)
	p.bar = widget.NewProgressBar()
	p.controls = container.NewBorder(nil, nil, nil, container.NewHBox(p.pause, p.cancel), p.bar)
	settings := tip.NewButton(theme.SettingsIcon(), "Drive check, advanced options and settings", nil)
	settings.OnTapped = func() {
		popup.Below(settings, fyne.NewMenuItem("Which drive is this…", p.ShowDriveQuestion), fyne.NewMenuItem("Drive check…", p.ShowDriveCheck),
			fyne.NewMenuItem("Advanced options…", p.ShowAdvanced), fyne.NewMenuItemSeparator(), fyne.NewMenuItem("Settings…", p.ShowSettings))
	}
	report := popup.Area(uikit.Tight(p.status, p.detail, p.twins, p.notices, p.links), func() []*fyne.MenuItem {
		copyText := func() { fyne.CurrentApp().Clipboard().SetContent(p.said()) }
		return []*fyne.MenuItem{fyne.NewMenuItem("Copy", copyText)}
	})
	top := container.NewVBox(
		container.New(layout.NewCustomPaddedVBoxLayout(-theme.Padding()/2), container.NewBorder(nil, nil, nil, settings, p.drive.device), p.drive.about),
		p.options.content, p.hand.content,
		container.NewStack(uikit.Strut(0, buttonHeight), p.image, container.NewVBox(layout.NewSpacer(), p.controls, layout.NewSpacer())),
		report, p.next)
	// Tab goes through the objects in this order.
	p.body = container.NewPadded(container.New(layout.NewBorderLayout(top, nil, nil, nil), top, p.sitting.content))
	p.scroll = container.NewVScroll(p.body)
	p.content = container.NewStack(uikit.Strut(width, 0), p.scroll)
}

// CreateRenderer is for Fyne.
func (p *Panel) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(p.content) }

// relayout makes room for wrapped text whose height has changed, which Fyne
// does not do by itself inside a scroller.
func (p *Panel) relayout() {
	if p.body == nil {
		return
	}
	uikit.Relayout(p.body)
	p.body.Resize(p.body.MinSize().Max(p.scroll.Size()))
	uikit.Relayout(p.body)
}

// enter changes the state, and with it what can be pressed.
func (p *Panel) enter(s state) {
	p.state = s
	// A button that is about to be hidden would go on taking Enter.
	c := p.host.Window.Canvas()
	if slices.Contains([]fyne.Focusable{p.image, p.pause, p.cancel, p.next}, c.Focused()) {
		c.Unfocus()
	}
	uikit.Enable(s == idle, p.image)
	// A board that was unplugged may come back on another port.
	uikit.Enable(s == idle || s == paused, p.drive.device)
	uikit.Enable(s == reading || s == paused, p.pause)
	uikit.Enable(s != saving, p.cancel)
	uikit.Enable(s == idle, p.options.preset, p.options.format)
	uikit.Show(s == idle, p.image)
	uikit.Show(s != idle, p.controls)
	p.pause.Text, p.pause.Icon, p.pause.Importance = "Pause", theme.MediaPauseIcon(), widget.MediumImportance
	if s == paused {
		p.pause.Text, p.pause.Icon, p.pause.Importance = "Resume", theme.MediaPlayIcon(), widget.HighImportance
	}
	p.hand.showIdentifier()
	p.sitting.list.Refresh()
	p.content.Refresh()
	p.relayout()
}

// say replaces the status, and the steps that went with the last one.
func (p *Panel) say(status, detail string, importance widget.Importance, links ...link) {
	p.status.Importance = importance
	p.status.SetText(status)
	p.links.Objects = nil
	for _, l := range links {
		p.links.Add(&widget.Hyperlink{Text: l.text, OnTapped: l.action})
	}
	uikit.Show(len(links) > 0, p.links)
	p.next.Hide()
	p.sayDetail(detail)
}

func (p *Panel) sayDetail(detail string) {
	p.detail.SetText(detail)
	uikit.Show(detail != "", p.detail)
	p.relayout()
}

// offer adds a button to the status, for the step that most likely comes next.
func (p *Panel) offer(text string, icon fyne.Resource, action func()) {
	p.next.Text, p.next.Icon, p.next.OnTapped = text, icon, action
	p.next.Show()
	p.next.Refresh()
	p.relayout()
}

// said returns all that the status says.
func (p *Panel) said() string {
	lines := []string{p.status.Text, p.detail.Text, p.twins.Text, p.notices.Text}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

// notify adds a line that stays until the next job, or with "" clears them all.
func (p *Panel) notify(text string) {
	const most = 3
	lines := strings.FieldsFunc(p.notices.Text, func(c rune) bool { return c == '\n' })
	if !slices.Contains(lines, text) {
		lines = append(lines, text)
	}
	if text == "" {
		lines = nil
		p.showTwins(nil)
	}
	p.notices.SetText(strings.Join(lines[max(len(lines)-most, 0):], "\n"))
	uikit.Show(text != "", p.notices)
	p.relayout()
}
