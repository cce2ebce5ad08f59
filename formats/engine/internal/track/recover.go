package track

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

// recoverSlot combines all passes of a slot and decodes what its header and
// data verdicts leave open. It returns the statistics of the combined signal.
func (rec *recording) recoverSlot(k *slot, header, data *verdict) sectorSignal {
	size := rec.size
	if header.valid {
		size = rec.codec.Parse(header.symbols).Size
	}
	field := rec.codec.Data(size, 0)
	headerCells := rec.codec.HeaderCells()
	length := headerCells + rec.codec.MaxGap + field.Symbols*field.Code.Width + 96
	passes := rec.passes(k, length)
	if len(passes) == 0 {
		return polledSignal(*header, *data, len(k.reads))
	}
	e := rec.combiner.Combine(passes, leadCells+length, field.Code)
	start := e.CellAt(passes[0].Read.Time(passes[0].From + leadCells))
	sc := scanner{codec: rec.codec, cells: &e.Cells, time: e, size: size}
	combined := rec.findFields(k, &sc, e, start, passes[0].Read)
	// Filler is often legal code a cell off too, so a field must start at a sure mark.
	marked := combined.data != nil && combined.data.Kind == encoding.DataMark
	if !marked && combined.header != nil {
		worn := rec.wornMark(&sc, combined.header.end)
		if worn != nil {
			combined.data = worn
			marked = true
		}
	}
	if !header.trusted && combined.header != nil {
		rec.improve(header, e, combined.header, k, func(r *sectorRead) *fieldRead { return r.header })
	}
	if !data.trusted && combined.data != nil {
		rec.improve(data, e, combined.data, k, func(r *sectorRead) *fieldRead { return r.data })
		if !data.valid && combined.data.field.Cyclic {
			bridge(data, e, combined.data)
		}
		data.trusted = data.trusted && marked
	}
	from, to := start+headerCells, start+length-rec.codec.MaxGap
	if combined.data != nil {
		from, to = combined.data.Field, combined.data.end
	}
	if combined.header != nil {
		start = combined.header.Field
	}
	return sectorSignal{header: combinedSignal(e, start, start+headerCells), data: combinedSignal(e, from, to)}
}

// findFields returns a slot's header and data as the combined passes have them.
// The header is expected at the cell start, and best is the read of the best pass.
func (rec *recording) findFields(k *slot, sc *scanner, e *recovery.Evidence, start int, best *recovery.Read) (combined sectorRead) {
	startNS := e.Time(start)
	reachNS := float64(rec.codec.MaxGap+rec.codec.HeaderCells()) * e.CellNS
	for _, r := range sc.scan() {
		isHeader := r.header != nil && math.Abs(r.startNS-startNS) < leadCells*e.CellNS
		isLoneData := r.header == nil && combined.data == nil && r.startNS-startNS < reachNS
		if isHeader || isLoneData {
			combined.header = cmp.Or(combined.header, r.header)
			combined.data = r.data
		}
	}
	// A mark that the vote lost may still stand in the best pass.
	for _, r := range k.reads {
		if rec.fits[r.read] == best && math.Abs(r.startNS-startNS) < reachNS {
			combined.header = borrowMark(sc, e, combined.header, r.header)
			combined.data = borrowMark(sc, e, combined.data, r.data)
		}
	}
	return combined
}

// borrowMark reads a field of the evidence at the place where one pass has its
// mark, unless the evidence has a proper mark of its own.
func borrowMark(sc *scanner, e *recovery.Evidence, own, other *fieldRead) *fieldRead {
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
func (rec *recording) wornMark(sc *scanner, headerEnd int) *fieldRead {
	if rec.sample == nil {
		return nil
	}
	best, least, runnerUp := 0, 32, 32
	for at := headerEnd; at <= headerEnd+rec.codec.MaxGap; at++ {
		wrong := bits.OnesCount32(uint32(sc.cells.Peek(at-32)>>32) ^ rec.sample.before)
		runnerUp = min(runnerUp, max(wrong, least))
		if wrong < least {
			best, least = at, wrong
		}
	}
	if least > maxWrongMarkCells || runnerUp < least+wornMarkMargin {
		return nil
	}
	mark := encoding.Mark{Kind: encoding.OddMark, Sync: best - 32, Field: best, Tag: rec.sample.Tag}
	return sc.field(mark, rec.codec.Data(sc.size, mark.Tag))
}

// improve replaces a verdict with that of the combined evidence. Part picks the
// same field from a single pass.
func (rec *recording) improve(v *verdict, e *recovery.Evidence, combined *fieldRead, k *slot, part func(*sectorRead) *fieldRead) {
	epilogue := combined.field.Tail
	if !rec.hasEpilogues || combined.field == rec.codec.Header {
		epilogue = nil
	}
	result := rec.trellis.Decode(e, combined.Field, combined.field, epilogue)
	method := "one read, corrected"
	used := bits.OnesCount32(e.Used)
	if used > 1 {
		method = fmt.Sprintf("%d reads combined", used)
	}
	if result == nil || !result.Valid {
		// A pass that was valid by itself stays the best guess, untrusted.
		if !v.valid {
			*v = verdict{read: combined, symbols: combined.symbols, valid: combined.valid, method: method}
		}
		v.risk = 1
		if result != nil {
			v.rivals = append([][]byte{result.Symbols}, result.Rivals...)
		}
		return
	}
	*v = verdict{
		read: combined, symbols: result.Symbols, valid: true, trusted: result.Trusted,
		risk: result.Risk, rivals: result.Rivals, method: method,
	}
	var dissenting []*fieldRead
	properMark := false
	for _, r := range k.reads {
		f := part(r)
		if f != nil && f.valid && !bytes.Equal(f.symbols, v.symbols) {
			dissenting = append(dissenting, f)
		}
		properMark = properMark || f != nil && f.Kind != encoding.OddMark
	}
	// A cleanly recorded wrong mark is deliberate, and the drive would refuse it.
	altered := combined.Kind == encoding.OddMark && !properMark && combinedSignal(e, combined.Field-32, combined.Field+32).deliberate()
	if altered || contradicted(v.symbols, dissenting) {
		v.trusted = false
	}
}

// bridge tries the one guess that damage within a run of filler hides more filler.
func bridge(v *verdict, e *recovery.Evidence, combined *fieldRead) {
	field := combined.field
	cells, share := e.Bridge(combined.Field, field.Symbols*field.Code.Width)
	if cells == nil {
		return
	}
	symbols := make([]byte, field.Symbols)
	_, faults := field.Code.Read(cells, 1, symbols)
	if faults > 0 || field.Syndrome(symbols) != 0 {
		return
	}
	*v = verdict{
		read: combined, symbols: symbols, valid: true, trusted: true, risk: share * math.Exp2(-float64(field.CheckBits)),
		method: "a repeating pattern carried across the damage and confirmed by the CRC",
	}
}

// contradicted reports whether other valid passes speak against some symbols.
// One noisy pass in 64 passes a checksum by luck, so it takes two of these:
// the pass is clean, another agrees with it, it differs too widely to be a misreading.
func contradicted(symbols []byte, dissenting []*fieldRead) bool {
	for _, f := range dissenting {
		differences := 0
		for j := range min(len(symbols), len(f.symbols)) {
			if symbols[j] != f.symbols[j] {
				differences++
			}
		}
		wide := differences > wideDifference
		seconded := slices.ContainsFunc(dissenting, func(other *fieldRead) bool { return other != f && bytes.Equal(other.symbols, f.symbols) })
		if f.clean() && (wide || seconded) || wide && seconded {
			return true
		}
	}
	return false
}
