package clock

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const testCellNS = 3500

// recording returns random runs of one to three cells, and flux of them with
// the given noise, peak shift and drift in speed.
func recording(count int, noise, shift, wow float64) (runs []int, f *disk.Flux) {
	r := rand.New(rand.NewPCG(1, 2))
	for range count {
		runs = append(runs, 1+r.IntN(3))
	}
	var intervals []uint32
	var cell, last float64
	for i, run := range runs {
		cell += float64(run)
		push := 1/float64(run*run) - 1/math.Pow(float64(runs[(i+1)%count]), 2)
		at := math.Round((cell + noise*r.NormFloat64() + shift*push + wow*3000*math.Sin(cell/3000)) * testCellNS / 25)
		intervals, last = append(intervals, uint32(at-last)), at
	}
	return runs, &disk.Flux{Cells: disk.PackCells(intervals), TickNS: 25}
}

// misread counts the runs, after the first few, that the cells have wrong.
func misread(cells *encoding.Cells, runs []int) (wrong int) {
	i, last := 0, 0
	for at := range cells.Find(1, 1) {
		if i > 50 && (i >= len(runs) || at-last != runs[i]) {
			wrong++
		}
		i, last = i+1, at
	}
	return wrong + max(len(runs)-i, 0)
}

func TestSliceFollowsAChangingSpeed(t *testing.T) {
	runs, f := recording(20_000, 0.05, 0, 0.04)
	var s Sliced
	s.Slice(f.Cells, f.TickNS, testCellNS*0.98)
	if wrong := misread(&s.Cells, runs); wrong > 0 {
		t.Errorf("%d runs misread", wrong)
	}
	if jitter, worst := s.Timing(1000, s.Len); jitter < 0.045 || jitter > 0.07 || worst < 0.15 || worst > 0.35 {
		t.Errorf("jitter %.3f and worst %.3f for noise of 0.05", jitter, worst)
	}
	if got, want := s.Time(s.Len-1), float64(f.Ticks())*f.TickNS; math.Abs(got-want) > 1 {
		t.Errorf("the last cell passes at %v ns, want %v", got, want)
	}
}

func TestSliceCountsGapsAndFlagsFalsePulses(t *testing.T) {
	intervals := []uint32{140, 140, 140 * 600, 140, 20, 120, 280}
	var s Sliced
	s.Slice(disk.PackCells(intervals), 25, testCellNS)
	if want := 1 + 1 + 1 + 600 + 1 + 1 + 2; s.Len != want {
		t.Errorf("%d cells, want %d", s.Len, want)
	}
	if _, worst := s.Timing(0, s.Len); worst < 0.5 {
		t.Errorf("worst error %.2f hides the false pulse", worst)
	}
}

// TestSliceAgreesWithThePlainPLL holds the vector code, where there is any, to the portable code.
func TestSliceAgreesWithThePlainPLL(t *testing.T) {
	for _, noise := range []float64{0, 0.02, 0.06, 0.09} {
		_, f := recording(30_001, noise, 0.05, 0.03)
		// A false pulse, a dropout and an overflow word, which all take whole cells.
		f.Cells = slices.Insert(f.Cells, 20_000, disk.PackCells([]uint32{20, 120, 140 * 9, 140 * 500, 140 * 4})...)
		var got, want Sliced
		got.Slice(f.Cells, f.TickNS, testCellNS)
		l := want.start(f.Cells, f.TickNS, testCellNS)
		for flux := f.Cells; len(flux) > 0; {
			flux = want.takeBlock(&l, flux)
		}
		want.finish(&l)
		if got.Len != want.Len || !slices.Equal(got.Words, want.Words) || len(got.blocks) != len(want.blocks) {
			t.Fatalf("noise %v: the cells differ", noise)
		}
		tolerance := 1 / 2000.0
		near := func(a, b float32) bool { return math.Abs(math.Sqrt(float64(a))-math.Sqrt(float64(b))) < tolerance }
		for i, b := range got.blocks {
			if i == 10_000/blockLen {
				tolerance *= 10 // The long gap magnifies the rounding of the rate.
			}
			w := want.blocks[i]
			if b.ticks != w.ticks || b.cell != w.cell || !near(b.squares/blockLen, w.squares/blockLen) || !near(b.worst, w.worst) {
				t.Fatalf("noise %v: block %d is %+v, want %+v", noise, i, b, w)
			}
		}
		for cell := -5; cell < got.Len+50; cell += 7 {
			after := sort.Search(len(got.blocks)-1, func(i int) bool { return int(got.blocks[i].cell) > cell })
			if got.blockAt(cell) != max(after-1, 0) {
				t.Fatalf("cell %d is in block %d, want %d", cell, got.blockAt(cell), after-1)
			}
		}
	}
}

