package margin_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/clock"
	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/margin"
	"halftrack/formats/master"
)

func load(tb testing.TB, name string) *disk.Disk {
	tb.Helper()
	d, err := imagefile.Load(tb.Context(), engine.Options{}, corpustest.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func decode(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, im)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// A flaw is a slice that is worse than good.
type flaw struct {
	track  *disk.Track
	angle  float64
	margin float32
}

// flaws returns a disk's flaws, the worst first, and how many slices were measured.
func flaws(d *disk.Disk) (found []flaw, measured int) {
	for _, t := range margin.Recordings(d) {
		for i, m := range margin.Measure(t).Margins {
			grade := margin.GradeOf(m)
			if grade != margin.Unmeasured {
				measured++
			}
			if grade > margin.Good {
				found = append(found, flaw{t, (float64(i) + 0.5) / margin.Slices, m})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b flaw) int { return int(1000 * (a.margin - b.margin)) })
	return found, measured
}

func TestHealthyRealDisksAreGood(t *testing.T) {
	for _, name := range []string{"apple2/superdom.scp.zip", "apple2/lowercase.scp.zip", "c64/blank-360rpm.scp.gz"} {
		d := load(t, name)
		found, measured := flaws(d)
		if measured < 35*margin.Slices*8/10 || len(found)*100 >= measured {
			t.Errorf("%s: %d of %d slices are worse than good", name, len(found), measured)
		}
		if got := margin.Summary(d); got != "good on all tracks" {
			t.Errorf("%s is %s", name, got)
		}
	}
}

// The blot lies on a crease that runs from the rim to the hub, between 32° and 42°.
func TestTheWorstAreaOfTheAtariDiskIsItsBlot(t *testing.T) {
	d := load(t, "other/atari8-fm-formatted.scp.zip")
	onBlot := func(angle float64) bool { return angle > 32.0/360 && angle < 42.0/360 }
	var lost [margin.Slices]float32
	splices := 0
	for _, track := range margin.Recordings(d) {
		measured := margin.Measure(track)
		splices += len(measured.Splices)
		for i, m := range measured.Margins {
			if m < measured.Typical {
				lost[i] += measured.Typical - m
			}
		}
	}
	if worst := float64(slices.Index(lost[:], slices.Max(lost[:]))) / margin.Slices; !onBlot(worst) {
		t.Errorf("most margin is lost at %.0f°", 360*worst)
	}
	found, _ := flaws(d)
	if len(found) == 0 || found[0].margin >= margin.MarginalFrom {
		t.Fatalf("no slice is poor: %v", found)
	}
	for _, f := range found {
		if f.margin < margin.MarginalFrom && !onBlot(f.angle) {
			t.Errorf("track %d is poor at %.0f°", f.track.Cyl(), 360*f.angle)
		}
	}
	if splices < 200 {
		t.Errorf("%d write splices were recognised on a disk with some 400 rewritten sectors", splices)
	}
}

func TestBothPairsOfFalsePulsesShow(t *testing.T) {
	d := load(t, "damaged/bud2-t0-1.scp.gz")
	found, _ := flaws(d)
	var ids []int
	for _, f := range found {
		for _, s := range f.track.Sectors {
			if s.Arc.Contains(f.angle) {
				ids = append(ids, 100*s.Cyl+s.ID)
			}
		}
	}
	if slices.Sort(ids); !slices.Equal(ids, []int{104, 106}) || len(found) != 2 {
		t.Errorf("%d flaws, in the sectors %v; want one each in track 1, sectors 4 and 6", len(found), ids)
	}
}

func TestAWornRealDiskIsPoor(t *testing.T) {
	d := load(t, "apple2/elephant.scp.zip")
	if got := margin.Measure(d.Track(disk.TrackPos(27, 0))); got.Grade() != margin.Poor || got.Count(margin.Poor) < 50 {
		t.Errorf("the worn ring is %s, with %d poor slices", got.Grade(), got.Count(margin.Poor))
	}
}

// modelled returns the first track of a 1541 disk with each transition moved by
// so many cells. Before and after are the cells to its neighbours.
func modelled(t *testing.T, move func(angle, before, after float64) float64) *disk.Track {
	f := disk.FormatNamed("cbm-1541")
	sectors := f.Resized(1, 1).Blank(disk.Good)
	random := rand.NewChaCha8([32]byte{1})
	for i := range sectors {
		_, _ = random.Read(sectors[i].Data)
	}
	bits := master.Bits(decode(t, &disk.Image{Sectors: sectors, Format: f})).Tracks[0].Bits
	flux := bits.Flux(2)
	times, cell := clock.Times(flux, nil), bits.CellNS
	var intervals []uint32
	var last float64
	for i := 1; i+1 < len(times); i++ {
		_, angle := math.Modf(times[i] / bits.TurnNS())
		cells := move(angle, math.Round((times[i]-times[i-1])/cell), math.Round((times[i+1]-times[i])/cell))
		at := math.Round((times[i] + cells*cell) / flux.TickNS)
		intervals, last = append(intervals, uint32(at-last)), at
	}
	flux.Cells = disk.PackCells(intervals)
	return decode(t, &disk.Image{StepsPerTrack: 1, Tracks: []disk.RawTrack{{Flux: flux}}}).Tracks[0]
}

func TestOnlyHarmlessPeakShiftIsLeftOut(t *testing.T) {
	for push, want := range map[float64]margin.Grade{0.12: margin.Good, 0.26: margin.Marginal} {
		got := margin.Measure(modelled(t, func(_, before, after float64) float64 { return push * (1/(before*before) - 1/(after*after)) }))
		if margin.GradeOf(got.Worst) != want || want == margin.Good && got.Worst < 0.9 {
			t.Errorf("a peak shift of %g cells leaves a margin of %g, want one that is %s", push, got.Worst, want)
		}
	}
}

func TestAStepInPhaseIsASpliceInAGapAndAFlawInData(t *testing.T) {
	spans := modelled(t, func(_, _, _ float64) float64 { return 0 }).Spans
	data := spans[slices.IndexFunc(spans, func(s disk.Span) bool { return s.Kind == disk.DataSpan && s.Start > 0.3 })]
	stepAt := func(at float64) *margin.Track {
		return margin.Measure(modelled(t, func(angle, _, _ float64) float64 {
			if angle > at {
				return 0.4
			}
			return 0
		}))
	}
	before := data.Start - 0.0012
	if got := stepAt(before); got.Worst < 0.9 || !slices.ContainsFunc(got.Splices, func(a float64) bool { return math.Abs(a-before) < 0.001 }) {
		t.Errorf("a step before the data at %g leaves a margin of %g, and splices at %v", before, got.Worst, got.Splices)
	}
	middle := (data.Start + data.End) / 2
	if got := stepAt(middle); margin.GradeOf(got.Least(data.Arc)) != margin.Poor || got.Count(margin.Poor) != 1 {
		t.Errorf("a step in the data leaves a margin of %g, and %d poor slices", got.Least(data.Arc), got.Count(margin.Poor))
	}
}

func TestBitsAndSectorsHaveNoMargin(t *testing.T) {
	f := disk.FormatNamed("apple2-16")
	sectors := decode(t, &disk.Image{Sectors: f.Blank(disk.Good), Format: f})
	for _, d := range []*disk.Disk{{}, sectors, decode(t, master.Bits(sectors))} {
		if got := margin.Summary(d); got != "" {
			t.Errorf("got %q", got)
		}
	}
}

func TestNameTracks(t *testing.T) {
	on := func(head int, cyls ...int) (positions []disk.Pos) {
		for _, cyl := range cyls {
			positions = append(positions, disk.TrackPos(cyl, head))
		}
		return positions
	}
	single, double := disk.FormatNamed("cbm-1541"), disk.FormatNamed("cbm-1571")
	for want, got := range map[string]string{
		"track 18":                 margin.NameTracks(single, on(0, 17, 17)),
		"tracks 30 to 35":          margin.NameTracks(single, on(0, 34, 29, 30, 31, 32, 33)),
		"tracks 1, 2 and 5 to 7":   margin.NameTracks(single, on(0, 0, 1, 4, 5, 6)),
		"9 tracks from 0 to 16":    margin.NameTracks(nil, on(0, 0, 2, 4, 6, 8, 10, 12, 14, 16)),
		"track 2 of both sides":    margin.NameTracks(double, append(on(0, 1), on(1, 1)...)),
		"tracks 2 and 4 of side 1": margin.NameTracks(double, on(1, 1, 3)),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func BenchmarkSummary(b *testing.B) {
	d := load(b, "apple2/superdom.scp.zip")
	for b.Loop() {
		margin.Summary(d)
	}
}
