package track

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/tuning"
	"halftrack/formats/recovery"
)

// clean reports whether a pass's timing leaves no room for a misreading.
func (f *fieldRead) clean() bool { return f.jitter < tuning.CleanJitter && f.worst < cleanWorst }

const readDirectly = "read directly"

// A verdict is the outcome for one field of one sector.
type verdict struct {
	// read is the field as some pass, or the combined passes, gave it; it is nil
	// if the field was never found. symbols may improve on its own.
	read           *fieldRead
	symbols        []byte
	valid, trusted bool
	// contradicted says that some passes have other valid contents.
	contradicted bool
	risk         float64
	rivals       [][]byte
	// search is the result of recovery, if that ran and found legal code.
	search *recovery.Result
	method string
}

// nearlyTrusted reports whether a verdict falls just short of the limit on risk.
func (v *verdict) nearlyTrusted() bool {
	return !v.trusted && v.valid && !v.contradicted && v.search != nil && v.risk < nearRisk
}

// hasCRC reports whether a field has a checksum that can vouch for it alone.
// A misreading must be legal code too, and then passes once in 65,536 or less.
func (f *fieldRead) hasCRC() bool {
	return f.field.Cyclic && f.field.CheckBits >= tuning.StrongCheckBits && f.Kind != encoding.OddMark
}

// poll gives the verdict of the passes as they stand. It trusts a field only if
// the valid passes all agree, and they have a CRC or are enough without one.
// Exact says that they come from a bit image, which reads alike every time.
func (rec *recording) poll(passes []*fieldRead, exact bool) verdict {
	if len(passes) == 0 {
		return verdict{}
	}
	valid := slices.DeleteFunc(slices.Clone(passes), func(f *fieldRead) bool { return !f.valid })
	if len(valid) == 0 {
		best := slices.MinFunc(passes, func(a, b *fieldRead) int {
			return cmp.Or(cmp.Compare(a.faults, b.faults), cmp.Compare(a.jitter, b.jitter))
		})
		return verdict{read: best, symbols: best.symbols, method: readDirectly}
	}
	best, votes := rec.commonest(valid)
	trusted := votes == len(valid) && (best.hasCRC() || rec.enough(valid, len(passes), exact))
	return verdict{read: best, symbols: best.symbols, valid: true, trusted: trusted, method: readDirectly}
}

// commonest returns the best of the passes whose contents occur most often.
func (rec *recording) commonest(passes []*fieldRead) (best *fieldRead, votes int) {
	for _, f := range passes {
		agreeing := 0
		for _, other := range passes {
			if bytes.Equal(f.symbols, other.symbols) {
				agreeing++
			}
		}
		if agreeing > votes || agreeing == votes && rec.flawless(f) && !rec.flawless(best) {
			best, votes = f, agreeing
		}
	}
	return best, votes
}

// enough reports whether some valid passes that agree, out of a total, bear out
// a short checksum. One must be flawless. A pass can lose a transition with no
// trace in its timing, so it stands alone only if its read shows no damage.
func (rec *recording) enough(agreeing []*fieldRead, total int, exact bool) bool {
	flawless := 0
	for _, f := range agreeing {
		if !rec.flawless(f) {
			continue
		}
		if exact || !f.inDamagedRead {
			return true
		}
		flawless++
	}
	return flawless >= 2 || flawless == 1 && len(agreeing) >= 2 && 2*len(agreeing) >= total
}

// flawless reports whether a valid pass has nothing to raise a doubt.
func (rec *recording) flawless(f *fieldRead) bool {
	if f.Kind == encoding.OddMark {
		return false
	}
	if f.field == rec.codec.Header {
		// So short a field shares its timing with the write splice after it.
		return f.jitter < tuning.CleanJitter
	}
	// False pulses can land near cells, and two such faults can cancel in the checksum.
	if f.inDamagedRead && f.worstError > hidesPair {
		return false
	}
	return f.clean() && (f.hasEpilogue || !rec.hasEpilogues)
}

// usable drops the passes that join a read's end to its start, where a whole pass
// exists and they failed. A join that gains a cell can pass a short checksum by
// luck, so there it has also failed if it differs from a whole pass that is valid.
func usable(reads []*sectorRead) []*sectorRead {
	if !slices.ContainsFunc(reads, func(r *sectorRead) bool { return !r.joined && r.data != nil }) {
		return reads
	}
	return slices.DeleteFunc(slices.Clone(reads), func(r *sectorRead) bool {
		refutes := func(whole *sectorRead) bool {
			return !whole.joined && whole.data != nil && whole.data.valid && !bytes.Equal(whole.data.symbols, r.data.symbols)
		}
		return r.joined && (r.data == nil || !r.data.valid || !r.data.hasCRC() && slices.ContainsFunc(reads, refutes))
	})
}

