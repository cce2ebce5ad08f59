package diskdraw

import (
	"image/color"
	"math"
	"sync"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// An ink is a colour with red in the low byte, and a pattern in place of alpha.
type ink uint32

// A pattern is drawn over an ink so that its meaning does not rest on colour.
type pattern uint8

const (
	plain pattern = iota
	dots
	rising
	crossed
	falling
	level
	upright
	patterns
)

func hex(rgb uint32) ink { return ink(rgb>>16 | rgb&0xFF00 | rgb&0xFF<<16) }

func (c ink) with(p pattern) ink { return c&0xFFFFFF | ink(p)<<24 }

func (c ink) pattern() pattern { return pattern(c >> 24) }

func (c ink) rgba() color.RGBA { return color.RGBA{uint8(c), uint8(c >> 8), uint8(c >> 16), 0xFF} }

// mix moves a colour towards another by weight/256, and drops the pattern.
func (c ink) mix(other ink, weight uint32) ink {
	a, b := uint32(c), uint32(other)
	redBlue := (a&0xFF00FF*(256-weight) + b&0xFF00FF*weight) >> 8 & 0xFF00FF
	green := (a&0xFF00*(256-weight) + b&0xFF00*weight) >> 8 & 0xFF00
	return ink(redBlue | green)
}

// contrast returns black or white, whichever stands out on the ink.
func (c ink) contrast() ink {
	if rgb := c.rgba(); 3*int(rgb.R)+6*int(rgb.G)+int(rgb.B) > 1050 {
		return hex(0x0B1016)
	}
	return hex(0xFFFFFF)
}

// A palette has a family of hues for each state: teal for what is healthy, yellow
// and orange for what is at risk, red and purple for what is lost, and blue for
// what is unusual by design. For colour-blind readers the families differ in
// lightness too, and whatever is not trusted has a pattern.
type palette struct {
	background, panel, medium, hub, line, text, faint ink
	good, marginal, poor                              ink
	recovered, doubtful, bad, missing                 ink
	unwritten, foreign, leftover, blank               ink
	altered, recorded, halfTrack, fatTrack            ink
	deliberate, weak, noFlux                          ink
	sync, header, data, gap, splice                   ink
	// margins shades trusted sectors. The Quality layer's ramp is darker at the
	// good end, so that slight wear shows as a shape.
	margins, quality *ramp
}

var (
	lightPalette = sync.OnceValue(func() *palette { return newPalette(false) })
	darkPalette  = sync.OnceValue(func() *palette { return newPalette(true) })
)

func paletteFor(dark bool) *palette {
	if dark {
		return darkPalette()
	}
	return lightPalette()
}

func newPalette(dark bool) *palette {
	p := &palette{
		background: hex(0xF7F8FA), panel: hex(0xFFFFFF), medium: hex(0xE3E7EC), hub: hex(0xC9D0D9),
		line: hex(0xD5DAE1), text: hex(0x1B222B), faint: hex(0x5C6775),
		good: hex(0x2A9D9B), marginal: hex(0xF7D23E), poor: hex(0xF57C1F),
		recovered: hex(0xE9EFB0).with(dots), doubtful: hex(0xF79AB0).with(rising),
		bad: hex(0xDC2638).with(crossed), missing: hex(0x7A1240).with(falling),
		unwritten: hex(0xA9B2BD).with(level), foreign: hex(0x9AA7B8).with(upright), blank: hex(0xD3D9E0),
		leftover: hex(0xB5AFA6).with(dots),
		altered:  hex(0x3F8FDB), recorded: hex(0x5D6BD0), halfTrack: hex(0x7CC4F5), fatTrack: hex(0x23408E),
		deliberate: hex(0xA9B4F5).with(upright), weak: hex(0xD9B8FF).with(dots), noFlux: hex(0x161B33),
		sync: hex(0xF2C230), header: hex(0xC2408C), data: hex(0x3C86C8), gap: hex(0xBAC3CE), splice: hex(0x11161C),
	}
	if dark {
		p.background, p.panel, p.medium, p.hub = hex(0x14181E), hex(0x0D1015), hex(0x212831), hex(0x333C48)
		p.line, p.text, p.faint = hex(0x2C3540), hex(0xE8ECF1), hex(0x98A3B1)
		p.good, p.missing, p.unwritten = hex(0x23908F), hex(0x9C1B52).with(falling), hex(0x7D8794).with(level)
		p.foreign, p.blank, p.fatTrack, p.noFlux = hex(0x66748A).with(upright), hex(0x2B333E), hex(0x2E4BB0), hex(0x000000)
		p.altered, p.gap, p.data, p.splice = hex(0x3583CE), hex(0x414C5A), hex(0x2F74B3), hex(0xFFFFFF)
		p.leftover = hex(0x5E5A55).with(dots)
	}
	p.margins, p.quality = p.marginRamp(p.good, p.good), p.marginRamp(hex(0x17606B), hex(0x0C2F42))
	return p
}

// marginRamp returns colours for the margins from 0 to 1, given those for a
// comfortable margin and for a perfect one. It steps at the limits of the grades.
func (p *palette) marginRamp(comfortable, perfect ink) *ramp {
	const comfortableFrom = 0.84
	barelyGood := hex(0x86CC8A)
	between := func(a, b ink, at, from, to float64) ink { return a.mix(b, uint32(256*(at-from)/(to-from))) }
	var r ramp
	for i := range r {
		switch at := float64(i) / 255; margin.GradeOf(float32(at + 0.5/255)) {
		case margin.Poor:
			r[i] = between(hex(0xF2611A), p.poor.mix(p.marginal, 40), at, 0, margin.MarginalFrom)
		case margin.Marginal:
			r[i] = between(p.marginal.mix(p.poor, 50), p.marginal.mix(hex(0xFFFFA0), 70), max(at, margin.MarginalFrom), margin.MarginalFrom, margin.GoodFrom)
		case margin.Good, margin.Unmeasured:
			r[i] = between(barelyGood, comfortable, min(max(at, margin.GoodFrom), comfortableFrom), margin.GoodFrom, comfortableFrom)
			if at > comfortableFrom {
				r[i] = between(comfortable, perfect, at, comfortableFrom, 1)
			}
		}
	}
	return &r
}

// AssessmentColor is the colour that stands for an assessment.
func AssessmentColor(a disk.Assessment, dark bool) color.Color {
	return paletteFor(dark).assessment(a).rgba()
}

func (p *palette) assessment(a disk.Assessment) ink {
	switch a {
	case disk.Sound:
		return p.good
	case disk.Protected:
		return p.recorded
	case disk.Damaged:
		return p.bad.with(plain)
	}
	return p.unwritten.with(plain)
}

// Background is the colour around the disk, which a window should share.
func Background(dark bool) color.Color { return paletteFor(dark).background.rgba() }

func (p *palette) status(s disk.Status) ink {
	switch s {
	case disk.Good:
		return p.good
	case disk.Recovered:
		return p.recovered
	case disk.Doubtful:
		return p.doubtful
	case disk.Bad:
		return p.bad
	case disk.Missing:
		return p.missing
	}
	return p.unwritten
}

func (p *palette) span(kind disk.SpanKind) ink {
	switch kind {
	case disk.SyncSpan:
		return p.sync
	case disk.HeaderSpan:
		return p.header
	}
	return p.data
}

// A ramp is a scale of colours.
type ramp [256]ink

func newRamp(stops ...uint32) *ramp {
	var r ramp
	for i := range r {
		at := i * (len(stops) - 1)
		r[i] = hex(stops[at>>8]).mix(hex(stops[at>>8+1]), uint32(at&0xFF))
	}
	return &r
}

func (r *ramp) at(share float32) ink { return r[int(min(max(share, 0), 1)*255)] }

// A stencil holds a square tile of each pattern, as weights out of 256.
type stencil struct {
	size  int
	tiles [patterns][]uint8
}

func newStencil(scale float64) *stencil {
	s := &stencil{size: max(int(math.Round(6*scale)), 4)}
	n := float64(s.size)
	// near is the coverage by lines at every whole t, where t grows by slope per tile.
	near := func(t, slope float64) float64 { return 0.5 + 0.5*scale - math.Abs(t-math.Round(t))*n/slope }
	for y := range s.size {
		for x := range s.size {
			u, v := float64(x)/n, float64(y)/n
			up, down := near(u+v, math.Sqrt2), near(u-v, math.Sqrt2)
			for p, cover := range [patterns]float64{
				dots: 0.5 + 1.1*scale - math.Hypot(u-0.5, v-0.5)*n, rising: up, crossed: max(up, down), falling: down,
				level: near(v, 1), upright: near(u, 1),
			} {
				s.tiles[p] = append(s.tiles[p], uint8(min(max(cover, 0), 1)*150))
			}
		}
	}
	return s
}

// apply returns an ink's colour at an entry of the tile.
func (s *stencil) apply(c ink, at int) ink {
	return c.mix(c.contrast(), uint32(s.tiles[c.pattern()][at]))
}
