package drivepanel

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// A sittingRow shows a disk's name and assessment. A click opens the disk.
type sittingRow struct {
	widget.BaseWidget
	sitting     *sitting
	disk        *sitter
	dot         *canvas.Circle
	name, state *widget.Label
	content     fyne.CanvasObject
}

func newSittingRow(s *sitting) *sittingRow {
	r := &sittingRow{sitting: s, dot: canvas.NewCircle(color.Transparent), name: uikit.Line(""), state: uikit.Line("")}
	r.ExtendBaseWidget(r)
	r.state.SizeName, r.state.Importance = theme.SizeNameCaptionText, widget.LowImportance
	correct := tip.NewButton(theme.DocumentCreateIcon(), "Correct the title and label", func() { s.panel.correct(r.disk) })
	more := tip.NewButton(theme.MoreVerticalIcon(), "Open it, or read it again", nil)
	more.OnTapped = func() { popup.Below(more, s.menu(r.disk)...) }
	correct.Importance, more.Importance = widget.LowImportance, widget.LowImportance
	dot := container.New(layout.NewCustomPaddedLayout(0, 0, 7, -5), container.NewCenter(container.NewGridWrap(fyne.NewSquareSize(10), r.dot)))
	text := container.New(layout.NewCustomPaddedLayout(-5, -5, 0, -8), container.New(layout.NewCustomPaddedVBoxLayout(-15), r.name, r.state))
	buttons := container.NewCenter(container.New(layout.NewCustomPaddedHBoxLayout(0), correct, more))
	r.content = container.NewBorder(nil, nil, dot, buttons, text)
	return r
}

func (r *sittingRow) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(r.content) }

func (r *sittingRow) show(disk *sitter) {
	r.disk = disk
	text, colour := disk.row.State(), diskdraw.AssessmentColor(disk.row.Assessment, widgets.IsDark())
	if disk.row.Fault != "" {
		colour = theme.Color(theme.ColorNameError)
	}
	if disk == r.sitting.live {
		text, colour = "Being read", theme.Color(theme.ColorNameDisabled)
		if r.sitting.panel.state == paused {
			text = "Unfinished"
		}
	}
	r.name.SetText(disk.name())
	r.state.SetText(text)
	r.dot.FillColor = colour
	r.dot.Refresh()
}

func (r *sittingRow) Tapped(*fyne.PointEvent) {
	if r.disk.row.Captures > 0 {
		r.sitting.panel.host.Open(r.disk.row.ID)
	}
}

func (r *sittingRow) TappedSecondary(e *fyne.PointEvent) {
	popup.Menu(r, e.AbsolutePosition, r.sitting.menu(r.disk)...)
}
