package widgets

import (
	"image"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"

	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// A DiskView is the circular view. The wheel zooms, a drag pans, a click
// selects and a double click zooms in; keys do the same once it has the focus.
type DiskView struct {
	surface
	// OnSelected reports a click, and OnHovered what the pointer is over.
	OnSelected, OnHovered func(diskdraw.Spot)
	// OnZoomed reports a change of magnification.
	OnZoomed func()
	// OnRune receives the typed characters that the view has no use for.
	OnRune func(rune)
	// OnKey receives the keys that it has no use for.
	OnKey func(fyne.KeyName)
	// OnMenu asks for a context menu about a spot, at a position on the canvas.
	OnMenu func(about diskdraw.Spot, at fyne.Position)

	scene             *diskdraw.Scene
	options           diskdraw.Options
	hovered, selected diskdraw.Spot
	reading           *disk.Pos
	// stretch, unless it is empty, is marked on the selected ring in place of its sector.
	stretch disk.Arc
	// The marks are lines over the picture, so that moving them redraws nothing.
	headMark, hoverMark, selectionHalo, selectionMark outline
	clicks                                            doubleClick
}

// NewDiskView returns a view of an empty drive.
func NewDiskView() *DiskView {
	v := &DiskView{}
	v.init(v, fyne.NewSquareSize(220))
	v.headMark = outline{width: 2, colour: theme.ColorNameWarning}
	v.hoverMark = outline{width: 1, colour: theme.ColorNameForeground}
	v.selectionHalo = outline{width: 3.5, colour: theme.ColorNameBackground}
	v.selectionMark = outline{width: 1.8, colour: theme.ColorNameForeground}
	v.overlay.Objects = []fyne.CanvasObject{&v.headMark.lines, &v.hoverMark.lines, &v.selectionHalo.lines, &v.selectionMark.lines}
	v.resized = v.mark
	v.SetScene(diskdraw.NewScene(&disk.Disk{}))
	return v
}

// SetScene shows a disk with nothing selected. The layer and zoom stay.
func (v *DiskView) SetScene(s *diskdraw.Scene) {
	v.scene, v.hovered, v.selected, v.options.Lit, v.options.Chosen = s, diskdraw.Spot{}, diskdraw.Spot{}, nil, nil
	v.redraw()
}

// Options returns what is being drawn.
func (v *DiskView) Options() diskdraw.Options { return v.options }

// SetLayer changes what the colours mean.
func (v *DiskView) SetLayer(l diskdraw.Layer) {
	v.options.Layer = l
	v.redraw()
}

// SetLit dims all but some sectors, or with nil none.
func (v *DiskView) SetLit(lit map[*disk.Sector]bool) {
	v.options.Lit = lit
	v.redraw()
}

// SetView moves to another part of the disk.
func (v *DiskView) SetView(view diskdraw.View) {
	v.options.View = view
	v.redraw()
	if v.OnZoomed != nil {
		v.OnZoomed()
	}
}

// SetReading marks the track under the head, or with nil none.
func (v *DiskView) SetReading(at *disk.Pos) {
	v.reading = at
	if v.options.Reading != (at != nil) {
		v.options.Reading = at != nil
		v.redraw()
	}
	v.mark()
}

// Select marks a sector or track, whose transitions are then those of a revolution.
func (v *DiskView) Select(at diskdraw.Spot, revolution diskdraw.Revolution) {
	changed := revolution != v.options.Revolution || revolution != diskdraw.Revolution{}
	v.selected, v.stretch, v.options.Chosen, v.options.Revolution = at, disk.Arc{}, at.Ring, revolution
	if changed {
		v.redraw()
	}
	v.mark()
}

// MarkStretch narrows the mark on the selected ring to an arc, until the next selection.
func (v *DiskView) MarkStretch(arc disk.Arc) {
	v.stretch = arc
	v.mark()
}

// Highlight outlines a spot as if the pointer were over it.
func (v *DiskView) Highlight(at diskdraw.Spot) { v.hover(at) }

// Reveal moves a spot into view if it is not.
func (v *DiskView) Reveal(at diskdraw.Spot) {
	if p := v.Projection(); at.Ring != nil && !p.Shows(at) {
		v.SetView(p.Centred(at, v.options.View.Zoom))
	}
}

// Zoom magnifies about the selection if that is in view, and else about the middle.
func (v *DiskView) Zoom(factor float64) {
	p, size := v.Projection(), v.Size()
	switch {
	case v.selected.Ring != nil && p.Shows(v.selected):
		v.SetView(p.Centred(v.selected, min(max(max(v.options.View.Zoom, 1)*factor, 1), diskdraw.MaxZoom)))
	case v.options.View.Zoom <= 1 && factor > 1 && len(v.scene.Rings) > 0: // The middle is only a hole.
		v.SetView(p.Centred(diskdraw.Spot{Ring: v.scene.Rings[len(v.scene.Rings)/(2*v.scene.Sides)]}, factor))
	default:
		v.SetView(p.Zoomed(factor, point(fyne.NewPos(size.Width/2, size.Height/2))))
	}
}

// Fit shows the whole disk.
func (v *DiskView) Fit() { v.SetView(diskdraw.View{Sides: v.options.View.Sides}) }

// Projection says where the disk's parts are in the widget.
func (v *DiskView) Projection() diskdraw.Projection {
	return v.scene.Project(v.options.View, float64(v.Size().Width), float64(v.Size().Height))
}

func (v *DiskView) redraw() {
	scene, options := v.scene, v.options
	v.draw(func(sheet diskdraw.Sheet) *image.RGBA { return scene.Render(sheet, options) })
	v.mark()
}

func (v *DiskView) mark() {
	p := v.Projection()
	var head diskdraw.Spot
	if v.reading != nil {
		// The head also looks at the back of a one-sided disk, which is not drawn.
		head.Ring = v.scene.Band(disk.Pos{Quarter: v.reading.Quarter, Head: min(v.reading.Head, v.scene.Sides-1)})
	}
	v.headMark.trace(p, head)
	v.hoverMark.trace(p, v.hovered)
	selected := v.selected
	if selected.Ring != nil && v.stretch != (disk.Arc{}) {
		selected.Sector = &disk.Sector{Arc: v.stretch}
	}
	v.selectionHalo.trace(p, selected)
	v.selectionMark.trace(p, selected)
}

// at returns what shows at a position.
func (v *DiskView) at(p fyne.Position) diskdraw.Spot {
	return v.scene.Visible(v.Projection().At(point(p)))
}

func (v *DiskView) hover(at diskdraw.Spot) {
	moved := at.Ring != v.hovered.Ring || at.Sector != v.hovered.Sector
	v.hovered = at
	if moved {
		v.hoverMark.trace(v.Projection(), at)
	}
	if v.OnHovered != nil {
		v.OnHovered(at)
	}
}

// MouseIn is for Fyne.
func (v *DiskView) MouseIn(e *desktop.MouseEvent) { v.MouseMoved(e) }

// MouseMoved outlines what is under the pointer.
func (v *DiskView) MouseMoved(e *desktop.MouseEvent) { v.hover(v.at(e.Position)) }

// MouseOut is for Fyne.
func (v *DiskView) MouseOut() { v.hover(diskdraw.Spot{}) }

// Tapped selects what is under the pointer, and zooms in on a second click.
func (v *DiskView) Tapped(e *fyne.PointEvent) {
	focus(v)
	p := v.Projection()
	if v.clicks.completes(e.Position) {
		v.SetView(p.Zoomed(4, point(e.Position)))
	} else if v.OnSelected != nil {
		v.OnSelected(v.at(e.Position))
	}
}

// TappedSecondary asks for the context menu of what is under the pointer.
func (v *DiskView) TappedSecondary(e *fyne.PointEvent) {
	if v.OnMenu != nil {
		v.OnMenu(v.at(e.Position), e.AbsolutePosition)
	}
}

// ShowContextMenu asks for the context menu of the selection, as the Menu key does.
func (v *DiskView) ShowContextMenu() {
	if v.OnMenu != nil {
		v.OnMenu(v.selected, middleOf(v))
	}
}

// Scrolled zooms about the pointer.
func (v *DiskView) Scrolled(e *fyne.ScrollEvent) {
	const doubling = 50 // About two notches of a wheel.
	v.SetView(v.Projection().Zoomed(math.Exp2(min(max(float64(e.Scrolled.DY)/doubling, -1), 1)), point(e.Position)))
}

// Dragged pans.
func (v *DiskView) Dragged(e *fyne.DragEvent) {
	v.SetView(v.Projection().Panned(point(fyne.NewPos(e.Dragged.DX, e.Dragged.DY))))
}

// DragEnd is for Fyne.
func (v *DiskView) DragEnd() {}

// FocusGained is for Fyne.
func (v *DiskView) FocusGained() {}

// FocusLost is for Fyne.
func (v *DiskView) FocusLost() {}

// TypedRune zooms with + and -, and fits the disk with 0.
func (v *DiskView) TypedRune(r rune) {
	switch {
	case r == '+' || r == '=':
		v.Zoom(2)
	case r == '-':
		v.Zoom(0.5)
	case r == '0':
		v.Fit()
	case v.OnRune != nil:
		v.OnRune(r)
	}
}

// TypedKey pans with the arrows, fits the disk with Home and deselects with Escape.
func (v *DiskView) TypedKey(e *fyne.KeyEvent) {
	const step = 80
	switch e.Name {
	case fyne.KeyLeft:
		v.SetView(v.Projection().Panned(diskdraw.Point{X: step}))
	case fyne.KeyRight:
		v.SetView(v.Projection().Panned(diskdraw.Point{X: -step}))
	case fyne.KeyUp:
		v.SetView(v.Projection().Panned(diskdraw.Point{Y: step}))
	case fyne.KeyDown:
		v.SetView(v.Projection().Panned(diskdraw.Point{Y: -step}))
	case fyne.KeyHome:
		v.Fit()
	case fyne.KeyEscape:
		if v.OnSelected != nil {
			v.OnSelected(diskdraw.Spot{})
		}
	default:
		if v.OnKey != nil {
			v.OnKey(e.Name)
		}
	}
}
