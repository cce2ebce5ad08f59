package track

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
)

// usualMark is the data mark that [disk.Sector.Mark] leaves out.
const usualMark = 0xFB

// describe fills in what a sector holds and where it lies.
func (rec *recording) describe(k *slot, header, data verdict) *Sector {
	s := &Sector{
		Sector:     disk.Sector{Encoding: rec.codec.Encoding, Placed: true, ID: -1, Risk: data.risk, Method: data.method},
		HeaderSeen: header.read != nil,
		headerRisk: header.risk,
	}
	size := rec.size
	if header.valid {
		parsed := rec.codec.Parse(header.symbols)
		s.Header, s.Candidate = &parsed, &parsed
		s.Address = &parsed.Address
		s.ID = parsed.ID
		size = parsed.Size
	}
	if data.read == nil {
		s.Data = make([]byte, size)
	} else {
		s.Data, s.Tags = data.read.field.Payload(data.symbols)
		s.Symbols = slices.Clone(data.symbols)
		if data.read.Tag != usualMark {
			s.Mark = data.read.Tag
		}
	}
	if header.valid && s.Header.Label != [16]byte{} {
		s.Tags = s.Header.Label[:]
	}
	first := slices.IndexFunc(rec.cellNS, func(ns float64) bool { return ns > 0 })
	if len(k.reads) > 0 {
		first = k.reads[0].read
	}
	s.CellsPerTurn = rec.track.Reads[first].TurnNS() / rec.cellNS[first]
	rec.place(s, k, header.read, data.read)
	rec.listReads(s, k, data)
	if !data.trusted && data.read != nil {
		listCandidates(s, k, data)
	}
	return s
}

// listReads records each pass of a sector, and the sources that they came from.
func (rec *recording) listReads(s *Sector, k *slot, data verdict) {
	s.Joined = data.read != nil && k.onlyJoined()
	s.Reads = slices.Grow(s.Reads, len(k.reads))
	for _, r := range k.reads {
		pass := disk.SectorRead{Read: r.read, Turn: r.turn, Arc: angle.Shift(s.Arc, angle.Signed(r.angle-k.angle))}
		if r.data != nil {
			pass.Valid = r.data.valid
			pass.Agrees = bytes.Equal(r.data.symbols, data.symbols)
			pass.Jitter = r.data.jitter
		}
		s.Reads = append(s.Reads, pass)
		source := rec.track.Reads[r.read].Source
		if !slices.Contains(s.Sources, source) {
			s.Sources = append(s.Sources, source)
		}
	}
}

// place sets a sector's arc and adds its spans to the track.
func (rec *recording) place(s *Sector, k *slot, header, data *fieldRead) {
	// Lengths are taken in cells from the header's start, which is at the slot's angle.
	dataStart := rec.codec.HeaderCells() + rec.codec.MaxGap/3
	for _, r := range k.reads {
		if r.data != nil {
			dataStart = int((r.data.startNS - r.startNS) / rec.cellNS[r.read])
			break
		}
	}
	arc := func(from, to int) disk.Arc {
		return angle.Shift(disk.Arc{End: float64(to-from) / s.CellsPerTurn}, k.angle+float64(from)/s.CellsPerTurn)
	}
	from, to := dataStart, rec.codec.HeaderCells()
	addSpans := func(field *fieldRead, start int, kind disk.SpanKind) {
		if field == nil {
			return
		}
		sync := start - (field.Field - field.Sync)
		from = min(from, sync)
		to = start + field.end - field.Field
		if sync < start {
			rec.track.Spans = append(rec.track.Spans, disk.Span{Arc: arc(sync, start), Kind: disk.SyncSpan})
		}
		rec.track.Spans = append(rec.track.Spans, disk.Span{Arc: arc(start, to), Kind: kind})
	}
	addSpans(header, 0, disk.HeaderSpan)
	addSpans(data, dataStart, disk.DataSpan)
	if data == nil {
		field := rec.codec.Data(len(s.Data), 0)
		room := int(cmp.Or(rec.spacing(), 1)*s.CellsPerTurn) - 2*dataStart
		to = dataStart + min(field.Symbols*field.Code.Width, room)
	}
	s.Arc = arc(from, max(to, from+1))
}

// listCandidates lists the contents that an untrusted sector may have, and the
// bytes in which they differ.
func listCandidates(s *Sector, k *slot, data verdict) {
	const most = 12
	field := data.read.field
	add := func(symbols []byte, valid bool, origin string) {
		content, _ := field.Payload(symbols)
		known := slices.ContainsFunc(s.Candidates, func(c disk.Candidate) bool { return bytes.Equal(c.Data, content) })
		if len(s.Candidates) < most && !known {
			s.Candidates = append(s.Candidates, disk.Candidate{Data: content, Valid: valid, Origin: origin})
		}
	}
	add(data.symbols, data.valid, data.method)
	for _, rival := range data.rivals[:min(len(data.rivals), most/2)] {
		add(rival, field.Syndrome(rival) == 0, "another reading of the timing")
	}
	for _, r := range k.reads {
		if r.data != nil && r.data.field == field {
			add(r.data.symbols, r.data.valid, fmt.Sprintf("read %d, revolution %d", r.read+1, r.turn+1))
		}
	}
	for i, b := range s.Data {
		if slices.ContainsFunc(s.Candidates, func(c disk.Candidate) bool { return c.Data[i] != b }) {
			s.Doubt = append(s.Doubt, i)
		}
	}
}
