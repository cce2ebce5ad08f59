// Package inspector is the disk view with its verdict, and beside it the linked
// views of the signal, the selected sector and track, the files, the findings and the metadata.
package inspector

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/margin"
	"halftrack/widgets/diskdraw"
)

// Host is what the inspector needs from the window.
type Host struct {
	Window fyne.Window
	// Export offers to export the disk, as the kind of file with an extension
	// unless that is "".
	Export func(ext string)
	// ReadAgain offers to read the bad tracks again.
	ReadAgain func()
	// ToggleHardware, unless it is nil, folds the Hardware panel away or brings it back.
	ToggleHardware func()
}

// An Inspector shows one disk. Its methods are for the UI thread.
type Inspector struct {
	Content fyne.CanvasObject
	host    Host
	tasks   uikit.Tasks
	// stopAssessing and stopMeasuring cancel the work on the disk shown before.
	stopAssessing, stopMeasuring func()
	// isMeasuringLive says that the signal of an unfinished capture is being measured.
	isMeasuringLive bool

	title string
	// formats holds the disk with its further formats and its leftovers, of which scene shows one.
	formats []*disk.Disk
	scene   *diskdraw.Scene
	// reading is the track under the head during a capture.
	reading *disk.Pos
	// assessment is nil until it has been made.
	assessment *condition.Assessment
	// signal sums up the margins, and grade is the worst, once they have been measured.
	signal   string
	grade    margin.Grade
	selected diskdraw.Spot

	stage    *stage
	name     *widget.Label
	previous *tip.Button
	next     *widget.Button
	split    *container.Split
	tabs     *container.AppTabs
	chart    *signalTab
	sector   *sectorTab
	track    *trackTab
	flux     *fluxTab
	files    *filesTab
	findings *findingsTab
	details  *detailsTab
}

// New returns an inspector with no disk.
func New(host Host) *Inspector {
	in := &Inspector{host: host, stopAssessing: func() {}, stopMeasuring: func() {}, name: uikit.Heading("")}
	in.stage, in.sector, in.flux = newStage(in), newSectorTab(in), newFluxTab(in)
	in.files, in.findings, in.details = newFilesTab(in), newFindingsTab(in), newDetailsTab()
	in.chart, in.track = newSignalTab(in), newTrackTab(in)
	in.tabs = container.NewAppTabs(
		container.NewTabItem("Signal", in.chart.content), container.NewTabItem("Sector", in.sector.content),
		container.NewTabItem("Flux", in.flux.content), container.NewTabItem("Track", in.track.content),
		container.NewTabItem("Files", in.files.content), in.findings.item, container.NewTabItem("Details", in.details.content))
	in.tabs.OnSelected = func(*container.TabItem) {
		in.flux.plot()
		in.track.show()
	}
	in.previous = tip.NewButton(theme.NavigateBackIcon(), "Previous problem (P)", func() { in.NextProblem(-1) })
	in.next = widget.NewButtonWithIcon("Next problem", theme.NavigateNextIcon(), func() { in.NextProblem(1) })
	in.next.IconPlacement = widget.ButtonIconTrailingText
	bar := container.NewBorder(nil, nil, nil, container.NewHBox(in.previous, in.next), in.name)
	in.buildSplit(container.NewStack(uikit.Strut(380, 0), container.NewBorder(container.NewPadded(bar), nil, nil, nil, in.tabs)))
	in.Content = in.split
	in.Show(&disk.Disk{}, "")
	return in
}

// Show shows a disk from the start.
func (in *Inspector) Show(d *disk.Disk, title string) {
	in.stage.view.SetView(diskdraw.View{})
	in.title, in.formats, in.reading, in.selected = title, formatsOf(d), nil, diskdraw.Spot{}
	in.track.isFramingChosen = false
	in.setScene(diskdraw.NewScene(d))
}

