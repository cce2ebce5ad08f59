package survey

import (
	"sort"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
)

// maxPasses is how many revolutions of a track are looked at. More would cost
// time and hardly change the picture.
const maxPasses = 3

// A pass is one revolution of a track, or the part of it that a read covers.
type pass struct {
	edges           []clock.Edge
	startNS, turnNS float64
	// covered is the stretch of the revolution that was read.
	covered disk.Arc
}

func (p *pass) angle(i int) float64 { return (p.edges[i].NS - p.startNS) / p.turnNS }

func (p *pass) bin(i, bins int) int { return min(max(int(p.angle(i)*float64(bins)), 0), bins-1) }

// passesOf returns the first revolutions of a track. A bit image has one.
func passesOf(t *disk.Track) []pass {
	var passes []pass
	turns := 0.0
	for i := range t.Reads {
		r := &t.Reads[i]
		switch {
		case r.Flux == nil && i == 0 && r.Bits != nil && r.Bits.Len > 0:
			return []pass{bitsPass(r)}
		case r.Flux == nil || len(r.Turns) < 2 || turns > maxPasses-0.5:
		case i == 0 || r.Indexed && t.Reads[0].Indexed: // Without an index, reads need not share angle 0.
			for _, p := range fluxPasses(r, maxPasses-turns) {
				passes, turns = append(passes, p), turns+p.covered.End-p.covered.Start
			}
		}
	}
	return passes
}

// fluxPasses traces about so many turns from the start of a read.
func fluxPasses(r *disk.Read, turns float64) []pass {
	f := *r.Flux
	limit := int64(turns * r.TurnNS() / f.TickNS)
	var ticks int64
	for i := 0; i+1 < len(f.Cells); i += 2 {
		if ticks > limit {
			f.Cells = f.Cells[:i]
			break
		}
		ticks += int64((uint16(f.Cells[i])<<8|uint16(f.Cells[i+1]))-1) + 1
	}
	endNS := float64(ticks) * f.TickNS
	if n := len(f.Index); n > 0 { // A read goes on to its last index even where there is no flux.
		endNS = max(endNS, float64(min(f.Index[n-1], limit))*f.TickNS)
	}
	edges := clock.Trace(&f, r.CellNS)
	from := func(ns float64) int { return sort.Search(len(edges), func(i int) bool { return edges[i].NS >= ns }) }
	var passes []pass
	for i, start := range r.Turns[:len(r.Turns)-1] {
		const sliver = 0.02
		length := r.Turns[i+1] - start
		if covered := (disk.Arc{Start: max(-start/length, 0), End: min((endNS-start)/length, 1)}); length > 0 && covered.End-covered.Start > sliver {
			passes = append(passes, pass{edges[from(start):from(start+length)], start, length, covered})
		}
	}
	return passes
}

func bitsPass(r *disk.Read) pass {
	b := r.Bits
	edges := make([]clock.Edge, 0, b.Len*2/3)
	now, cell, last := 0.0, max(b.CellNS, 1), -1
	for i := range b.Len {
		if i>>3 < len(b.ByteCellNS) {
			cell = b.ByteCellNS[i>>3]
		}
		if b.At(i) == 1 {
			edges, last = append(edges, clock.Edge{NS: now + cell/2, Run: int32(i - last)}), i
		}
		now += cell
	}
	return pass{edges: edges, turnNS: now, covered: disk.Arc{End: 1}}
}

// unmatched calls visit for each transition of p at an angle that other covers
// too, saying whether other lacks it. A transition is known by the runs that
// lead up to it and sought near its angle, so that the two need not be in step.
func (p *pass) unmatched(other *pass, visit func(i int, lacking bool)) {
	const (
		// reach, in turns, allows for a drive whose speed wanders.
		reach     = 0.01
		gramRuns  = 16 // of 4 bits each
		tableBits = 14
	)
	// Each slot holds the last gram with its hash, and where that ended.
	var table [1 << tableBits]struct {
		gram uint64
		at   int
	}
	slot := func(gram uint64) uint64 { return gram * 0x9E3779B97F4A7C15 >> (64 - tableBits) }
	// A collision must not hide a gram, so each has a second slot.
	spare := func(gram uint64) uint64 { return gram * 0xC2B2AE3D27D4EB4F >> (64 - tableBits) }
	var mine, theirs uint64
	next, scale := 0, other.turnNS/p.turnNS
	from, to := other.startNS+other.covered.Start*other.turnNS, other.startNS+other.covered.End*other.turnNS
	reachNS := reach * other.turnNS
	if other.covered.Start > 0 {
		from += reachNS
	}
	if other.covered.End < 1-reach {
		to -= reachNS
	}
	for i, e := range p.edges {
		mine = mine<<4 | uint64(min(e.Run, 15))
		ns := other.startNS + (e.NS-p.startNS)*scale
		for ; next < len(other.edges) && other.edges[next].NS < ns+reachNS; next++ {
			theirs = theirs<<4 | uint64(min(other.edges[next].Run, 15))
			a, b := &table[slot(theirs)], &table[spare(theirs)]
			a.gram, a.at, b.gram, b.at = theirs, next, theirs, next
		}
		// The ends of a revolution are left out, as the index wavers by some cells.
		if i < 2*gramRuns || i >= len(p.edges)-gramRuns || ns < from || ns > to || next == 0 {
			continue
		}
		found := &table[slot(mine)]
		if found.gram != mine {
			found = &table[spare(mine)]
		}
		visit(i, found.gram != mine || other.edges[found.at].NS < ns-reachNS)
	}
}
