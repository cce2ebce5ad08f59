package engine

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/encoding"
)

// A name is what tells one sector header from another.
type name struct{ cyl, head, id, size int }

func nameOf(h encoding.Header) name { return name{h.Cyl, h.Head, h.ID, h.Size} }

// A slot is a place on the track that holds a sector, with every pass of it.
// Sectors are gathered by place and not by name, so that a misread header
// cannot hand one sector's data to another.
type slot struct {
	angle     float64
	sightings []*sighting
}

// An anchor ties a time in one read to the angles of the ring.
type anchor struct{ ns, shift float64 }

// A ring is the slots of one recording on one track.
type ring struct {
	slots []*slot
	// anchors has a list for each read, in order of time.
	anchors [][]anchor
}

// How far apart, in turns, two sightings of a sector may seem when they bear
// one name, and when only their places say that they are one.
const sameName, samePlace = 0.035, 0.007

// add puts the sightings of the next read in their slots.
func (r *ring) add(sightings []*sighting) {
	shift := r.shiftOf(sightings)
	anchors := []anchor{}
	for _, s := range sightings {
		if !s.named() {
			continue
		}
		if k := r.named(nameOf(s.parsed), s.angle+shift, sameName); k != nil {
			// Follow the drift that a change of speed causes.
			shift += wrapped(k.angle - s.angle - shift)
			k.sightings = append(k.sightings, s)
		} else {
			r.put(s, s.angle+shift)
		}
		anchors = append(anchors, anchor{s.startNS, shift})
	}
	r.anchors = append(r.anchors, anchors)
	for _, s := range sightings {
		if !s.named() && len(anchors) > 0 {
			r.put(s, s.angle+r.shiftAt(len(r.anchors)-1, s.startNS))
		}
	}
	slices.SortStableFunc(r.slots, func(a, b *slot) int { return cmp.Compare(a.angle, b.angle) })
}

// shiftOf returns the angle by which a read is turned against the ring.
func (r *ring) shiftOf(sightings []*sighting) float64 {
	var shifts []float64
	for _, s := range sightings {
		if s.named() && len(shifts) < 32 {
			if k := r.named(nameOf(s.parsed), s.angle, 1); k != nil {
				shifts = append(shifts, k.angle-s.angle)
			}
		}
	}
	best, most := 0.0, 0
	for _, shift := range shifts {
		votes := 0
		for _, other := range shifts {
			if math.Abs(wrapped(other-shift)) < sameName {
				votes++
			}
		}
		if votes > most {
			best, most = shift, votes
		}
	}
	return best
}

// shiftAt returns the shift of a read at a time, from the anchors on either side.
func (r *ring) shiftAt(read int, ns float64) float64 {
	anchors := r.anchors[read]
	i, _ := slices.BinarySearchFunc(anchors, ns, func(a anchor, ns float64) int { return cmp.Compare(a.ns, ns) })
	if i == 0 || i == len(anchors) {
		return anchors[min(i, len(anchors)-1)].shift
	}
	a, b := anchors[i-1], anchors[i]
	return a.shift + (b.shift-a.shift)*(ns-a.ns)/(b.ns-a.ns)
}

// named returns the nearest slot within reach of an angle that has borne a name.
func (r *ring) named(key name, angle, reach float64) *slot {
	return r.nearest(angle, reach, func(k *slot) bool {
		return slices.ContainsFunc(k.sightings, func(s *sighting) bool { return s.named() && nameOf(s.parsed) == key })
	})
}

func (r *ring) nearest(angle, reach float64, suits func(*slot) bool) (best *slot) {
	for _, k := range r.slots {
		if distance := math.Abs(wrapped(k.angle - angle)); distance < reach && suits(k) {
			best, reach = k, distance
		}
	}
	return best
}

// maxSlots is far more sectors than a track can hold.
const maxSlots = 256

// put adds a sighting to the slot at an angle, or to a new one.
func (r *ring) put(s *sighting, angle float64) {
	k := r.nearest(angle, samePlace, func(k *slot) bool {
		// Two headers in one revolution are two sectors, however close.
		return !s.named() || !slices.ContainsFunc(k.sightings, func(o *sighting) bool {
			return o.read == s.read && o.named() && math.Abs(o.startNS-s.startNS) < minTurnNS/2
		})
	})
	if k == nil {
		if len(r.slots) == maxSlots {
			return
		}
		k = &slot{angle: fraction(angle)}
		r.slots = append(r.slots, k)
	}
	k.sightings = append(k.sightings, s)
}

// spacing is the usual angle from one slot to the next.
func (r *ring) spacing() float64 {
	var gaps []float64
	for i := 1; i < len(r.slots); i++ {
		gaps = append(gaps, r.slots[i].angle-r.slots[i-1].angle)
	}
	return median(gaps)
}

// fillGaps adds empty slots where the spacing suggests sectors that no single
// pass has shown, so that their passes can be combined too.
func (r *ring) fillGaps() {
	spacing, known := r.spacing(), slices.Clone(r.slots)
	if len(known) < 4 || spacing < 0.02 {
		return
	}
	for i, k := range known {
		gap := fraction(known[(i+1)%len(known)].angle - k.angle)
		for n := 1.0; n < gap/spacing-0.8; n++ {
			r.slots = append(r.slots, &slot{angle: fraction(k.angle + n*spacing)})
		}
	}
}
