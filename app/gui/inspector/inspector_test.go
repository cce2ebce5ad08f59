package inspector

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"

	"halftrack/app/gui/uikit"
	"halftrack/formats/clock"
	"halftrack/formats/corpustest"
	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
	"halftrack/formats/master"
	"halftrack/widgets/diskdraw"
	"halftrack/widgets/uitest"
)

type bench struct {
	*uitest.App
	*Inspector
	w        fyne.Window
	exported string
}

func open(t *testing.T, d *disk.Disk) *bench {
	b := &bench{App: uitest.New(t)}
	b.Settings().SetTheme(uikit.Theme(uikit.LightLook))
	b.w = b.NewWindow("")
	b.Inspector = New(Host{Window: b.w, Export: func(ext string) { b.exported = ext }})
	t.Cleanup(b.Close)
	b.w.SetContent(b.Content)
	b.w.Resize(fyne.NewSize(980, 620))
	b.Show(d, "A disk")
	b.Until("the assessment", func() bool { return b.assessment != nil })
	return b
}

func decode(t *testing.T, im *disk.Image) *disk.Disk {
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// spoiled returns the first demo disk as flux, with the first sector of its
// first file and the last sector of the disk spoiled.
func spoiled(t *testing.T) (d *disk.Disk, inFile, last *disk.Sector) {
	im := demo.Disks()[0].Image()
	v, err := filesys.Read(decode(t, im))
	if err != nil {
		t.Fatal(err)
	}
	inFile, last = v.Files[0].Sectors[0], &im.Sectors[len(im.Sectors)-1]
	for i := range im.Sectors {
		if s := &im.Sectors[i]; s == last || disk.CompareSectors(s, inFile) == 0 {
			s.Status, s.Fault = disk.Bad, disk.DataChecksum
		}
	}
	d = decode(t, master.Flux(decode(t, im), 2))
	inFile, last = d.Sector(inFile.Cyl, 0, inFile.ID), d.Sector(last.Cyl, 0, last.ID)
	// Errors that are recorded so cleanly would pass for protection.
	inFile.Cause, last.Cause = disk.SameFault, disk.SameFault
	return d, inFile, last
}

func TestNextProblemStepsThroughTheFaults(t *testing.T) {
	d, first, second := spoiled(t)
	b := open(t, d)
	b.See(b.w, "681 of 683 sectors good, 2 bad")
	b.See(b.w, b.assessment.Volume.Files[0].Path+" is damaged")
	b.Zoom(64)
	for _, want := range []*disk.Sector{first, second, first} {
		if b.Press(b.w, "Next problem"); b.selected.Sector != want || !b.stage.view.Projection().Shows(b.selected) {
			t.Fatalf("got %q, or it is out of view", b.name.Text)
		}
	}
	b.See(b.w, "Bad: the data's checksum fails (error 23)")
	b.See(b.w, first.Cause.Explain())
	b.See(b.w, "Part of "+b.assessment.Volume.Files[0].Path)
	if b.NextProblem(-1); b.selected.Sector != second {
		t.Errorf("going back gave %q", b.name.Text)
	}
}

func TestSelectingInOneViewSelectsInAll(t *testing.T) {
	d, _, _ := spoiled(t)
	b := open(t, d)
	b.showTab(b.sector.content)
	test.TapAt(b.sector.cells, fyne.NewPos(26, 18))
	if b.selected.Sector != d.Sector(0, 0, 0) || b.Options().Chosen.Cyl() != 0 {
		t.Fatalf("the grid's first cell gave %q", b.name.Text)
	}
	want := b.scene.Find(d.Sector(20, 0, 9))
	at := b.stage.view.Projection().Point(want.Ring, want.Angle)
	test.TapAt(b.stage.view, fyne.NewPos(float32(at.X), float32(at.Y)))
	b.See(b.w, "Track 21, sector 9")

	b.showTab(b.flux.content)
	b.See(b.w, "Revolution 2: checksum passes")
	if b.flux.revolution.SetSelected("Revolution 2"); b.Options().Revolution != (diskdraw.Revolution{Turn: 1}) {
		t.Errorf("the disk view shows %+v", b.Options().Revolution)
	}
	want = b.scene.Find(d.Sector(20, 0, 4))
	test.TapAt(b.flux.scatter, fyne.NewPos(30+float32(want.Angle)*(b.flux.scatter.Size().Width-40), 60))
	b.See(b.w, "Track 21, sector 4")
}

func TestCandidatesAndBytesInDoubt(t *testing.T) {
	d, s, _ := spoiled(t)
	rival := slices.Clone(s.Data)
	rival[1], rival[2], rival[3] = ^rival[1], ^rival[2], ^rival[3]
	s.Doubt, s.Candidates = []int{2}, []disk.Candidate{{Data: rival, Valid: true, Origin: "revolution 2"}}
	b := open(t, d)
	boxes := func() int {
		return len(slices.DeleteFunc(uitest.Find[*canvas.Rectangle](b.w), func(r *canvas.Rectangle) bool { return r.StrokeWidth != 1.5 }))
	}
	b.showTab(b.sector.content)
	b.goTo(s)
	if b.See(b.w, "1 byte in doubt"); boxes() != 1 {
		t.Errorf("%d bytes are boxed as in doubt", boxes())
	}
	if b.sector.candidate.SetSelected("Candidate 1: revolution 2; checksum passes"); boxes() != 3 {
		t.Errorf("%d bytes are boxed as different", boxes())
	}
}

func TestAFileIsLitPreviewedAndExtracted(t *testing.T) {
	b := open(t, decode(t, demo.Disks()[0].Image()))
	b.showTab(b.files.content)
	i := slices.IndexFunc(b.files.files, func(f *filesys.File) bool { return strings.HasPrefix(filesys.Preview(f), "10 ") })
	f := b.files.files[i]
	b.files.list.Select(i)
	if lit := b.Options().Lit; len(lit) != len(f.Sectors) || !lit[f.Sectors[0]] {
		t.Errorf("%d sectors are lit, want %d", len(lit), len(f.Sectors))
	}
	if !slices.ContainsFunc(uitest.Find[*canvas.Text](b.w), func(text *canvas.Text) bool { return strings.HasPrefix(text.Text, "10 ") }) {
		t.Error("the program is not listed")
	}
	dir := t.TempDir()
	b.Preferences().SetString("lastFolder", dir)
	b.Press(b.w, "Extract…")
	b.Press(b.w, "Choose")
	b.See(b.w, "1 file went into")
	if data, err := os.ReadFile(filepath.Join(dir, f.Name+f.Extension)); err != nil || !slices.Equal(data, f.Data()) {
		t.Errorf("got %d bytes, %v", len(data), err)
	}
	b.Press(b.w, "OK")
	if b.Press(b.w, "Show all"); b.Options().Lit != nil {
		t.Error("the sectors stay lit")
	}
}

func TestALiveCaptureCountsOnlyWhatWasRead(t *testing.T) {
	whole := master.Flux(decode(t, demo.Disks()[0].Image()), 1)
	upTo := func(tracks int) *disk.Disk {
		part := *whole
		part.Tracks = whole.Tracks[:tracks]
		return decode(t, &part)
	}
	b := open(t, upTo(2))
	b.goTo(b.scene.Disk.Sector(1, 0, 5))
	b.Update(upTo(3), "Live", &disk.Pos{Quarter: 12})
	b.See(b.w, "63 sectors good so far\n")
	if !b.next.Disabled() || b.selected.Sector != b.scene.Disk.Sector(1, 0, 5) {
		t.Errorf("unread sectors count as problems, or the selection moved to %q", b.name.Text)
	}
}

func TestTheSignalsSentenceKeepsUpWithACapture(t *testing.T) {
	sound, flawed := decode(t, demo.Disks()[0].Image()), worn(t)
	b, reading := open(t, sound), &disk.Pos{Quarter: 4 * 34}
	b.Update(sound, "Live", reading)
	b.Update(flawed, "Live", reading)
	b.See(b.w, "The signal is marginal on track 30 so far.")
	b.Update(flawed, "Done", nil)
	b.See(b.w, "The signal is marginal on track 30.")
}

func TestADiskWithTwoFormats(t *testing.T) {
	im, err := imagefile.Decode("dual.scp", corpustest.Unpacked(t, "c64/spellwizard-dual.scp.zip"))
	if err != nil {
		t.Fatal(err)
	}
	d := decode(t, im)
	b := open(t, d)
	b.tabs.Select(b.findings.item)
	b.See(b.w, "Two formats")
	keep := b.assessment.Findings[0].Keep
	if b.Press(b.w, "Export as "+keep+" to keep this…"); b.exported != keep {
		t.Errorf("the export offered is %q", b.exported)
	}
	b.stage.format.SetSelectedIndex(1)
	b.See(b.w, diskdraw.NewScene(d.Others[0]).Verdict())
}

// worn returns the first demo disk's recording with a flaw on track 30, at 90°,
// that is nearly bad enough to be misread.
func worn(t *testing.T) *disk.Disk {
	im := demo.Disks()[0].Recording()
	clean := decode(t, im).Track(disk.TrackPos(29, 0))
	angle := 0.25
	for !slices.ContainsFunc(clean.Spans, func(s disk.Span) bool {
		return s.Kind == disk.DataSpan && s.Contains(angle-0.01) && s.Contains(angle+0.01)
	}) {
		angle += 0.01
	}
	flux := *im.Tracks[29].Flux
	intervals := flux.Intervals(nil)
	i, _ := slices.BinarySearch(clock.Times(&flux, nil), angle*clean.Reads[0].TurnNS())
	late := uint32(0.27 * clean.CellNS / flux.TickNS)
	intervals[i], intervals[i+1] = intervals[i]+late, intervals[i+1]-late
	flux.Cells = disk.PackCells(intervals)
	im.Tracks[29].Flux = &flux
	return decode(t, im)
}

func TestTheChartLeadsToATracksWorstSpot(t *testing.T) {
	b := open(t, worn(t))
	b.See(b.w, "Sound, but at risk · 683 of 683 sectors good")
	b.See(b.w, "signal marginal on track 30")
	width := b.chart.chart.Size().Width
	test.TapAt(b.chart.chart, fyne.NewPos(46+(width-54)*29.5/35, 80))
	b.See(b.w, "300.0 rpm; 1 read, 2 revolutions")
	if b.selected.Ring.Cyl() != 29 || !strings.Contains(b.stage.describe(b.selected), "% (marginal)") {
		t.Errorf("the chart leads to %q", b.stage.describe(b.selected))
	}
	flawed := b.selected.Sector
	b.goTo(b.scene.Disk.Sector(0, 0, 0))
	b.Press(b.w, "Next problem")
	if b.selected.Sector != flawed {
		t.Errorf("the next problem is %q", b.name.Text)
	}
}

func TestTheListingFindsCopiesAndFollowsTheDisk(t *testing.T) {
	d := decode(t, demo.Disks()[1].Recording())
	b := open(t, d)
	b.goTo(d.Sector(5, 0, 3))
	b.showTab(b.track.content)
	if from, _ := b.track.bytes.Selection(); !d.Sector(5, 0, 3).Arc.Contains(b.track.listing.Arc(from+2, from+3).Start) {
		t.Errorf("the listing opens at %04X, outside the selected sector", from)
	}
	// The address field of volume 254, track 5, sector 9, with each byte spread over two nibbles.
	test.Type(b.track.pattern, "D5 AA 96 FF FE AA AF AE AB")
	b.See(b.w, "Match 1 of 1")
	b.See(b.w, "Track 5, sector 9")
	test.Tap(b.track.copier)
	if got := b.Clipboard().Content(); got != b.track.pattern.Text {
		t.Errorf("copied %q", got)
	}
	b.track.pattern.SetText("D5 AA AD")
	b.track.pattern.OnSubmitted("")
	b.See(b.w, " of 16 ")
	b.track.revolution.SetSelected("Revolution 2")
	if b.Options().Revolution.Turn != 1 {
		t.Errorf("the disk view shows %+v", b.Options().Revolution)
	}
}

func TestKeysMoveTheSelectionAndThePanelFolds(t *testing.T) {
	d := decode(t, demo.Disks()[0].Image())
	b := open(t, d)
	b.goTo(d.Sector(3, 0, 0))
	b.Keys().TypedKey(&fyne.KeyEvent{Name: fyne.KeyPageDown})
	b.Keys().TypedRune('.')
	if s := b.selected.Sector; s.Cyl != 4 || s.ID == 0 {
		t.Errorf("got %q", b.name.Text)
	}
	narrow := b.stage.view.Size().Width
	b.TogglePanel()
	if wide := b.stage.view.Size().Width; b.PanelShown() || wide < narrow+380 {
		t.Errorf("the disk view grew from %g to %g", narrow, wide)
	}
}

func TestAPausedCaptureIsNotDamaged(t *testing.T) {
	im := demo.Disks()[0].Recording()
	im.Tracks = im.Tracks[:20]
	b := open(t, decode(t, im))
	b.showTab(b.files.content)
	b.See(b.w, "Incomplete · 414 of 683 sectors good, 269 not read")
	if text := uitest.Text(b.w); strings.Contains(strings.ToLower(text), "damaged") || !b.next.Disabled() {
		t.Errorf("the window shows:\n%s", text)
	}
}

func TestAPictureIsPreviewed(t *testing.T) {
	b := open(t, decode(t, demo.Disks()[0].Image()))
	b.showTab(b.files.content)
	b.files.list.Select(slices.IndexFunc(b.files.files, func(f *filesys.File) bool { return f.Name == "PIC JULIA" }))
	if !b.files.picture.Visible() || b.files.picture.Image.Bounds().Dx() != 320 || b.files.hex.Visible() {
		t.Error("the picture is not shown")
	}
}
