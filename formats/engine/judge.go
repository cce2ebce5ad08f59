package engine

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// A pass is clean if its timing errors, in cells, stay under these. To be
// misread, a transition would then have had to stray by five times the jitter.
const cleanJitter, cleanWorst = 0.12, 0.38

func (f *fieldRead) clean() bool { return f.jitter < cleanJitter && f.worst < cleanWorst }

// A verdict is the outcome for one field of one sector.
type verdict struct {
	// read is the field as some pass, or the combined passes, gave it; it is nil
	// if the field was never found. symbols may improve on its own.
	read           *fieldRead
	symbols        []byte
	valid, trusted bool
	risk           float64
	rivals         [][]byte
	method         string
}

// poll gives the verdict of the passes as they stand. It trusts a field only
// if the valid passes all agree, are not outnumbered, and one is clean.
func (s *session) poll(reads []*fieldRead, exact bool) verdict {
	if len(reads) == 0 {
		return verdict{}
	}
	best, votes, valid := reads[0], 0, 0
	for _, f := range reads {
		if !f.valid {
			continue
		}
		valid++
		n := 0
		for _, other := range reads {
			if other.valid && bytes.Equal(f.symbols, other.symbols) {
				n++
			}
		}
		if n > votes || n == votes && s.flawless(f) && !s.flawless(best) {
			best, votes = f, n
		}
	}
	if valid == 0 {
		best = slices.MinFunc(reads, func(a, b *fieldRead) int {
			return cmp.Or(cmp.Compare(a.faults, b.faults), cmp.Compare(a.jitter, b.jitter))
		})
	}
	v := verdict{read: best, symbols: best.symbols, valid: best.valid, method: "read directly"}
	// One pass can lose a transition with no trace in its timing, so on a track
	// that shows any damage it needs a closer look.
	enough := exact || votes >= 2 && 2*votes >= len(reads) || len(reads) == 1 && s.calm
	v.trusted = v.valid && votes == valid && enough && s.flawless(best)
	return v
}

// flawless reports whether a valid pass has nothing to raise a doubt.
func (s *session) flawless(f *fieldRead) bool {
	if f.field == s.codec.Header {
		// So short a field shares its timing with the write splice after it.
		return f.jitter < cleanJitter && f.Kind != encoding.OddMark
	}
	return f.clean() && f.Kind != encoding.OddMark && (f.tail || !s.tails)
}

// usable drops the passes that join a read's end to its start, where they
// failed and a whole pass exists.
func usable(sightings []*sighting) []*sighting {
	if !slices.ContainsFunc(sightings, func(o *sighting) bool { return !o.joined && o.data != nil }) {
		return sightings
	}
	return slices.DeleteFunc(slices.Clone(sightings), func(o *sighting) bool { return o.joined && (o.data == nil || !o.data.valid) })
}

// judge gives the verdict on a slot, or nil if it holds no sector after all.
func (s *session) judge(k *slot) *find {
	k.sightings = usable(k.sightings)
	var headers, fields []*fieldRead
	exact, blank := true, false
	for _, o := range k.sightings {
		if o.header != nil {
			headers = append(headers, o.header)
		}
		if o.data != nil {
			fields = append(fields, o.data)
		}
		exact, blank = exact && s.track.reads[o.read].Bits != nil, blank || o.blank
	}
	exact = exact && len(k.sightings) > 0
	header, data := s.poll(headers, exact), s.poll(fields, exact)
	blank = blank && data.read == nil
	look := lookOf(header, data, len(k.sightings))
	if !exact && (!header.trusted || !data.trusted && !blank) {
		if s.deep {
			look = s.rescue(k, &header, &data)
		} else {
			s.open = true
		}
	}
	if !header.valid && (data.read == nil || data.read.faults > data.read.field.Symbols/8 && !data.valid) {
		return nil
	}
	f := s.describe(k, header, data)
	s.rule(f, header, data, look)
	if blank && data.read == nil && header.valid {
		f.Status, f.Fault, f.Cause = disk.Unwritten, disk.NoFault, ""
	}
	if f.joined && f.Status.Trusted() {
		f.Method = "end of the read joined to its start"
		if !exact && data.read.field.CheckBits < 16 && !s.seamFits(k, data.read) {
			f.Status, f.Fault, f.Cause = disk.Doubtful, disk.DataChecksum, disk.NotCaptured
		}
	}
	return f
}

// rule sets a sector's status, fault and diagnosis from the verdicts on its fields.
func (s *session) rule(f *find, header, data verdict, look look) {
	switch {
	case data.trusted:
		f.Status = disk.Recovered
		agreeing := 0
		for _, r := range f.Reads {
			if r.Valid && r.Agrees {
				agreeing++
			}
		}
		if 2*agreeing >= len(f.Reads) && agreeing > 0 {
			f.Status = disk.Good
		}
	case data.read == nil || data.read.Kind == encoding.OddMark:
		f.Status, f.Fault = disk.Bad, disk.NoData
	case data.valid:
		f.Status, f.Fault = disk.Doubtful, disk.DataChecksum
	default:
		f.Status, f.Fault = disk.Bad, disk.DataChecksum
	}
	if !data.trusted {
		f.Cause = look.data.cause(data)
	}
	if header.trusted {
		return
	}
	// Where the header is merely worn, the sector's place may yet vouch for it.
	f.header = nil
	if header.read != nil && look.header.deliberate() {
		f.Status, f.Fault, f.Cause = disk.Bad, disk.HeaderChecksum, look.header.cause(header)
		if header.read.Kind == encoding.OddMark {
			f.Fault = disk.NoHeader
		}
	}
}

// describe fills in what a sector holds and where it lies.
func (s *session) describe(k *slot, header, data verdict) *find {
	f := &find{angle: k.angle}
	f.Encoding, f.Placed, f.ID, f.Risk, f.Method = s.codec.Encoding, true, -1, data.risk, data.method
	size := s.size
	if header.valid {
		parsed := s.codec.Parse(header.symbols)
		f.header, f.Address, f.ID, size = &parsed, &parsed.Address, parsed.ID, parsed.Size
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

// seamFits reports whether joining a read's end to its start lost and doubled
// nothing: the field ends as another on the track does, and either the join is
// at the index or the next sector comes when it should.
func (s *session) seamFits(k *slot, data *fieldRead) bool {
	endsAlike := func(o *sighting) bool { return !o.joined && o.data != nil && o.data.after == data.after }
	if !slices.ContainsFunc(s.slots, func(other *slot) bool { return slices.ContainsFunc(other.sightings, endsAlike) }) {
		return false
	}
	if slices.ContainsFunc(k.sightings, func(o *sighting) bool { return s.track.reads[o.read].Indexed }) {
		return true
	}
	next := s.slots[(slices.Index(s.slots, k)+1)%len(s.slots)]
	return math.Abs(fraction(next.angle-k.angle)/s.spacing()-1) < 0.01
}
