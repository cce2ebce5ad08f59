package solve_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/internal/solve"
)

// asRead gives flux the revolutions that its index pulses mark.
func asRead(f *disk.Flux) disk.Read {
	read := disk.Read{Flux: f, Indexed: f.Indexed}
	for _, ticks := range f.Index {
		read.Turns = append(read.Turns, float64(ticks)*f.TickNS)
	}
	return read
}

func solved(dr fluxtest.Drive, b *disk.Bits, hint solve.Hint) *solve.Track {
	im := dr.Read(&disk.Image{Tracks: []disk.RawTrack{{Bits: b}}})
	return solve.Solve([]disk.Read{asRead(im.Tracks[0].Flux)}, hint)
}

func TestSolve(t *testing.T) {
	drives := map[string]fluxtest.Drive{
		"flawless":        {},
		"ordinary":        {Noise: 0.03, Wow: 0.004, Revolutions: 3},
		"fast and uneven": {Noise: 0.03, Wow: 0.02, RPM: 360},
		"noisy":           {Noise: 0.09, Revolutions: 5},
		"no index":        {Noise: 0.03, NoIndex: true, Revolutions: 3},
	}
	for name, dr := range drives {
		for _, cells := range []int{49_993, 51_204, 61_538} {
			written := fluxtest.Unknown(cells, uint64(cells))
			for _, hint := range []solve.Hint{{}, {CellsPerTurn: float64(cells), Measured: true}} {
				t.Run(fmt.Sprint(name, cells, hint.Measured), func(t *testing.T) {
					got := solved(dr, written, hint)
					turned := fluxtest.Turned(got.Bits, written)
					if turned < 0 || !got.Steady() || len(got.Weak) > 0 {
						t.Fatalf("not the track that was written: steady %t, weak at %v", got.Steady(), got.Weak)
					}
					if !dr.NoIndex && min(turned, cells-turned) > 2 {
						t.Errorf("it starts %d cells after the index", turned)
					}
				})
			}
		}
	}
}

// A short read without an index may be laid on the wrong one of two like halves.
func TestAReadThatFitsOnlyInPartHasNoVote(t *testing.T) {
	like := fluxtest.Cells(fluxtest.Unknown(15_000, 1))
	first, second := fluxtest.Cells(fluxtest.Unknown(10_000, 2)), fluxtest.Cells(fluxtest.Unknown(10_000, 3))
	written, turned := fluxtest.FromCells(like+first+like+second, 200e6), fluxtest.FromCells(like+second+like+first, 200e6)
	read := func(b *disk.Bits, revolutions int) disk.Read {
		im := fluxtest.Drive{Revolutions: revolutions, Noise: 0.04}.Read(&disk.Image{Tracks: []disk.RawTrack{{Bits: b}}})
		return asRead(im.Tracks[0].Flux)
	}
	got := solve.Solve([]disk.Read{read(written, 3), read(turned, 1)}, solve.Hint{})
	if fluxtest.Turned(got.Bits, written) < 0 || len(got.Weak) > 0 {
		t.Errorf("the track is changed, with %d weak areas", len(got.Weak))
	}
}

func TestLikeSectorsMakeNoLoopPoint(t *testing.T) {
	var cells strings.Builder
	for sector := range uint64(16) {
		cells.WriteString(fluxtest.Cells(fluxtest.Unknown(125, sector+1)) + fluxtest.Cells(fluxtest.Unknown(3000, 0)))
	}
	got := solved(fluxtest.Drive{Revolutions: 1, Noise: 0.03, NoIndex: true}, fluxtest.FromCells(cells.String(), 200e6), solve.Hint{})
	if got.Bits.Len < 49_000 || len(got.Weak) > 0 {
		t.Errorf("%d of 50,000 cells, with %d weak areas", got.Bits.Len, len(got.Weak))
	}
}

func TestOneRevolutionProvesNothing(t *testing.T) {
	got := solved(fluxtest.Drive{Revolutions: 1, Noise: 0.03}, fluxtest.Unknown(50_000, 1), solve.Hint{})
	if got.Compared || got.Steady() || got.Bits == nil {
		t.Errorf("compared %t, steady %t; want cells, and neither", got.Compared, got.Steady())
	}
}

