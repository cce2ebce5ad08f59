package virtual

import (
	"maps"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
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

// NewMedium makes a disk of 48 or 96 tpi from an image whose steps are quarter
// tracks. Flux is played back as captured, a revolution at a time. An image
// without tracks gives an unformatted disk.
func NewMedium(im *disk.Image, tpi int) *Medium {
	m := &Medium{tpi: min(tpi, 96), tracks: map[disk.Pos]track{}}
	for _, raw := range im.Tracks {
		flux := raw.Flux
		if flux == nil {
			flux = raw.Bits.Flux(1)
		}
		at := disk.Pos{Quarter: raw.Step, Head: raw.Head}
		if rings := cutRings(flux); len(rings) > 0 {
			m.tracks[at] = track{rings: append(m.tracks[at].rings, rings...), captured: raw.Flux != nil}
		}
	}
	return m
}

func cutRings(flux *disk.Flux) (rings []ring) {
	times := clock.Times(flux, nil)
	for i := 1; i < len(flux.Index); i++ {
		start, end := float64(flux.Index[i-1])*flux.TickNS, float64(flux.Index[i])*flux.TickNS
		from, _ := slices.BinarySearch(times, start)
		to, _ := slices.BinarySearch(times, end)
		if to <= from {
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
