package master

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/angle"
)

// The tuned constants of repair, in cells. Guarded by TestOnlyDamagedSymbolsAreRepaired.
const (
	// markCells is how much of a lost mark is written again: an Apple II prologue,
	// or a 1541's block ID with enough sync. An MFM mark needs all of its own.
	markCells = 24
	// nearReach is how far a field may lie from where an intact neighbour puts it,
	// since each was written at another time, and maxSlip how much a field's length
	// may be off where the clock slipped in it.
	nearReach, maxSlip = 160, 48
)

// repairBest returns the revolution that agrees best with the verdicts on a
// track's sectors, with the others repaired.
func repairBest(d *disk.Disk, t *disk.Track, choices []revolution) revolution {
	codec := codecs.ForScheme(t.Scheme())
	if codec == nil {
		return choices[0]
	}
	var best revolution
	var wrong []*disk.Sector
	for i, choice := range choices {
		missed := misstated(t, codec, choice)
		if i == 0 || len(missed) < len(wrong) {
			best, wrong = choice, missed
		}
	}
	if len(wrong) == 0 {
		return best
	}
	r := repairer{d: d, t: t, codec: codec, revolution: best}
	// A repair can bring a neighbour's mark to light, or move it, so go round twice.
	for range 2 {
		for _, s := range wrong {
			r.repair(s)
		}
		wrong = misstated(t, codec, r.revolution)
	}
	if len(wrong) > 0 && ordinary(t) {
		// So little is left of an ordinary track that it is better written afresh.
		return revolution{Bits: encode(d, t)}
	}
	return r.revolution
}

// A repairer mends the damaged symbols of one revolution's sectors. Marks, gaps
// and all else stay as they were recorded.
type repairer struct {
	d     *disk.Disk
	t     *disk.Track
	codec *encoding.Codec
	revolution
}

func (r *repairer) repair(s *disk.Sector) {
	read := readBack(r.codec, r.Bits)
	if !s.Status.Trusted() {
		r.spoil(s, read)
		return
	}
	model, cells := r.model(s)
	if model.dataAt < 0 || model.headerAt < 0 {
		return
	}
	symbols := model.symbols
	if len(s.Symbols) == len(symbols) {
		symbols = s.Symbols // with any bits that the payload does not use
	}
	if mostHaveEpilogue(read) {
		symbols = slices.Concat(symbols, model.field.Tail)
	}
	headerAt, dataAt, reach := r.expect(s, read, model)
	found := r.nearest(read, headerAt, dataAt, reach)
	lead := dataAt - headerAt
	if found.dataAt >= 0 {
		dataAt = found.dataAt
		headerAt, reach = dataAt-lead, nearReach
	} else if found.headerAt >= 0 {
		dataAt, reach = found.headerAt+lead, nearReach
	}
	// The header comes first, and keeps its length, so that the data does not move.
	if found.header == nil || found.header.ID != s.ID {
		if found.headerAt >= 0 {
			headerAt, reach = found.headerAt, 0
		}
		r.overwrite(cells, model.headerAt, r.codec.HeaderCells()+r.codec.Header.Code.Width, headerAt, reach)
	}
	if found.dataAt < 0 {
		dataAt = r.overwrite(cells, model.dataAt, 0, dataAt, min(reach, max(lead-r.codec.HeaderCells()-markCells, 0)))
	}
	r.repairField(dataAt, model.field.Code, symbols)
}

// model writes a sector afresh, and reads it back for the places of its parts.
func (r *repairer) model(s *disk.Sector) (readSector, *encoding.Cells) {
	fresh := &disk.Bits{}
	fill(fresh, r.codec, 8)
	writeSector(fresh, r.d, r.codec, s, len(r.t.Sectors)-slices.Index(r.t.Sectors, s), false)
	fill(fresh, r.codec, 8)
	read := readBack(r.codec, fresh)
	if len(read) == 0 {
		return readSector{headerAt: -1, dataAt: -1}, nil
	}
	return read[0], encoding.Ring(fresh, fresh.Len)
}

// expect returns where a sector's fields should start, and how far off that may
// be. Angles and cells drift apart when the drive's speed varies, so the nearest
// intact sector corrects them.
func (r *repairer) expect(s *disk.Sector, read []readSector, model readSector) (headerAt, dataAt, reach int) {
	endOf := func(s *disk.Sector) int { return int(angle.Normal(s.Arc.End+r.shift) * float64(r.Len)) }
	drift, lead := 0, model.dataAt-model.headerAt
	reach = r.Len / 80
	nearest := math.Inf(1)
	for _, other := range r.t.Sectors {
		distance := math.Abs(angle.Signed(other.Arc.End - s.Arc.End))
		if other == s || !other.Placed || distance >= nearest {
			continue
		}
		i := slices.IndexFunc(read, func(found readSector) bool { return found.gives(other) })
		if i >= 0 {
			nearest = distance
			drift, lead = r.between(endOf(other), read[i].dataEnd), read[i].dataAt-read[i].headerAt
			reach = nearReach + int(distance*float64(r.Len))/40
		}
	}
	dataAt = endOf(s) + drift - (model.dataEnd - model.dataAt)
	return dataAt - lead, dataAt, reach
}

