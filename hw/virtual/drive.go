// Package virtual is a floppy drive and two flux boards in software. The boards
// speak the real boards' bytes, so the only way to them is through a client.
package virtual

import (
	"math/rand/v2"
	"sync"
	"time"

	"halftrack/hw"
)

// A Drive is a floppy drive, attached as drive A unless it is on a Shugart bus. It is safe for concurrent use.
type Drive struct {
	options Options

	mu     sync.Mutex
	medium *Medium
	random *rand.Rand
	// faults holds the count of reads from which each fault is active.
	faults map[Fault]int
	visits map[[2]int]int
	// longest holds the most revolutions in one read of each cylinder and head.
	longest   map[[2]int]float64
	stats     Stats
	cyl, head int
	selected  bool
	// changed is the disk-change latch.
	changed bool
	// stepped is when the head last moved.
	stepped time.Duration
	// The speed last began to change at rampStart, when it was rampFrom.
	rampStart time.Duration
	rampFrom  float64
}

// NewDrive returns a drive with a disk in it.
func NewDrive(medium *Medium, options Options) *Drive {
	if options.TPI != 48 {
		options.TPI = 96
	}
	if options.RPM <= 0 {
		options.RPM = 300
	}
	if options.LastCyl <= 0 {
		options.LastCyl = 84*options.TPI/96 - 1
	}
	return &Drive{
		options: options, medium: medium, random: rand.New(rand.NewPCG(options.Seed, 1)),
		faults: map[Fault]int{}, visits: map[[2]int]int{}, longest: map[[2]int]float64{},
		changed: options.Latch, stepped: -time.Hour, rampFrom: options.RPM,
	}
}

func (d *Drive) locked(action func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	action()
}

// Insert changes the disk.
func (d *Drive) Insert(medium *Medium) {
	d.locked(func() { d.medium, d.changed = medium, d.options.Latch })
}

// Inject makes a fault strike after so many more reads.
func (d *Drive) Inject(fault Fault, afterReads int) {
	d.locked(func() { d.faults[fault] = d.stats.Reads + afterReads })
}

// Clear ends a fault.
func (d *Drive) Clear(fault Fault) { d.locked(func() { delete(d.faults, fault) }) }

// Stats returns what the drive has done so far.
func (d *Drive) Stats() (stats Stats) {
	d.locked(func() { stats = d.stats })
	return stats
}

// Revolutions returns the length of the longest read so far at the place where
// the head truly was, or 0 if there has been none.
func (d *Drive) Revolutions(cyl, head int) (turns float64) {
	d.locked(func() { turns = d.longest[[2]int{cyl, head}] })
	return turns
}

func (d *Drive) has(fault Fault) (active bool) {
	d.locked(func() { active = d.active(fault) })
	return active
}

func (d *Drive) active(fault Fault) bool {
	from, injected := d.faults[fault]
	return injected && d.stats.Reads >= from
}

// strikes is has for a fault that happens once.
func (d *Drive) strikes(fault Fault) bool {
	active := d.has(fault)
	if active {
		d.Clear(fault)
	}
	return active
}

func (d *Drive) overflows() bool { return d.has(Overflow) && d.Stats().Reads%2 == 1 }

// The pins of the connector that select a drive or run its motor.
type pins map[int]bool

// setPins makes the given pins active, and the others inactive.
func (d *Drive) setPins(active pins) {
	selectPin, motorPin := 14, 10
	if d.options.Shugart {
		selectPin, motorPin = []int{10, 12, 14, 6}[d.options.Unit&3], 16
	}
	d.locked(func() {
		if active[motorPin] && !d.stats.Motor {
			d.rampStart, d.rampFrom = d.stats.Time, d.options.RPM/2
		}
		d.selected, d.stats.Motor = active[selectPin], active[motorPin]
	})
}

func (d *Drive) setDensity(high bool) {
	d.locked(func() {
		if high != d.stats.Dense && d.stats.Motor {
			d.stats.Switches++
			if d.options.TwoSpeeds {
				d.rampStart, d.rampFrom = d.stats.Time, d.rpmAt(d.stats.Time)
			}
		}
		d.stats.Dense = high
	})
}

func (d *Drive) setHead(head byte) {
	if !d.options.OneHead {
		d.locked(func() { d.head = int(head & 1) })
	}
}

func (d *Drive) countWrite() { d.locked(func() { d.stats.Writes++ }) }

// lines are the drive's outputs, which it drives only while selected.
type lines struct{ present, track0, protected, loaded, changed, turning, index bool }

func (d *Drive) lines() (l lines) {
	d.locked(func() {
		l.present = d.selected && !d.active(NoDrive)
		l.track0 = l.present && d.cyl <= 0
		l.protected = l.present && d.active(Protected)
		l.loaded = l.present && !d.active(NoDisk)
		l.changed = !l.loaded || d.changed
		l.turning = l.loaded && d.stats.Motor
		l.index = l.turning && !d.active(NoIndex)
	})
	return l
}

// step sends step pulses, inward for a positive count. The head moves as far as
// its stops allow, and only as fast as it can.
func (d *Drive) step(count int, each time.Duration) {
	direction, outermost := 1, 0
	if count < 0 {
		direction = -1
	}
	if d.options.Flippy {
		outermost = hw.FlippyCyl
	}
	present, crashed := d.lines().present, false
	for range count * direction {
		lost := !present || direction > 0 && d.strikes(LostStep)
		d.locked(func() {
			if lost || d.stats.Time-d.stepped < d.options.MinStep {
				return
			}
			crashed = crashed || d.cyl+direction > d.options.LastCyl
			d.cyl = min(max(d.cyl+direction, outermost), d.options.LastCyl)
			d.stepped, d.changed = d.stats.Time, false
		})
		d.wait(each)
	}
	if crashed {
		d.locked(func() { d.stats.Crashes++ })
	}
}

// home steps out to track 0, and reports whether it was found.
func (d *Drive) home(each time.Duration) bool {
	for range 256 {
		if d.lines().track0 {
			return true
		}
		d.step(-1, each)
	}
	return false
}

// wait lets time pass on the drive's clock, and in life too if there is a pace.
func (d *Drive) wait(realTime time.Duration) {
	d.count(realTime)
	if d.options.Pace > 0 {
		time.Sleep(time.Duration(float64(realTime) / d.options.Pace))
	}
}

// count adds to the drive's clock.
func (d *Drive) count(realTime time.Duration) { d.locked(func() { d.stats.Time += realTime }) }
