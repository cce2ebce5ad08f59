package widgets

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"halftrack/formats/demo"
	"halftrack/formats/engine"
	"halftrack/formats/master"
	"halftrack/widgets/diskdraw"
	"halftrack/widgets/uitest"
)

// demoView shows the first demo disk, decoded from flux, in a view 600 square.
func demoView(tb testing.TB) (*uitest.App, *DiskView) {
	d, err := engine.Decode(tb.Context(), engine.Options{}, demo.Disks()[0].Image())
	if err == nil {
		d, err = engine.Decode(tb.Context(), engine.Options{}, master.Flux(d, 1))
	}
	if err != nil {
		tb.Fatal(err)
	}
	app, v := uitest.New(tb), NewDiskView()
	v.SetScene(diskdraw.NewScene(d))
	w := app.NewWindow("")
	w.SetPadded(false)
	w.SetContent(v)
	w.Resize(fyne.NewSquareSize(600))
	app.Until("the picture", func() bool { return v.drawn > 0 && !v.working })
	return app, v
}

// place is where an angle of a track lies in such a view, worked out by hand.
func place(cyl int, angle float64) fyne.Position {
	radius := 300 * (0.94 - 0.63*(float64(cyl)+0.5)/35)
	sin, cos := math.Sincos(2 * math.Pi * angle)
	return fyne.NewPos(float32(300+radius*sin), float32(300-radius*cos))
}

func TestAClickAtAnAngleSelectsTheSectorThere(t *testing.T) {
	_, v := demoView(t)
	var got diskdraw.Spot
	v.OnSelected = func(at diskdraw.Spot) { got = at }
	for _, s := range v.scene.Disk.Sectors {
		for _, along := range []float64{0.1, 0.9} {
			v.clicks = doubleClick{}
			if test.TapAt(v, place(s.Cyl, s.Arc.Start+along*(s.Arc.End-s.Arc.Start))); got.Sector != s {
				t.Fatalf("track %d, sector %d: selected %q", s.Cyl+1, s.ID, v.scene.Name(got))
			}
		}
	}
}

func TestHoverMovesAnOutlineAndRedrawsNothing(t *testing.T) {
	_, v := demoView(t)
	drawn, described := v.drawn, ""
	v.OnHovered = func(at diskdraw.Spot) { described = v.scene.Describe(at) }
	at := v.scene.Find(v.scene.Disk.Sector(17, 0, 3))
	v.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: place(17, at.Angle)}})
	if described != "Track 18, sector 3: good" || len(v.hoverMark.lines.Objects) < 4 {
		t.Errorf("got %q and %d lines", described, len(v.hoverMark.lines.Objects))
	}
	if v.MouseOut(); len(v.hoverMark.lines.Objects) > 0 || v.working || v.drawn != drawn {
		t.Errorf("%d lines are left, and working is %t", len(v.hoverMark.lines.Objects), v.working)
	}
}

func TestWheelDragAndKeys(t *testing.T) {
	app, v := demoView(t)
	pointer, drawn := place(10, 0.2), v.drawn
	under := func() diskdraw.Spot { return v.Projection().At(point(pointer)) }
	want := under()
	for range 20 {
		v.Scrolled(&fyne.ScrollEvent{PointEvent: fyne.PointEvent{Position: pointer}, Scrolled: fyne.NewDelta(0, 10)})
	}
	if zoom := v.Options().View.Zoom; math.Abs(zoom-16) > 0.01 || under().Sector != want.Sector {
		t.Errorf("the wheel gave zoom %g over %q", zoom, v.scene.Name(under()))
	}
	app.Until("the picture", func() bool { return !v.working })
	if n := v.drawn - drawn; n != 2 {
		t.Errorf("%d pictures were made, want the first and the last", n)
	}
	v.Dragged(&fyne.DragEvent{Dragged: fyne.NewDelta(-200, 0)})
	v.TypedKey(&fyne.KeyEvent{Name: fyne.KeyUp})
	if pointer = pointer.AddXY(-200, 80); math.Abs(under().Angle-want.Angle) > 1e-6 || under().Ring != want.Ring {
		t.Errorf("the disk did not follow the drag and the key: %+v", under())
	}
	if v.TypedRune('0'); v.Options().View != (diskdraw.View{}) {
		t.Errorf("0 gave %+v", v.Options().View)
	}
	if v.TypedRune('+'); v.Options().View.Zoom != 2 {
		t.Errorf("+ gave %+v", v.Options().View)
	}
}

