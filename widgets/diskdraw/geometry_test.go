package diskdraw

import (
	"math"
	"testing"

	"halftrack/formats/disk"
)

// wheel makes a disk whose sector n lies from n/8 to just short of (n+1)/8 of a
// turn, moved on by a sixteenth so that the last one crosses the index.
func wheel(cyls, heads int, status func(cyl, head, id int) disk.Status) *disk.Disk {
	d := &disk.Disk{Format: disk.FormatNamed("pc-320").Resized(cyls, heads)}
	for cyl := range cyls {
		for head := range heads {
			t := &disk.Track{Pos: disk.TrackPos(cyl, head)}
			for id := range 8 {
				start := (float64(id) + 0.5) / 8
				t.Sectors = append(t.Sectors, &disk.Sector{
					Cyl: cyl, Head: head, ID: id, Encoding: disk.MFM, Status: status(cyl, head, id),
					Placed: true, Arc: disk.Arc{Start: start, End: start + 0.11},
				})
			}
			d.Tracks, d.Sectors = append(d.Tracks, t), append(d.Sectors, t.Sectors...)
		}
	}
	return d
}

func allGood(_, _, _ int) disk.Status { return disk.Good }

func TestAPointNamesTheSectorThatLiesThere(t *testing.T) {
	d := wheel(40, 1, allGood)
	p := NewScene(d).Project(View{}, 1000, 1000)
	// The outermost track is 466 pixels from the middle, and the innermost 159.
	for _, c := range []struct {
		at      Point
		cyl, id int
	}{
		{Point{500, 34}, 0, 7}, {Point{966, 500}, 0, 1}, {Point{500, 966}, 0, 3}, {Point{34, 500}, 0, 5},
		{Point{659, 500}, 39, 1}, {Point{490, 341}, 39, 7}, {Point{612, 388}, 39, 0},
	} {
		if got := p.At(c.at).Sector; got != d.Sector(c.cyl, 0, c.id) {
			t.Errorf("at %v: got %+v, want track %d, sector %d", c.at, got, c.cyl, c.id)
		}
	}
	for _, off := range []Point{{500, 500}, {5, 5}, {500, 20}} {
		if got := p.At(off); got.Ring != nil {
			t.Errorf("at %v: got track %v, want none", off, got.Ring.Pos)
		}
	}
	if gap := p.At(p.Point(p.geometry.Rings[3], 0.18)); gap.Sector != nil || gap.Ring.Cyl() != 3 {
		t.Errorf("in a gap: got %+v", gap)
	}
}

func TestEverySectorIsFoundWhereItIsCentredAtAnyZoom(t *testing.T) {
	scene := NewScene(wheel(80, 2, allGood))
	for _, size := range []Point{{900, 500}, {400, 700}} {
		for _, zoom := range []float64{1, 3, 50, MaxZoom} {
			for _, s := range scene.Disk.Sectors {
				at := scene.Find(s)
				p := scene.Project(scene.Project(View{Sides: Side0}, size.X, size.Y).Centred(at, zoom), size.X, size.Y)
				if got := p.At(p.Point(at.Ring, at.Angle)).Sector; got != s || !p.Shows(at) {
					t.Fatalf("%s at zoom %g: got %+v, shown %t", scene.Name(at), zoom, got, p.Shows(at))
				}
			}
		}
	}
}

func TestZoomKeepsThePointUnderThePointer(t *testing.T) {
	scene, pointer := NewScene(wheel(40, 1, allGood)), Point{620, 210}
	p := scene.Project(View{}, 800, 600)
	want := p.At(pointer)
	for range 14 {
		p = scene.Project(p.Zoomed(2, pointer), 800, 600)
		if got := p.At(pointer); got.Ring != want.Ring || math.Abs(got.Angle-want.Angle) > 1e-9 {
			t.Fatalf("zoom %g: got %+v, want %+v", p.view.Zoom, got, want)
		}
	}
	if v := p.Zoomed(1e-9, pointer); v.Zoom != 1 || v.X != 0 || v.Y != 0 {
		t.Errorf("zoomed right out: got %+v", v)
	}
}

func TestHalfAndQuarterTracksGetRingsOfTheirOwn(t *testing.T) {
	d := wheel(35, 1, allGood)
	for _, quarter := range []int{-2, 5, 6, 7, 42, 160} {
		d.Tracks = append(d.Tracks, &disk.Track{Pos: disk.Pos{Quarter: quarter}})
	}
	scene := NewScene(d)
	p := scene.Project(View{}, 1000, 1000)
	for i, r := range scene.Rings {
		if r.Inner >= r.Outer || r.Outer > outerRadius+1e-9 || r.Inner < innerRadius-1e-9 || i > 0 && r.Outer > scene.Rings[i-1].Inner+1e-9 {
			t.Errorf("%v runs from %g to %g", r.Pos, r.Inner, r.Outer)
		}
		if p.At(p.Point(r, 0.3)).Ring != r {
			t.Errorf("%v cannot be clicked", r.Pos)
		}
	}
	if got := scene.Describe(Spot{Ring: scene.Band(disk.Pos{Quarter: 42})}); got != "Track 10.5: no regular recording" {
		t.Errorf("got %q", got)
	}
}

func TestAnOutlineStaysOnThePicture(t *testing.T) {
	scene := NewScene(wheel(40, 1, allGood))
	at := scene.Find(scene.Disk.Sector(20, 0, 7))
	for _, zoom := range []float64{1, 8, 40} {
		p := scene.Project(scene.Project(View{}, 600, 400).Centred(at, zoom), 600, 400)
		pieces := p.Outline(at.Ring, at.Sector.Arc)
		if len(pieces) < 2 || len(pieces) > 100 {
			t.Errorf("zoom %g: %d pieces", zoom, len(pieces))
		}
		for _, piece := range pieces {
			for _, end := range piece {
				if end.X < -1e-6 || end.X > 600+1e-6 || end.Y < -1e-6 || end.Y > 400+1e-6 {
					t.Fatalf("zoom %g: %v is off the picture", zoom, end)
				}
			}
		}
	}
}

func TestTheGridFindsEachSector(t *testing.T) {
	d := wheel(10, 2, allGood)
	grid, size := NewScene(d).Grid(), Point{430, 188}
	// Each column is 40 wide and each row 10 high.
	if got := grid.At(Point{24 + 3*40 + 5, 16 + 86 + 2*10 + 5}, size); got != d.Sector(3, 1, 2) {
		t.Errorf("got %+v", got)
	}
	if got := grid.At(Point{5, 5}, size); got != nil {
		t.Errorf("in the margin: got %+v", got)
	}
}

func TestSectorsThatNoTrackListsAreStillOnTheDisk(t *testing.T) {
	d := wheel(35, 1, allGood)
	// Track 7 was found on a half-track, which lists copies, and track 34 was not read.
	half := d.Tracks[7]
	half.Quarter += 2
	for i, s := range half.Sectors {
		duplicate := *s
		half.Sectors[i] = &duplicate
	}
	d.Tracks = d.Tracks[:34]
	scene := NewScene(d)
	p := scene.Project(View{}, 1000, 1000)
	for s, want := range map[*disk.Sector]string{d.Sector(7, 0, 2): "Track 7.5, sector 2", d.Sector(34, 0, 5): "Track 34, sector 5"} {
		at := scene.Find(s)
		if got := p.At(p.Point(at.Ring, at.Angle)); got.Sector != s || scene.Name(got) != want {
			t.Errorf("got %q, want %q", scene.Name(got), want)
		}
	}
	if half.Sectors[2] == d.Sector(7, 0, 2) {
		t.Error("the disk was changed")
	}
}
