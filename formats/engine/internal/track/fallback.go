package track

import (
	"bytes"
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/recovery"
)

// This file holds what is tried when all passes together leave a sector open.
// Passes that are worse than the others can spoil the combination, and more
// evidence must never lose a sector.

// A readSet is the reads of a track from one entry up to another, and of each
// the first so many revolutions.
type readSet struct{ from, to, turns int }

func (s readSet) has(read, turn int) bool { return read >= s.from && read < s.to && turn < s.turns }

func (rec *recording) allReads() readSet { return readSet{0, len(rec.fits), math.MaxInt} }

// smallerSets lists the reads that the track had before its later ones were
// added, and then each later read alone.
func (rec *recording) smallerSets(data *verdict) []readSet {
	var sets []readSet
	reads := min(len(rec.fits), maxFallbacks)
	for to := reads - 1; to > 0; to-- {
		sets = append(sets, readSet{0, to, math.MaxInt})
	}
	for from := 1; from < reads; from++ {
		sets = append(sets, readSet{from, from + 1, math.MaxInt})
	}
	// Revolutions of one read are of one quality, so fewer do better only by luck.
	// A CRC can afford those few more tries, and a short checksum cannot.
	if data.search != nil && data.search.Spread < nearMiss && data.read.hasCRC() {
		for turns := min(len(rec.track.Reads[0].Turns)-2, maxFallbacks); turns > 0; turns-- {
			sets = append(sets, readSet{0, 1, turns})
		}
	}
	return sets
}

// tryFewerReads trusts a field that fewer of the track's reads would have made
// trusted, unless the others give it different contents.
func (rec *recording) tryFewerReads(k *slot, header, data *verdict) {
	for _, set := range rec.smallerSets(data) {
		if header.trusted && data.trusted {
			return
		}
		part := &slot{angle: k.angle, reads: slices.DeleteFunc(slices.Clone(k.reads), func(r *sectorRead) bool { return !set.has(r.read, r.turn) })}
		partHeader, partData := rec.poll(part.fields(headerOf), false), rec.poll(part.fields(dataOf), false)
		if header.trusted {
			partHeader = *header
		}
		if data.trusted {
			partData = *data
		}
		if !partHeader.trusted || !partData.trusted {
			rec.combine(part, set, &partHeader, &partData)
		}
		header.adopt(partHeader, k.fields(headerOf))
		data.adopt(partData, k.fields(dataOf))
	}
}

// decodeKeepingTrust decodes a track, and keeps what it gave without its last
// read. Another read changes the track's statistics, which can lift the risk of
// unchanged contents a little over the limit.
func (w *worker) decodeKeepingTrust(reads []disk.Read, allowed []*encoding.Codec, effort Effort) *Track {
	t := w.decode(reads, allowed, effort)
	open := slices.DeleteFunc(slices.Clone(t.Sectors), func(s *Sector) bool {
		return !s.nearlyTrusted || s.Fault != disk.DataChecksum
	})
	if len(open) == 0 || len(reads) < 2 || len(reads) > maxFallbacks {
		return t
	}
	earlier := w.decodeKeepingTrust(reads[:len(reads)-1], allowed, effort)
	for _, s := range open {
		trustedAlike := func(other *Sector) bool {
			// A header that was accepted only because its data was untrusted vouches for nothing.
			namedAlike := !s.Named() || other.Named() && *other.Header == *s.Header
			return other.Status.Trusted() && namedAlike && other.Arc.Contains(angle.Middle(s.Arc)) && bytes.Equal(other.Data, s.Data)
		}
		if slices.ContainsFunc(earlier.Sectors, trustedAlike) {
			s.Status, s.Fault, s.Cause = s.trustedStatus(), disk.NoFault, ""
			s.Candidates, s.Doubt = nil, nil
		}
	}
	return t
}

// adopt replaces an open verdict with a trusted one, unless this one or some of
// the passes have other valid contents.
func (v *verdict) adopt(other verdict, passes []*fieldRead) {
	if v.trusted || !other.trusted || contradicted(other.symbols, passes) {
		return
	}
	if v.valid && v.risk < 1 && !bytes.Equal(v.symbols, other.symbols) {
		return
	}
	*v = other
}

// tryOtherClocks cuts each pass into cells again with PLLs of other gains. The
// fitted clock suits a track as a whole, and may be too slow for a crease in it
// or too quick for a patch of interference. A CRC can confirm the result; under
// a short checksum it is only the best guess.
func (rec *recording) tryOtherClocks(k *slot, passes []recovery.Pass, size int, header, data *verdict) {
	open := func(v *verdict) bool { return !v.trusted && (!v.valid || v.read.hasCRC()) }
	code := rec.codec.Data(size, 0).Code
	var grid clock.Grid
	for _, p := range passes[:min(len(passes), maxReslicedPasses)] {
		start := p.From + leadCells
		span := clock.Span{From: p.From, To: start + rec.sectorCells(size)}
		for _, gain := range otherGains {
			if !open(header) && !open(data) {
				return
			}
			grid.Reslice(&p.Read.Grid, span, start+rec.codec.HeaderCells()+rec.codec.MaxGap, gain, code)
			sc := scanner{memory: &rec.scanned, codec: rec.codec, cells: &grid.Cells, time: &grid, size: size}
			found := rec.sectorAt(&sc, p.Read.Time(start), grid.CellNS)
			if open(header) {
				header.takeResliced(found.header, k.fields(headerOf))
			}
			if open(data) {
				data.takeResliced(found.data, k.fields(dataOf))
			}
		}
	}
}

// takeResliced takes a field that another clock gave, if it is valid.
func (v *verdict) takeResliced(f *fieldRead, passes []*fieldRead) {
	if f == nil || !f.valid {
		return
	}
	resliced := verdict{read: f, symbols: f.symbols, valid: true, trusted: f.hasCRC(), method: "one read, with another clock"}
	if resliced.trusted {
		v.adopt(resliced, passes)
	} else if !v.valid {
		resliced.risk, resliced.rivals = 1, v.rivals
		*v = resliced
	}
}

// sectorAt returns the header and data of the sector that starts at about a time.
func (rec *recording) sectorAt(sc *scanner, startNS, cellNS float64) (found sectorRead) {
	reachNS := float64(rec.codec.MaxGap+rec.codec.HeaderCells()) * cellNS
	for _, r := range sc.scan() {
		isHeader := r.header != nil && math.Abs(r.startNS-startNS) < leadCells*cellNS
		isLoneData := r.header == nil && found.data == nil && r.startNS-startNS < reachNS
		if !isHeader && !isLoneData {
			continue
		}
		if found.header == nil {
			found.header = r.header
		}
		found.data = r.data
	}
	return found
}
