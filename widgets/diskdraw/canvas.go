package diskdraw

import (
	"image"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// A Sheet is the picture to be made.
type Sheet struct {
	// Width and Height are in pixels.
	Width, Height int
	// Scale is the pixels to a point, by which text and patterns grow; 0 means 1.
	Scale float64
	Dark  bool
}

// A canvas is a picture being drawn, with its tools.
type canvas struct {
	*image.RGBA
	*palette
	scale   float64
	stencil *stencil
	fonts   map[float64]*typeface
}

// newCanvas returns a canvas filled with the background.
func newCanvas(s Sheet) *canvas {
	if s.Scale <= 0 {
		s.Scale = 1
	}
	c := &canvas{
		RGBA: image.NewRGBA(image.Rect(0, 0, max(s.Width, 1), max(s.Height, 1))), palette: paletteFor(s.Dark),
		scale: s.Scale, stencil: newStencil(s.Scale), fonts: map[float64]*typeface{},
	}
	c.fill(c.Rect, c.background)
	return c
}

// px converts points to whole pixels.
func (c *canvas) px(points float64) int { return int(math.Round(points * c.scale)) }

func (c *canvas) fill(r image.Rectangle, colour ink) {
	if r = r.Intersect(c.Rect); colour.pattern() == plain {
		draw.Draw(c.RGBA, r, image.NewUniform(colour.rgba()), image.Point{}, draw.Src)
		return
	}
	n := c.stencil.size
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c.SetRGBA(x, y, c.stencil.apply(colour, y%n*n+x%n).rgba())
		}
	}
}

// frame draws a border just outside a rectangle.
func (c *canvas) frame(r image.Rectangle, width int, colour ink) {
	o := r.Inset(-width)
	c.fill(image.Rect(o.Min.X, o.Min.Y, o.Max.X, r.Min.Y), colour)
	c.fill(image.Rect(o.Min.X, r.Max.Y, o.Max.X, o.Max.Y), colour)
	c.fill(image.Rect(o.Min.X, r.Min.Y, r.Min.X, r.Max.Y), colour)
	c.fill(image.Rect(r.Max.X, r.Min.Y, o.Max.X, r.Max.Y), colour)
}

// inkAt returns the colour of a pixel.
func (c *canvas) inkAt(x, y int) ink {
	p := c.RGBAAt(x, y)
	return ink(p.R) | ink(p.G)<<8 | ink(p.B)<<16
}

// blend moves a pixel towards a colour by a share from 0 to 1.
func (c *canvas) blend(x, y int, colour ink, share float64) {
	c.SetRGBA(x, y, c.inkAt(x, y).mix(colour, uint32(min(max(share, 0), 1)*256)).rgba())
}

// A typeface is the font at one size. It keeps its glyphs, since a picture
// repeats a few digits many times.
type typeface struct {
	face   font.Face
	glyphs map[rune]glyph
}

type glyph struct {
	mask    *image.Alpha
	advance float64
}

func (c *canvas) font(points float64) *typeface {
	if c.fonts[points] == nil {
		// Neither call can fail on the font that is built in.
		parsed, _ := opentype.Parse(gomedium.TTF)
		face, _ := opentype.NewFace(parsed, &opentype.FaceOptions{Size: points * c.scale, DPI: 72})
		c.fonts[points] = &typeface{face, map[rune]glyph{}}
	}
	return c.fonts[points]
}

func (t *typeface) glyph(r rune) glyph {
	g, ok := t.glyphs[r]
	if !ok {
		bounds, mask, from, advance, _ := t.face.Glyph(fixed.Point26_6{}, r)
		g = glyph{image.NewAlpha(bounds), float64(advance) / 64}
		if mask != nil {
			draw.Draw(g.mask, bounds, mask, from, draw.Src)
		}
		t.glyphs[r] = g
	}
	return g
}

func (c *canvas) measure(text string, points float64) (width float64) {
	for _, r := range text {
		width += c.font(points).glyph(r).advance
	}
	return width
}

// The alignments of text: the share of its width that lies left of its place.
const (
	alignLeft   = 0.0
	alignCentre = 0.5
	alignRight  = 1.0
)

// write draws a line of text whose digits are centred on a height.
func (c *canvas) write(text string, at Point, points, align float64, colour ink) {
	x, y := at.X-align*c.measure(text, points), int(math.Round(at.Y+0.36*points*c.scale))
	paint, face := image.NewUniform(colour.rgba()), c.font(points)
	for _, r := range text {
		g := face.glyph(r)
		draw.DrawMask(c.RGBA, g.mask.Rect.Add(image.Pt(int(math.Round(x)), y)), paint, image.Point{}, g.mask, g.mask.Rect.Min, draw.Over)
		x += g.advance
	}
}

// shorten cuts text to a width in pixels.
func (c *canvas) shorten(text string, points, width float64) string {
	if c.measure(text, points) <= width {
		return text
	}
	width -= c.measure("…", points)
	for i, r := range text {
		if width -= c.font(points).glyph(r).advance; width < 0 {
			return text[:i] + "…"
		}
	}
	return text
}
