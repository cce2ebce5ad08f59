package virtual

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// The change of speed within a revolution, and that between revolutions.
const wow, drift = 0.004, 0.0002

// A signal is what the head gives, in nanoseconds from the start of a read.
type signal struct{ times, index []float64 }

// A turn is one revolution of a read.
type turn struct {
	number        int
	start, period float64
	// skew is half the fraction by which the period shrinks during the turn.
	skew float64
}

// at returns when an angle passes the head.
func (t turn) at(angle float64) float64 {
	return t.start + t.period*(angle+angle*(1-angle)*(t.skew+wow*(1-2*angle)))
}

func nanoseconds(ns float64) time.Duration { return time.Duration(ns) }

// rpmAt returns the speed at a time on the drive's clock. The caller holds the lock.
func (d *Drive) rpmAt(now time.Duration) float64 {
	target := d.options.RPM
	if d.options.TwoSpeeds && d.stats.Dense {
		target *= 1.2
	}
	done := float64(now-d.rampStart) / float64(cmp.Or(d.options.Ramp, 500*time.Millisecond))
	return d.rampFrom + (target-d.rampFrom)*min(max(done, 0), 1)
}

// turnNS is the time that a revolution takes just now.
func (d *Drive) turnNS() (ns float64) {
	d.locked(func() { ns = 60e9 / d.rpmAt(d.stats.Time) })
	return ns
}

// holes returns the angles of the holes that pass the index sensor.
func (d *Drive) holes() []float64 {
	angles := []float64{0}
	for i := range d.options.HardSectors {
		angles = append(angles, (float64(i)+0.5)/float64(d.options.HardSectors))
	}
	return angles
}

// spin reads until a time has passed or so many index pulses have come; a limit
// of 0 is none. A cued read starts with a pulse, for which it waits as long as
// it would on average. Any other starts wherever the disk happens to be.
func (d *Drive) spin(limitNS float64, pulses int, cued bool) (s signal) {
	l, holes := d.lines(), d.holes()
	if cued {
		d.wait(nanoseconds(d.turnNS() / float64(2*len(holes))))
	}
	end := cmp.Or(limitNS, float64(time.Minute))
	defer func() { d.wait(nanoseconds(end)) }()
	d.mu.Lock()
	defer d.mu.Unlock()
	patches := d.patches()
	silent := d.active(NoData) || d.active(DeadHead) && d.head == 1 || d.options.NeedsIndex && !l.index
	d.stats.Reads++
	d.visits[[2]int{d.cyl, d.head}]++
	if !l.turning {
		return s
	}
	periodAt := func(ns float64) float64 { return 60e9 / d.rpmAt(d.stats.Time+nanoseconds(ns)) }
	angle := d.random.Float64()
	if cued {
		angle = holes[int(angle*float64(len(holes)))]
	}
	for t := (turn{}); t.start <= end; t.number, t.start = t.number+1, t.start+t.period {
		first, last := periodAt(t.start), periodAt(t.start+periodAt(t.start))
		t.period, t.skew = (first+last)/2*(1+drift*d.random.NormFloat64()), (first-last)/(first+last)
		if d.active(Unsteady) {
			t.period *= 1 + 0.1*float64(t.number%2)
		}
		if t.number == 0 {
			t.start = -t.at(angle)
		}
		for _, hole := range holes {
			ns := t.at(hole)
			if !l.index || ns < -1 || ns > end {
				continue
			}
			s.index = append(s.index, math.Max(ns, 0))
			if len(s.index) == pulses {
				end = ns
			}
		}
		if !silent && t.start < end {
			s.times = d.revolution(s.times, t, patches)
		}
	}
	from, _ := slices.BinarySearch(s.times, 0)
	to, _ := slices.BinarySearch(s.times, end)
	s.times = s.times[from:to]
	d.longest[[2]int{d.cyl, d.head}] = max(d.longest[[2]int{d.cyl, d.head}], end/periodAt(0))
	return s
}
