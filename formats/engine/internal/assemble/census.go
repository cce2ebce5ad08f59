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

// home returns the track that a named sector found at a position belongs to. Its
// header decides if it names a track within the head's reach from there;
// otherwise the sector is a stray.
func home(at disk.Pos, s *track.Sector) (pos disk.Pos, stray bool) {
	cyl := s.NamedCyl(at.Head)
	distance := 4*cyl - at.Quarter
	wrongSide := codecs.Traits(s.Encoding).HeaderNamesSide && s.Header.Side != at.Head
	if distance < -4 || distance > 4 || cyl < 0 || wrongSide {
		return disk.TrackPos(at.Cyl(), at.Head), true
	}
	return disk.TrackPos(cyl, at.Head), false
}

// count sorts the side's sectors by family and by the track that they belong
// to, those found on the track itself first.
func (s *Side) count() map[disk.Encoding]census {
	families := map[disk.Encoding]census{}
	add := func(at disk.Pos, sector *track.Sector) {
		family := codecs.Family(sector.Encoding)
		if families[family] == nil {
			families[family] = census{}
		}
		families[family][at] = append(families[family][at], sector)
	}
	positions := slices.SortedFunc(maps.Keys(s.Tracks), disk.ComparePos)
	for _, onTrack := range []bool{true, false} {
		for _, at := range positions {
			for _, sector := range s.Tracks[at].Sectors {
				if !sector.Named() {
					continue
				}
				pos, stray := home(at, sector)
				if (pos == at) == onTrack && (!stray || onTrack) {
					add(pos, sector)
				}
			}
		}
	}
	for _, source := range s.SectorImages {
		for _, sector := range storedSectors(source) {
			add(source.Format.Position(sector.Cyl, sector.Head), sector)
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

func (c census) anyTrusted() bool {
	return slices.ContainsFunc(c.all(), func(s *track.Sector) bool { return s.Status.Trusted() })
}

// forCodecs returns the census in the form that a codec identifies a format from.
func (c census) forCodecs() *encoding.Census {
	out := &encoding.Census{Tracks: make(map[disk.Pos][]*disk.Sector, len(c))}
	var densities []float64
	for at, sectors := range c {
		for _, s := range sectors {
			out.Tracks[at] = append(out.Tracks[at], &s.Sector)
			densities = append(densities, s.CellsPerTurn)
		}
	}
	out.CellsPerTurn = stats.Median(densities)
	return out
}