// judge gives the verdict on a slot, or nil if it holds no sector after all.
func (rec *recording) judge(k *slot) *Sector {
	k.reads = usable(k.reads)
	exact, blank := len(k.reads) > 0, false
	for _, r := range k.reads {
		exact = exact && rec.track.Reads[r.read].Bits != nil
		blank = blank || r.blank
	}
	headers, fields := k.fields(headerOf), k.fields(dataOf)
	header, data := rec.poll(headers, exact), rec.poll(fields, exact)
	blank = blank && data.read == nil
	signal := sectorSignal{polledSignal(header, headers, exact), polledSignal(data, fields, exact)}
	lonePass := data.trusted && !exact && len(fields) == 1 && !data.read.hasCRC()
	settled := exact || header.trusted && (data.trusted || blank)
	switch {
	case settled:
	case rec.effort != Fast:
		rec.recoverSlot(k, &header, &data, &signal)
	default:
		rec.track.NeedsRecovery = true
	}
	if !header.valid && (data.read == nil || data.read.faults > data.read.field.Symbols/noFieldOneIn && !data.valid) {
		return nil
	}
	s := rec.describe(k, header, data)
	s.lonePass = lonePass
	setStatus(s, header, data, signal)
	if blank && data.read == nil && header.valid {
		s.Status, s.Fault, s.Cause = disk.Unwritten, disk.NoFault, ""
	}
	if s.Joined && !exact && s.Status.Faulty() {
		s.Cause = disk.NotCaptured // The fault may be in the join.
	}
	if s.Joined && s.Status.Trusted() {
		s.Method = "end of the read joined to its start"
		if !exact && data.read.field.CheckBits < tuning.StrongCheckBits && !rec.joinFits(k, data.read) {
			s.Status, s.Fault, s.Cause = disk.Doubtful, disk.DataChecksum, disk.NotCaptured
		}
	}
	return s
}

// setStatus sets a sector's status, fault and diagnosis from the verdicts on its fields.
func setStatus(s *Sector, header, data verdict, signal sectorSignal) {
	switch {
	case data.trusted:
		s.Status = s.trustedStatus()
	case data.read == nil || data.read.Kind == encoding.OddMark:
		s.Status, s.Fault = disk.Bad, disk.NoData
	case data.valid:
		s.Status, s.Fault = disk.Doubtful, disk.DataChecksum
		s.nearlyTrusted = data.nearlyTrusted()
	default:
		s.Status, s.Fault = disk.Bad, disk.DataChecksum
	}
	if !data.trusted {
		s.Cause = signal.data.cause(data)
	}
	if header.trusted {
		return
	}
	// Where the header is merely worn, the sector's place may yet vouch for it.
	s.Header = nil
	if header.read != nil && (!header.valid || header.read.Kind == encoding.OddMark) && signal.header.deliberate() {
		s.Status, s.Fault, s.Cause = disk.Bad, disk.HeaderChecksum, signal.header.cause(header)
		if header.read.Kind == encoding.OddMark {
			s.Fault = disk.NoHeader
		}
	}
}

// trustedStatus is Good if half of a sector's passes read it by themselves, and otherwise Recovered.
func (s *Sector) trustedStatus() disk.Status {
	agreeing := 0
	for _, r := range s.Reads {
		if r.Valid && r.Agrees {
			agreeing++
		}
	}
	if agreeing > 0 && 2*agreeing >= len(s.Reads) {
		return disk.Good
	}
	return disk.Recovered
}

// joinFits reports whether joining a read's end to its start lost and doubled
// nothing: the field is as long as another on the track and ends as that does, and
// either the join is at the index or the next sector comes when it should. Apple
// nibbles fall back into step after a cell too many, so their end alone proves nothing.
func (rec *recording) joinFits(k *slot, data *fieldRead) bool {
	endsAlike := func(r *sectorRead) bool {
		return !r.joined && r.data != nil && r.data.after == data.after && r.data.end-r.data.Field == data.end-data.Field
	}
	if !slices.ContainsFunc(rec.slots, func(other *slot) bool { return slices.ContainsFunc(other.reads, endsAlike) }) {
		return false
	}
	if slices.ContainsFunc(k.reads, func(r *sectorRead) bool { return rec.track.Reads[r.read].Indexed }) {
		return true
	}
	next := rec.slots[(slices.Index(rec.slots, k)+1)%len(rec.slots)]
	return math.Abs(angle.Normal(next.angle-k.angle)/rec.spacing()-1) < joinTolerance
}
