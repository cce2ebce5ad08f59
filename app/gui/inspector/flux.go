package inspector

import (
	"fmt"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// The fluxTab plots the timing of the selected track.
type fluxTab struct {
	in          *Inspector
	content     *fyne.Container
	revolutions []diskdraw.Revolution
	revolution  *widget.Select
	closeUp     *widget.Check
	scatter     *widgets.Scatter
	histogram   *widgets.Histogram
	passes      *widget.Label
}

func newFluxTab(in *Inspector) *fluxTab {
	t := &fluxTab{in: in, scatter: widgets.NewScatter(), histogram: widgets.NewHistogram(), passes: uikit.Paragraph("")}
	t.revolution = widget.NewSelect(nil, func(string) { t.plot() })
	t.closeUp = widget.NewCheck("This sector only", func(bool) { t.plot() })
	t.scatter.OnTapped = func(angle float64) { in.reveal(in.spotAt(in.selected.Ring, angle)) }
	t.passes.SizeName = theme.SizeNameCaptionText
	passes := container.NewVScroll(t.passes)
	passes.SetMinSize(fyne.NewSize(0, 92))
	t.content = container.NewBorder(
		container.NewPadded(container.NewBorder(nil, nil, nil, t.closeUp, t.revolution)),
		container.NewVBox(t.histogram, passes), nil, nil, t.scatter)
	return t
}

func (t *fluxTab) show() {
	at := t.in.selected
	t.revolutions = offerRevolutions(t.revolution, at.Ring, "All revolutions")
	uikit.Enable(at.Sector != nil && len(t.revolutions) > 0, t.closeUp)
	t.passes.SetText(t.describePasses())
	t.plot()
}

// describePasses says how the selected sector read each time that it passed the head.
func (t *fluxTab) describePasses() string {
	at := t.in.selected
	switch {
	case at.Ring == nil:
		return "A clean track shows as thin, level bands, each in the middle of its cell window."
	case at.Sector == nil || len(at.Sector.Reads) == 0 || t.in.scene.Find(at.Sector).Ring != at.Ring:
		return t.in.trackFacts(at.Ring)
	}
	var lines []string
	for _, pass := range at.Sector.Reads {
		line := revolutionName(at.Ring.Track, diskdraw.Revolution{Read: pass.Read, Turn: pass.Turn})
		switch {
		case !pass.Valid:
			line += ": not readable by itself"
		case pass.Agrees:
			line += ": checksum passes"
		default:
			line += ": checksum passes, but with other bytes"
		}
		if pass.Jitter > 0 {
			line += fmt.Sprintf("; timing error %.0f%%", 100*pass.Jitter)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// plot gives the chosen revolution to the disk view, and to the plots if they are in sight.
func (t *fluxTab) plot() {
	in, at := t.in, t.in.selected
	plot := diskdraw.Plot{Revolutions: t.revolutions, Arc: disk.Arc{End: 1}, Selected: at.Sector}
	var one diskdraw.Revolution
	if i := t.revolution.SelectedIndex(); i > 0 {
		one, plot.Revolutions = t.revolutions[i-1], t.revolutions[i-1:i]
	}
	in.stage.view.Select(at, one)
	if in.tabs.Selected().Content != t.content {
		return
	}
	if at.Ring != nil {
		plot.Track = at.Ring.Track
	}
	if s := at.Sector; s != nil && t.closeUp.Checked && s.Arc.End > s.Arc.Start {
		length := s.Arc.End - s.Arc.Start
		plot.Arc.Start = math.Mod(s.Arc.Start-length/20+1, 1)
		plot.Arc.End = plot.Arc.Start + min(1.1*length, 1)
	}
	t.scatter.Set(in.scene, plot)
	t.histogram.Set(in.scene, plot)
}
