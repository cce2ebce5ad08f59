package fluxtest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"halftrack/formats/disk"
)

// A Drive reads bits as flux. The zero value reads two flawless revolutions at 300 rpm.
type Drive struct {
	Revolutions int
	RPM         float64
	// Noise is the timing error of each transition in cells, and Wow the share by
	// which the speed varies in a revolution.
	Noise, Wow float64
	// NoIndex starts each read anywhere, and gives it a timer's pulses for an index.
	NoIndex bool
	// Hiss fills a stretch without flux with noise, as a drive's gain control does.
	Hiss bool
	// Garbled, if set, says whether the transitions near an angle come at random.
	Garbled func(step int, angle float64) bool
}

// Read reads every track of a bit image where it lies.
func (dr Drive) Read(bits *disk.Image) *disk.Image {
	im := &disk.Image{StepsPerTrack: 4}
	random := rand.New(rand.NewPCG(1, 2))
	for _, t := range bits.Tracks {
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Step, Head: t.Head, Flux: dr.flux(random, t.Step, t.Bits)})
	}
	return im
}

// Sweep reads so many half-steps of side 0, as an 80-track drive does, into an
// image that does not state its stepping. Between tracks it hears those on
// either side, and elsewhere hiss.
func (dr Drive) Sweep(bits *disk.Image, steps int) *disk.Image {
	dr.Hiss = true
	tracks := map[int]*disk.Bits{}
	for _, t := range bits.Tracks {
		tracks[t.Step] = t.Bits
	}
	im := &disk.Image{}
	random := rand.New(rand.NewPCG(1, 2))
	for step := range steps {
		quarter := 2 * step
		heard := []*disk.Bits{tracks[quarter]}
		if heard[0] == nil {
			silence := &disk.Bits{Data: make([]byte, 6250), Len: 50000, CellNS: 4000}
			heard = []*disk.Bits{cmp.Or(tracks[quarter-2], silence), cmp.Or(tracks[quarter+2], silence)}
		}
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Flux: dr.flux(random, quarter, heard...)})
	}
	return im
}

// flux reads one track, or several at once, each of which then gives a share of its transitions.
func (dr Drive) flux(random *rand.Rand, step int, tracks ...*disk.Bits) *disk.Flux {
	const tickNS = 25
	revolutions := cmp.Or(dr.Revolutions, 2)
	turnTicks := tracks[0].TurnNS() / tickNS * 300 / cmp.Or(dr.RPM, 300)
	start, turns := 0.0, revolutions
	if dr.NoIndex {
		start, turns = random.Float64(), revolutions+1
	}
	var angles []float64
	for turn := range turns {
		for _, b := range tracks {
			for _, angle := range dr.transitions(random, step, b, len(tracks)) {
				angles = append(angles, float64(turn)+angle-start)
			}
		}
	}
	if len(tracks) > 1 {
		slices.Sort(angles)
	}
	var intervals []uint32
	var last float64
	for _, angle := range angles {
		if dr.Wow > 0 {
			angle += dr.Wow * math.Sin(2*math.Pi*angle) / (2 * math.Pi)
		}
		at := math.Round(angle * turnTicks)
		if at > last && angle < float64(revolutions) {
			intervals = append(intervals, uint32(at-last))
			last = at
		}
	}
	flux := &disk.Flux{Cells: disk.PackCells(intervals), TickNS: tickNS, Indexed: !dr.NoIndex}
	if dr.NoIndex {
		turnTicks *= 0.993
	}
	for turn := range revolutions + 1 {
		flux.Index = append(flux.Index, int64(float64(turn)*turnTicks))
	}
	return flux
}

// transitions returns the angles of one revolution of a track, which is one of so many that are heard.
func (dr Drive) transitions(random *rand.Rand, step int, b *disk.Bits, heard int) []float64 {
	// A drive stays quiet for so many cells after a transition.
	const quietCells = 6
	angles := make([]float64, 0, b.Len*2/3)
	zeros := 0
	for i := range b.Len {
		one, noise := b.At(i) == 1, dr.Noise
		zeros++
		if one {
			zeros = 0
		}
		if dr.Hiss && zeros > quietCells || dr.Garbled != nil && dr.Garbled(step, float64(i)/float64(b.Len)) {
			one, noise = random.IntN(2) == 0, 0.3
		}
		if heard > 1 {
			one, noise = one && random.IntN(heard) == 0, max(noise, 0.15)
		}
		if one {
			angles = append(angles, (float64(i)+0.5+noise*random.NormFloat64())/float64(b.Len))
		}
	}
	return angles
}

// WithFalsePulses returns flux in which two false pulses split a run of three
// cells near an angle, alike on every revolution.
func WithFalsePulses(b *disk.Bits, angle float64) *disk.Flux {
	const revolutions = 3
	flux := b.Flux(revolutions)
	intervals := flux.Intervals(nil)
	perTurn := len(intervals) / revolutions
	longest := uint32(2.5 * b.CellNS / flux.TickNS)
	at := int(angle * float64(perTurn))
	at += slices.IndexFunc(intervals[at:], func(ticks uint32) bool { return ticks > longest })
	for turn := revolutions - 1; turn >= 0; turn-- {
		i := turn*perTurn + at
		whole := intervals[i]
		intervals = slices.Replace(intervals, i, i+1, whole*41/100, whole*21/100, whole-whole*41/100-whole*21/100)
	}
	flux.Cells = disk.PackCells(intervals)
	return flux
}
