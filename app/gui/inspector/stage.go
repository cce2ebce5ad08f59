package inspector

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// The stage is the disk view, with the verdict above it, the legend below and
// its controls in the corners that the circle leaves free.
type stage struct {
	in                    *Inspector
	content, corners      *fyne.Container
	view                  *widgets.DiskView
	legend                *widgets.Legend
	title, verdict, files *widget.Label
	pointer               *widget.Label
	mark                  *widget.Icon
	layer, sides, format  *widget.Select
	fit                   *tip.Button
	unlight               *widget.Button
}

func newStage(in *Inspector) *stage {
	s := &stage{
		in: in, view: widgets.NewDiskView(), legend: widgets.NewLegend(), mark: widget.NewIcon(nil),
		title: uikit.Heading(""), verdict: uikit.Paragraph(""), files: uikit.Paragraph(""), pointer: uikit.Line(""),
	}
	s.title.SizeName, s.verdict.TextStyle.Bold = theme.SizeNameSubHeadingText, true
	s.pointer.Alignment, s.pointer.Importance, s.files.Importance = fyne.TextAlignCenter, widget.LowImportance, widget.LowImportance
	s.view.OnSelected, s.view.OnHovered, s.view.OnRune = s.clicked, s.point, s.typed
	s.view.OnKey, s.view.OnMenu = s.pressed, in.showMenu
	s.buildControls()
	export := widget.NewButtonWithIcon("Export…", theme.DocumentSaveIcon(), func() { in.host.Export("") })
	buttons := container.NewHBox(export)
	if in.host.ToggleHardware != nil {
		buttons.Add(tip.NewButton(panelIcon(4), "Show or hide the Hardware panel", in.host.ToggleHardware))
	}
	buttons.Add(tip.NewButton(panelIcon(14), "Show or hide the inspector", in.TogglePanel))
	header := uikit.Tight(
		container.NewBorder(nil, nil, nil, container.NewCenter(container.NewPadded(buttons)), s.title),
		container.NewBorder(nil, nil, container.NewVBox(container.New(layout.NewCustomPaddedLayout(7, 0, 7, -7), s.mark)), nil, s.verdict), s.files)
	footer := container.New(layout.NewCustomPaddedVBoxLayout(-2*theme.Padding()), s.legend, s.pointer)
	s.content = container.NewBorder(header, footer, nil, nil, container.NewStack(s.view, container.NewPadded(s.corners)))
	s.point(diskdraw.Spot{})
	return s
}

func (s *stage) buildControls() {
	var titles []string
	for _, l := range diskdraw.Layers() {
		titles = append(titles, l.Title())
	}
	s.layer = widget.NewSelect(titles, func(string) {
		layer := diskdraw.Layers()[s.layer.SelectedIndex()]
		s.view.SetLayer(layer)
		s.legend.Set(s.in.scene, layer)
		s.takeKeys()
	})
	s.layer.Selected, s.layer.PlaceHolder = titles[0], diskdraw.Quality.Title()+" " // The place holder sets the width.
	s.sides = widget.NewSelect([]string{"Both sides", "Side 0", "Side 1"}, func(string) {
		s.view.SetView(diskdraw.View{Sides: diskdraw.Sides(s.sides.SelectedIndex())})
		s.takeKeys()
	})
	s.sides.PlaceHolder = s.sides.Options[0]
	s.format = widget.NewSelect(nil, func(string) {
		s.in.setScene(s.in.scene.Next(s.in.formats[s.format.SelectedIndex()]))
		s.takeKeys()
	})
	s.fit = tip.NewButton(theme.ZoomFitIcon(), "Show the whole disk (0)", s.view.Fit)
	s.unlight = widget.NewButtonWithIcon("Show all", theme.CancelIcon(), func() { s.in.files.list.UnselectAll() })
	s.unlight.Hide()
	s.view.OnZoomed = s.zoomed
	zoom := container.NewHBox(
		tip.NewButton(theme.ZoomOutIcon(), "Zoom out (-)", func() { s.view.Zoom(0.5) }),
		tip.NewButton(theme.ZoomInIcon(), "Zoom in (+)", func() { s.view.Zoom(2) }), s.fit)
	s.corners = container.NewBorder(
		container.NewHBox(s.layer, layout.NewSpacer(), zoom),
		container.NewHBox(s.format, layout.NewSpacer(), s.unlight, s.sides), nil, nil)
}