// Update shows a later state of the same disk, and keeps the zoom and selection.
// While a track is being read, the files and findings wait.
func (in *Inspector) Update(d *disk.Disk, title string, reading *disk.Pos) {
	in.title, in.formats, in.reading = title, formatsOf(d), reading
	in.setScene(in.scene.Next(d))
}

func formatsOf(d *disk.Disk) []*disk.Disk {
	return slices.Concat([]*disk.Disk{d}, d.Others, d.Leftovers)
}

func (in *Inspector) setScene(scene *diskdraw.Scene) {
	d := scene.Disk
	in.scene, in.assessment = scene, nil
	in.measureSignal()
	in.stage.setScene()
	in.sector.grid = scene.Grid()
	in.details.show(d)
	uikit.Enable(len(in.problems()) > 0, in.previous, in.next)
	in.showAssessment()
	in.stopAssessing()
	if in.reading == nil && len(d.Sources) > 0 {
		in.stopAssessing = uikit.Run(&in.tasks,
			func(context.Context) (condition.Assessment, error) { return condition.Assess(d), nil },
			func(a condition.Assessment, _ error) {
				in.assessment = &a
				in.showAssessment()
				in.sector.describe()
			})
	}
	was := in.selected
	in.selected = diskdraw.Spot{}
	if was.Ring != nil {
		in.selected.Ring, in.selected.Angle = scene.Band(was.Ring.Pos), was.Angle
		if was.Sector != nil {
			in.selected.Sector = in.selected.Ring.SectorAt(was.Angle)
		}
	}
	in.choose(in.selected)
}

// measureSignal sums up the signal in the background. During a capture the last
// sentence stays up meanwhile, and a measurement is left to finish: on a slow
// computer the next track would otherwise cancel every one.
func (in *Inspector) measureSignal() {
	scene := in.scene
	if in.reading == nil || len(scene.Disk.Tracks) == 0 {
		in.signal, in.grade = "", margin.Unmeasured
	} else if in.isMeasuringLive {
		return
	}
	in.stopMeasuring()
	in.isMeasuringLive = in.reading != nil
	in.stopMeasuring = uikit.Run(&in.tasks,
		func(context.Context) (string, error) {
			signal, _ := scene.Signal()
			return signal, nil
		},
		func(string, error) {
			in.signal, in.grade = scene.Signal()
			in.isMeasuringLive = false
			if in.reading != nil && in.signal != "" {
				in.signal += " so far"
			}
			if in.scene != scene {
				in.measureSignal()
			}
			in.stage.showVerdict()
			in.chart.show()
			uikit.Enable(len(in.problems()) > 0, in.previous, in.next)
		})
}

func (in *Inspector) showAssessment() {
	in.stage.showVerdict()
	in.files.show()
	in.findings.show()
	in.tabs.Refresh()
}

// choose selects a spot in every view.
func (in *Inspector) choose(at diskdraw.Spot) {
	in.selected = at
	name := in.scene.Name(at)
	if name == "" {
		name = "Nothing selected"
	}
	in.name.SetText(name)
	in.chart.show()
	in.sector.show()
	in.flux.show()
	in.track.show()
}

// Scene returns the disk in the format that is being shown.
func (in *Inspector) Scene() *diskdraw.Scene { return in.scene }

// Options returns what the disk view shows of the scene.
func (in *Inspector) Options() diskdraw.Options { return in.stage.view.Options() }

// SetLayer changes the disk view's layer.
func (in *Inspector) SetLayer(l diskdraw.Layer) { in.stage.layer.SetSelected(l.Title()) }

// Zoom magnifies the disk view, or with 0 shows the whole disk.
func (in *Inspector) Zoom(factor float64) {
	if factor == 0 {
		in.stage.view.Fit()
		return
	}
	in.stage.view.Zoom(factor)
}

// Keys returns what should get the keys when nothing has the focus.
func (in *Inspector) Keys() fyne.Focusable { return in.stage.view }

// Close waits for work in the background to end.
func (in *Inspector) Close() { in.tasks.Close() }
