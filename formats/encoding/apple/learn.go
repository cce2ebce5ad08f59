package apple

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// A mark is believed if it starts minSectors sectors, and three in four of the
// fields that it starts pass their checksum. A wrong guess passes one field in 32
// at best, and so is believed less than once in a million. Guarded by
// TestLearningSpendsNoChecksum and, in engine, TestHonesty.
const minSectors = 4

const (
	// addressLen is the nibbles in an address field.
	addressLen = 8
	// mostIDs bounds sector numbers, which some protections double.
	mostIDs = 32
	// shortestSector is the fewest nibbles from one field to the next of its kind.
	shortestSector = 343
)

// A fieldCandidate is a place among a track's nibbles at which a field may start.
type fieldCandidate struct {
	// id is the sector that it would belong to, and at its first nibble.
	id, at int
	// group is what all the fields of a track have in common, beside their mark.
	group  [2]byte
	passes bool
}

func markBefore(nibbles []byte, at int) string { return string(nibbles[at-markLen : at]) }

// learn finds a track's own marks from its fields' checksums, with no knowledge
// of the program that reads them. It returns the number of sectors that they give.
func (d disk2) learn(cells *encoding.Cells) (p disk.Parameters, sectors int) {
	nibbles := frame(cells)
	headers := chooseFields(nibbles, addressCandidates(nibbles), d.usualHeader, nil)
	if len(headers) < minSectors {
		return d.Parameters, 0
	}
	candidates, blank := d.dataCandidates(nibbles, headers)
	fields := chooseFields(nibbles, candidates, usualData, d.plausibleData)
	sectors = len(fields) + blank
	if sectors < minSectors || 2*sectors < len(headers) {
		return d.Parameters, 0
	}
	p = d.Parameters
	p.HeaderSeed = headers[0].group[1]
	p.HeaderMark = changedMarks(nibbles, headers, d.usualHeader)
	p.HeaderEnd = changedEnd(nibbles, headers, addressLen)
	p.DataMark = changedMarks(nibbles, fields, usualData)
	p.DataEnd = changedEnd(nibbles, fields, d.values+1)
	return p, sectors
}

// addressCandidates lists every run of nibbles that could be an address field.
// Those of one track share its number and the seed of their checksum.
func addressCandidates(nibbles []byte) []fieldCandidate {
	var candidates []fieldCandidate
	run := 0
	for end, nibble := range nibbles {
		run++
		if nibble&0xAA != 0xAA {
			run = 0
		}
		at := end + 1 - addressLen
		if run < addressLen || at <= markLen || end+2 >= len(nibbles) {
			continue
		}
		values := address44Values(nibbles[at:])
		// A true field read from one nibble later can pass too, but with high numbers.
		if values[2] < mostIDs {
			candidates = append(candidates, fieldCandidate{id: int(values[2]), at: at, group: [2]byte{values[1], encoding.XOR(values[:])}, passes: true})
		}
	}
	return candidates
}

// address44Values returns the volume, track, sector and checksum that some nibbles spell.
func address44Values(nibbles []byte) (values [4]byte) {
	for i := range values {
		values[i] = (nibbles[2*i]<<1 | 1) & nibbles[2*i+1]
	}
	return values
}

// dataCandidates lists, after each address field, every place from which a data
// field's worth of nibbles is legal. It also counts the sectors never written.
func (d disk2) dataCandidates(nibbles []byte, headers []fieldCandidate) (candidates []fieldCandidate, blank int) {
	// sums[i] is the exclusive or of the values before nibble i, and illegal[i] their faults.
	sums := make([]byte, len(nibbles)+1)
	illegal := make([]int32, len(nibbles)+1)
	for i, nibble := range nibbles {
		value := strings.IndexByte(d.table(), nibble)
		sums[i+1], illegal[i+1] = sums[i]^byte(value), illegal[i]
		if value < 0 {
			illegal[i+1]++
		}
	}
	length := d.values + 1
	for _, h := range headers {
		first := h.at + addressLen + markLen
		last := min(first+maxGap/8, len(nibbles)-length-2)
		if first > last {
			continue
		}
		if d.encoding == disk.Apple53 && bytes.Count(nibbles[first:first+length], []byte{0xFF}) > length*19/20 {
			blank++
			continue
		}
		for at := first; at <= last; at++ {
			if illegal[at+length] == illegal[at] {
				candidates = append(candidates, fieldCandidate{id: h.id, at: at, passes: sums[at+length]^sums[at] == d.DataSeed})
			}
		}
	}
	return candidates, blank
}

// plausibleData rates some data fields that pass their checksum: 0 if they may
// do so by chance. Sectors with the same contents are one trial and not many, so
// they need a sign that a field starts just there.
func (d disk2) plausibleData(nibbles []byte, fields []fieldCandidate) (rating int) {
	contents := map[string]bool{}
	var afterSync, beforeEnd int
	for _, f := range fields {
		end := f.at + d.values + 1
		contents[string(nibbles[f.at:end])] = true
		first := nibbles[f.at-markLen]
		if first < 0xF0 && nibbles[f.at-markLen-1] >= 0xF0 {
			afterSync++
		}
		if nibbles[end] == usualEnd[0] {
			beforeEnd++
		}
	}
	for _, sign := range []bool{len(contents) >= minSectors, 2*afterSync > len(fields), 2*beforeEnd > len(fields)} {
		if sign {
			rating++
		}
	}
	return rating
}

