package track

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/internal/angle"
	"halftrack/formats/recovery"
)

// A ratedPass is a pass of a slot, with how well it read by itself.
type ratedPass struct {
	recovery.Pass
	faults int
	jitter float64
}

// passes lists every pass of a slot, so many cells long, in some of the fitted
// reads. The best comes first.
func (rec *recording) passes(k *slot, set readSet, length int) []recovery.Pass {
	var rated []ratedPass
	hasWholePass := slices.ContainsFunc(k.reads, func(r *sectorRead) bool { return !r.joined })
	for i, fit := range rec.fits {
		if fit == nil || len(rec.anchors[i]) == 0 {
			continue
		}
		read := &rec.track.Reads[i]
		for turn := range len(read.Turns) - 1 {
			if !set.has(i, turn) {
				break
			}
			p := rec.locatePass(k, i, turn)
			end := p.From + length - rec.codec.MaxGap
			// Without an index, the join of a read's end to its start is a last resort.
			needlessJoin := fit.Time(end) > rec.lengthNS[i] && hasWholePass && !read.Indexed && p.Guessed
			if fit.Time(p.From) > rec.lengthNS[i] || needlessJoin {
				continue
			}
			p.jitter, _ = fit.Timing(p.From, p.From+length)
			if end > fit.Len {
				p.jitter++ // cut short, so it comes last
			}
			p.From -= leadCells
			rated = append(rated, p)
		}
	}
	slices.SortStableFunc(rated, func(a, b ratedPass) int {
		return cmp.Or(cmp.Compare(a.faults, b.faults), cmp.Compare(a.jitter, b.jitter))
	})
	passes := make([]recovery.Pass, len(rated))
	for i, p := range rated {
		passes[i] = p.Pass
	}
	return passes
}

// locatePass finds where a slot's header starts in one revolution of a read:
// where it was read, or else where its angle says.
func (rec *recording) locatePass(k *slot, i, turn int) ratedPass {
	read, fit := &rec.track.Reads[i], rec.fits[i]
	firstShift := rec.anchors[i][0].shift
	ns := timeAt(read, turn, angle.Normal(k.angle-firstShift))
	ns += angle.Signed(firstShift-rec.shiftAt(i, ns)) * read.TurnNS()
	p := ratedPass{Pass: recovery.Pass{Read: fit, From: fit.CellAt(ns), Guessed: true}, faults: math.MaxInt}
	for _, r := range k.reads {
		if r.read != i || math.Abs(r.startNS-ns) >= read.TurnNS()/4 {
			continue
		}
		p.From = fit.CellAt(r.startNS)
		p.Guessed = r.header == nil
		if r.data != nil && r.header != nil && !r.joined {
			p.faults = r.data.faults + r.header.faults
		}
	}
	return p
}
