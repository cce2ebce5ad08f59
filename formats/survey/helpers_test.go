package survey_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/master"
)

func decode(tb testing.TB, im *disk.Image) *disk.Disk {
	tb.Helper()
	d, err := engine.Decode(tb.Context(), engine.Options{}, im)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func load(tb testing.TB, name string) *disk.Disk {
	tb.Helper()
	d, err := imagefile.Load(tb.Context(), engine.Options{}, corpustest.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// cyls is how many tracks the made-up disks have. The rest count as not captured.
const cyls = 6

// mastered returns the first tracks of a disk of random sectors as bits, after
// edit, if set, has changed the sectors.
func mastered(tb testing.TB, format string, edit func(s *disk.Sector)) *disk.Image {
	tb.Helper()
	f := disk.FormatNamed(format)
	sectors := f.Resized(cyls, f.Heads).Blank(disk.Good)
	random := rand.NewChaCha8([32]byte{1})
	for i := range sectors {
		_, _ = random.Read(sectors[i].Data)
		if edit != nil {
			edit(&sectors[i])
		}
	}
	d := *decode(tb, &disk.Image{Sectors: sectors, Format: f})
	d.Tracks = slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return t.Cyl() >= cyls || t.Head > 0 })
	return master.Bits(&d)
}

// A drive reads bits as flux.
type drive struct {
	// noise is the timing error of each transition in cells.
	noise float64
	// garbled says whether the transitions near an angle come at random.
	garbled func(step int, angle float64) bool
}

func (dr drive) read(bits *disk.Image) *disk.Image {
	const revolutions, tickNS = 2, 25
	im := &disk.Image{StepsPerTrack: 4}
	random := rand.New(rand.NewPCG(1, 2))
	for _, t := range bits.Tracks {
		b, flux := t.Bits, &disk.Flux{TickNS: tickNS, Indexed: true, Index: []int64{0}}
		var intervals []uint32
		var last float64
		for turn := range revolutions {
			for i := range b.Len {
				one, noise := b.At(i) == 1, dr.noise
				if dr.garbled != nil && dr.garbled(t.Step, float64(i)/float64(b.Len)) {
					one, noise = random.IntN(2) == 0, 0.3
				}
				if !one {
					continue
				}
				if at := math.Round((float64(turn*b.Len+i) + 0.5 + noise*random.NormFloat64()) * b.CellNS / tickNS); at > last {
					intervals, last = append(intervals, uint32(at-last)), at
				}
			}
			flux.Index = append(flux.Index, int64(float64((turn+1)*b.Len)*b.CellNS/tickNS))
		}
		flux.Cells = disk.PackCells(intervals)
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Step, Head: t.Head, Flux: flux})
	}
	return im
}

// spell returns a track's cells as a string of 0 and 1.
func spell(b *disk.Bits) string {
	cells := make([]byte, b.Len)
	for i := range cells {
		cells[i] = '0' + b.At(i)
	}
	return string(cells)
}

// rewrite replaces a track's cells, at the same speed of rotation.
func rewrite(t *disk.RawTrack, change func(cells string) string) {
	b := &disk.Bits{}
	for _, cell := range change(spell(t.Bits)) {
		b.Append(uint64(cell-'0'), 1)
	}
	b.CellNS = t.Bits.TurnNS() / float64(b.Len)
	t.Bits = b
}
