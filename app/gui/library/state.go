package library

import (
	"cmp"
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// shortState is a disk's state in few enough words for a column.
func shortState(row catalog.Row) string {
	switch {
	case row.ID == 0:
		return ""
	case row.Fault == "" && row.Assessment == disk.Protected:
		return "Protected"
	}
	return row.State()
}

// fullState is a disk's state with the count of its sectors. What was read of a
// disk says nothing of files that have changed since, so that is then left out.
func fullState(row catalog.Row) string {
	switch {
	case row.Fault != "":
		return row.State() + ": repair or relink it"
	case row.Assessment == disk.Protected:
		return row.State() // Counting ordinary sectors would make it look damaged.
	case row.Assessment == disk.Unverified:
		return row.State() + ": this image cannot show faults"
	}
	return joined(": ", row.State(), row.Verdict)
}

// stateColor is the colour of the dot before a disk's state.
func stateColor(row catalog.Row) color.Color {
	switch {
	case row.ID == 0:
		return color.Transparent
	case row.Fault != "":
		return theme.Color(theme.ColorNameError)
	case row.Assessment != "":
		return assessmentColor(row.Assessment)
	case row.Faulty > 0 || row.Quality == catalog.Unreadable:
		return assessmentColor(disk.Damaged)
	}
	return theme.Color(theme.ColorNameInputBorder)
}

func assessmentColor(a disk.Assessment) color.Color {
	return diskdraw.AssessmentColor(a, widgets.IsDark())
}

// A stateLabel shows a disk's state in words, after a dot in its colour.
type stateLabel struct {
	widget.BaseWidget
	row    catalog.Row
	dot    *canvas.Circle
	label  *widget.Label
	holder *fyne.Container
}

func newStateLabel() *stateLabel {
	const diameter = 9
	l := &stateLabel{dot: canvas.NewCircle(color.Transparent), label: uikit.Line("")}
	dot := container.NewCenter(container.NewGridWrap(fyne.NewSquareSize(diameter), l.dot))
	// The label's own padding is the gap after the dot.
	l.holder = container.New(layout.NewCustomPaddedLayout(0, 0, theme.InnerPadding(), -theme.Padding()), dot)
	l.ExtendBaseWidget(l)
	return l
}

func (l *stateLabel) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(border(nil, nil, l.holder, nil, l.label))
}

// Refresh follows a change of theme.
func (l *stateLabel) Refresh() {
	l.dot.FillColor = stateColor(l.row)
	l.BaseWidget.Refresh()
}

func (l *stateLabel) show(row catalog.Row, text string) {
	if row == l.row && text == l.label.Text {
		return
	}
	l.row, l.label.Text, l.holder.Hidden = row, text, row.ID == 0
	switch {
	case row.Fault != "":
		l.label.Importance = widget.DangerImportance
	case row.Captures == 0:
		l.label.Importance = widget.LowImportance
	default:
		l.label.Importance = widget.MediumImportance
	}
	l.Refresh()
}

func (l *stateLabel) showShort(row catalog.Row) { l.show(row, shortState(row)) }
func (l *stateLabel) showFull(row catalog.Row)  { l.show(row, fullState(row)) }
func (l *stateLabel) showPlain(text string)     { l.show(catalog.Row{}, text) }

// describeRow tells a disk from others of the same title.
func describeRow(row catalog.Row) string {
	box := ""
	if row.Box != "" {
		box = "box " + row.Box
	}
	return cmp.Or(joined(" · ", row.File, row.FormatTitle, box), "No image")
}
