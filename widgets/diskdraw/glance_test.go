package diskdraw

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/margin"
)

func corpusScene(t *testing.T, name string) *Scene {
	t.Helper()
	d, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return NewScene(d)
}

// A glance is a disk's default picture, as a laptop shows it.
type glance struct {
	*Scene
	picture    *image.RGBA
	projection Projection
}

func glanceAt(scene *Scene, dark bool) glance {
	const size = 500
	return glance{scene, scene.Render(Sheet{Width: size, Height: size, Dark: dark}, Options{}), scene.Project(View{}, size, size)}
}

// family names the hues at a spot: "warm" for yellow to red, "blue" or "calm".
func (g glance) family(r *Ring, angle float64) string {
	c := pixel(g.picture, g.projection.Point(r, angle))
	switch red, green, blue := int(c.R), int(c.G), int(c.B); {
	case red > blue+40 && red > green-20:
		return "warm"
	case blue > green+30 && blue > red:
		return "blue"
	}
	return "calm"
}

// share returns how much of the recorded area is drawn in a family of hues.
func (g glance) share(family string) float64 {
	const samples = 1000
	var found, all float64
	for _, r := range g.Rings {
		for i := range samples {
			all += r.Outer - r.Inner
			if g.family(r, float64(i)/samples) == family {
				found += r.Outer - r.Inner
			}
		}
	}
	return found / all
}

func (g glance) hub() ink {
	at := g.projection.polar(0, (hubRadius+holeRadius)/2, 0.25)
	return (&canvas{RGBA: g.picture}).inkAt(int(at.X), int(at.Y))
}

func TestOneGlanceTellsRealDisksApart(t *testing.T) {
	for name, want := range map[string]struct {
		leastWarm, mostWarm float64
		hub                 func(*palette) ink
	}{
		"apple2/superdom.scp.zip":           {0, 0.01, func(p *palette) ink { return p.good }},
		"apple2/lowercase.scp.zip":          {0, 0.01, func(p *palette) ink { return p.good }},
		"other/atari8-fm-formatted.scp.zip": {1e-4, 0.01, func(p *palette) ink { return p.marginal }},
		"apple2/elephant.scp.zip":           {0.08, 0.3, func(p *palette) ink { return p.bad.with(plain) }},
	} {
		scene := corpusScene(t, name)
		for _, dark := range []bool{false, true} {
			g := glanceAt(scene, dark)
			if warm := g.share("warm"); warm < want.leastWarm || warm >= want.mostWarm || g.hub() != want.hub(paletteFor(dark)) {
				t.Errorf("%s: %.2f%% is drawn as worse than good, and the hub is %06x", name, 100*warm, g.hub())
			}
		}
	}
}

func TestBothFlawsOfARealTrackShowAndHaveAValue(t *testing.T) {
	scene := corpusScene(t, "damaged/bud2-t0-1.scp.gz")
	g, ring := glanceAt(scene, false), scene.Band(disk.TrackPos(1, 0))
	flaws := 0
	for i, value := range scene.Margin(ring.Track).Margins {
		if margin.GradeOf(value) <= margin.Good {
			continue
		}
		flaws++
		at := Spot{Ring: ring, Angle: (float64(i) + 0.5) / margin.Slices}
		c := pixel(g.picture, g.projection.Point(ring, at.Angle))
		if c.R < 220 || c.B > 130 || strings.Contains(scene.Value(at, Status), "good") || scene.Value(at, Status) == "" {
			t.Errorf("the flaw at %.0f° is drawn as %v, and reads %q", 360*at.Angle, c, scene.Value(at, Status))
		}
	}
	if flaws != 2 {
		t.Errorf("%d flaws", flaws)
	}
}

func TestSplicesAreOnTheStructureLayer(t *testing.T) {
	scene := corpusScene(t, "apple2/lowercase.scp.zip")
	ring := scene.Band(disk.TrackPos(3, 0))
	at := Spot{Ring: ring, Angle: scene.Margin(ring.Track).Splices[3]}
	view := scene.Project(View{}, 400, 400).Centred(at, 16)
	picture := scene.Render(Sheet{Width: 400, Height: 400, Scale: 2}, Options{Layer: Structure, View: view})
	point := scene.Project(view, 400, 400).polar(0, ring.Inner+(ring.Outer-ring.Inner)/8, at.Angle)
	if got := pixel(picture, point); lightness(got) > 500 || scene.Value(at, Structure) != "write splice" {
		t.Errorf("the splice is drawn as %v, and reads %q", got, scene.Value(at, Structure))
	}
}

func TestTheChartHasABarForEachTrack(t *testing.T) {
	scene := corpusScene(t, "other/atari8-fm-formatted.scp.zip")
	chart := scene.Chart()
	size := Point{440, chart.Height()}
	picture := chart.Render(Sheet{Width: int(size.X), Height: int(size.Y)}, ChartMarks{})
	var poor []int
	for cyl := range 40 {
		left, right := chart.column(disk.TrackPos(cyl, 0), size.X, 1)
		at := Point{(left + right) / 2, 128} // Just inside the band of poor margins.
		if ring := chart.At(at, size); ring == nil || ring.Cyl() != cyl || math.Abs(RPM(ring.Track)-300) > 1 {
			t.Fatalf("the column of track %d gives %v", cyl, ring)
		}
		if c := pixel(picture, at); c.R > 220 && c.B < 80 {
			poor = append(poor, cyl)
		}
	}
	if !slices.Equal(poor, []int{0, 26}) {
		t.Errorf("the bars of tracks %v reach down to poor", poor)
	}
}
