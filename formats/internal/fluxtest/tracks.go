// Package fluxtest makes tracks for tests, ordinary or protected, and reads them
// as flux with a modelled drive.
package fluxtest

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
)

// Decode decodes some images, and fails the test on an error.
func Decode(tb testing.TB, images ...*disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, images...)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// A Recipe says how to make the first tracks of one side of a disk of random sectors.
type Recipe struct {
	Format string
	Cyls   int
	// Seed chooses the contents.
	Seed byte
	// Edit, if set, changes each sector before it is written.
	Edit func(s *disk.Sector)
	// Parameters, if set, gives each track's departures from the usual marks.
	Parameters func(cyl int) disk.Parameters
}

// Master returns the sectors, as a decoded disk, and the tracks that hold them.
func (r Recipe) Master(tb testing.TB) (truth *disk.Disk, bits *disk.Image) {
	tb.Helper()
	f := disk.FormatNamed(r.Format)
	sectors := f.Resized(r.Cyls, f.Heads).Blank(disk.Good)
	random := rand.NewChaCha8([32]byte{1, r.Seed})
	for i := range sectors {
		_, _ = random.Read(sectors[i].Data)
		if r.Edit != nil {
			r.Edit(&sectors[i])
		}
	}
	d := *Decode(tb, &disk.Image{Sectors: sectors, Format: f})
	d.Tracks = slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return t.Cyl() >= r.Cyls || t.Head > 0 })
	d.Sectors = slices.DeleteFunc(slices.Clone(d.Sectors), func(s *disk.Sector) bool { return s.Cyl >= r.Cyls || s.Head > 0 })
	if r.Parameters != nil {
		for _, t := range d.Tracks {
			t.Parameters = r.Parameters(t.Cyl())
		}
	}
	return &d, master.Bits(&d)
}

// Unknown returns a track of random GCR, with no mark that any codec knows.
func Unknown(cells int, seed uint64) *disk.Bits {
	random := rand.New(rand.NewPCG(seed, 7))
	var text strings.Builder
	// No word has more than two ones, so there is no sync.
	words := []string{"10", "100", "110", "1100"}
	for text.Len() < cells-4 {
		text.WriteString(words[random.IntN(len(words))])
	}
	text.WriteString("1010"[:cells-text.Len()])
	return FromCells(text.String(), 200e6)
}

// Cells spells a track as a string of 0 and 1.
func Cells(b *disk.Bits) string {
	cells := make([]byte, b.Len)
	for i := range cells {
		cells[i] = '0' + b.At(i)
	}
	return string(cells)
}

// FromCells is the reverse of [Cells], for a track that passes in so many nanoseconds.
func FromCells(cells string, turnNS float64) *disk.Bits {
	b := &disk.Bits{CellNS: turnNS / float64(len(cells))}
	for _, cell := range cells {
		b.Append(uint64(cell-'0'), 1)
	}
	return b
}

// Spell returns the cells of some bytes, as [Cells] has them.
func Spell(bytes string) string {
	return Cells(&disk.Bits{Data: []byte(bytes), Len: 8 * len(bytes)})
}

// Rewrite replaces a track's cells, at the same speed of rotation.
func Rewrite(t *disk.RawTrack, change func(cells string) string) {
	t.Bits = FromCells(change(Cells(t.Bits)), t.Bits.TurnNS())
}

// Turned returns how many cells into want the track got starts, or -1 if it is
// not the same circular track, cell for cell.
func Turned(got, want *disk.Bits) int {
	if got == nil || got.Len != want.Len {
		return -1
	}
	return strings.Index(strings.Repeat(Cells(want), 2), Cells(got))
}
