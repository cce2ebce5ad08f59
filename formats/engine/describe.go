package engine

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// describe fills in what a sector holds and where it lies.
func (s *session) describe(k *slot, header, data verdict) *find {
	f := &find{angle: k.angle, claimRisk: header.risk}
	f.Encoding, f.Placed, f.ID, f.Risk, f.Method = s.codec.Encoding, true, -1, data.risk, data.method
	size := s.size
	if header.valid {
		parsed := s.codec.Parse(header.symbols)
		f.header, f.claim, f.Address, f.ID, size = &parsed, &parsed, &parsed.Address, parsed.ID, parsed.Size
	}
	if data.read == nil {
		f.Data = make([]byte, size)
	} else {
		f.Data, f.Tags = data.read.field.Payload(data.symbols)
		if tag := data.read.Tag; tag != 0xFB {
			f.Mark = tag
		}
	}
	if header.valid && f.header.Label != [16]byte{} {
		f.Tags = f.header.Label[:]
	}
	first := slices.IndexFunc(s.cellNS, func(ns float64) bool { return ns > 0 })
	if len(k.sightings) > 0 {
		first = k.sightings[0].read
	}
	f.cellsPerTurn = s.track.reads[first].TurnNS() / s.cellNS[first]
	s.place(f, k, header.read, data.read)
	f.joined = len(k.sightings) > 0
	for _, o := range k.sightings {
		read := disk.SectorRead{Read: o.read, Turn: o.turn, Arc: shifted(f.Arc, wrapped(o.angle-k.angle))}
		if o.data != nil {
			read.Valid, read.Agrees, read.Jitter = o.data.valid, bytes.Equal(o.data.symbols, data.symbols), o.data.jitter
			f.joined = f.joined && o.joined
		}
		f.Reads = append(f.Reads, read)
		if source := s.track.reads[o.read].Source; !slices.Contains(f.Sources, source) {
			f.Sources = append(f.Sources, source)
		}
	}
	f.joined = f.joined && data.read != nil
	if !data.trusted && data.read != nil {
		s.listCandidates(f, k, data)
	}
	return f
}

func shifted(arc disk.Arc, by float64) disk.Arc {
	start := fraction(arc.Start + by)
	return disk.Arc{Start: start, End: start + min(arc.End-arc.Start, 1)}
}

// place sets a sector's arc and adds its spans to the track.
func (s *session) place(f *find, k *slot, header, data *fieldRead) {
	// Lengths are taken in cells from the header's start, which is at the slot's angle.
	lead := headerCells(s.codec) + s.codec.MaxGap/3
	for _, o := range k.sightings {
		if o.data != nil {
			lead = int((o.data.startNS - o.startNS) / s.cellNS[o.read])
			break
		}
	}
	arc := func(from, to int) disk.Arc {
		return shifted(disk.Arc{End: float64(to-from) / f.cellsPerTurn}, k.angle+float64(from)/f.cellsPerTurn)
	}
	from, to := lead, headerCells(s.codec)
	add := func(field *fieldRead, start int, kind disk.SpanKind) {
		if field == nil {
			return
		}
		sync := start - (field.Field - field.Sync)
		from, to = min(from, sync), start+field.end-field.Field
		if sync < start {
			s.spans = append(s.spans, disk.Span{Arc: arc(sync, start), Kind: disk.SyncSpan})
		}
		s.spans = append(s.spans, disk.Span{Arc: arc(start, to), Kind: kind})
	}
	add(header, 0, disk.HeaderSpan)
	add(data, lead, disk.DataSpan)
	if data == nil {
		field := s.codec.Data(len(f.Data), 0)
		to = lead + min(field.Symbols*field.Code.Width, int(cmp.Or(s.spacing(), 1)*f.cellsPerTurn)-2*lead)
	}
	f.Arc = arc(from, max(to, from+1))
}

// listCandidates lists the contents that an untrusted sector may have, and the
// bytes in which they differ.
func (s *session) listCandidates(f *find, k *slot, data verdict) {
	const most = 12
	field := data.read.field
	add := func(symbols []byte, valid bool, origin string) {
		content, _ := field.Payload(symbols)
		if len(f.Candidates) < most && !slices.ContainsFunc(f.Candidates, func(c disk.Candidate) bool { return bytes.Equal(c.Data, content) }) {
			f.Candidates = append(f.Candidates, disk.Candidate{Data: content, Valid: valid, Origin: origin})
		}
	}
	add(data.symbols, data.valid, data.method)
	for _, rival := range data.rivals[:min(len(data.rivals), most/2)] {
		add(rival, field.Syndrome(rival) == 0, "another reading of the timing")
	}
	for _, o := range k.sightings {
		if o.data != nil && o.data.field == field {
			add(o.data.symbols, o.data.valid, fmt.Sprintf("read %d, revolution %d", o.read+1, o.turn+1))
		}
	}
	for i, b := range f.Data {
		if slices.ContainsFunc(f.Candidates, func(c disk.Candidate) bool { return c.Data[i] != b }) {
			f.Doubt = append(f.Doubt, i)
		}
	}
}
