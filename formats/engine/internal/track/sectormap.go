package track

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
	"halftrack/formats/recovery"
)

// A headerKey is what tells one sector header from another.
type headerKey struct{ cyl, head, id, size int }

func keyOf(h encoding.Header) headerKey { return headerKey{h.Cyl, h.Head, h.ID, h.Size} }

// A slot is a place on the track that holds a sector, with every pass of it.
// Sectors are gathered by place and not by header, so that a misread header
// cannot hand one sector's data to another.
type slot struct {
	angle float64
	reads []*sectorRead
	// search is the result of recovering its data from all passes, if there is one.
	search *recovery.Result
}

// fields lists one field, the header or the data, of each pass that has it.
func (k *slot) fields(part func(*sectorRead) *fieldRead) []*fieldRead {
	fields := make([]*fieldRead, 0, len(k.reads))
	for _, r := range k.reads {
		f := part(r)
		if f != nil {
			fields = append(fields, f)
		}
	}
	return fields
}

// onlyJoined reports whether the data of a slot was seen only by joining a
// read's end to its start.
func (k *slot) onlyJoined() bool {
	joined := slices.ContainsFunc(k.reads, func(r *sectorRead) bool { return r.joined })
	whole := slices.ContainsFunc(k.reads, func(r *sectorRead) bool { return !r.joined && r.data != nil })
	return joined && !whole && (len(k.reads) == 1 || len(k.fields(dataOf)) > 0)
}

// An anchor ties a time in one read to the angles of the sector map: shift is
// what to add to the read's own angle there.
type anchor struct{ ns, shift float64 }

// A sectorMap is the slots of one recording on one track, in order of angle.
type sectorMap struct {
	slots []*slot
	// anchors has a list for each read of the track, in order of time.
	anchors [][]anchor
}

// add puts the sectors of the track's next read in their slots.
func (m *sectorMap) add(reads []*sectorRead) {
	shift := m.shiftOf(reads)
	anchors := []anchor{}
	for _, r := range reads {
		if !r.named() {
			continue
		}
		known := m.withHeader(keyOf(r.parsed), r.angle+shift, sameName)
		if known == nil {
			m.put(r, r.angle+shift)
		} else {
			// Follow the drift that a change of speed causes.
			shift += angle.Signed(known.angle - r.angle - shift)
			known.reads = append(known.reads, r)
		}
		anchors = append(anchors, anchor{r.startNS, shift})
	}
	m.anchors = append(m.anchors, anchors)
	for _, r := range reads {
		if !r.named() && len(anchors) > 0 {
			m.put(r, r.angle+m.shiftAt(len(m.anchors)-1, r.startNS))
		}
	}
	slices.SortStableFunc(m.slots, func(a, b *slot) int { return cmp.Compare(a.angle, b.angle) })
}

// shiftOf returns the angle by which a read is turned against the map.
func (m *sectorMap) shiftOf(reads []*sectorRead) float64 {
	const enough = 32
	var shifts []float64
	for _, r := range reads {
		if !r.named() || len(shifts) == enough {
			continue
		}
		known := m.withHeader(keyOf(r.parsed), r.angle, 1)
		if known != nil {
			shifts = append(shifts, known.angle-r.angle)
		}
	}
	best, most := 0.0, 0
	for _, shift := range shifts {
		votes := 0
		for _, other := range shifts {
			if math.Abs(angle.Signed(other-shift)) < sameName {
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
func (m *sectorMap) shiftAt(read int, ns float64) float64 {
	anchors := m.anchors[read]
	i, _ := slices.BinarySearchFunc(anchors, ns, func(a anchor, ns float64) int { return cmp.Compare(a.ns, ns) })
	if i == 0 || i == len(anchors) {
		return anchors[min(i, len(anchors)-1)].shift
	}
	a, b := anchors[i-1], anchors[i]
	return a.shift + (b.shift-a.shift)*(ns-a.ns)/(b.ns-a.ns)
}

// withHeader returns the nearest slot within reach of an angle that has borne a header.
func (m *sectorMap) withHeader(key headerKey, at, reach float64) *slot {
	return m.nearest(at, reach, func(k *slot) bool {
		return slices.ContainsFunc(k.reads, func(r *sectorRead) bool { return r.named() && keyOf(r.parsed) == key })
	})
}

func (m *sectorMap) nearest(at, reach float64, suits func(*slot) bool) (best *slot) {
	for _, k := range m.slots {
		distance := math.Abs(angle.Signed(k.angle - at))
		if distance < reach && suits(k) {
			best, reach = k, distance
		}
	}
	return best
}

// maxSlots is far more sectors than a track can hold.
const maxSlots = 256

// put adds a sector read to the slot at an angle, or to a new one.
func (m *sectorMap) put(r *sectorRead, at float64) {
	k := m.nearest(at, samePlace, func(k *slot) bool {
		// Two headers in one revolution are two sectors, however close.
		return !r.named() || !slices.ContainsFunc(k.reads, func(other *sectorRead) bool {
			return other.read == r.read && other.named() && math.Abs(other.startNS-r.startNS) < tuning.MinTurnNS/2
		})
	})
	if k == nil {
		if len(m.slots) == maxSlots {
			return
		}
		k = &slot{angle: angle.Normal(at)}
		m.slots = append(m.slots, k)
	}
	k.reads = append(k.reads, r)
}

// spacing is the usual angle from one slot to the next.
func (m *sectorMap) spacing() float64 {
	var gaps []float64
	for i := 1; i < len(m.slots); i++ {
		gaps = append(gaps, m.slots[i].angle-m.slots[i-1].angle)
	}
	return stats.Median(gaps)
}

// fillGaps adds empty slots where the spacing suggests sectors that no single
// pass has shown, so that their passes can be combined too.
func (m *sectorMap) fillGaps() {
	spacing := m.spacing()
	known := slices.Clone(m.slots)
	if len(known) < fewestForSpacing || spacing < leastSpacing {
		return
	}
	for i, k := range known {
		gap := angle.Normal(known[(i+1)%len(known)].angle - k.angle)
		for n := 1.0; n < gap/spacing-leastRoom; n++ {
			m.slots = append(m.slots, &slot{angle: angle.Normal(k.angle + n*spacing)})
		}
	}
}
