package widgets

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// A Scatter plots a track's intervals against their angle.
type Scatter struct {
	surface
	// OnTapped reports the angle of a click.
	OnTapped func(angle float64)
	plot     diskdraw.Plot
}

// NewScatter returns an empty scatter.
func NewScatter() *Scatter {
	s := &Scatter{}
	s.init(s, fyne.NewSize(240, 130))
	return s
}

// Set changes what is plotted.
func (s *Scatter) Set(scene *diskdraw.Scene, plot diskdraw.Plot) {
	s.plot = plot
	s.draw(func(sheet diskdraw.Sheet) *image.RGBA { return scene.Scatter(sheet, plot) })
}

// Tapped is for Fyne.
func (s *Scatter) Tapped(e *fyne.PointEvent) {
	if s.OnTapped != nil && s.plot.Track != nil {
		s.OnTapped(s.plot.Angle(float64(e.Position.X), float64(s.Size().Width)))
	}
}

// A Histogram plots how often each interval occurs, with the cell windows.
type Histogram struct{ surface }

// NewHistogram returns an empty histogram.
func NewHistogram() *Histogram {
	h := &Histogram{}
	h.init(h, fyne.NewSize(240, 150))
	return h
}

// Set changes what is plotted.
func (h *Histogram) Set(scene *diskdraw.Scene, plot diskdraw.Plot) {
	h.draw(func(sheet diskdraw.Sheet) *image.RGBA { return scene.Histogram(sheet, plot) })
}

// A SectorGrid shows every sector of a disk as a cell, with a column for each track.
type SectorGrid struct {
	surface
	// OnSelected reports a click on a sector. OnHovered reports the sector under
	// the pointer, or nil.
	OnSelected, OnHovered func(*disk.Sector)
	grid                  *diskdraw.Grid
}

// NewSectorGrid returns an empty grid.
func NewSectorGrid() *SectorGrid {
	g := &SectorGrid{}
	g.init(g, fyne.NewSize(240, 176))
	return g
}

// Set shows a grid with a sector marked, and the others dimmed if some are lit.
func (g *SectorGrid) Set(grid *diskdraw.Grid, selected *disk.Sector, lit map[*disk.Sector]bool) {
	g.grid = grid
	g.draw(func(sheet diskdraw.Sheet) *image.RGBA { return grid.Render(sheet, selected, lit) })
}

func (g *SectorGrid) at(p fyne.Position) *disk.Sector {
	if g.grid == nil {
		return nil
	}
	return g.grid.At(point(p), point(fyne.NewPos(g.Size().Components())))
}

// Tapped is for Fyne.
func (g *SectorGrid) Tapped(e *fyne.PointEvent) {
	if s := g.at(e.Position); s != nil && g.OnSelected != nil {
		g.OnSelected(s)
	}
}

// MouseIn is for Fyne.
func (g *SectorGrid) MouseIn(e *desktop.MouseEvent) { g.MouseMoved(e) }

// MouseMoved is for Fyne.
func (g *SectorGrid) MouseMoved(e *desktop.MouseEvent) {
	if g.OnHovered != nil {
		g.OnHovered(g.at(e.Position))
	}
}

// MouseOut is for Fyne.
func (g *SectorGrid) MouseOut() { g.MouseMoved(&desktop.MouseEvent{}) }
