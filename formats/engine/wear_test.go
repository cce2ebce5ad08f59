package engine_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"halftrack/formats/disk"
)

// damage is a model of a worn disk in an ordinary drive. Distances are in
// cells, and counts are per track.
type damage struct {
	revolutions int
	rpm         float64
	blind       bool
	// noise differs on each revolution; grain, shift and skew do not.
	noise, grain, shift, skew float64
	// wow is the variation in speed.
	wow float64
	// Weak patches lose and gain pulses at random, with the chance drop.
	patches int
	drop    float64
	// defects distort a few transitions, holes lose some, and ghosts add a pair,
	// each in the same way on every revolution.
	defects, holes, ghosts int

	// The rest were measured on real captures; see docs/developers/recovery.md.

	// splits are pairs of false pulses that cut a longest run into three nearly
	// legal ones. Some show on every revolution, and some on two in three.
	splits int
	// splices shift all that follows by up to half a cell.
	splices int
	// creases slow the disk by up to a tenth for some hundred cells.
	creases int
	// beats are stretches where another recording shows through, and moves the
	// transitions to and fro.
	beats int
	// ramp is the share by which the drive speeds up in its first 2.5 revolutions.
	ramp float64
}

// A pulse is a transition on the disk, at a time in cells.
type pulse struct {
	at   float64
	weak bool
	// fickle marks false pulses that only some revolutions show.
	fickle bool
}

// age applies the damage that is in the recording.
func (d damage) age(b *disk.Bits, media *rand.Rand) []pulse {
	var ideal []float64
	unit := 2.0
	for i := range b.Len {
		if b.At(i) == 1 {
			if ideal = append(ideal, float64(i)+0.5); i > 0 && b.At(i-1) == 1 && i < b.Len-2 {
				unit = 1
			}
		}
	}
	pulses := make([]pulse, len(ideal))
	for i, at := range ideal {
		before, after := at-ideal[max(i-1, 0)], ideal[min(i+1, len(ideal)-1)]-at
		push := math.Exp(1-max(before/unit, 1)) - math.Exp(1-max(after/unit, 1))
		pulses[i].at = at + d.shift*push + d.grain*media.NormFloat64() + d.skew*float64(i%2*2-1)
	}
	somewhere := func() []pulse { return pulses[media.IntN(len(pulses)-700):] }
	for range d.patches {
		patch := somewhere()
		for i := range 40 + media.IntN(500) {
			patch[i].weak = true
		}
	}
	for range d.defects {
		spot, size := somewhere(), 0.1+0.4*media.Float64()
		for i := range 2 + media.IntN(8) {
			spot[i].at += size * media.NormFloat64()
		}
	}
	for range d.holes {
		i := media.IntN(len(pulses) - 30)
		pulses[i].at += 0.3 * media.NormFloat64()
		pulses = slices.Delete(pulses, i+1, i+1+2*(1+media.IntN(3)*media.IntN(3)))
		pulses[i+1].at += 0.3 * media.NormFloat64()
	}
	for range d.ghosts {
		if spot := somewhere(); spot[1].at-spot[0].at > 1.7*unit {
			at := spot[0].at + (0.3+0.3*media.Float64())*(spot[1].at-spot[0].at)
			pulses = append(pulses, pulse{at: at}, pulse{at: at + (0.1+0.3*media.Float64())*unit})
		}
	}
	sortPulses(pulses)
	d.distort(pulses, unit, media)
	pulses = d.split(pulses, unit, media)
	sortPulses(pulses)
	return pulses
}

func sortPulses(pulses []pulse) {
	slices.SortFunc(pulses, func(a, b pulse) int { return cmp.Compare(a.at, b.at) })
}

// distort applies the damage that moves long stretches of pulses.
func (d damage) distort(pulses []pulse, unit float64, media *rand.Rand) {
	// move shifts a random stretch, by the share x of it that a pulse is along.
	move := func(length int, shift func(x, at float64) float64) {
		stretch := pulses[media.IntN(len(pulses)-length):][:length]
		from, cells := stretch[0].at, stretch[length-1].at-stretch[0].at
		for i, p := range stretch {
			stretch[i].at += shift((p.at-from)/cells, p.at)
		}
	}
	for range d.splices {
		jump := media.Float64() - 0.5
		move(3000, func(x, _ float64) float64 { return jump * (1 - x) })
	}
	for range d.creases {
		// The time that is lost in the first quarter is made up in the rest.
		delay := (2 + 10*media.Float64()) * unit
		move(600, func(x, _ float64) float64 { return delay * (1 - math.Cos(math.Pi*min(4*x, (1-x)*4/3))) / 2 })
	}
	for range d.beats {
		size, period := 0.1+0.3*media.Float64(), (2.5+2*media.Float64())*unit
		move(200+media.IntN(2000), func(x, at float64) float64 { return size * math.Sin(math.Pi*x) * math.Sin(2*math.Pi*at/period) })
	}
}

