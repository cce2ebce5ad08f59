// Package hwtest gives tests a disk to spin and a client on a virtual board.
package hwtest

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
	"halftrack/hw/devices"
	"halftrack/hw/virtual"
)

// Disk returns a disk of a named format, filled with random bytes.
func Disk(tb testing.TB, format string, seed byte) *disk.Disk {
	tb.Helper()
	return DiskOf(tb, disk.FormatNamed(format), seed)
}

// DiskOf is like [Disk] for any geometry.
func DiskOf(tb testing.TB, f *disk.Format, seed byte) *disk.Disk {
	tb.Helper()
	return decode(tb, randomImage(f, seed))
}

// PCDisk returns a double-density disk of 80-track pitch whose boot sector
// states its size, and whose other sectors hold random bytes.
func PCDisk(tb testing.TB, cyls, heads int, seed byte) *disk.Disk {
	tb.Helper()
	const perTrack = 9
	im := randomImage(disk.FormatNamed("pc-720").Resized(cyls, heads), seed)
	total := cyls * heads * perTrack
	copy(im.Sectors[0].Data, "\xEB\x3C\x90HALFTRAK")
	copy(im.Sectors[0].Data[11:], []byte{0, 2, 2, 1, 0, 2, 112, 0, byte(total), byte(total >> 8), 0xF9, 3, 0, perTrack, 0, byte(heads), 0})
	return decode(tb, im)
}

func randomImage(f *disk.Format, seed byte) *disk.Image {
	im, random := &disk.Image{Format: f, Sectors: f.Blank(disk.Good)}, rand.NewChaCha8([32]byte{seed})
	for _, s := range im.Sectors {
		_, _ = random.Read(s.Data) // It never fails.
	}
	return im
}

func decode(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, im)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// EachBoard runs a test in parallel for each kind of board.
func EachBoard(t *testing.T, test func(*testing.T, virtual.Board)) {
	t.Helper()
	for _, kind := range []virtual.Board{virtual.SuperCardPro, virtual.Greaseweazle} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			test(t, kind)
		})
	}
}

// Connect returns the real client of a virtual board, closed when the test ends.
func Connect(tb testing.TB, kind virtual.Board, drive *virtual.Drive, config hw.Config) hw.Board {
	tb.Helper()
	board, err := devices.Connect(tb.Context(), &hw.Link{Port: virtual.Plug(kind, drive)}, config)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = board.Close() })
	return board
}

// Same fails the test unless got trusts each sector of want's first cylinders,
// and has the same bytes in it.
func Same(tb testing.TB, want, got *disk.Disk, cyls int) {
	tb.Helper()
	for _, s := range want.Sectors {
		if g := got.Sector(s.Cyl, s.Head, s.ID); s.Cyl < cyls && (g == nil || !g.Status.Trusted() || !bytes.Equal(g.Data, s.Data)) {
			tb.Fatalf("cylinder %d, head %d, sector %d did not come back; the verdict is %q", s.Cyl, s.Head, s.ID, got.Verdict())
		}
	}
}
