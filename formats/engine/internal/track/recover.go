package track

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
	"halftrack/formats/recovery"
)

// recoverSlot decodes what the header and data verdicts of a slot leave open,
// and measures the signal if there are passes to combine.
func (rec *recording) recoverSlot(k *slot, header, data *verdict, signal *sectorSignal) {
	all := rec.allReads()
	combined := rec.combine(k, all, header, data)
	if combined == nil {
		return
	}
	*signal = *combined
	k.search = data.search
	if header.trusted && data.trusted {
		return
	}
	size := rec.sizeOf(header)
	rec.tryOtherClocks(k, rec.passes(k, all, rec.sectorCells(size)), size, header, data)
	rec.tryFewerReads(k, header, data)
}

// sizeOf returns the sector size that a header gives, or else the track's usual one.
func (rec *recording) sizeOf(header *verdict) int {
	if header.valid {
		return rec.codec.Parse(header.symbols).Size
	}
	return rec.size
}

// sectorCells is the most cells from the start of a header to the end of its data's epilogue.
func (rec *recording) sectorCells(size int) int {
	field := rec.codec.Data(size, 0)
	return rec.codec.HeaderCells() + rec.codec.MaxGap + field.Symbols*field.Code.Width + trailCells
}

// combine merges the passes of a slot in some reads, and improves its open
// verdicts. It returns the statistics of the signal, or nil if there is no pass.
func (rec *recording) combine(k *slot, set readSet, header, data *verdict) *sectorSignal {
	size := rec.sizeOf(header)
	headerCells, length := rec.codec.HeaderCells(), rec.sectorCells(size)
	passes := rec.passes(k, set, length)
	if len(passes) == 0 {
		return nil
	}
	e := rec.combiner.Combine(passes, leadCells+length, rec.codec.Data(size, 0).Code)
	start := e.CellAt(passes[0].Read.Time(passes[0].From + leadCells))
	sc := scanner{memory: &rec.scanned, codec: rec.codec, cells: &e.Cells, time: e, size: size}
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
		rec.improve(header, e, combined.header, k.fields(headerOf))
	}
	if !data.trusted && combined.data != nil {
		rec.improve(data, e, combined.data, k.fields(dataOf))
		if !data.valid && combined.data.field.Cyclic {
			bridge(data, e, combined.data)
		}
		data.trusted = data.trusted && marked
	}
	from, to := start+headerCells, start+length-rec.codec.MaxGap
	if combined.data != nil {
		from, to = combined.data.Field, combined.data.end
	}
	if set == rec.allReads() && combined.data != nil {
		rec.splits.Add(e, clock.Span{From: from, To: to}, combined.data.valid)
	}
	if combined.header != nil {
		start = combined.header.Field
	}
	return &sectorSignal{header: combinedSignal(e, start, start+headerCells), data: combinedSignal(e, from, to)}
}

// findFields returns a slot's header and data as the combined passes have them.
// The header is expected at the cell start, and best is the read of the best pass.
func (rec *recording) findFields(k *slot, sc *scanner, e *recovery.Evidence, start int, best *recovery.Read) (combined sectorRead) {
	startNS := e.Time(start)
	reachNS := float64(rec.codec.MaxGap+rec.codec.HeaderCells()) * e.CellNS
	combined = rec.sectorAt(sc, startNS, e.CellNS)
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

// improve replaces a verdict with that of the combined evidence. Passes are
// the same field as each pass gave it.
func (rec *recording) improve(v *verdict, e *recovery.Evidence, combined *fieldRead, passes []*fieldRead) {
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
		v.risk, v.search = 1, result
		if result != nil {
			v.rivals = append([][]byte{result.Symbols}, result.Rivals...)
		}
		return
	}
	*v = verdict{
		read: combined, symbols: result.Symbols, valid: true, trusted: result.Trusted,
		risk: result.Risk, rivals: result.Rivals, method: method, search: result,
	}
	properMark := slices.ContainsFunc(passes, func(f *fieldRead) bool { return f.Kind != encoding.OddMark })
	// A cleanly recorded wrong mark is deliberate, and the drive would refuse it.
	altered := combined.Kind == encoding.OddMark && !properMark && combinedSignal(e, combined.Field-32, combined.Field+32).deliberate()
	v.contradicted = contradicted(v.symbols, passes)
	v.trusted = v.trusted && !altered && !v.contradicted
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

// contradicted reports whether valid passes speak against some symbols. One with
// a CRC does. One noisy pass in 64 passes a short checksum by luck, so there it
// takes two of these: the pass is clean, another agrees with it, it differs too
// widely to be a misreading.
func contradicted(symbols []byte, passes []*fieldRead) bool {
	dissenting := slices.DeleteFunc(slices.Clone(passes), func(f *fieldRead) bool { return !f.valid || bytes.Equal(f.symbols, symbols) })
	for _, f := range dissenting {
		differences := 0
		for j := range min(len(symbols), len(f.symbols)) {
			if symbols[j] != f.symbols[j] {
				differences++
			}
		}
		wide := differences > wideDifference
		seconded := slices.ContainsFunc(dissenting, func(other *fieldRead) bool { return other != f && bytes.Equal(other.symbols, f.symbols) })
		if f.hasCRC() || f.clean() && (wide || seconded) || wide && seconded {
			return true
		}
	}
	return false
}