// takeKeys gives the keys back to the disk view, after a drop-down list has had them.
func (s *stage) takeKeys() { s.in.host.Window.Canvas().Unfocus() }

func (s *stage) zoomed() {
	view, label := s.view.Options().View, ""
	if view.Zoom >= 1.5 {
		label = fmt.Sprintf("×%.0f", view.Zoom)
	}
	if sides := s.sides.Options[view.Sides]; label != s.fit.Text || sides != s.sides.Selected {
		s.fit.Text, s.sides.Selected = label, sides
		s.corners.Refresh()
	}
}

func (s *stage) setScene() {
	in := s.in
	s.view.SetScene(in.scene)
	s.view.SetReading(in.reading)
	s.legend.Set(in.scene, s.view.Options().Layer)
	s.title.SetText(in.title)
	s.format.Options = nil
	for _, d := range in.formats {
		name := formatTitle(d)
		if slices.Contains(in.formats[0].Leftovers, d) {
			name = "Leftover " + name
		}
		for slices.Contains(s.format.Options, name) { // The back of a flippy disk has the front's format.
			name += ", back"
		}
		s.format.Options = append(s.format.Options, name)
		if d == in.scene.Disk {
			s.format.Selected, s.format.PlaceHolder = name, name+" "
		}
	}
	uikit.Show(len(in.formats) > 1, s.format)
	uikit.Show(in.scene.Sides > 1, s.sides)
	s.corners.Refresh()
}

func (s *stage) clicked(at diskdraw.Spot) {
	if at.Ring == nil {
		s.in.files.list.UnselectAll()
	}
	s.in.choose(at)
}

// point says what the pointer is over, here or in the sector grid.
func (s *stage) point(at diskdraw.Spot) { s.say(s.describe(at)) }

// describe names a spot, and gives the layer's value there and the file that it is part of.
func (s *stage) describe(at diskdraw.Spot) string {
	if at.Ring == nil {
		return ""
	}
	parts := []string{s.in.scene.Explain(at), s.in.scene.Value(at, s.view.Options().Layer), s.in.use(at.Sector)}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// say writes a line under the legend, or with "" the hint.
func (s *stage) say(text string) {
	s.pointer.Importance = widget.MediumImportance
	if text == "" {
		text, s.pointer.Importance = "Click to select, scroll to zoom, drag to move", widget.LowImportance
	}
	if text != s.pointer.Text {
		s.pointer.SetText(text)
	}
}

// pressed steps through the tracks with Page Up and Page Down.
func (s *stage) pressed(key fyne.KeyName) {
	switch key {
	case fyne.KeyPageUp:
		s.in.stepTrack(-1)
	case fyne.KeyPageDown:
		s.in.stepTrack(1)
	}
}

// typed picks a layer by its number, and steps through the problems with n and p
// and round the track with the comma and the full stop.
func (s *stage) typed(r rune) {
	switch layers := diskdraw.Layers(); {
	case r >= '1' && int(r-'1') < len(layers):
		s.in.SetLayer(layers[r-'1'])
	case r == 'n':
		s.in.NextProblem(1)
	case r == 'p':
		s.in.NextProblem(-1)
	case r == ',':
		s.in.stepSector(-1)
	case r == '.':
		s.in.stepSector(1)
	}
}

// light makes some sectors stand out, or with nil none.
func (s *stage) light(lit map[*disk.Sector]bool) {
	s.view.SetLit(lit)
	s.in.sector.showGrid()
	uikit.Show(lit != nil, s.unlight)
	s.corners.Refresh()
}
