package engine_test

import (
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/master"
)

var soundDrive = fluxtest.Drive{Revolutions: 2, Noise: 0.03, Wow: 0.004, Hiss: true}

func silence(cells string) string { return strings.Repeat("0", len(cells)) }

func TestRelations(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 6}.Master(t)
	track := func(cyl int) *disk.Bits { return bits.Tracks[cyl].Bits }
	bits.Tracks = []disk.RawTrack{
		{Step: 0, Bits: track(0)},
		{Step: 4, Bits: track(1)}, {Step: 6, Bits: track(1)},
		{Step: 8, Bits: track(2)},
		{Step: 12, Bits: track(3)}, {Step: 14, Bits: track(3)}, {Step: 16, Bits: track(3)},
		{Step: 20, Bits: track(5)},
		{Step: 26, Bits: fluxtest.Unknown(50_000, 1)},
	}
	d := decode(t, soundDrive.Sweep(bits, 18))
	for quarter, want := range map[int][]disk.Relation{
		0: {disk.Own}, 2: {disk.Crosstalk, disk.Empty}, 4: {disk.Own}, 6: {disk.Echo}, 8: {disk.Own},
		12: {disk.Fat}, 14: {disk.Fat}, 16: {disk.Fat}, 20: {disk.Own},
		24: {disk.Crosstalk, disk.Empty}, 26: {disk.Own}, 32: {disk.Empty},
	} {
		got := d.Track(disk.Pos{Quarter: quarter})
		if got == nil || !slices.Contains(want, got.Relation) {
			t.Errorf("position %g: %+v, want %v", float64(quarter)/4, got, want)
		}
	}
}

func TestPitchIsFoundFromTheFlux(t *testing.T) {
	unknown := &disk.Image{}
	for cyl := range 8 {
		unknown.Tracks = append(unknown.Tracks, disk.RawTrack{Step: 4 * cyl, Bits: fluxtest.Unknown(50_000+cyl, uint64(cyl))})
	}
	_, ordinary := fluxtest.Recipe{Format: "apple2-16", Cyls: 1}.Master(t)
	booting := &disk.Image{Tracks: slices.Concat(ordinary.Tracks, unknown.Tracks[1:])}
	wholeSteps := soundDrive.Read(unknown)
	wholeSteps.StepsPerTrack = 0
	for i := range wholeSteps.Tracks {
		wholeSteps.Tracks[i].Step /= 4
	}
	for name, capture := range map[string]*disk.Image{
		"no header at all":    soundDrive.Sweep(unknown, 16),
		"only a boot track":   soundDrive.Sweep(booting, 16),
		"by a 40-track drive": wholeSteps,
	} {
		got := decode(t, capture).Track(disk.TrackPos(7, 0))
		if got == nil || fluxtest.Turned(master.Bits(&disk.Disk{Tracks: []*disk.Track{got}}).Tracks[0].Bits, unknown.Tracks[7].Bits) < 0 {
			t.Errorf("%s: track 7 is not at 7", name)
		}
	}
}

func TestWornTracksAreNotTakenForHalfSteps(t *testing.T) {
	for name, marks := range map[string]disk.Parameters{"ordinary": {}, "changed marks": {HeaderMark: "\xAB\xBF\xD5"}} {
		_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 12, Parameters: from(0, marks)}.Master(t)
		clean, worn := soundDrive.Read(bits), fluxtest.Drive{Noise: 0.135}.Read(bits)
		worn.StepsPerTrack = 0
		for cyl := range worn.Tracks {
			if cyl%3 == 0 {
				worn.Tracks[cyl] = clean.Tracks[cyl]
			}
			worn.Tracks[cyl].Step = cyl
		}
		if d := decode(t, worn); d.Layout != "one track per step" {
			t.Errorf("%s: %s", name, d.Layout)
		}
	}
}

