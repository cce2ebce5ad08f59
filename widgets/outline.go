package widgets

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// An outline borders a sector or track with lines that the graphics card draws.
type outline struct {
	lines  fyne.Container
	width  float32
	colour fyne.ThemeColorName
	// pool keeps every line made, of which lines shows the first.
	pool []fyne.CanvasObject
}

// trace borders a spot's sector, or its whole track where it has none.
func (o *outline) trace(p diskdraw.Projection, at diskdraw.Spot) {
	var pieces [][2]diskdraw.Point
	switch {
	case at.Sector != nil:
		pieces = p.Outline(at.Ring, at.Sector.Arc)
	case at.Ring != nil:
		pieces = p.Outline(at.Ring, disk.Arc{End: 1})
	case len(o.lines.Objects) == 0:
		return
	}
	for len(o.pool) < len(pieces) {
		o.pool = append(o.pool, &canvas.Line{StrokeWidth: o.width})
	}
	colour := theme.Color(o.colour)
	for i, piece := range pieces {
		line := o.pool[i].(*canvas.Line)
		line.StrokeColor = colour
		line.Position1 = fyne.NewPos(float32(piece[0].X), float32(piece[0].Y))
		line.Position2 = fyne.NewPos(float32(piece[1].X), float32(piece[1].Y))
	}
	o.lines.Objects = o.pool[:len(pieces)]
	// Lines keep no texture, so it is enough to have the window painted again.
	canvas.Refresh(&o.lines)
}

// A doubleClick tells the second of two clicks. Fyne's own DoubleTappable would
// delay every single click until it is sure that no other follows.
type doubleClick struct {
	when  time.Time
	where fyne.Position
}

func (d *doubleClick) completes(at fyne.Position) bool {
	const slack = 3
	dx, dy := at.X-d.where.X, at.Y-d.where.Y
	if dx*dx+dy*dy < slack*slack && time.Since(d.when) < fyne.CurrentApp().Driver().DoubleTapDelay() {
		d.when = time.Time{}
		return true
	}
	d.when, d.where = time.Now(), at
	return false
}
