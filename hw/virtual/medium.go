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
	// cell is the length of a bit cell in turns, or 0 for a captured track.
	cell float64
}

// A Medium is a disk. It never changes: a write gives the drive a new one.
type Medium struct {
	tpi int
	// small says that it is a 3.5-inch disk.
	small  bool
	tracks map[disk.Pos]track
}

// NewMedium makes a disk with the recording of a decoded one. Captured flux is
// played back as it is, a revolution at a time, and so are the tracks of a bit
// image, each with its own length and angle. A Disk without tracks gives an
// unformatted 40-track disk.
func NewMedium(d *disk.Disk) *Medium {
	m := &Medium{tpi: 48, tracks: map[disk.Pos]track{}}
	if d.Format != nil && d.Format.TPI > 48 || len(d.Tracks) > 0 && d.Tracks[len(d.Tracks)-1].Cyl() > 42 {
		m.tpi = 96
	}
	// Of the high-density disks, only the 5.25-inch and 8-inch ones turn at 360 rpm.
	m.small = m.tpi == 96 && (d.Format == nil || d.Format.TPI == 135 || d.Format.Zones[0].RPM != 360)
	lacking := false
	for _, t := range d.Tracks {
		whole := slices.IndexFunc(t.Reads, func(r disk.Read) bool { return r.Bits != nil && !r.Bits.Nibbled })
		if whole >= 0 {
			m.add(t.Pos, idealTrack(t.Reads[whole].Bits))
			continue
		}
		rings := capturedRings(t)
		m.add(t.Pos, track{rings: rings, captured: true})
		lacking = lacking || len(rings) == 0
	}
	if lacking {
		for _, raw := range master.Bits(d).Tracks {
			at := disk.Pos{Quarter: raw.Step, Head: raw.Head}
			if _, found := m.tracks[at]; !found {
				m.add(at, idealTrack(raw.Bits))
			}
		}
	}
	// Head 1 sees the back of a flippy disk backwards, and four tracks off.
	for _, other := range d.Others {
		for _, t := range other.Tracks {
			if len(t.Reads) > 0 && t.Head == 0 && t.Reads[0].Head == 1 && t.Reads[0].Reversed {
				m.add(disk.Pos{Quarter: t.Quarter - backOffset, Head: 1}, track{rings: reversed(capturedRings(t)), captured: true})
			}
		}
	}
	return m
}

func (m *Medium) add(at disk.Pos, t track) {
	// An ideal track without rings is an erased one, where no neighbour is heard.
	if len(t.rings) > 0 || !t.captured {
		m.tracks[at] = t
	}
}

// backOffset is how far outside the front's tracks those of the back lie, in quarter-tracks.
const backOffset = 4 * 4

// Flippy returns a disk with the lower sides of two others, one on each face.
func Flippy(front, back *Medium) *Medium {
	m := &Medium{tpi: front.tpi, tracks: map[disk.Pos]track{}}
	for at, t := range front.tracks {
		if at.Head == 0 {
			m.tracks[at] = t
		}
	}
	for at, t := range back.tracks {
		if at.Head == 0 {
			t.rings = reversed(t.rings)
			m.tracks[disk.Pos{Quarter: at.Quarter - backOffset, Head: 1}] = t
		}
	}
	return m
}

// beside returns the track that the head hears on one side of a position.
func (m *Medium) beside(at disk.Pos, direction int) track {
	for distance := 1; distance <= 2; distance++ {
		if t, found := m.tracks[disk.Pos{Quarter: at.Quarter + direction*distance, Head: at.Head}]; found {
			return t
		}
	}
	return track{}
}

func idealTrack(bits *disk.Bits) track {
	flux := bits.Flux(1)
	t := track{cell: 1 / float64(bits.Len)}
	var r ring
	for _, ns := range clock.Times(flux, nil) {
		r = append(r, uint32(min(ns/flux.TickNS/float64(flux.Index[1]), 1)*(fullTurn-1)))
	}
	if len(r) > 0 {
		t.rings = []ring{r}
	}
	return t
}

func capturedRings(t *disk.Track) (rings []ring) {
	for _, r := range t.Reads {
		if r.Flux != nil {
			rings = append(rings, cutRings(r.Flux, r.Turns)...)
		}
	}
	return rings
}

func reversed(rings []ring) (backwards []ring) {
	for _, r := range rings {
		back := make(ring, len(r))
		for i, angle := range r {
			back[len(r)-1-i] = ^angle
		}
		backwards = append(backwards, back)
	}
	return backwards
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
	return disk.Pos{Quarter: 4*d.cyl*d.medium.tpi/d.options.TPI + d.options.Offset, Head: d.head}
}

// longestCell is that of the sparsest usual recording, in turns.
const longestCell = 1.0 / 50000

// record writes transitions, given in nanoseconds from the index, with the
// write gate on until end. What passes the head twice is written over.
func (d *Drive) record(times []float64, end float64, wipe bool) {
	d.wait(nanoseconds(d.turnNS() / 2))
	turn := d.turnNS()
	defer d.wait(nanoseconds(end))
	if !d.lines().turning || d.has(NoWrite) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	at := d.position()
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
	d.medium = &Medium{tpi: d.medium.tpi, small: d.medium.small, tracks: maps.Clone(d.medium.tracks)}
	if d.medium.tracks[at] = (track{rings: []ring{r}, cell: longestCell}); len(r) == 0 {
		delete(d.medium.tracks, at)
	}
}