func TestFitLearnsPeakShift(t *testing.T) {
	runs, f := recording(20_000, 0.07, 0.3, 0.01)
	var fast Sliced
	fast.Slice(f.Cells, f.TickNS, testCellNS)
	var g Grid
	g.Follow(f, testCellNS, 1)
	if slow, quick := misread(&g.Cells, runs), misread(&fast.Cells, runs); slow > 4 || quick < 40 {
		t.Errorf("the slow clock misread %d runs and the fast one %d; want next to none, and many", slow, quick)
	}
	if got, want := float64(g.Shift[1][3]), 0.3*(1-1.0/9); math.Abs(got-want) > 0.02 {
		t.Errorf("shift between runs of 1 and 3 is %.3f, want %.3f", got, want)
	}
}

func TestCellLengthIsMeasured(t *testing.T) {
	_, clean := recording(20_000, 0.03, 0, 0)
	if cell, ok := Guess(clean); !ok || math.Abs(cell/testCellNS-1) > 0.005 {
		t.Errorf("Guess = %v, %v", cell, ok)
	}
	_, noisy := recording(20_000, 0.15, 0.1, 0)
	if cells := Candidates(noisy); len(cells) == 0 || math.Abs(cells[0]/testCellNS-1) > 0.006 {
		t.Errorf("Candidates = %v", cells)
	}
	r := rand.New(rand.NewPCG(3, 4))
	intervals := make([]uint32, 20_000)
	for i := range intervals {
		intervals[i] = 60 + uint32(200*r.ExpFloat64())
	}
	blank := &disk.Flux{Cells: disk.PackCells(intervals), TickNS: 25}
	if _, ok := Guess(blank); ok || len(Candidates(blank)) > 0 {
		t.Error("noise was given a cell length")
	}
}

func BenchmarkSlice(b *testing.B) {
	const count = 100_000
	_, f := recording(count, 0.03, 0.03, 0.005)
	var s Sliced
	for b.Loop() {
		s.Slice(f.Cells, f.TickNS, testCellNS)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/count, "ns/transition")
}

func TestFollowDropsPairsOnlyWhereTheyAreCommon(t *testing.T) {
	for pairs, wantDropped := range map[int]int{2: 0, 50: 100} {
		runs, f := recording(5000, 0.02, 0, 0)
		var intervals []uint32
		last, left := 0.0, pairs
		for i, ns := range Times(f, nil) {
			ticks := uint32((ns - last) / f.TickNS)
			last = ns
			if runs[i] == 3 && i > 10 && left > 0 {
				intervals = append(intervals, 180, 50)
				ticks -= 230
				left--
			}
			intervals = append(intervals, ticks)
		}
		var g Grid
		g.Follow(&disk.Flux{Cells: disk.PackCells(intervals), TickNS: f.TickNS}, testCellNS, 1)
		if dropped := len(intervals) - len(g.Times); dropped != wantDropped {
			t.Errorf("of %d pairs, %d pulses were dropped, want %d", pairs, dropped, wantDropped)
		}
	}
}

func TestResliceStopsAtAnIllegalRun(t *testing.T) {
	runs, f := recording(2000, 0.03, 0, 0)
	var read, again Grid
	read.Follow(f, testCellNS, 1)
	whole := Span{To: read.Len}
	again.Reslice(&read, whole, 0, 0.6, &encoding.Code{MinRun: 1, MaxRun: 3})
	if wrong := misread(&again.Cells, runs); wrong > 0 {
		t.Errorf("%d runs misread", wrong)
	}
	again.Reslice(&read, whole, 1000, 0.6, &encoding.Code{MinRun: 1, MaxRun: 2})
	if again.Len < 1000 || again.Len > 1100 {
		t.Errorf("it stopped at cell %d, want just after 1000", again.Len)
	}
}
