package diskdraw

import (
	"bytes"
	"flag"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

func pixel(picture *image.RGBA, at Point) color.RGBA { return picture.RGBAAt(int(at.X), int(at.Y)) }

// patch returns the colours of a square that is two tiles of a pattern wide.
func patch(picture *image.RGBA, at Point) (colours []color.RGBA) {
	for i := range 144 {
		colours = append(colours, picture.RGBAAt(int(at.X)/6*6+i%12, int(at.Y)/6*6+i/12))
	}
	return colours
}

func TestSectorsAreDrawnWhereTheyAreClicked(t *testing.T) {
	d := wheel(35, 2, func(cyl, head, id int) disk.Status {
		return []disk.Status{disk.Good, disk.Missing}[(cyl+head+id)%2]
	})
	for _, s := range d.Sectors {
		s.Cause = disk.NotCaptured // Plain, like an empty track.
	}
	scene := NewScene(d)
	for _, dark := range []bool{false, true} {
		colours, p := paletteFor(dark), scene.Project(View{}, 1600, 800)
		picture := scene.Render(Sheet{Width: 1600, Height: 800, Dark: dark}, Options{})
		for _, s := range d.Sectors {
			at, want := scene.Find(s), colours.good
			if math.Abs(at.Angle-0.5) > 0.47 {
				continue // under the track numbers
			}
			if Unread(s) {
				want = colours.medium
			}
			if got := pixel(picture, p.Point(at.Ring, at.Angle)); got != want.rgba() {
				t.Fatalf("%s: got %v, want %v", scene.Describe(at), got, want.rgba())
			}
		}
	}
}

func TestLooksBetweenTracksLeaveNoMoire(t *testing.T) {
	d := wheel(35, 1, allGood)
	for _, track := range slices.Clone(d.Tracks) {
		track.Relation = disk.Own
		d.Tracks = append(d.Tracks, &disk.Track{Pos: disk.Pos{Quarter: track.Quarter + 2}, Relation: disk.Crosstalk})
	}
	scene := NewScene(d)
	picture, p := scene.Render(Sheet{Width: 300, Height: 300}, Options{}), scene.Project(View{}, 300, 300)
	angle := scene.Find(d.Sector(10, 0, 2)).Angle
	for radius := 0.4; radius < 0.9; radius += 0.002 {
		if got, want := pixel(picture, p.polar(0, radius, angle)), paletteFor(false).good.rgba(); abs(lightness(got)-lightness(want)) > 40 {
			t.Fatalf("at radius %.3f a good sector is %v, want %v", radius, got, want)
		}
	}
}

func TestEachStatusHasAPatternOfItsOwn(t *testing.T) {
	scene := NewScene(wheel(35, 1, func(_, _, id int) disk.Status { return disk.Statuses()[id%6] }))
	seen := map[string]disk.Status{}
	for id, status := range disk.Statuses() {
		at := scene.Find(scene.Disk.Sector(10, 0, id))
		view := scene.Project(View{}, 400, 400).Centred(at, 60)
		colours := patch(scene.Render(Sheet{Width: 400, Height: 400}, Options{View: view}), Point{160, 160})
		shape := ""
		for _, c := range colours {
			shape += fmt.Sprint(c == paletteFor(false).status(status).rgba())
		}
		if other, taken := seen[shape]; taken {
			t.Errorf("%s and %s differ only in colour", status, other)
		}
		seen[shape] = status
	}
}

func TestLitSectorsStandOut(t *testing.T) {
	scene := NewScene(wheel(35, 1, allGood))
	lit, other := scene.Find(scene.Disk.Sector(5, 0, 7)), scene.Find(scene.Disk.Sector(5, 0, 6))
	picture := scene.Render(Sheet{Width: 800, Height: 800}, Options{Lit: map[*disk.Sector]bool{lit.Sector: true}})
	p, good := scene.Project(View{}, 800, 800), lightness(paletteFor(false).good.rgba())
	if lightness(pixel(picture, p.Point(lit.Ring, lit.Angle))) > good || lightness(pixel(picture, p.Point(other.Ring, other.Angle))) < good*3/2 {
		t.Error("only the other sector should fade into the light ground")
	}
}

// scratched is a track of 8 µs intervals, read twice, that waver at random from 90° to 126°.
func scratched() *disk.Disk {
	var intervals []uint32
	random, late := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 50_000 {
		ticks := 320 - late
		late = 0
		if turn := i % 25_000; turn >= 6250 && turn < 8750 {
			late = 50 * random.IntN(2)
		}
		intervals = append(intervals, uint32(ticks+late))
	}
	flux := &disk.Flux{Cells: disk.PackCells(intervals), TickNS: 25, Index: []int64{0, 8e6, 16e6}, Indexed: true}
	read := disk.Read{Flux: flux, CellNS: 4000, Turns: []float64{0, 200e6, 400e6}, Indexed: true}
	return &disk.Disk{Tracks: []*disk.Track{{Pos: disk.TrackPos(4, 0), CellNS: 4000, Reads: []disk.Read{read}}}}
}

func lightness(c color.RGBA) int { return 3*int(c.R) + 6*int(c.G) + int(c.B) }

func TestAScratchShowsAtItsAngle(t *testing.T) {
	scene := NewScene(scratched())
	picture, p := scene.Render(Sheet{Width: 800, Height: 800}, Options{Layer: Quality}), scene.Project(View{}, 800, 800)
	at := func(angle float64) int { return lightness(pixel(picture, p.Point(scene.Rings[0], angle))) }
	for _, clean := range []float64{0.1, 0.24, 0.36, 0.7} {
		if at(0.3) < 2*at(clean) {
			t.Errorf("the scratch has lightness %d, and angle %g has %d", at(0.3), clean, at(clean))
		}
	}
}

func TestSingleTransitionsComeOutWhenZoomedIn(t *testing.T) {
	scene := NewScene(scratched())
	ring := scene.Rings[0]
	view := scene.Project(View{}, 600, 600).Centred(Spot{Ring: ring, Angle: 0.5}, 1000)
	picture, p := scene.Render(Sheet{Width: 600, Height: 600, Dark: true}, Options{View: view}), scene.Project(view, 600, 600)
	for i := -3.0; i <= 3; i++ {
		on, between := p.Point(ring, 0.5+i/25_000), p.Point(ring, 0.5+(i+0.4)/25_000)
		on.Y, between.Y = 100, 100 // Away from the digits.
		if a, b := lightness(pixel(picture, on)), lightness(pixel(picture, between)); a < 2*b {
			t.Errorf("transition %g has lightness %d, and the cell after it %d", i, a, b)
		}
	}
}

func TestThePlotsShowTheIntervals(t *testing.T) {
	scene := NewScene(scratched())
	track, sheet := scene.Rings[0].Track, Sheet{Width: 530, Height: 234}
	plot := Plot{Track: track, Revolutions: Revolutions(track), Arc: disk.Arc{End: 1}}
	// The scale is 19.6 µs: 196 pixels high in the scatter, and 490 wide in the histogram.
	scatter, colours := scene.Scatter(sheet, plot), paletteFor(false)
	dotted := func(angle, us float64) bool {
		return slices.ContainsFunc([]float64{-1, 0, 1}, func(dy float64) bool {
			return lightness(pixel(scatter, Point{30 + 490*angle, 215 - 10*us + dy})) < 1800
		})
	}
	if !dotted(0.1, 8) || dotted(0.1, 9.25) || !dotted(0.3, 9.25) || !dotted(0.3, 6.75) {
		t.Error("the scatter should spread at the scratch only")
	}
	if angle := plot.Angle(30+490*0.3, 530); math.Abs(angle-0.3) > 1e-9 {
		t.Errorf("a click on the scratch gives angle %g", angle)
	}
	histogram := scene.Histogram(sheet, plot)
	if pixel(histogram, Point{30 + 25*8 + 1, 60}) != colours.good.rgba() || pixel(histogram, Point{30 + 25*12, 210}) == colours.good.rgba() {
		t.Error("the histogram should have a tall bar at 8 µs and none at 12")
	}
}

func TestALayerSaysWhatItLacks(t *testing.T) {
	sectors, flux := NewScene(wheel(35, 1, allGood)), NewScene(scratched())
	for _, layer := range Layers() {
		if lacks := sectors.Lacks(layer) != ""; lacks == (layer == Status) || flux.Lacks(layer) != "" {
			t.Errorf("%s: sectors lack %q, and flux %q", layer, sectors.Lacks(layer), flux.Lacks(layer))
		}
	}
}

func TestUnreadSectorsAreNotCountedAsMissing(t *testing.T) {
	d := wheel(35, 1, func(cyl, _, _ int) disk.Status { return []disk.Status{disk.Good, disk.Missing}[min(cyl, 1)] })
	for _, s := range d.Sectors[16:] {
		s.Cause = disk.NotCaptured
	}
	labels := legendLabels(NewScene(d))
	if want := []string{"Good 8", "Missing 8", "Not read 264"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
	if got := NewScene(d).Verdict(); got != "8 of 280 sectors good, 8 missing, 264 not read" {
		t.Errorf("got %q", got)
	}
}

func TestAnyViewOfAnySizeIsDrawnWhole(t *testing.T) {
	scenes := []*Scene{NewScene(&disk.Disk{}), NewScene(wheel(84, 2, allGood)), NewScene(scratched())}
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		_ = flag.Set("rapid.seed", "1") // The flag was just found.
	}
	rapid.Check(t, func(t *rapid.T) {
		scene := scenes[rapid.IntRange(0, 2).Draw(t, "scene")]
		sheet := Sheet{Width: rapid.IntRange(0, 160).Draw(t, "w"), Height: rapid.IntRange(0, 160).Draw(t, "h"), Scale: rapid.Float64Range(0.5, 3).Draw(t, "scale")}
		picture := scene.Render(sheet, Options{Layer: rapid.SampledFrom(Layers()).Draw(t, "layer"), View: View{
			Zoom: math.Exp2(rapid.Float64Range(-1, 13).Draw(t, "zoom")), Sides: Sides(rapid.IntRange(0, 2).Draw(t, "sides")),
			X: rapid.Float64Range(-2, 2).Draw(t, "x"), Y: rapid.Float64Range(-1, 1).Draw(t, "y"),
		}})
		plot := Plot{Arc: disk.Arc{End: 1}}
		if len(scene.Rings) > 0 {
			plot.Track = scene.Rings[0].Track
			plot.Revolutions = Revolutions(plot.Track)
		}
		for _, p := range []*image.RGBA{picture, scene.Scatter(sheet, plot), scene.Histogram(sheet, plot), scene.Grid().Render(sheet, nil, nil), scene.Chart().Render(sheet, ChartMarks{})} {
			if !p.Opaque() {
				t.Fatal("a picture has holes")
			}
		}
	})
}

func TestPosterAndThumbnail(t *testing.T) {
	d := wheel(40, 2, allGood)
	file, err := NewScene(d).PNG(Poster{Title: "A title far too long for so small a picture, \x00\n with odd characters: 日本", Size: 200})
	if err != nil {
		t.Fatal(err)
	}
	if config, err := png.DecodeConfig(bytes.NewReader(file)); err != nil || config.Width != 400 || config.Height <= 200 {
		t.Errorf("got %+v, %v; want two sides and room for the legend", config, err)
	}
	thumbnail := Thumbnail(wheel(40, 1, allGood))
	_, _, _, corner := thumbnail.At(0, 0).RGBA()
	if got := pixel(thumbnail.(*image.RGBA), Point{128, 60}); corner != 0 || abs(lightness(got)-lightness(paletteFor(true).good.rgba())) > 120 {
		t.Errorf("the corner has alpha %d, and a sector is %v", corner, got)
	}
}

func capture(b *testing.B, data []byte) *Scene {
	im, err := imagefile.Decode("capture.scp", data)
	if err != nil {
		b.Fatal(err)
	}
	d, err := engine.Decode(b.Context(), engine.Options{}, im)
	if err != nil {
		b.Fatal(err)
	}
	return NewScene(d)
}

// BenchmarkRedraw should stay under 30 ms at every zoom.
func BenchmarkRedraw(b *testing.B) {
	scene := capture(b, corpustest.Unpacked(b, "apple2/elephant.scp.zip"))
	sheet := Sheet{Width: 1000, Height: 1000}
	for _, layer := range []Layer{Status, Structure, Quality} {
		for _, zoom := range []float64{1, 2, 8, 32, 128, 1024} {
			b.Run(fmt.Sprintf("%s/zoom=%g", layer, zoom), func(b *testing.B) {
				options := Options{Layer: layer, View: scene.Project(View{}, 1000, 1000).Centred(Spot{Ring: scene.Rings[26], Angle: 0.4}, zoom)}
				scene.Render(sheet, options) // The tracks are measured once.
				for b.Loop() {
					scene.Render(sheet, options)
				}
			})
		}
	}
}

// BenchmarkCaptureToPicture runs from a file's bytes to its first picture, which
// should take under half a second.
func BenchmarkCaptureToPicture(b *testing.B) {
	for _, name := range []string{"clean/pc.scp.gz", "apple2/elephant.scp.zip", "c64/spellwizard-dual.scp.zip"} {
		data := corpustest.Unpacked(b, name)
		b.Run(fmt.Sprintf("%s/%dMB", name, (len(data)+5e5)/1e6), func(b *testing.B) {
			for b.Loop() {
				capture(b, data).Render(Sheet{Width: 1000, Height: 1000}, Options{})
			}
		})
	}
}
