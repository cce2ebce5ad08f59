package diskdraw

import (
	"fmt"
	"image"
	"math"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// The margins of the sector grid, in points.
const gridLeft, gridRight, gridTop, gridBetween = 24, 6, 16, 6

// A Grid lays a disk's sectors out with a column for each track, and each
// side's below the other's.
type Grid struct {
	scene             *Scene
	cyls, heads, rows int
	// columns holds the sectors of each track, by head and then cylinder.
	columns map[[2]int][]*disk.Sector
}

// Grid returns the scene's sector grid.
func (s *Scene) Grid() *Grid {
	g := &Grid{scene: s, cyls: 1, heads: 1, rows: 1, columns: map[[2]int][]*disk.Sector{}}
	for _, sector := range s.Disk.Sectors {
		key := [2]int{sector.Head, sector.Cyl}
		g.columns[key] = append(g.columns[key], sector)
		g.cyls, g.heads, g.rows = max(g.cyls, sector.Cyl+1), max(g.heads, sector.Head+1), max(g.rows, len(g.columns[key]))
	}
	return g
}

// cell returns the corners of a cell on a grid of some size, all in points.
func (g *Grid) cell(head, cyl, row int, size Point) (from, to Point) {
	width := (size.X - gridLeft - gridRight) / float64(g.cyls)
	height := ((size.Y-gridTop)/float64(g.heads) - gridBetween) / float64(g.rows)
	from = Point{gridLeft + float64(cyl)*width, gridTop + float64(head*g.rows+row)*height + float64(head)*gridBetween}
	return from, Point{from.X + width, from.Y + height}
}

// At returns the sector at a point of a grid of some size, or nil.
func (g *Grid) At(at, size Point) *disk.Sector {
	for key, sectors := range g.columns {
		for row, s := range sectors {
			if from, to := g.cell(key[0], key[1], row, size); at.X >= from.X && at.X < to.X && at.Y >= from.Y && at.Y < to.Y {
				return s
			}
		}
	}
	return nil
}

// cellInk is a sector's colour as a whole: a good one has that of its worst margin, if that is not good.
func (p *painter) cellInk(s *disk.Sector) ink {
	ring := p.Find(s).Ring
	switch {
	case s.Status == disk.Good:
		least := p.Margin(ring.Track).Least(s.Arc)
		if margin.GradeOf(least) > margin.Good {
			return p.margins.at(least)
		}
		return p.ringInk(ring)
	case p.ByDesign(s) && !s.Placed:
		return p.groundInk(ring)
	}
	return p.sectorInk(s)
}

// Render draws the grid with a sector marked, and those dimmed that are not
// lit, unless lit is nil.
func (g *Grid) Render(sheet Sheet, selected *disk.Sector, lit map[*disk.Sector]bool) *image.RGBA {
	c := newCanvas(sheet)
	paint := painter{Scene: g.scene, palette: c.palette}
	size := Point{float64(c.Rect.Dx()) / c.scale, float64(c.Rect.Dy()) / c.scale}
	var marked image.Rectangle
	for key, sectors := range g.columns {
		for row, s := range sectors {
			from, to := g.cell(key[0], key[1], row, size)
			box := image.Rect(c.px(from.X), c.px(from.Y), c.px(to.X)-1, c.px(to.Y)-1)
			colour := paint.cellInk(s)
			if lit != nil && !lit[s] {
				colour = colour.mix(c.medium, 190)
			}
			if c.fill(box, colour); s == selected {
				marked = box
			}
		}
	}
	if !marked.Empty() {
		c.frame(marked, c.px(3), c.background)
		c.frame(marked, c.px(2), c.text)
	}
	g.label(c, size)
	return c.RGBA
}

func (g *Grid) label(c *canvas, size Point) {
	f := g.scene.Disk.Format
	if f == nil {
		return
	}
	every := 5 * int(math.Ceil(float64(g.cyls)/50))
	for cyl := range g.cyls {
		if from, to := g.cell(0, cyl, 0, size); cyl == 0 || (cyl+f.FirstTrack)%every == 0 {
			c.write(fmt.Sprint(cyl+f.FirstTrack), Point{(from.X + to.X) / 2 * c.scale, 7 * c.scale}, plotText, alignCentre, c.faint)
		}
	}
	for head := range g.heads {
		free := 0.0
		for row, s := range g.columns[[2]int{head, 0}] {
			if from, to := g.cell(head, 0, row, size); from.Y >= free {
				c.write(fmt.Sprint(s.ID), Point{(gridLeft - 5) * c.scale, (from.Y + to.Y) / 2 * c.scale}, plotText, alignRight, c.faint)
				free = from.Y + 2*plotText
			}
		}
	}
}