func TestThePictureHasTheScreensPixels(t *testing.T) {
	app, v := demoView(t)
	app.Driver().CanvasForObject(v).(test.WindowlessCanvas).SetScale(2)
	v.Refresh()
	app.Until("a picture of twice the size", func() bool { return v.picture.Image.Bounds().Dx() == 1200 })
}

func shownText(w fyne.Window) (texts []string) {
	for _, text := range uitest.Find[*canvas.Text](w) {
		texts = append(texts, text.Text)
	}
	return texts
}

func TestHexViewFitsItsWidthAndBoxesBytes(t *testing.T) {
	w, h := uitest.New(t).NewWindow(""), NewHexView()
	w.SetContent(h)
	w.Resize(fyne.NewSize(360, 200))
	data := make([]byte, 1<<20)
	copy(data[0x80000:], "HALFTRACK")
	h.Set(data, func(b byte) rune { return rune(max(b, '.')) }, []int{0x80001})
	texts := shownText(w)
	if !slices.Contains(texts, "80000") || !slices.Contains(texts, "48 41 4C 46 54 52 41 43") || !slices.Contains(texts, "HALFTRAC") || len(texts) > 60 {
		t.Errorf("got %q", texts)
	}
	boxes := slices.DeleteFunc(uitest.Find[*canvas.Rectangle](w), func(r *canvas.Rectangle) bool { return r.StrokeWidth == 0 })
	if len(boxes) != 1 {
		t.Errorf("%d bytes are boxed", len(boxes))
	}
	if w.Resize(fyne.NewSize(700, 200)); h.perRow != 16 {
		t.Errorf("a wide view has %d bytes in a row", h.perRow)
	}
}

func TestHexIsSelectedByPointerAndKeysAndCopied(t *testing.T) {
	app, h := uitest.New(t), NewHexView()
	w := app.NewWindow("")
	w.SetContent(h)
	w.Resize(fyne.NewSize(360, 200))
	h.Set([]byte("0123456789ABCDEFGHIJKLMNOPQRSTUV"), func(b byte) rune { return rune(b) }, nil)
	pointer := uitest.Find[*hexPointer](w)[0]
	over := func(row, column int) fyne.PointEvent {
		return fyne.PointEvent{Position: fyne.NewPos((float32(column)+0.5)*charWidth(), (float32(row)+0.5)*rowPitch())}
	}
	copied := func() string {
		h.TypedShortcut(&fyne.ShortcutCopy{})
		return app.Clipboard().Content()
	}
	pointer.MouseDown(&desktop.MouseEvent{PointEvent: over(0, 7+3*6), Button: desktop.MouseButtonPrimary})
	pointer.Dragged(&fyne.DragEvent{PointEvent: over(1, 7+3*8+2+1)}) // among the characters
	if got := copied(); got != "36 37 38 39" {
		t.Errorf("a drag copies %q", got)
	}
	h.TypedKey(&fyne.KeyEvent{Name: fyne.KeyDown})
	h.KeyDown(&fyne.KeyEvent{Name: desktop.KeyShiftLeft})
	h.TypedKey(&fyne.KeyEvent{Name: fyne.KeyLeft})
	h.CopyText()
	if got := app.Clipboard().Content(); got != "GH" {
		t.Errorf("the keys copy %q", got)
	}
	h.TypedShortcut(&fyne.ShortcutSelectAll{})
	if got := copied(); len(got) != 3*32-1 || got[47] != '\n' {
		t.Errorf("everything copies as %q", got)
	}
}

func TestTextViewBreaksLongLinesAndKeepsEmptyOnes(t *testing.T) {
	w, v := uitest.New(t).NewWindow(""), NewTextView()
	w.SetContent(v)
	w.Resize(fyne.NewSize(300, 200))
	v.Set("ONE\n\n" + strings.Repeat("é", v.columns+2))
	if got, want := shownText(w), []string{"ONE", "", strings.Repeat("é", v.columns), "éé"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func BenchmarkHover(b *testing.B) {
	_, v := demoView(b)
	for i := 0; b.Loop(); i++ {
		v.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: place(i%35, float64(i)/100)}})
	}
}
