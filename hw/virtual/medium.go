package virtual

import (
	"maps"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/master"
)

// A ring is one revolution: the angles of its transitions, in 2^-32 turns.
type ring []uint32

const fullTurn = 1 << 32

// A track is what is recorded at one position.
type track struct {
	// rings holds one revolution, or those of a real capture to play in turn.
	rings []ring
	// captured says that the rings have a real drive's noise in them already.
	captured bool
}

// A Medium is a disk. It never changes: a write gives the drive a new one.
type Medium struct {
	tpi    int
	tracks map[disk.Pos]track
}

// NewMedium makes a disk with the recording of a decoded one. Captured flux is
// played back as it is, a revolution at a time. A Disk without tracks gives an
// unformatted 40-track disk.
func NewMedium(d *disk.Disk) *Medium {
	m := &Medium{tpi: 48, tracks: map[disk.Pos]track{}}
	if d.Format != nil && d.Format.TPI > 48 || len(d.Tracks) > 0 && d.Tracks[len(d.Tracks)-1].Cyl() > 42 {
		m.tpi = 96
	}
	for _, raw := range master.Bits(d).Tracks {
		m.add(disk.Pos{Quarter: raw.Step, Head: raw.Head}, track{rings: idealRings(raw.Bits)})
	}
	for _, t := range d.Tracks {
		m.add(t.Pos, track{rings: capturedRings(t), captured: true})
	}
	// Head 1 sees the back of a flippy disk backwards, and four tracks off.
	for _, other := range d.Others {
		for _, t := range other.Tracks {
			if len(t.Reads) > 0 && t.Head == 0 && t.Reads[0].Head == 1 && t.Reads[0].Reversed {
				m.add(disk.Pos{Quarter: t.Quarter - 4*4, Head: 1}, track{rings: reversed(capturedRings(t)), captured: true})
			}
		}
	}
	return m
}

func (m *Medium) add(at disk.Pos, t track) {
	if len(t.rings) > 0 {
		m.tracks[at] = t
	}
}

func idealRings(bits *disk.Bits) []ring {
	flux := bits.Flux(1)
	return cutRings(flux, []float64{0, float64(flux.Index[1]) * flux.TickNS})
}

func capturedRings(t *disk.Track) (rings []ring) {
	for _, r := range t.Reads {
		if r.Flux != nil {
			rings = append(rings, cutRings(r.Flux, r.Turns)...)
		}
	}
	return rings
}

func reversed(rings []ring) []ring {
	for _, r := range rings {
		slices.Reverse(r)
		for i := range r {
			r[i] = ^r[i]
		}
	}
	return rings
}

// cutRings returns the whole revolutions of a read, given their boundaries.
func cutRings(flux *disk.Flux, turns []float64) (rings []ring) {
	times := clock.Times(flux, nil)
	for i := 1; i < len(turns); i++ {
		start, end := turns[i-1], turns[i]
		from, _ := slices.BinarySearch(times, start)
		to, _ := slices.BinarySearch(times, end)
		if slack := (end - start) / 500; to <= from || start < -slack || end > times[len(times)-1]+slack {
			continue
		}
		r := make(ring, to-from)
		for j, ns := range times[from:to] {
			r[j] = uint32((ns - start) / (end - start) * (fullTurn - 1))
		}
		rings = append(rings, r)
	}
	return rings
}

// position is where the head is on the disk. The caller holds the lock.
func (d *Drive) position() disk.Pos {
	return disk.Pos{Quarter: 4 * d.cyl * d.medium.tpi / d.options.TPI, Head: d.head}
}

// record writes transitions, given in nanoseconds from the index, with the
// write gate on until end. What passes the head twice is written over.
func (d *Drive) record(times []float64, end float64, wipe bool) {
	defer d.wait(nanoseconds(end + d.turnNS()/2))
	if !d.lines().turning || d.has(NoWrite) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	at, turn := d.position(), d.turnNS()
	var r ring
	if old := d.medium.tracks[at].rings; len(old) > 0 && !wipe && end < turn {
		from, _ := slices.BinarySearch(old[0], uint32(end/turn*fullTurn))
		r = slices.Clone(old[0][from:])
	}
	for _, ns := range times {
		if ns > end-turn && ns <= end {
			r = append(r, uint32(uint64(ns/turn*fullTurn)))
		}
	}
	slices.Sort(r)
	d.medium = &Medium{tpi: d.medium.tpi, tracks: maps.Clone(d.medium.tracks)}
	if d.medium.tracks[at] = (track{rings: []ring{r}}); len(r) == 0 {
		delete(d.medium.tracks, at)
	}
}
