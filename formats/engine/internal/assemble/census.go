package assemble

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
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
		for _, sector := range sectors {
			out.Tracks[at] = append(out.Tracks[at], &sector.Sector)
			densities = append(densities, sector.CellsPerTurn)
		}
		out.Headerless[at] = s.countHeaderless(at, sectors)
	}
	out.CellsPerTurn = stats.Median(densities)
	return out
}

// countHeaderless counts the readable data fields on a track that are like its
// named sectors, and whose own headers are lost.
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
	return count
}
