package engine_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

// stored returns a sector image of the first cylinders of a format, with a mix
// of random, patterned and half-filled sectors, as real disks have.
func stored(format string, cyls int, seed uint64) *disk.Image {
	f := disk.FormatNamed(format)
	if cyls > 0 {
		f = f.Resized(cyls, f.Heads)
	}
	return storedAs(f, seed)
}

// storedAs is like stored, for the whole of any format.
func storedAs(f *disk.Format, seed uint64) *disk.Image {
	r := rand.New(rand.NewPCG(seed, 0))
	im := &disk.Image{Format: f, Sectors: f.Blank(disk.Good)}
	for _, s := range im.Sectors {
		filler, random := []byte{0, 0, 1, 0xE5, 0xF6, 0xFF}[r.IntN(6)], []int{0, r.IntN(f.Size), f.Size, f.Size}[r.IntN(4)]
		sparse := r.IntN(3) == 0
		for i := range s.Data {
			if s.Data[i] = filler; i < random || sparse && r.IntN(60) == 0 {
				s.Data[i] = byte(r.Uint32())
			}
		}
	}
	return im
}

func decode(tb testing.TB, images ...*disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, images...)
	if err != nil {
		tb.Fatal(err)
	}
	for _, warning := range d.Warnings {
		if strings.Contains(warning, "the decoder failed") {
			tb.Fatal(warning)
		}
	}
	return d
}

// score counts the trusted sectors of a disk that are right, and lists the wrong.
func score(got, truth *disk.Disk) (right int, wrong []*disk.Sector) {
	for _, s := range got.Sectors {
		if !s.Status.Trusted() {
			continue
		}
		if want := truth.Sector(s.Cyl, s.Head, s.ID); want != nil && bytes.Equal(want.Data, s.Data) {
			right++
		} else {
			wrong = append(wrong, s)
		}
	}
	return right, wrong
}

// expect fails unless a share of the truth's sectors is trusted, and none wrongly.
func expect(t *testing.T, got, truth *disk.Disk, share float64) {
	t.Helper()
	right, wrong := score(got, truth)
	if float64(right) < share*float64(len(truth.Sectors)) || len(wrong) > 0 {
		t.Errorf("%d of %d sectors right and %d wrong; want %.0f%% and none (%s)", right, len(truth.Sectors), len(wrong), 100*share, got.Verdict())
	}
}

// hiss returns the noise that a drive gives where nothing is recorded.
func hiss() *disk.Flux {
	r := rand.New(rand.NewPCG(5, 5))
	noise := make([]uint32, 60_000)
	for i := range noise {
		noise[i] = 60 + uint32(200*r.ExpFloat64())
	}
	return &disk.Flux{Cells: disk.PackCells(noise), TickNS: 25}
}
