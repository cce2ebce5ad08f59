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
	// Filler is often legal code a cell off too, so a field must start at a sure mark.
	marked := merged.data != nil && merged.data.Kind == encoding.DataMark
	if !marked && merged.header != nil {
		if worn := s.wornMark(&sc, merged.header.end); worn != nil {
			merged.data, marked = worn, true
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
		data.trusted = data.trusted && marked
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

// wornMark reads the data field after a header whose data mark has a few wrong
// cells, or returns nil if nothing there is plainly that mark.
func (s *session) wornMark(sc *scanner, headerEnd int) *fieldRead {
	const mostWrong, margin = 3, 2
	if s.model == nil {
		return nil
	}
	best, least, next := 0, 32, 32
	for at := headerEnd; at <= headerEnd+s.codec.MaxGap; at++ {
		wrong := bits.OnesCount32(uint32(sc.cells.Peek(at-32)>>32) ^ s.model.before)
		if next = min(next, max(wrong, least)); wrong < least {
			best, least = at, wrong
		}
	}
	if least > mostWrong || next < least+margin {
		return nil
	}
	mark := encoding.Mark{Kind: encoding.OddMark, Sync: best - 32, Field: best, Tag: s.model.Tag}
	return sc.field(mark, s.codec.Data(sc.size, mark.Tag))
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
	altered := merged.Kind == encoding.OddMark && signOf(e, merged.Field-32, merged.Field+32).deliberate() &&
		!slices.ContainsFunc(k.sightings, func(o *sighting) bool { return part(o) != nil && part(o).Kind != encoding.OddMark })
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
