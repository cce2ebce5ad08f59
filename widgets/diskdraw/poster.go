package diskdraw

import (
	"bytes"
	"cmp"
	"image"
	"image/draw"
	"image/png"
	"strings"

	xdraw "golang.org/x/image/draw"

	"halftrack/formats/disk"
)

// Thumbnail draws a disk by status, 256 pixels square, on a transparent ground.
func Thumbnail(d *disk.Disk) image.Image {
	const size = 256
	scene := NewScene(d)
	view := View{}
	if d.Format != nil && d.Format.Heads == 1 {
		view.Sides = Side0
	}
	// Drawn large and reduced, since a track is narrower than a pixel.
	large := scene.Render(Sheet{Width: 2 * size, Height: 2 * size, Scale: 3, Dark: true}, Options{View: view})
	p := scene.Project(view, 2*size, 2*size)
	for y := range 2 * size {
		for x := range 2 * size {
			onDisk := false
			for _, head := range p.heads {
				dx, dy := (float64(x)+0.5-p.centres[head].X)/p.radius, (float64(y)+0.5-p.centres[head].Y)/p.radius
				square := dx*dx + dy*dy
				onDisk = onDisk || square > holeRadius*holeRadius && square < rimRadius*rimRadius
			}
			if !onDisk {
				clear(large.Pix[large.PixOffset(x, y):][:4])
			}
		}
	}
	small := image.NewRGBA(image.Rect(0, 0, size, size))
	xdraw.ApproxBiLinear.Scale(small, small.Rect, large, large.Rect, draw.Src, nil)
	return small
}

// A Poster is a picture of a disk that stands by itself, with a title, the
// verdict and a legend.
type Poster struct {
	Options
	Title string
	// Size is the width of each side of the disk, in pixels.
	Size int
	Dark bool
	// Bare leaves out the heading and enlarges the text, for a picture within a page.
	Bare bool
}

// PNG draws a poster and encodes it.
func (s *Scene) PNG(p Poster) ([]byte, error) {
	var file bytes.Buffer
	err := png.Encode(&file, s.poster(p))
	return file.Bytes(), err
}

func (s *Scene) poster(p Poster) *image.RGBA {
	const margin, line = 20, 24
	heading := 84.0
	sheet := Sheet{Width: p.Size * len(s.Project(p.View, 2, 1).heads), Height: p.Size, Scale: max(float64(p.Size)/800, 0.6), Dark: p.Dark}
	if p.Bare {
		heading, sheet.Scale = 0, float64(p.Size)/440
	}
	picture := s.Render(sheet, p.Options)

	ruler := newCanvas(Sheet{Scale: sheet.Scale})
	left, room := margin*sheet.Scale, float64(sheet.Width)-2*margin*sheet.Scale
	rows := ruler.wrapKeys(s.Legend(p.Layer, p.Dark), room)
	top := ruler.px(heading)
	sheet.Height += top + ruler.px(float64(line*len(rows)+margin))
	c := newCanvas(sheet)
	draw.Draw(c.RGBA, picture.Rect.Add(image.Pt(0, top)), picture, image.Point{}, draw.Src)
	for i, row := range rows {
		at := Point{left, float64(top+p.Size) + (float64(i)+0.7)*line*c.scale}
		for _, key := range row {
			c.key(key, at)
			at.X += c.keyWidth(key)
		}
	}
	if !p.Bare {
		s.writeHeading(c, p, left, room)
	}
	return c.RGBA
}

func (s *Scene) writeHeading(c *canvas, p Poster, left, room float64) {
	summary := s.Assessment().Title() + " · " + s.Verdict()
	if f := s.Disk.Format; f != nil {
		summary += " · " + f.Title
	}
	layer := cmp.Or(s.Lacks(p.Layer), p.Layer.Title())
	c.write(layer, Point{left + room, 28 * c.scale}, 13, alignRight, c.faint)
	title := c.shorten(strings.Join(strings.Fields(p.Title), " "), 20, room-c.measure(layer, 13)-left)
	c.write(title, Point{left, 28 * c.scale}, 20, alignLeft, c.text)
	c.write(c.shorten(summary, 13, room), Point{left, 52 * c.scale}, 13, alignLeft, c.faint)
	if signal, _ := s.Signal(); signal != "" {
		c.write(c.shorten("Signal: "+signal, 13, room), Point{left, 70 * c.scale}, 13, alignLeft, c.faint)
	}
}

// The measures of a legend, in points.
const keyText, keySpace = 13, 6

func (c *canvas) keyWidth(k Key) float64 {
	width, _ := k.Size()
	return c.measure(k.Before+k.Label, keyText) + (width+4*keySpace)*c.scale
}

func (c *canvas) wrapKeys(keys []Key, room float64) (rows [][]Key) {
	left := 0.0
	for _, k := range keys {
		if left < c.keyWidth(k) {
			rows, left = append(rows, nil), room
		}
		rows[len(rows)-1], left = append(rows[len(rows)-1], k), left-c.keyWidth(k)
	}
	return rows
}

func (c *canvas) key(k Key, at Point) {
	if k.Before != "" {
		c.write(k.Before, at, keyText, alignLeft, c.text)
		at.X += c.measure(k.Before, keyText) + keySpace*c.scale
	}
	width, height := k.Size()
	c.swatch(k, image.Rect(0, 0, c.px(width), c.px(height)).Add(image.Pt(int(at.X), int(at.Y)-c.px(height/2))))
	c.write(k.Label, Point{at.X + (width+keySpace)*c.scale, at.Y}, keyText, alignLeft, c.text)
}
