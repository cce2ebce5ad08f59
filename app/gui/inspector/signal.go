package inspector

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/margin"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// The signalTab has the chart of quality by track, and says what it means.
type signalTab struct {
	in             *Inspector
	content        *container.Scroll
	column         *fyne.Container
	chart          *widgets.TrackChart
	summary, about *widget.Label
}

func newSignalTab(in *Inspector) *signalTab {
	t := &signalTab{in: in, chart: widgets.NewTrackChart(), summary: uikit.Paragraph(""), about: uikit.Paragraph("")}
	t.summary.TextStyle.Bold = true
	t.chart.OnSelected = func(r *diskdraw.Ring) { in.reveal(in.worstSpot(r)) }
	t.chart.OnHovered = func(r *diskdraw.Ring) {
		in.stage.view.Highlight(diskdraw.Spot{Ring: r})
		if r != nil {
			in.stage.say(in.scene.Name(diskdraw.Spot{Ring: r}) + ": " + strings.Join(in.trackFigures(r), " · "))
		}
	}
	t.column = container.NewVBox(t.summary, t.chart, t.about)
	t.content = container.NewVScroll(t.column)
	return t
}

// worstSpot returns a track's worst flaw, or the whole track if it has none.
func (in *Inspector) worstSpot(r *diskdraw.Ring) diskdraw.Spot {
	measured := in.scene.Margin(r.Track)
	if !r.IsMeasured() || margin.GradeOf(measured.Worst) <= margin.Good {
		return diskdraw.Spot{Ring: r}
	}
	return in.spotAt(r, (float64(slices.Index(measured.Margins, measured.Worst))+0.5)/margin.Slices)
}

func (t *signalTab) show() {
	in, at := t.in, t.in.selected
	marks := diskdraw.ChartMarks{Reading: in.reading}
	about := t.advice()
	if at.Ring != nil {
		marks.Selected = &at.Ring.Pos
		about = t.describe(at)
	}
	summary := "The signal is " + in.signal + "."
	switch lack := in.scene.Lacks(diskdraw.Quality); {
	case lack != "":
		summary = "The signal cannot be judged. " + lack
	case in.signal == "":
		summary = "No signal has been measured."
	}
	t.summary.SetText(summary)
	t.about.SetText(about)
	t.chart.Set(in.scene.Chart(), marks)
	t.column.Refresh()
}

func (t *signalTab) advice() string {
	const meaning = "The margin says how far a stretch was from being misread: 100% is perfect timing, and at 0 a bit is lost. "
	switch {
	case t.in.scene.Lacks(diskdraw.Quality) != "":
		return "Only a flux capture shows how close a disk is to failing."
	case t.in.grade > margin.Good:
		return meaning + "This disk is wearing or dirty, so keep its capture safe and read it no more than you must. Click a bar to go to that track's worst spot."
	}
	return meaning + "Click a bar or the disk for the figures of a track."
}

func (t *signalTab) describe(at diskdraw.Spot) string {
	in := t.in
	text := in.scene.Name(diskdraw.Spot{Ring: at.Ring}) + ": " + strings.Join(in.trackFigures(at.Ring), "; ") + "."
	if at.Sector == nil || diskdraw.Unread(at.Sector) {
		return text
	}
	text += "\n" + in.scene.Explain(at)
	least := in.scene.Margin(at.Ring.Track).Least(at.Sector.Arc)
	if margin.GradeOf(least) != margin.Unmeasured {
		text += "; least margin " + diskdraw.DescribeMargin(least)
	}
	return text + ". The Sector tab has more."
}

// trackFigures gives the values that the chart plots for a track.
func (in *Inspector) trackFigures(r *diskdraw.Ring) []string {
	var figures []string
	add := func(when bool, figure string) {
		if when {
			figures = append(figures, figure)
		}
	}
	add(in.scene.Nature(r) != "", in.scene.Nature(r))
	measured := in.scene.Margin(r.Track)
	if measured.Margins != nil && r.IsMeasured() {
		add(true, fmt.Sprintf("margin %d%%, at worst %s", int(100*measured.Typical), diskdraw.DescribeMargin(measured.Worst)))
	}
	lost := countIf(r.Sectors, in.scene.IsLost)
	add(lost > 0, condition.Count(lost, "sector")+" lost")
	add(diskdraw.RPM(r.Track) > 0, fmt.Sprintf("%.1f rpm", diskdraw.RPM(r.Track)))
	if len(r.Reads) > 0 && r.Reads[0].Flux != nil {
		add(true, condition.Count(len(r.Reads), "read")+", "+condition.Count(len(diskdraw.Revolutions(r.Track)), "revolution"))
	}
	add(slices.ContainsFunc(r.Sectors, diskdraw.Unread) && len(r.Reads) == 0, "not read")
	add(len(figures) == 0, condition.Count(countIf(r.Sectors, isTrusted), "good sector"))
	return figures
}

func isTrusted(s *disk.Sector) bool { return s.Status.Trusted() }

func countIf(sectors []*disk.Sector, test func(*disk.Sector) bool) (count int) {
	for _, s := range sectors {
		if test(s) {
			count++
		}
	}
	return count
}
