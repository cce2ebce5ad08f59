package diskdraw

import (
	"encoding/binary"
	"image"
	"math"

	"halftrack/formats/disk"
)

// Options say what to draw of a scene. The zero value is the whole disk by status.
type Options struct {
	View  View
	Layer Layer
	// Lit, unless nil, holds the sectors that stand out while the rest is dimmed.
	Lit map[*disk.Sector]bool
	// Revolution is the one whose transitions are shown on the ring Chosen.
	// Other rings show their first.
	Chosen     *Ring
	Revolution Revolution
	// Reading says that the capture is going on, so that the hub gives no assessment yet.
	Reading bool
}

// Render draws the disk.
func (s *Scene) Render(sheet Sheet, o Options) *image.RGBA {
	c := newCanvas(sheet)
	p := &painter{Scene: s, palette: c.palette, Options: o, heat: s.heat(o.Layer), scale: c.scale}
	projection := s.Project(o.View, float64(c.Rect.Dx()), float64(c.Rect.Dy()))
	for _, head := range projection.heads {
		side := side{canvas: c, Projection: projection, head: head, seen: projection.visible(head)}
		if side.seen.inner > 1 {
			continue
		}
		margin := 1 / projection.radius
		for _, r := range s.Rings {
			if r.Head == head && r.Outer > side.seen.inner-margin && r.Inner < side.seen.outer+margin {
				side.addRing(r)
			}
		}
		inParallel(len(side.strips), func(i int) { p.paintStrip(side.strips[i]) })
		side.hubRing, side.isHeatMap = p.hubInk(), p.heat != nil || o.Layer == Quality
		side.draw()
		side.annotate(p)
	}
	return c.RGBA
}

// A side is one side of the disk being drawn.
type side struct {
	*canvas
	Projection
	head   int
	seen   wedge
	strips []*strip
	// hubRing is the colour of the disk's assessment.
	hubRing   ink
	isHeatMap bool
	// numbered lists where sector numbers have been written.
	numbered []Point
}

// addRing gives the next ring inwards a strip. A position between tracks that has
// no recording, and is too thin to be seen, leaves its room to the ring before it:
// a pixel is made of two strips at most, and a third would show as moiré.
func (s *side) addRing(r *Ring) {
	const leastPixels, touching = 1.5, 1e-9
	isHairline := !r.Whole() && !r.IsMeasured() && (r.Outer-r.Inner)*s.radius < leastPixels
	if n := len(s.strips); isHairline && n > 0 && s.strips[n-1].inner-r.Outer < touching {
		s.strips[n-1].inner = r.Inner
		return
	}
	s.strips = append(s.strips, newStrip(r, s.seen, s.radius))
}

// A shell says what a pixel at one distance from the middle is made of: a
// plain colour, and over it up to two strips with weights out of 256.
type shell struct {
	base    ink
	weights [2]uint16
	strips  [2]*strip
	// halfStep, times a pixel's height above the middle, is the angle across half of it.
	halfStep float64
}

// shellsPerPixel is how finely the edges of rings are smoothed.
const shellsPerPixel = 8

// shells covers the visible distances, from the one returned.
func (s *side) shells() (shells []shell, from float64) {
	from = s.seen.inner*s.radius - 1
	shells = make([]shell, int((min(s.seen.outer, 1)*s.radius+2-from)*shellsPerPixel)+1)
	for i := range shells {
		r := max(from+(float64(i)+0.5)/shellsPerPixel, 1)
		shells[i].halfStep = 1 / (4 * math.Pi * r * r)
	}
	each := func(inner, outer float64, visit func(sh *shell, cover float64)) {
		for i := max(int((inner-0.5-from)*shellsPerPixel), 0); i < len(shells); i++ {
			r := from + (float64(i)+0.5)/shellsPerPixel
			if r > outer+0.5 {
				return
			}
			if cover := min(r+0.5, outer) - max(r-0.5, inner); cover > 0 {
				visit(&shells[i], cover+1e-9)
			}
		}
	}
	disc := func(radius float64, colour ink) {
		each(-1, radius, func(sh *shell, cover float64) { sh.base = sh.base.mix(colour, uint32(cover*256)) })
	}
	disc(2*s.radius+4, s.background)
	disc(rimRadius*s.radius, s.hub)
	disc(rimRadius*s.radius-s.scale, s.medium)
	disc(hubRadius*s.radius, s.hubRing)
	disc(holeRadius*s.radius, s.background)
	// Grooves between tracks would only shimmer until there is room for them.
	pitch := (s.geometry.radius(0) - s.geometry.radius(4)) * s.radius
	groove := min(max((pitch-2.8*s.scale)*0.05, 0), 0.4*s.scale+pitch*0.02)
	if s.isHeatMap && pitch < 12*s.scale { // They would hide faint shapes.
		groove = 0
	}
	for _, st := range s.strips {
		inset := min(groove, (st.ring.Outer-st.inner)*s.radius/6)
		each(st.inner*s.radius+inset, st.ring.Outer*s.radius-inset, func(sh *shell, cover float64) {
			weight := uint16(cover * 256)
			switch {
			case sh.strips[0] == nil || weight >= 256:
				sh.strips[0], sh.weights[0] = st, weight
			case sh.strips[1] == nil:
				// The first is laid on before the second, so it must be made stronger.
				sh.strips[1], sh.weights[1] = st, weight
				sh.weights[0] = uint16(min(int(sh.weights[0])*256/int(256-weight), 256))
			}
		})
	}
	return shells, from
}

