package diskdraw

import (
	"math"

	"halftrack/formats/disk"
)

// MaxZoom is enough to show the single cells of a high-density disk.
const MaxZoom = 4096

// Sides says which sides of a two-sided disk are in view.
type Sides int

// The choices of sides.
const (
	BothSides Sides = iota
	Side0
	Side1
)

// A View is the part of a disk to show. The zero value shows all of it.
type View struct {
	// Zoom is the magnification; up to 1, the disk fits the picture.
	Zoom float64
	// X and Y move the middle of the picture right and down, in radii of a side.
	X, Y  float64
	Sides Sides
}

// A Point is a place on a picture, from its top left corner.
type Point struct{ X, Y float64 }

// A Projection is a view laid on a picture of some size, in any unit.
type Projection struct {
	geometry      *Geometry
	view          View
	width, height float64
	// radius is that of a side on the picture.
	radius float64
	// heads lists the sides shown, and centres gives their middles by head.
	heads   []int
	centres [2]Point
}

// Project lays a view on a picture. Two sides lie along its longer edge.
func (g *Geometry) Project(v View, width, height float64) Projection {
	p := Projection{geometry: g, width: max(width, 1), height: max(height, 1), heads: []int{0}}
	extent := Point{1, 1}
	switch {
	case g.Sides == 1 || v.Sides == Side0:
	case v.Sides == Side1:
		p.heads = []int{1}
	case width >= height:
		p.heads, extent.X, p.centres = []int{0, 1}, 2, [2]Point{{X: -1}, {X: 1}}
	default:
		p.heads, extent.Y, p.centres = []int{0, 1}, 2, [2]Point{{Y: -1}, {Y: 1}}
	}
	v.Zoom = min(max(v.Zoom, 1), MaxZoom)
	p.radius = v.Zoom * min(p.width/extent.X, p.height/extent.Y) / 2
	// The disk cannot be pushed out of sight, and comes to the middle as it shrinks.
	slack := 1 - 1/(v.Zoom*v.Zoom)
	v.X = min(max(v.X, -extent.X*slack), extent.X*slack)
	v.Y = min(max(v.Y, -extent.Y*slack), extent.Y*slack)
	for i, c := range p.centres {
		p.centres[i] = Point{p.width/2 + (c.X-v.X)*p.radius, p.height/2 + (c.Y-v.Y)*p.radius}
	}
	p.view = v
	return p
}

// Point returns where an angle of a ring's centre line is on the picture.
func (p Projection) Point(r *Ring, angle float64) Point { return p.polar(r.Head, r.Middle(), angle) }

func (p Projection) polar(head int, radius, angle float64) Point {
	sin, cos := math.Sincos(2 * math.Pi * angle)
	c := p.centres[head&1]
	return Point{c.X + sin*radius*p.radius, c.Y - cos*radius*p.radius}
}

// unproject returns the radius and angle of a point, as seen from one side's middle.
func (p Projection) unproject(head int, at Point) (radius, angle float64) {
	dx, dy := at.X-p.centres[head].X, at.Y-p.centres[head].Y
	return math.Hypot(dx, dy) / p.radius, wrap(math.Atan2(dx, -dy) / (2 * math.Pi))
}

// At returns what lies at a point of the picture.
func (p Projection) At(at Point) Spot {
	for _, head := range p.heads {
		radius, angle := p.unproject(head, at)
		for _, r := range p.geometry.Rings {
			if r.Head == head && radius >= r.Inner && radius < r.Outer {
				return Spot{r, r.SectorAt(angle), angle}
			}
		}
	}
	return Spot{}
}

// Zoomed returns the view magnified about a point, which stays where it is.
func (p Projection) Zoomed(factor float64, about Point) View {
	v := p.view
	v.Zoom = min(max(v.Zoom*factor, 1), MaxZoom)
	shift := (1 - p.view.Zoom/v.Zoom) / p.radius
	v.X, v.Y = v.X+(about.X-p.width/2)*shift, v.Y+(about.Y-p.height/2)*shift
	return p.geometry.Project(v, p.width, p.height).view
}

// Panned returns the view with the disk moved by a distance on the picture.
func (p Projection) Panned(by Point) View {
	v := p.view
	v.X, v.Y = v.X-by.X/p.radius, v.Y-by.Y/p.radius
	return p.geometry.Project(v, p.width, p.height).view
}