func TestNoiseIsNoRecording(t *testing.T) {
	hiss := fluxtest.Drive{Revolutions: 3, Garbled: func(int, float64) bool { return true }}
	if solved(hiss, fluxtest.Unknown(50_000, 1), solve.Hint{}).Steady() {
		t.Error("hiss is taken for a steady recording")
	}
	if solved(fluxtest.Drive{Revolutions: 3, Noise: 0.25}, fluxtest.Unknown(50_000, 1), solve.Hint{}).Steady() {
		t.Error("a ruined track is taken for a steady recording")
	}
}

func TestWeakAreas(t *testing.T) {
	const length = 50_000
	whole := fluxtest.Cells(fluxtest.Unknown(length, 3))
	for name, weak := range map[string]struct{ from, to int }{
		"short": {20_000, 20_060}, "a sector": {20_000, 23_000}, "at the index": {49_000, 50_000}, "all but a key": {600, 50_000},
	} {
		t.Run(name, func(t *testing.T) {
			written := fluxtest.FromCells(whole[:weak.from]+strings.Repeat("0", weak.to-weak.from)+whole[weak.to:], 200e6)
			got := solved(fluxtest.Drive{Revolutions: 3, Noise: 0.03, Hiss: true}, written, solve.Hint{CellsPerTurn: length})
			middle := float64(weak.from+weak.to) / 2 / length
			if !got.Steady() || len(got.Weak) != 1 || !got.Weak[0].Contains(middle) {
				t.Fatalf("steady %t, weak at %v; want one area round %.3f", got.Steady(), got.Weak, middle)
			}
			if extra := angle.Width(got.Weak[0])*length - float64(weak.to-weak.from); math.Abs(extra) > 24 {
				t.Errorf("the area is %.0f cells off in length", extra)
			}
			cells := strings.Repeat(fluxtest.Cells(got.Bits), 2)
			if !strings.Contains(cells, strings.Repeat("0", (weak.to-weak.from)*9/10-12)) {
				t.Error("the area is not stored as zeros")
			}
			if !strings.Contains(cells, whole[12:weak.from-4]) {
				t.Error("the recording before the area is changed")
			}
		})
	}
}

func TestSpeedZonesInOneTrackAreKept(t *testing.T) {
	written := fluxtest.Unknown(56_000, 5)
	written.ByteCellNS = slices.Concat(slices.Repeat([]float64{3250}, 4000), slices.Repeat([]float64{4000}, 3000))
	got := solve.Solve([]disk.Read{asRead(written.Flux(3))}, solve.Hint{CellsPerTurn: 56_000})
	if fluxtest.Turned(got.Bits, written) < 0 || len(got.Bits.ByteCellNS) < 7000 {
		t.Fatalf("%d cells with %d lengths, written as %d with 7000", got.Bits.Len, len(got.Bits.ByteCellNS), written.Len)
	}
	if ratio := got.Bits.ByteCellNS[6000] / got.Bits.ByteCellNS[1000]; math.Abs(ratio-4000.0/3250) > 0.01 {
		t.Errorf("the zones differ by a factor of %.3f", ratio)
	}
}

// Real tracks have splices and peak shift, which must not look like wear.
func TestRealFluxIsSteady(t *testing.T) {
	for name, step := range map[string]int{"apple2/superdom.scp.zip": 0, "other/atari8-fm-formatted.scp.zip": 0} {
		im, err := imagefile.Open(corpustest.Path(t, name))
		if err != nil {
			t.Fatal(err)
		}
		i := slices.IndexFunc(im.Tracks, func(raw disk.RawTrack) bool { return raw.Step == step && raw.Head == 0 })
		got := solve.Solve([]disk.Read{asRead(im.Tracks[i].Flux)}, solve.Hint{})
		if !got.Steady() {
			t.Errorf("%s: compared %t, %d disputes, noise %.3f, jitter %.3f", name, got.Compared, got.Disputes, got.Noise, got.Jitter)
		}
	}
}
