package engine

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// A pass is clean if its timing errors, in cells, stay under these. To be
// misread, a transition would then have had to stray twice as far as any did.
const cleanJitter, cleanWorst = 0.12, 0.32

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
	if header.read != nil && (!header.valid || header.read.Kind == encoding.OddMark) && look.header.deliberate() {
		f.Status, f.Fault, f.Cause = disk.Bad, disk.HeaderChecksum, look.header.cause(header)
		if header.read.Kind == encoding.OddMark {
			f.Fault = disk.NoHeader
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