// split adds the pairs of false pulses that lie inside the longest runs.
func (d damage) split(pulses []pulse, unit float64, media *rand.Rand) []pulse {
	count := len(pulses)
	for range d.splits {
		spot := pulses[media.IntN(count-100):][:100]
		longest := 0
		for i := range 99 {
			if spot[i+1].at-spot[i].at > spot[longest+1].at-spot[longest].at {
				longest = i
			}
		}
		from, run := spot[longest].at, spot[longest+1].at-spot[longest].at
		if run > 1.7*unit {
			middle, width, fickle := from+run*(0.5+0.03*media.NormFloat64()), run*(0.17+0.07*media.Float64()), media.IntN(2) == 0
			pulses = append(pulses, pulse{at: middle - width/2, fickle: fickle}, pulse{at: middle + width/2, fickle: fickle})
		}
	}
	return pulses
}

// ramped returns when a place passes, in cells, in a drive that is speeding up.
func (d damage) ramped(at, turn float64) float64 {
	if d.ramp == 0 {
		return at
	}
	length := 2.5 * turn
	return length/d.ramp*math.Log1p(d.ramp*min(at, length)/length) + max(at-length, 0)/(1+d.ramp)
}

// read spins an aged track.
func (d damage) read(pulses []pulse, b *disk.Bits, drive *rand.Rand) *disk.Flux {
	const tickNS = 25
	cells := float64(b.Len)
	ticks := b.CellNS / tickNS * 300 / max(d.rpm, 300)
	phase, flutter, start := drive.Float64()*2*math.Pi, float64(10+drive.IntN(30)), 0.0
	if d.blind {
		start = drive.Float64() * cells
	}
	wander := func(at float64) float64 {
		angle := 2 * math.Pi * at / cells
		return d.wow * cells / (2 * math.Pi) * (math.Sin(angle+phase) - math.Sin(phase) + math.Sin(flutter*angle)/flutter/3)
	}
	var times []float64
	for turn := range d.revolutions + 1 {
		var drift, slope float64
		for i, p := range pulses {
			at, noise := p.at+float64(turn)*cells, d.noise
			if i%8 == 0 {
				slope = (wander(at+1) - wander(at))
				drift = wander(at) - slope*at
			}
			at += drift + slope*at
			if p.fickle && turn%3 == int(start)%3 {
				continue
			}
			if p.weak {
				noise *= 2
				if fate := drive.Float64(); fate < d.drop/2 {
					continue
				} else if fate < d.drop {
					times = append(times, at+drive.Float64()-start)
				}
			}
			times = append(times, at+noise*drive.NormFloat64()-start)
		}
	}
	for i := range times { // nearly in order already
		for j := i; j > 0 && times[j] < times[j-1]; j-- {
			times[j], times[j-1] = times[j-1], times[j]
		}
	}
	flux := &disk.Flux{TickNS: tickNS, Indexed: !d.blind}
	var intervals []uint32
	var last int64
	for _, at := range times {
		if now := int64(d.ramped(at, cells) * ticks); now > last && at < cells*float64(d.revolutions) {
			intervals, last = append(intervals, uint32(now-last)), now
		}
	}
	for turn := range d.revolutions + 1 {
		flux.Index = append(flux.Index, int64(d.ramped(float64(turn)*cells, cells)*ticks))
	}
	flux.Cells = disk.PackCells(intervals)
	return flux
}

// capture reads a disk's tracks. One seed is one disk's damage, and each pass
// is another capture of it.
func (d damage) capture(tracks *disk.Image, seed, pass uint64) *disk.Image {
	im := &disk.Image{}
	for i, t := range tracks.Tracks {
		pulses := d.age(t.Bits, rand.New(rand.NewPCG(seed, uint64(i))))
		flux := d.read(pulses, t.Bits, rand.New(rand.NewPCG(seed, uint64(i)+(pass+1)<<32)))
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Step / 4, Head: t.Head, Flux: flux})
	}
	return im
}

// anyDamage draws a mix in which each kind of damage is present half the time,
// or, of the rarer kinds, a quarter.
func anyDamage(r *rand.Rand) damage {
	some := func(most float64) float64 { return float64(r.IntN(2)) * r.Float64() * most }
	rare := func(most float64) int { return r.IntN(2) * int(some(most)) }
	return damage{
		revolutions: 1 + r.IntN(5), rpm: 300 + 60*float64(r.IntN(2)), blind: r.IntN(4) == 0,
		noise: 0.02 + some(0.17), grain: 0.01 + some(0.14), shift: some(0.25), skew: some(0.07), wow: 0.002 + some(0.03),
		patches: int(some(25)), drop: 0.005 + some(0.05), defects: int(some(30)), holes: int(some(12)), ghosts: int(some(40)),
		splits: rare(12), splices: rare(6), creases: rare(4), beats: rare(6),
	}
}
