package disk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFluxKeepsItsTimeThroughPacking(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	intervals := []uint32{65536, 100, 3 * 65536, 2, 65537, 65535}
	for range 1000 {
		intervals = append(intervals, 2+r.Uint32N(1<<(1+r.IntN(18))))
	}
	f := &Flux{Cells: PackCells(intervals), TickNS: 25}
	got := f.Intervals(nil)
	if len(got) != len(intervals) {
		t.Fatalf("%d intervals, want %d", len(got), len(intervals))
	}
	var have, want int64
	for i := range got {
		if have, want = have+int64(got[i]), want+int64(intervals[i]); have < want || have > want+1 {
			t.Fatalf("transition %d is at %d, want %d", i, have, want)
		}
	}
	if f.Ticks() != want {
		t.Errorf("%d ticks, want %d", f.Ticks(), want)
	}
}

func TestReversedFluxMirrorsTheIndex(t *testing.T) {
	f := (&Flux{Cells: PackCells([]uint32{10, 20, 70}), Index: []int64{0, 30}}).Reversed()
	if !slices.Equal(f.Intervals(nil), []uint32{70, 20, 10}) || !slices.Equal(f.Index, []int64{70, 100}) {
		t.Errorf("intervals %v, index %v", f.Intervals(nil), f.Index)
	}
}

func TestBitsBecomeFlux(t *testing.T) {
	b := &Bits{CellNS: 4000}
	b.Append(0b101, 3)
	b.Append(0b0011_0000_1, 9)
	f := b.Flux(2)
	want := []uint32{80, 320, 480, 160, 800, 160, 320, 480, 160, 800}
	if !slices.Equal(f.Intervals(nil), want) || !slices.Equal(f.Index, []int64{0, 1920, 3840}) {
		t.Errorf("intervals %v, index %v", f.Intervals(nil), f.Index)
	}
}

func TestAngleOfATime(t *testing.T) {
	r := Read{Turns: []float64{-50e6, 150e6, 360e6}}
	for ns, want := range map[float64]float64{0: 0.25, 150e6: 1, 255e6: 1.5} {
		if turn, angle := r.Angle(ns); math.Abs(float64(turn)+angle-want) > 1e-9 {
			t.Errorf("%v ns is turn %d, angle %v; want %v", ns, turn, angle, want)
		}
	}
}

func TestVerdict(t *testing.T) {
	d := &Disk{}
	for _, status := range []Status{Good, Recovered, Unwritten} {
		d.Sectors = append(d.Sectors, &Sector{Status: status})
	}
	if want := "2 of 2 sectors good (1 recovered), 1 more never written"; d.Verdict() != want || !d.Complete() {
		t.Errorf("%q, complete %v", d.Verdict(), d.Complete())
	}
	d.Sectors[2].Status = Doubtful
	if want := "2 of 3 sectors good (1 recovered), 1 doubtful"; d.Verdict() != want || d.Complete() {
		t.Errorf("%q, complete %v", d.Verdict(), d.Complete())
	}
}

func TestFormatsHoldWhatTheirDisksHold(t *testing.T) {
	for name, size := range map[string]int{
		"cbm-1541": 174848, "cbm-1571": 349696, "cbm-1581": 819200, "apple2-13": 116480, "apple2-16": 143360,
		"mac-800": 819200, "amiga-dd": 901120, "pc-1200": 1228800, "pc-dmf": 1720320, "atari-130": 133120,
	} {
		if f := FormatNamed(name); len(f.Blank(Good))*f.Size != size {
			t.Errorf("%s holds %d bytes, want %d", name, len(f.Blank(Good))*f.Size, size)
		}
	}
	if got := FormatNamed("apple2-13").Order(13); !slices.Equal(got, []int{0, 10, 7, 4, 1, 11, 8, 5, 2, 12, 9, 6, 3}) {
		t.Errorf("DOS 3.2 order %v", got)
	}
}
