package assemble

import (
	"cmp"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
)

// A census is the sectors of one family of encodings, by the track they belong to.
type census map[disk.Pos][]*track.Sector

// home returns the track that a sector found at a position belongs to. Its
// header decides if it names a track within the head's reach from there;
// otherwise the sector is a stray. A stored sector is where its file has it.
func home(at disk.Pos, s *track.Sector) (pos disk.Pos, stray bool) {
	if !s.Named() {
		return at, false
	}
	cyl := s.NamedCyl(at.Head)
	distance := 4*cyl - at.Quarter
	wrongSide := codecs.Traits(s.Encoding).HeaderNamesSide && s.Header.Side != at.Head
	if distance < -4 || distance > 4 || cyl < 0 || wrongSide {
		return disk.TrackPos(at.Cyl(), at.Head), true
	}
	return disk.TrackPos(cyl, at.Head), false
}

// A family is the sectors that a side has in one family of encodings.
type family struct {
	encoding disk.Encoding
	census   census
	// counted is the census in the form that a codec identifies a format from.
	counted *encoding.Census
}

// families sorts some sectors into their families, the largest first.
func (s *Side) families(f found) []family {
	var families []family
	for name, c := range f.count() {
		families = append(families, family{name, c, s.forCodecs(c)})
	}
	slices.SortFunc(families, func(a, b family) int {
		return cmp.Or(cmp.Compare(b.census.bytes(), a.census.bytes()), cmp.Compare(a.encoding, b.encoding))
	})
	return families
}

// indexOf returns the entry of some families that has an encoding, or -1.
func indexOf(families []family, e disk.Encoding) int {
	return slices.IndexFunc(families, func(f family) bool { return f.encoding == codecs.Family(e) })
}

// declaration returns what the family's sectors say of the disk's extent.
func (f family) declaration() encoding.Declaration {
	declare := codecs.For(f.encoding).Declare
	if declare == nil {
		return encoding.Declaration{}
	}
	return declare(f.counted)
}

// count sorts the sectors by family and by the track that they belong to, those
// found on the track itself first.
func (f found) count() map[disk.Encoding]census {
	families := map[disk.Encoding]census{}
	positions := f.positions()
	for _, onTrack := range []bool{true, false} {
		for _, at := range positions {
			for _, sector := range f[at] {
				pos, stray := home(at, sector)
				if (pos == at) != onTrack || stray && !onTrack {
					continue
				}
				family := codecs.Family(sector.Encoding)
				if families[family] == nil {
					families[family] = census{}
				}
				families[family][pos] = append(families[family][pos], sector)
			}
		}
	}
	return families
}

// all lists the sectors in order of track.
func (c census) all() []*track.Sector {
	var sectors []*track.Sector
	for _, at := range slices.SortedFunc(maps.Keys(c), disk.ComparePos) {
		sectors = append(sectors, c[at]...)
	}
	return sectors
}

// bytes is the size of all the sectors together.
func (c census) bytes() int {
	total := 0
	for _, sectors := range c {
		for _, s := range sectors {
			total += len(s.Data)
		}
	}
	return total
}

// forCodecs returns a census in the form that a codec identifies a format from.
func (s *Side) forCodecs(c census) *encoding.Census {
	out := &encoding.Census{Tracks: make(map[disk.Pos][]*disk.Sector, len(c)), Headerless: map[disk.Pos]int{}}
	var densities []float64
	for at, sectors := range c {
		out.Tracks[at] = plain(sectors)
		for _, sector := range sectors {
			densities = append(densities, sector.CellsPerTurn)
		}
		out.Headerless[at] = s.countHeaderless(at, sectors)
	}
	out.CellsPerTurn = stats.Median(densities)
	return out
}

// countHeaderless counts the sectors of a track whose headers are lost: the readable
// data fields that are like its named sectors, or else one that a flaw has taken whole.
func (s *Side) countHeaderless(at disk.Pos, named []*track.Sector) int {
	t := s.Tracks[at]
	if t == nil || slices.ContainsFunc(named, func(sector *track.Sector) bool { return !slices.Contains(t.Sectors, sector) }) {
		return 0 // another position or file may have supplied them
	}
	count := 0
	for _, sector := range t.Sectors {
		if !sector.Named() && sector.Status.Trusted() && sector.Encoding == named[0].Encoding {
			count++
		}
	}
	if count == 0 && flawHidesSector(t, named) {
		return 1
	}
	return count
}

// flawHidesSector reports whether a track has room for one more sector, and a
// flaw just where its header would be. The gap of a sound track is steady there.
func flawHidesSector(t *track.Track, named []*track.Sector) bool {
	// headerShare is the share of a sector up to its data, and so the least that a
	// flaw takes to hide both marks. Guarded by TestAScratchOnEveryTrack in engine.
	const headerShare = 0.06
	if len(t.Weak) == 0 || len(named) < 4 {
		return false
	}
	steps := make([]float64, len(named))
	for i, s := range named {
		steps[i] = angle.Normal(named[(i+1)%len(named)].Arc.Start - s.Arc.Start)
	}
	spacing := stats.Median(slices.Clone(steps))
	for i, s := range named {
		if steps[i] <= spacing+angle.Width(s.Arc) {
			continue
		}
		// The track's long gap may come after the lost sector or before it.
		for _, offset := range []float64{spacing, steps[i] - spacing} {
			header := angle.Shift(disk.Arc{End: headerShare * spacing}, s.Arc.Start+offset)
			hides := func(weak disk.Arc) bool {
				return angle.Width(weak) >= angle.Width(header) && angle.Overlap(weak, header)
			}
			if slices.ContainsFunc(t.Weak, hides) {
				return true
			}
		}
	}
	return false
}
