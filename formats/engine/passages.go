package engine

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/recovery"
)

// leadCells of track before a header are taken in with it, for the clock to
// settle on and for the passes to be lined up by.
const leadCells = 320

// A passage is a pass of a slot, with how well it read by itself.
type passage struct {
	recovery.Pass
	faults int
	jitter float64
}

// passages lists every pass of a slot in the fitted reads, the best first.
func (s *session) passages(k *slot, length int) []recovery.Pass {
	var list []passage
	whole := slices.ContainsFunc(k.sightings, func(o *sighting) bool { return !o.joined })
	for i, fit := range s.fits {
		r := &s.track.reads[i]
		if fit == nil || len(s.anchors[i]) == 0 {
			continue
		}
		for turn := range len(r.Turns) - 1 {
			ns := timeAt(r, turn, fraction(k.angle-s.anchors[i][0].shift))
			ns += wrapped(s.anchors[i][0].shift-s.shiftAt(i, ns)) * r.TurnNS()
			p := passage{Pass: recovery.Pass{Read: fit, From: fit.CellAt(ns), Guessed: true}, faults: math.MaxInt}
			for _, o := range k.sightings {
				if o.read == i && math.Abs(o.startNS-ns) < r.TurnNS()/4 {
					p.From, p.Guessed = fit.CellAt(o.startNS), o.header == nil
					if o.data != nil && o.header != nil && !o.joined {
						p.faults = o.data.faults + o.header.faults
					}
				}
			}
			// Without an index, the join of a read's end to its start is a last resort.
			if fit.Time(p.From) > s.lengthNS[i] || fit.Time(p.From+length-s.codec.MaxGap) > s.lengthNS[i] && whole && !r.Indexed && p.Guessed {
				continue
			}
			if p.jitter, _ = fit.Timing(p.From, p.From+length); p.From+length-s.codec.MaxGap > fit.Len {
				p.jitter++
			}
			p.From -= leadCells
			list = append(list, p)
		}
	}
	slices.SortStableFunc(list, func(a, b passage) int {
		return cmp.Or(cmp.Compare(a.faults, b.faults), cmp.Compare(a.jitter, b.jitter))
	})
	passes := make([]recovery.Pass, len(list))
	for i, p := range list {
		passes[i] = p.Pass
	}
	return passes
}
