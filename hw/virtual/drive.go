// Package virtual is a floppy drive and two flux boards in software. The boards
// speak the real boards' bytes, so the only way to them is through a client.
package virtual

import (
	"math/rand/v2"
	"sync"
	"time"
)

// Options describe a drive. The zero value is an instant 96 tpi, 300 rpm one.
type Options struct {
	// TPI is 48 for a 40-track drive, or 96 for an 80-track one.
	TPI int
	RPM float64
	// Pace is the speed of the simulation: 1 is real time, and 0 never waits.
	Pace float64
	// Wear runs from 0 to 1. It adds noise, a scratch and a patch of mould.
	Wear float64
	// OneHead makes the drive ignore side select.
	OneHead bool
	Seed    uint64
}

// A Fault is something that can be made to go wrong.
type Fault string

// The faults. BadReply and Idle strike once; the others last until cleared.
const (
	NoDrive   Fault = "no-drive"  // nothing answers on the cable
	NoDisk    Fault = "no-disk"   // the drive is empty
	NoIndex   Fault = "no-index"  // the disk is flipped, so no index hole passes
	Protected Fault = "protected" // the disk is write protected
	Stall     Fault = "stall"     // the board goes silent
	Unplug    Fault = "unplug"    // the board's port goes away
	BadReply  Fault = "bad-reply" // stray bytes come before a reply
	Idle      Fault = "idle"      // the board's timer stops the motor
	Overflow  Fault = "overflow"  // every other read is more than the board can hold
	Weak      Fault = "weak"      // dirt spoils the first read of every eighth track
	NoWrite   Fault = "no-write"  // the head records nothing
)

// Faults lists the faults.
func Faults() []Fault {
	return []Fault{NoDrive, NoDisk, NoIndex, Protected, Stall, Unplug, BadReply, Idle, Overflow, Weak, NoWrite}
}

// Stats is what a drive has been made to do.
type Stats struct {
	// Writes counts every write or erase command, even a refused one.
	Reads, Writes int
	// Crashes counts the seeks that ran the head into its stop.
	Crashes int
	Motor   bool
}

// A Drive is a floppy drive, attached as drive A. It is safe for concurrent use.
type Drive struct {
	options Options

	mu     sync.Mutex
	medium *Medium
	random *rand.Rand
	// faults holds the count of reads from which each fault is active.
	faults    map[Fault]int
	visits    map[[2]int]int
	stats     Stats
	cyl, head int
	selected  bool
	dense     bool
}

// NewDrive returns a drive with a disk in it.
func NewDrive(medium *Medium, options Options) *Drive {
	if options.TPI != 48 {
		options.TPI = 96
	}
	if options.RPM <= 0 {
		options.RPM = 300
	}
	return &Drive{
		options: options, medium: medium, random: rand.New(rand.NewPCG(options.Seed, 1)),
		faults: map[Fault]int{}, visits: map[[2]int]int{},
	}
}

func (d *Drive) locked(action func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	action()
}

// Insert changes the disk.
func (d *Drive) Insert(medium *Medium) { d.locked(func() { d.medium = medium }) }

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

func (d *Drive) setSelected(on bool) { d.locked(func() { d.selected = on }) }
func (d *Drive) setMotor(on bool)    { d.locked(func() { d.stats.Motor = on }) }
func (d *Drive) setDensity(high bool) {
	d.locked(func() { d.dense = high })
}

func (d *Drive) setHead(head byte) {
	if !d.options.OneHead {
		d.locked(func() { d.head = int(head & 1) })
	}
}

func (d *Drive) countWrite() { d.locked(func() { d.stats.Writes++ }) }

// lines are the drive's outputs, which it drives only while selected.
type lines struct{ present, track0, protected, loaded, turning, index bool }

func (d *Drive) lines() (l lines) {
	d.locked(func() {
		l.present = d.selected && !d.active(NoDrive)
		l.track0 = l.present && d.cyl == 0
		l.protected = l.present && d.active(Protected)
		l.loaded = l.present && !d.active(NoDisk)
		l.turning = l.loaded && d.stats.Motor
		l.index = l.turning && !d.active(NoIndex)
	})
	return l
}

// step moves the head, as far as its stops allow.
func (d *Drive) step(count int, each time.Duration) {
	if d.lines().present {
		d.locked(func() {
			stop := 84*d.options.TPI/96 - 1
			if d.cyl+count > stop {
				d.stats.Crashes++
			}
			d.cyl = min(max(d.cyl+count, 0), stop)
		})
	}
	d.wait(time.Duration(max(count, -count)) * each)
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

func (d *Drive) wait(realTime time.Duration) {
	if d.options.Pace > 0 {
		time.Sleep(time.Duration(float64(realTime) / d.options.Pace))
	}
}

func (d *Drive) turnNS() float64 { return 60e9 / d.options.RPM }