func TestAssessment(t *testing.T) {
	weakAt := func(first, last int) func(int, float64) bool {
		return func(step int, angle float64) bool {
			return step >= 4*first && step <= 4*last && angle > 0.53 && angle < 0.54
		}
	}
	unknownTrack := func(im *disk.Image) { im.Tracks[20].Bits = fluxtest.Unknown(50_000, 1) }
	for name, c := range map[string]struct {
		change  func(*disk.Image)
		garbled func(step int, angle float64) bool
		// faded makes track 20 noisy.
		faded bool
		want  disk.Assessment
	}{
		"ordinary":         {want: disk.Sound},
		"an unknown track": {change: unknownTrack, want: disk.Protected},
		"a key track": {want: disk.Protected, change: func(im *disk.Image) {
			key := fluxtest.Cells(fluxtest.Unknown(400, 1)) + strings.Repeat("0", 49_600)
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: 4 * 35, Bits: fluxtest.FromCells(key, 200e6)})
		}},
		"a weak sector":       {garbled: weakAt(9, 9), want: disk.Protected},
		"a scratch":           {garbled: weakAt(9, 12), want: disk.Damaged},
		"an erased directory": {change: func(im *disk.Image) { fluxtest.Rewrite(&im.Tracks[17], silence) }, want: disk.Damaged},
		"a worn original":     {change: unknownTrack, faded: true, want: disk.Damaged},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 35}.Master(t)
			if c.change != nil {
				c.change(bits)
			}
			drive := soundDrive
			drive.Garbled, drive.Wow = c.garbled, 0
			capture := drive.Read(bits)
			if c.faded {
				drive.Noise = 0.2
				capture.Tracks[20] = drive.Read(&disk.Image{Tracks: bits.Tracks[20:21]}).Tracks[0]
			}
			d := decode(t, capture)
			if d.Assessment() != c.want {
				t.Errorf("%s (%s), want %s", d.Assessment(), d.Verdict(), c.want)
			}
		})
	}
}

func original(tb testing.TB, name string) *disk.Disk {
	tb.Helper()
	d, err := imagefile.Load(tb.Context(), engine.Options{}, corpustest.Path(tb, "originals/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func TestSectorsOfOriginals(t *testing.T) {
	for name, want := range map[string]int{
		"hard-hat-mack.woz": 528, "first-math.woz": 560, "whitehead-chess.woz": 560, "bouncing-kamungas.woz": 176,
		"wings-of-fury-a.woz": 230, "wings-of-fury-b.woz": 210, "champ-lode-runner.nib": 645,
	} {
		d := original(t, name)
		got := d.Count()[disk.Good] + d.Count()[disk.Recovered]
		if got < want || d.Assessment() != disk.Protected {
			t.Errorf("%s: %s with %d sectors, want protected with %d", name, d.Assessment(), got, want)
		}
	}
}

// longestSolid returns the longest stretch of a track that has no weak area.
func longestSolid(b *disk.Bits) string {
	const edge = 24
	solid := slices.MaxFunc(strings.Split(fluxtest.Cells(b), "0000"), func(a, b string) int { return len(a) - len(b) })
	return solid[min(edge, len(solid)/2):max(len(solid)-edge, len(solid)/2)]
}

// The first tracks of real originals, read in half-steps, come back in their places.
func TestOriginalsSurviveFlux(t *testing.T) {
	const steps = 20
	for _, name := range []string{"rescue-raiders-b.woz", "wings-of-fury-b.woz", "rdos32-save.woz", "hard-hat-mack.woz"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			written := master.Bits(original(t, name))
			copied := map[int]*disk.Bits{}
			for _, raw := range master.Bits(decode(t, soundDrive.Sweep(written, steps))).Tracks {
				copied[raw.Step] = raw.Bits
			}
			for _, raw := range written.Tracks {
				if raw.Step%2 == 1 || raw.Step >= 2*steps {
					continue
				}
				got := copied[raw.Step]
				if got == nil || !strings.Contains(strings.Repeat(fluxtest.Cells(got), 2), longestSolid(raw.Bits)) {
					t.Errorf("track %g is lost or changed", float64(raw.Step)/4)
				}
			}
		})
	}
}

// BenchmarkProtected goes from a full capture of an original, three revolutions
// at every half-step, to its tracks. The target is under a second.
func BenchmarkProtected(b *testing.B) {
	for _, name := range []string{"rescue-raiders-b.woz", "wings-of-fury-b.woz", "hard-hat-mack.woz", "bouncing-kamungas.woz", "glutton.woz"} {
		b.Run(name, func(b *testing.B) {
			drive := soundDrive
			drive.Revolutions = 3
			capture := drive.Sweep(master.Bits(original(b, name)), 84)
			for b.Loop() {
				master.Bits(decode(b, capture))
			}
		})
	}
}

