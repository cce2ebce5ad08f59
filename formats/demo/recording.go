package demo

import (
	"math"
	"math/rand/v2"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// This file records a disk as a real drive would: each track starts wherever the
// disk happened to be, and a sector that was saved later does not quite fit its place.

// The flaws of a healthy recording, in cells.
const (
	// grain is the timing error that the coating leaves in the recording, and hiss
	// that which differs from one revolution to the next.
	grain, hiss = 0.012, 0.008
	// Peak shift grows towards the hub, where transitions lie closer together.
	outerShift, innerShift = 0.03, 0.07
)

const (
	tickNS      = 25
	revolutions = 2
)

// A track is one revolution that is yet to be recorded.
type track struct {
	bits *disk.Bits
	// rewritten lists the stretches of cells that were written after formatting.
	rewritten [][2]int
	// weak is a stretch of cells that reads differently each time, if it is not empty.
	weak [2]int
}

// format lays a cylinder's sectors out, and notes which of them hold anything.
func format(im *disk.Image, cyl int) track {
	f := im.Format
	codec, zone := codecs.For(f.Encoding), f.Zone(cyl)
	first := slices.IndexFunc(im.Sectors, func(s disk.Sector) bool { return s.Cyl == cyl })
	sectors := im.Sectors[first : first+zone.Sectors]
	room := int(zone.TurnNS() / zone.CellNS)
	write := func(gap int) *disk.Bits {
		b := &disk.Bits{CellNS: zone.CellNS}
		for i := range sectors {
			for range gap {
				codec.Gap(b)
			}
			address := codec.Address(f, cyl, 0)
			if sectors[i].Address != nil {
				address = *sectors[i].Address
			}
			codec.Write(b, &sectors[i], address, false)
		}
		return b
	}
	// The gap in which formatting ends is the longest.
	t := track{bits: write((room - write(0).Len) / codec.GapCells / (len(sectors) + 2))}
	for t.bits.Len+codec.GapCells <= room {
		codec.Gap(t.bits)
	}
	marks := slices.DeleteFunc(codec.Marks(encoding.Ring(t.bits, t.bits.Len)), func(m encoding.Mark) bool { return m.Kind != encoding.DataMark })
	field := codec.Data(f.Size, 0)
	for i, mark := range marks {
		// A write starts before the sync, and runs on for a few bytes after the checksum.
		const runOn = 36
		if data := sectors[i].Data; slices.Min(data[1:]) != slices.Max(data[1:]) {
			t.rewritten = append(t.rewritten, [2]int{mark.Sync - 1, mark.Field + field.Symbols*field.Code.Width + runOn})
		}
	}
	return t
}

// record returns the flux of every track of a sector image.
func record(im *disk.Image) *disk.Image {
	r := newRecorder(im)
	for cyl := range im.Format.Cyls {
		r.add(format(im, cyl), 4*cyl)
	}
	return r.flux
}

type recorder struct {
	flux   *disk.Image
	format *disk.Format
	random *rand.Rand
	// start is the angle at which the last track began.
	start float64
}

func newRecorder(im *disk.Image) *recorder {
	return &recorder{
		flux:   &disk.Image{Name: im.Name, Container: im.Container, StepsPerTrack: 4},
		format: im.Format, random: rand.New(rand.NewPCG(uint64(len(im.Name)), 1541)),
	}
}

// add records a track at one or more positions, given in quarter tracks.
func (r *recorder) add(t track, quarters ...int) {
	// Formatting steps on as soon as a track is done, so each starts a little further round.
	r.start = math.Mod(r.start+0.19+0.05*r.random.Float64(), 1)
	shift := outerShift + (innerShift-outerShift)*float64(quarters[0])/float64(4*r.format.Cyls)
	angles := r.place(t, shift)
	for _, quarter := range quarters {
		r.flux.Tracks = append(r.flux.Tracks, disk.RawTrack{Step: quarter, Flux: r.read(t, angles, r.format.Zone(quarter/4).TurnNS())})
	}
}

// place returns the angle of each of a track's transitions from the track's start,
// outside its weak stretch.
func (r *recorder) place(t track, shift float64) []float64 {
	var cells []int
	for cell := range t.bits.Len {
		if t.bits.At(cell) == 1 && (cell < t.weak[0] || cell >= t.weak[1]) {
			cells = append(cells, cell)
		}
	}
	// A later write is out of step with the old cells, and has no reason to end in step.
	late := make([]float64, t.bits.Len)
	for _, stretch := range t.rewritten {
		from, to := 0.9*r.random.Float64()-0.45, 0.9*r.random.Float64()-0.45
		for cell := max(stretch[0], 0); cell < min(stretch[1], len(late)); cell++ {
			late[cell] = from + (to-from)*float64(cell-stretch[0])/float64(stretch[1]-stretch[0])
		}
	}
	push := func(i int) float64 {
		if i == 0 || i == len(cells) {
			return 0
		}
		run := float64(cells[i] - cells[i-1])
		return shift / (run * run)
	}
	angles := make([]float64, len(cells))
	for i, cell := range cells {
		angles[i] = (float64(cell) + 0.5 + late[cell] + push(i) - push(i+1) + grain*r.random.NormFloat64()) / float64(t.bits.Len)
	}
	return angles
}

// read returns some revolutions of a track, from the index.
func (r *recorder) read(t track, angles []float64, turnNS float64) *disk.Flux {
	cell, turns := 1/float64(t.bits.Len), revolutions
	if t.weak != [2]int{} {
		turns = 5
	}
	flux := &disk.Flux{TickNS: tickNS, Indexed: true, Index: []int64{0}}
	var intervals []uint32
	var last int64
	for turn := range turns {
		own := slices.Clone(angles)
		// Where there is no flux to follow, a drive's amplifier invents its own.
		for at := float64(t.weak[0]) + 1; at < float64(t.weak[1])-1; at += 0.7 + 2.6*r.random.Float64() {
			own = append(own, at*cell)
		}
		if len(own) > len(angles) {
			slices.Sort(own)
		}
		atIndex, _ := slices.BinarySearch(own, 1-r.start)
		for _, angle := range slices.Concat(own[atIndex:], own[:atIndex]) {
			// Hiss must not carry a transition over the index: a drive plays the revolutions in any order.
			angle = min(max(math.Mod(angle+r.start, 1)+hiss*cell*r.random.NormFloat64(), cell/50), 1-cell/50)
			now := max(int64((float64(turn)+angle)*turnNS/tickNS), last+1)
			intervals, last = append(intervals, uint32(now-last)), now
		}
		flux.Index = append(flux.Index, int64(float64(turn+1)*turnNS/tickNS))
	}
	flux.Cells = disk.PackCells(intervals)
	return flux
}