// arctangents holds the arctangent in turns, from 0 to 1 and a step beyond.
type arctangents [arctangentSteps + 2]float64

const arctangentSteps = 2048

// angle is like math.Atan2(right, up) in turns from 0 to 1, and several times faster.
func (t *arctangents) angle(right, up float64) float64 {
	small, large := math.Abs(right), math.Abs(up)
	steep := small > large
	if steep {
		small, large = large, small
	}
	ratio := small / (large + 1e-12) * arctangentSteps
	i := int(ratio)
	angle := t[i] + (t[i+1]-t[i])*(ratio-float64(i))
	if steep {
		angle = 0.25 - angle
	}
	if up < 0 {
		angle = 0.5 - angle
	}
	if right < 0 {
		angle = 1 - angle
	}
	return angle
}

func (s *side) draw() {
	shells, from := s.shells()
	var table arctangents
	for i := range table {
		table[i] = math.Atan(float64(i)/arctangentSteps) / (2 * math.Pi)
	}
	const rowsPerJob = 32
	height := s.Rect.Dy()
	inParallel((height+rowsPerJob-1)/rowsPerJob, func(job int) {
		for y := job * rowsPerJob; y < min((job+1)*rowsPerJob, height); y++ {
			s.drawRow(y, shells, from, &table)
		}
	})
}

func (s *side) drawRow(y int, shells []shell, from float64, table *arctangents) {
	centre := s.centres[s.head]
	up := centre.Y - (float64(y) + 0.5)
	if math.Abs(up) >= s.radius {
		return
	}
	chord := math.Sqrt(s.radius*s.radius - up*up)
	row, tile, start := s.Pix[y*s.Stride:], s.stencil.size, s.seen.Start
	// The angle is worked out at the start of each batch, and stepped on from there,
	// which strays by less than a twentieth of a pixel.
	var places [16]place
	for first, end := max(int(centre.X-chord), 0), min(int(centre.X+chord), s.Rect.Dx()); first < end; first += len(places) {
		batch, right := places[:min(len(places), end-first)], float64(first)+0.5-centre.X
		angle, halfStep := table.angle(right, up), 0.0
		for i := range batch {
			sh := &shells[min(int((math.Sqrt(right*right+up*up)-from)*shellsPerPixel), len(shells)-1)]
			next := up * sh.halfStep
			if i > 0 {
				angle += halfStep + next
			}
			if angle >= 1 {
				angle--
			}
			batch[i], halfStep = place{sh, angle - start}, next
			right++
		}
		s.drawPixels(row, first, y%tile*tile, batch)
	}
}

// A place is where a pixel lies on the disk. Its angle is counted from the start of what is seen.
type place struct {
	shell *shell
	angle float64
}

// drawPixels draws some pixels of a row from a column on. The row's stencil starts at stencilRow.
func (s *side) drawPixels(row []byte, first, stencilRow int, places []place) {
	for n, p := range places {
		x, sh, angle := first+n, p.shell, p.angle
		colour := sh.base
		if sh.strips[0] != nil {
			if angle < 0 {
				angle++
			}
			for i, st := range &sh.strips {
				if st == nil {
					break
				}
				at := min(int(angle*st.perTurn*256)+128, (len(st.texels)-1)<<8-1)
				texel := st.texels[at>>8]
				if next := st.texels[at>>8+1]; next != texel {
					texel = texel.mix(next, uint32(at&0xFF)).with(texel.pattern())
				}
				if texel.pattern() != plain {
					texel = s.stencil.apply(texel, stencilRow+x%s.stencil.size)
				}
				if weight := uint32(sh.weights[i]); weight < 256 {
					texel = colour.mix(texel, weight)
				}
				colour = texel
			}
		}
		binary.LittleEndian.PutUint32(row[4*x:], uint32(colour)|0xFF<<24)
	}
}