// between returns the cells from one place to another, the shorter way round.
func (r *repairer) between(from, to int) int {
	return int(math.Round(angle.Signed(float64(to-from)/float64(r.Len)) * float64(r.Len)))
}

// nearest returns the sector that has a mark within reach of where one is expected.
func (r *repairer) nearest(read []readSector, headerAt, dataAt, reach int) readSector {
	best := readSector{headerAt: -1, dataAt: -1}
	for _, s := range read {
		distance := r.between(dataAt, s.dataAt)
		if s.dataAt < 0 {
			distance = r.between(headerAt, s.headerAt)
		}
		if max(distance, -distance) < reach {
			best, reach = s, max(distance, -distance)
		}
	}
	return best
}

// cells returns the revolution unrolled, and the cell in it that stands for one of the revolution.
func (r *repairer) cells(at int) (*encoding.Cells, int) {
	return encoding.Ring(r.Bits, 3*r.Len+256), (at%r.Len+r.Len)%r.Len + r.Len
}

// overwrite copies a mark and so many cells of its field from the model, to where
// they fit best within reach of a cell. It returns where the field then starts.
func (r *repairer) overwrite(model *encoding.Cells, field, length, near, reach int) int {
	mark := markCells
	if r.codec.Header.Code.MinRun > 1 {
		mark = 64 + 16
	}
	mark = min(mark, field-1)
	cells, near := r.cells(near)
	at := bestFit(cells, near-mark, reach, model, field-mark, mark+96)
	fresh := &disk.Bits{}
	model.CopyTo(fresh, field-mark, field+length)
	r.replace(at, at+fresh.Len, fresh)
	return at + mark
}

// bestFit returns the cell, within reach of one, from which some cells differ
// least from a length of a pattern. Of near equals it takes the nearest.
func bestFit(cells *encoding.Cells, near, reach int, pattern *encoding.Cells, from, length int) int {
	best, least := near, math.MaxInt
	for at := max(near-reach, 0); at <= near+reach; at++ {
		cost := max(at-near, near-at)
		for i := 0; i < length; i += 64 {
			cost += 16 * bits.OnesCount64((cells.Peek(at+i)^pattern.Peek(from+i))>>max(64-(length-i), 0))
		}
		if cost < least {
			best, least = at, cost
		}
	}
	return best
}

// repairField makes the field that starts at a cell spell some symbols. It
// changes nothing before the first wrong one, and nothing after the field.
func (r *repairer) repairField(at int, code *encoding.Code, symbols []byte) {
	cells, at := r.cells(at)
	one := make([]byte, 1)
	for len(symbols) > 0 {
		end, faults := code.Read(cells, at, one)
		if faults > 0 || one[0] != symbols[0] {
			break
		}
		at, symbols = end, symbols[1:]
	}
	if len(symbols) == 0 {
		return
	}
	// The cell before the damage is kept, since an MFM word depends on it.
	at--
	fresh := &disk.Bits{}
	cells.CopyTo(fresh, at, at+1)
	code.Write(fresh, symbols...)
	// The clock may have slipped in the damage, so find where the field now ends.
	last := min(fresh.Len, 128)
	end := bestFit(cells, at+fresh.Len-last, min(maxSlip, fresh.Len/4), encoding.Ring(fresh, fresh.Len), fresh.Len-last, last) + last
	r.replace(at, end, fresh)
}

// spoil changes the last symbol of each field that passes for a sector, so that it does not.
func (r *repairer) spoil(s *disk.Sector, read []readSector) {
	for _, found := range read {
		if found.whole() && found.header.ID == s.ID {
			symbols := slices.Clone(found.symbols)
			symbols[len(symbols)-1] ^= byte(found.field.Code.Values / 2)
			r.repairField(found.dataAt, found.field.Code, symbols)
			return
		}
	}
}

// replace puts fresh cells in place of a stretch, which may cross the loop point.
func (r *repairer) replace(from, to int, fresh *disk.Bits) {
	length := to - from
	if length >= r.Len {
		return
	}
	from %= r.Len
	// The loop is built from the fresh cells on, and then turned back.
	turned := &disk.Bits{}
	encoding.Ring(fresh, fresh.Len).CopyTo(turned, 0, fresh.Len)
	encoding.Ring(r.Bits, 2*r.Len).CopyTo(turned, from+length, from+r.Len)
	origin := turned.Len - from
	if from+length > r.Len {
		origin = r.Len - from
	}
	out := &disk.Bits{CellNS: r.CellNS * float64(r.Len) / float64(turned.Len), ByteCellNS: r.ByteCellNS, Splice: r.Splice % turned.Len}
	encoding.Ring(turned, 2*turned.Len).CopyTo(out, origin, origin+turned.Len)
	r.Bits = out
}