// From track 7 on, The Bilestoad lies on half-tracks. That is no lost step.
func TestHalfTracksStayWhereTheyAre(t *testing.T) {
	d, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, "apple2/woztest-bilestoad.woz"))
	if err != nil {
		t.Fatal(err)
	}
	for level, got := range map[string]*disk.Disk{"bits": d, "flux": decode(t, soundDrive.Sweep(master.Bits(d), 64))} {
		last := got.Track(disk.Pos{Quarter: 4*30 + 2})
		if len(got.Warnings) > 0 || last == nil || len(last.Sectors) != 16 || last.Sectors[0].Cyl != 30 {
			t.Errorf("%s: %s; %q", level, got.Layout, got.Warnings)
		}
	}
}

func TestAScrapOfFluxShowsNothing(t *testing.T) {
	scrap := &disk.Flux{TickNS: 25, Cells: disk.PackCells([]uint32{160, 320, 160, 480, 160, 160, 320, 160})}
	d := decode(t, &disk.Image{Tracks: []disk.RawTrack{{Flux: scrap}, {Step: 1, Flux: scrap}}})
	if d.Assessment() != disk.Incomplete {
		t.Errorf("%s, want incomplete", d.Assessment())
	}
}

func TestPaddingIsNoProtection(t *testing.T) {
	padding := fluxtest.FromCells(strings.Repeat("01", 25_000), 200e6)
	for tracks, want := range map[int]disk.Assessment{1: disk.Protected, 5: disk.Sound} {
		_, bits := fluxtest.Recipe{Format: "cbm-1541", Cyls: 35}.Master(t)
		for i := range tracks {
			bits.Tracks = append(bits.Tracks, disk.RawTrack{Step: 4 * (35 + i), Bits: padding})
		}
		if got := decode(t, bits).Assessment(); got != want {
			t.Errorf("one pattern on %d further tracks: %s, want %s", tracks, got, want)
		}
	}
	d, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, "ibm/sectortest360.hfe"))
	if err != nil || d.Assessment() != disk.Sound {
		t.Errorf("a PC disk whose HFE file is padded is not sound (%v)", err)
	}
}

func TestAWornDiskHasNoPlantedErrors(t *testing.T) {
	d, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, "apple2/elephant.scp.zip"))
	if err != nil {
		t.Fatal(err)
	}
	if d.Assessment() != disk.Damaged || d.HasProtection() {
		t.Errorf("%s, with protection %t", d.Assessment(), d.HasProtection())
	}
}

func TestAWeakSectorAmongRecoveredOnesIsAFlaw(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 35}.Master(t)
	drive := fluxtest.Drive{Noise: 0.03, Revolutions: 3, Garbled: func(step int, angle float64) bool { return step == 36 && angle > 0.53 && angle < 0.54 }}
	capture := drive.Read(bits)
	capture.Tracks[10].Flux = fluxtest.WithFalsePulses(bits.Tracks[10].Bits, 0.535)
	d := decode(t, capture)
	if d.Count()[disk.Recovered] != 1 || d.Assessment() != disk.Damaged {
		t.Errorf("%s (%s), want damaged with one sector recovered", d.Assessment(), d.Verdict())
	}
}

// A drive that stands beside a quarter-track hears it only now and then.
func TestAGhostDoesNotLengthenTheDisk(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 41}.Master(t)
	fluxtest.Rewrite(&bits.Tracks[38], silence)
	bits.Tracks = slices.Concat(bits.Tracks[:4], bits.Tracks[38:39], bits.Tracks[40:])
	drive := fluxtest.Drive{Revolutions: 3, Noise: 0.03, Hiss: true, Garbled: func(step int, angle float64) bool {
		return step == 160 && int(angle*613)%4 == 0
	}}
	capture := drive.Read(bits)
	drive.Noise = 0.125
	capture.Tracks[5] = drive.Read(&disk.Image{Tracks: bits.Tracks[5:]}).Tracks[0]
	d := decode(t, capture)
	ghost := d.Track(disk.TrackPos(40, 0))
	if d.Format.Cyls != 35 || ghost.Relation != disk.Crosstalk || ghost.Encoding == "" {
		t.Errorf("%d tracks, and track 40 is %s with the encoding %q, steady %t", d.Format.Cyls, ghost.Relation, ghost.Encoding, ghost.Steady)
	}
}
