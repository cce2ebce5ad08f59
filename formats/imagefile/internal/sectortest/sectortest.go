// Package sectortest holds what the tests of the sector image formats share.
package sectortest

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/internal/disktest"
)

// Random returns an image of random sectors, of which about one in fifty has
// one of the faults, if any are given. Its first sectors name its machine.
func Random(seed int, f *disk.Format, faults ...disk.Fault) *disk.Image {
	source := rand.NewChaCha8([32]byte{byte(seed)})
	random := rand.New(source)
	im := &disk.Image{Format: f, Sectors: f.Blank(disk.Good)}
	for i := range im.Sectors {
		s := &im.Sectors[i]
		_, _ = source.Read(s.Data) // It never fails.
		if len(faults) == 0 || i < 3 || random.IntN(50) > 0 {
			continue
		}
		s.Status, s.Fault = disk.Bad, faults[random.IntN(len(faults))]
		if s.Fault == disk.NoHeader || s.Fault == disk.NoSync {
			s.Status = disk.Missing
			clear(s.Data)
		}
	}
	disktest.Sign(im)
	return im
}

// Disk decodes an image.
func Disk(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, im)
	Must(tb, err)
	return d
}

// Must ends the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// A Codec is a format's reader and writer.
type Codec struct {
	Decode func(data []byte) (*disk.Image, error)
	Encode func(d *disk.Disk) ([]byte, []disk.Placement, error)
}

// Read decodes a file to a disk.
func (c Codec) Read(tb testing.TB, data []byte) *disk.Disk {
	tb.Helper()
	im, err := c.Decode(data)
	Must(tb, err)
	return Disk(tb, im)
}

// Write encodes a disk, and checks that each sector lies where its placement says.
func (c Codec) Write(tb testing.TB, d *disk.Disk) []byte {
	tb.Helper()
	data, placements, err := c.Encode(d)
	Must(tb, err)
	if len(placements) < min(len(d.Sectors), 1) {
		tb.Fatal("no placements")
	}
	for _, p := range placements {
		stored, seen := data[p.Offset:p.Offset+p.Size], p.Sector.Data[:p.Size]
		inverse := d.Format.Inverted && slices.EqualFunc(stored, seen, func(a, b byte) bool { return a == ^b })
		if !inverse && !bytes.Equal(stored, seen) || p.Size == 0 && p.Sector.Status.Trusted() {
			tb.Fatalf("sector %d/%d/%d is not at %d", p.Sector.Cyl, p.Sector.Head, p.Sector.ID, p.Offset)
		}
	}
	return data
}

// RoundTrip checks that an image comes back from a file as it was, and returns what came back.
func (c Codec) RoundTrip(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	want := Disk(tb, im)
	got := c.Read(tb, c.Write(tb, want))
	Same(tb, want, got)
	return got
}

// Same checks that two disks have the same sectors, data, statuses and faults.
func Same(tb testing.TB, want, got *disk.Disk) {
	tb.Helper()
	if len(got.Sectors) != len(want.Sectors) {
		tb.Fatalf("got %s, want %s", got.Verdict(), want.Verdict())
	}
	for i, w := range want.Sectors {
		g := got.Sectors[i]
		if disk.CompareSectors(g, w) != 0 || g.Status != w.Status || g.Fault != w.Fault || g.Mark != w.Mark ||
			w.Status != disk.Missing && w.Fault != disk.NoData && !bytes.Equal(g.Data, w.Data) {
			tb.Fatalf("got sector %d/%d/%d %s, fault %d, mark %X, data %X...; want %d/%d/%d %s, fault %d, mark %X, data %X...",
				g.Cyl, g.Head, g.ID, g.Status, g.Fault, g.Mark, g.Data[:8], w.Cyl, w.Head, w.ID, w.Status, w.Fault, w.Mark, w.Data[:8])
		}
	}
}

// Expect checks a disk's verdict, and that it has a warning with some words, or none if they are "".
func Expect(tb testing.TB, d *disk.Disk, verdict, warning string) {
	tb.Helper()
	if d.Verdict() != verdict {
		tb.Errorf("got %q, want %q", d.Verdict(), verdict)
	}
	if all := strings.Join(d.Warnings, " "); !strings.Contains(all, warning) || warning == "" && all != "" {
		tb.Errorf("got the warnings %q, want %q", d.Warnings, warning)
	}
}

// Refuses checks that a file is refused with an error of a kind.
func (c Codec) Refuses(tb testing.TB, data []byte, kind error) {
	tb.Helper()
	if _, err := c.Decode(data); !errors.Is(err, kind) {
		tb.Errorf("got the error %v, want %v", err, kind)
	}
}

// Check is the body of a fuzz target: a file is refused with a cause, or else
// it decodes and can be written again.
func (c Codec) Check(t *testing.T, data []byte) {
	im, err := c.Decode(data)
	if err == nil {
		_, _, err = c.Encode(Disk(t, im))
	}
	if err != nil && !errors.Is(err, disk.ErrMalformed) && !errors.Is(err, disk.ErrUnsupported) {
		t.Fatalf("the error is of no known kind: %v", err)
	}
}

// Tile makes a file of up to 2 MB by repeating a pattern, so that a fuzzer can
// reach the sizes of whole disks with small inputs.
func Tile(pattern []byte, size uint32) []byte {
	data := make([]byte, size%(2<<20))
	for at := copy(data, pattern); at > 0 && at < len(data); at *= 2 {
		copy(data[at:], data[:at])
	}
	return data
}