// Centred returns a view at some zoom with a spot as near its middle as can be.
func (p Projection) Centred(at Spot, zoom float64) View {
	v := p.view
	if v.Zoom = zoom; !p.showsSide(at.Ring.Head) {
		v.Sides = Side0 + Sides(at.Ring.Head&1)
	}
	p = p.geometry.Project(v, p.width, p.height)
	point := p.Point(at.Ring, at.Angle)
	return p.Panned(Point{p.width/2 - point.X, p.height/2 - point.Y})
}

// Shows reports whether a spot is on the picture.
func (p Projection) Shows(at Spot) bool {
	return p.showsSide(at.Ring.Head) && p.contains(p.Point(at.Ring, at.Angle))
}

func (p Projection) showsSide(head int) bool { return p.heads[0] == head || len(p.heads) == 2 }

func (p Projection) contains(at Point) bool {
	return at.X >= 0 && at.X <= p.width && at.Y >= 0 && at.Y <= p.height
}

// A wedge bounds the part of a side that is on the picture.
type wedge struct {
	disk.Arc
	inner, outer float64
}

func (p Projection) visible(head int) wedge {
	c := p.centres[head]
	nearest := Point{min(max(c.X, 0), p.width), min(max(c.Y, 0), p.height)}
	inner, towards := p.unproject(head, nearest)
	w := wedge{Arc: disk.Arc{End: 1}, inner: inner}
	var before, after float64
	for _, corner := range []Point{{}, {X: p.width}, {Y: p.height}, {p.width, p.height}} {
		radius, angle := p.unproject(head, corner)
		turn := wrap(angle-towards+0.5) - 0.5
		w.outer, before, after = max(w.outer, radius), min(before, turn), max(after, turn)
	}
	if nearest != c {
		w.Start = wrap(towards + before)
		w.End = w.Start + after - before
	}
	return w
}

// Outline returns the straight pieces of a border around an arc of a ring, as far
// as they are on the picture. It keeps a little distance, so as to hide nothing.
func (p Projection) Outline(r *Ring, arc disk.Arc) [][2]Point {
	if !p.showsSide(r.Head) {
		return nil
	}
	margin := 2 / p.radius
	r = &Ring{Track: r.Track, Inner: r.Inner - margin, Outer: r.Outer + margin}
	if turn := margin / (2 * math.Pi * r.Middle()); arc.End-arc.Start < 1 {
		arc = disk.Arc{Start: arc.Start - turn, End: arc.End + turn}
	}
	var pieces [][2]Point
	add := func(a, b Point) {
		if a, b, ok := p.clip(a, b); ok {
			pieces = append(pieces, [2]Point{a, b})
		}
	}
	seen := p.visible(r.Head & 1)
	for shift := -1.0; shift <= 1; shift++ {
		from, to := max(arc.Start+shift, seen.Start), min(arc.End+shift, seen.End)
		if from >= to {
			continue
		}
		// So many chords stray from the circle by about a third of a pixel.
		steps := math.Ceil((to - from) * 4 * math.Sqrt(p.radius))
		for i := range int(steps) {
			a, b := from+(to-from)*float64(i)/steps, from+(to-from)*float64(i+1)/steps
			add(p.polar(r.Head, r.Inner, a), p.polar(r.Head, r.Inner, b))
			add(p.polar(r.Head, r.Outer, a), p.polar(r.Head, r.Outer, b))
		}
	}
	if arc.End-arc.Start < 1 {
		add(p.polar(r.Head, r.Inner, arc.Start), p.polar(r.Head, r.Outer, arc.Start))
		add(p.polar(r.Head, r.Inner, arc.End), p.polar(r.Head, r.Outer, arc.End))
	}
	return pieces
}

// clip cuts a line to the picture, and reports whether any of it is left.
func (p Projection) clip(a, b Point) (from, to Point, ok bool) {
	enter, leave := 0.0, 1.0
	for _, axis := range [][3]float64{{a.X, b.X - a.X, p.width}, {a.Y, b.Y - a.Y, p.height}} {
		start, run, size := axis[0], axis[1], axis[2]
		if run == 0 {
			if start < 0 || start > size {
				return a, b, false
			}
			continue
		}
		t0, t1 := -start/run, (size-start)/run
		enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
	}
	along := func(t float64) Point { return Point{a.X + (b.X-a.X)*t, a.Y + (b.Y-a.Y)*t} }
	return along(enter), along(leave), enter < leave
}

func wrap(angle float64) float64 { return angle - math.Floor(angle) }
