package engine

import (
	"slices"

	"halftrack/formats/disk"
)

// A side is one disk's worth of positions: the front, or a flippy's back.
type side struct {
	tracks map[disk.Pos]*track
	reads  map[disk.Pos][]disk.Read
	// stored holds the sectors of sector images.
	stored []*find
	// reach is the outermost quarter that the head can get to.
	reach int
}

// unsettled lists the positions that recovery might get more from.
func (s *side) unsettled(views []*disk.Disk) []disk.Pos {
	faulty := map[disk.Pos]bool{}
	for _, view := range views {
		for _, sector := range view.Sectors {
			if sector.Status.Faulty() {
				faulty[physical(view.Format, sector)] = true
			}
		}
	}
	var positions []disk.Pos
	for at, t := range s.tracks {
		// Between tracks there is mostly crosstalk, worth the work only to help a neighbour.
		needed := faulty[disk.TrackPos(at.Cyl(), at.Head)] || !at.Whole() && faulty[disk.TrackPos(at.Cyl()+1, at.Head)]
		// On a worn disk, tracks beyond the format may be formatted too.
		needed = needed || at.Whole() && (len(faulty) > 0 || views[0].Format == nil)
		flux := slices.ContainsFunc(t.reads, func(r disk.Read) bool { return r.Flux != nil })
		// The other side of a one-sided disk has at most the ghost of a recording.
		if ghost := views[0].Format != nil && at.Head >= views[0].Format.Heads && !slices.ContainsFunc(t.finds, (*find).named); ghost {
			continue
		}
		if flux && (needed && t.hopeful() || t.open && (needed || at.Whole())) {
			positions = append(positions, at)
		}
	}
	return positions
}

// keepTrusted returns a recovered track, with any sector that the fast clock
// could trust and the slow one could not.
func keepTrusted(deep, fast *track) *track {
	if fast == nil {
		return deep
	}
	merged := *deep
	merged.finds = slices.Clone(deep.finds)
	for _, f := range fast.finds {
		if f.header == nil || !f.Status.Trusted() {
			continue
		}
		i := slices.IndexFunc(merged.finds, func(o *find) bool {
			return o.Arc.Contains(fraction((f.Arc.Start+f.Arc.End)/2)) && o.Encoding == f.Encoding
		})
		if i < 0 {
			merged.finds = append(merged.finds, f)
		} else if o := merged.finds[i]; o.header == nil || !o.Status.Trusted() {
			merged.finds[i] = f
		}
	}
	return &merged
}