// A markKey is a prologue with one nibble left open, since some protections vary
// one from sector to sector, and the group of the fields that it starts.
type markKey struct {
	mark  [markLen]byte
	group [2]byte
}

// A ballot is the fields that one key starts.
type ballot struct {
	// passing has one field for each sector that passes its checksum.
	passing []fieldCandidate
	// tried counts all the fields, passing or not.
	tried, rating int
}

// chooseFields returns at most one field for each sector: those with the usual
// mark, and those whose mark the whole track bears out. Rate, if not nil, judges
// the fields of each mark.
func chooseFields(nibbles []byte, candidates []fieldCandidate, usual string, rate func([]byte, []fieldCandidate) int) []fieldCandidate {
	var chosen []fieldCandidate
	var usualGroups [][2]byte
	for _, c := range candidates {
		if c.passes && markBefore(nibbles, c.at) == usual {
			usualGroups = append(usualGroups, c.group)
		}
	}
	group, _ := stats.Mode(usualGroups)
	for _, c := range candidates {
		if c.passes && c.group == group && markBefore(nibbles, c.at) == usual && !hasSector(chosen, c.id) {
			chosen = append(chosen, c)
		}
	}
	// A track has at most two changed marks that differ in more than a nibble.
	for range 2 {
		open := slices.DeleteFunc(slices.Clone(candidates), func(c fieldCandidate) bool {
			overlaps := func(f fieldCandidate) bool { return max(f.at-c.at, c.at-f.at) < shortestSector }
			return hasSector(chosen, c.id) || len(chosen) >= minSectors && (c.group != chosen[0].group || slices.ContainsFunc(chosen, overlaps))
		})
		best := bestBallot(nibbles, open, rate)
		if best == nil {
			break
		}
		chosen = slices.DeleteFunc(chosen, func(c fieldCandidate) bool { return c.group != best.passing[0].group })
		chosen = append(chosen, best.passing...)
	}
	return chosen
}

func hasSector(fields []fieldCandidate, id int) bool {
	return slices.ContainsFunc(fields, func(f fieldCandidate) bool { return f.id == id })
}

// bestBallot returns the fields of the mark that starts the most sectors, or nil
// if no mark can be believed.
func bestBallot(nibbles []byte, candidates []fieldCandidate, rate func([]byte, []fieldCandidate) int) *ballot {
	const mostSectors = 20
	ballots := map[markKey]*ballot{}
	for _, c := range candidates {
		for open := range markLen {
			key := markKey{[markLen]byte(nibbles[c.at-markLen:]), c.group}
			key.mark[open] = 0
			b := ballots[key]
			if b == nil {
				b = &ballot{}
				ballots[key] = b
			}
			// The cells run on past one revolution, so a sector may come twice.
			if !hasSector(b.passing, c.id) || rate == nil && len(b.passing) < minSectors {
				b.tried++
			}
			if c.passes && len(b.passing) <= mostSectors && !hasSector(b.passing, c.id) {
				b.passing = append(b.passing, c)
			}
		}
	}
	believed := slices.DeleteFunc(slices.Collect(maps.Values(ballots)), func(b *ballot) bool {
		if len(b.passing) < minSectors || len(b.passing) > mostSectors || 4*len(b.passing) < 3*b.tried || crowded(b.passing) {
			return true
		}
		if rate != nil {
			b.rating = rate(nibbles, b.passing)
			return b.rating == 0
		}
		return false
	})
	if len(believed) == 0 {
		return nil
	}
	return slices.MinFunc(believed, func(a, b *ballot) int {
		return cmp.Or(cmp.Compare(len(b.passing), len(a.passing)), cmp.Compare(b.rating, a.rating),
			slices.CompareFunc(a.passing, b.passing, func(x, y fieldCandidate) int { return cmp.Compare(x.at, y.at) }))
	})
}

// crowded reports whether two fields lie closer than sectors can.
func crowded(fields []fieldCandidate) bool {
	for i := 1; i < len(fields); i++ {
		if max(fields[i].at-fields[i-1].at, fields[i-1].at-fields[i].at) < shortestSector {
			return true
		}
	}
	return false
}

// changedMarks lists the prologues of some fields that are not the usual one.
func changedMarks(nibbles []byte, fields []fieldCandidate, usual string) string {
	var marks []string
	for _, f := range fields {
		mark := markBefore(nibbles, f.at)
		if mark != usual {
			marks = append(marks, mark)
		}
	}
	slices.Sort(marks)
	return strings.Join(slices.Compact(marks), "")
}

// changedEnd returns the epilogue of most fields of a length, or "" if that is the usual one.
func changedEnd(nibbles []byte, fields []fieldCandidate, length int) string {
	var ends []string
	for _, f := range fields {
		ends = append(ends, string(nibbles[f.at+length:][:len(usualEnd)]))
	}
	end, count := stats.Mode(ends)
	if end == usualEnd || count < minSectors || 2*count <= len(fields) {
		return ""
	}
	return end
}
