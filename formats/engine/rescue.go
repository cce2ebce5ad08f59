package engine

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/encoding"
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

// rescue combines all passes of a slot and decodes what its header and data
// verdicts leave open. It returns how the signal looks.
func (s *session) rescue(k *slot, header, data *verdict) look {
	size := s.size
	if header.valid {
		size = s.codec.Parse(header.symbols).Size
	}
	field := s.codec.Data(size, 0)
	length := headerCells(s.codec) + s.codec.MaxGap + field.Symbols*field.Code.Width + 96
	passes := s.passages(k, length)
	if len(passes) == 0 {
		return lookOf(*header, *data, len(k.sightings))
	}
	e := s.combiner.Combine(passes, leadCells+length, field.Code)
	start := e.CellAt(passes[0].Read.Time(passes[0].From + leadCells))
	sc := scanner{codec: s.codec, cells: &e.Cells, time: e, size: size}
	var merged sighting
	reach := float64(s.codec.MaxGap+headerCells(s.codec)) * e.CellNS
	for _, o := range sc.scan() {
		if o.header != nil && math.Abs(o.startNS-e.Time(start)) < leadCells*e.CellNS || o.header == nil && merged.data == nil && o.startNS-e.Time(start) < reach {
			merged.header, merged.data = cmp.Or(merged.header, o.header), o.data
		}
	}
	// A mark that the vote lost may still stand in the best pass.
	for _, o := range k.sightings {
		if s.fits[o.read] == passes[0].Read && math.Abs(o.startNS-e.Time(start)) < reach {
			merged.header, merged.data = borrow(&sc, e, merged.header, o.header), borrow(&sc, e, merged.data, o.data)
		}
	}
	if !header.trusted && merged.header != nil {
		s.improve(header, e, merged.header, k, func(o *sighting) *fieldRead { return o.header })
	}
	if !data.trusted && merged.data != nil {
		s.improve(data, e, merged.data, k, func(o *sighting) *fieldRead { return o.data })
		if !data.valid && merged.data.field.Cyclic {
			bridge(data, e, merged.data)
		}
	}
	from, to := start+headerCells(s.codec), start+length-s.codec.MaxGap
	if merged.data != nil {
		from, to = merged.data.Field, merged.data.end
	}
	if merged.header != nil {
		start = merged.header.Field
	}
	return look{header: signOf(e, start, start+headerCells(s.codec)), data: signOf(e, from, to)}
}

// borrow reads a field of the evidence at the place where one pass has its
// mark, unless the evidence has a proper mark of its own.
func borrow(sc *scanner, e *recovery.Evidence, own, other *fieldRead) *fieldRead {
	if other == nil || own != nil && (own.Kind != encoding.OddMark || other.Kind == encoding.OddMark) {
		return own
	}
	mark := other.Mark
	mark.Field = max(e.CellAt(other.startNS), 1)
	mark.Sync = mark.Field - (other.Field - other.Sync)
	return sc.field(mark, other.field)
}

// improve replaces a verdict with that of the combined evidence.
func (s *session) improve(v *verdict, e *recovery.Evidence, merged *fieldRead, k *slot, part func(*sighting) *fieldRead) {
	tail := merged.field.Tail
	if !s.tails || merged.field == s.codec.Header {
		tail = nil
	}
	result := s.trellis.Decode(e, merged.Field, merged.field, tail)
	method := "one read, corrected"
	if n := bits.OnesCount32(e.Used); n > 1 {
		method = fmt.Sprintf("%d reads combined", n)
	}
	if result == nil || !result.Valid {
		// A pass that was valid by itself stays the best guess, untrusted.
		if !v.valid {
			*v = verdict{read: merged, symbols: merged.symbols, valid: merged.valid, method: method}
		}
		if v.risk = 1; result != nil {
			v.rivals = append([][]byte{result.Symbols}, result.Rivals...)
		}
		return
	}
	*v = verdict{
		read: merged, symbols: result.Symbols, valid: true, trusted: result.Trusted,
		risk: result.Risk, rivals: result.Rivals, method: method,
	}
	var others []*fieldRead
	for _, o := range k.sightings {
		if f := part(o); f != nil && f.valid && !bytes.Equal(f.symbols, v.symbols) {
			others = append(others, f)
		}
	}
	// A cleanly recorded wrong mark is deliberate, and the drive would refuse it.
	altered := merged.Kind == encoding.OddMark && signOf(e, merged.Field-32, merged.Field+32).deliberate()
	if altered || contradicted(v.symbols, others) {
		v.trusted = false
	}
}

// bridge tries the one guess that damage within a run of filler hides more filler.
func bridge(v *verdict, e *recovery.Evidence, merged *fieldRead) {
	field := merged.field
	cells, share := e.Bridge(merged.Field, field.Symbols*field.Code.Width)
	if cells == nil {
		return
	}
	symbols := make([]byte, field.Symbols)
	if _, faults := field.Code.Read(cells, 1, symbols); faults == 0 && field.Syndrome(symbols) == 0 {
		*v = verdict{
			read: merged, symbols: symbols, valid: true, trusted: true, risk: share * math.Exp2(-float64(field.CheckBits)),
			method: "a repeating pattern carried across the damage and confirmed by the CRC",
		}
	}
}

// contradicted reports whether other valid passes speak against some symbols.
// One noisy pass in 64 passes a checksum by luck, so it takes two of these:
// the pass is clean, another agrees with it, it differs too widely to be a misreading.
func contradicted(symbols []byte, others []*fieldRead) bool {
	for _, f := range others {
		differences := 0
		for j := range min(len(symbols), len(f.symbols)) {
			if symbols[j] != f.symbols[j] {
				differences++
			}
		}
		seconded := slices.ContainsFunc(others, func(o *fieldRead) bool { return o != f && bytes.Equal(o.symbols, f.symbols) })
		if wide := differences > 12; f.clean() && (wide || seconded) || wide && seconded {
			return true
		}
	}
	return false
}
