package assemble

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
)

// A found is a side's named and stored sectors, by the position where they were read.
type found map[disk.Pos][]*track.Sector

// collect returns the sectors of the side's tracks and of some sector images.
func (s *Side) collect(images []Source) found {
	f := found{}
	for at, t := range s.Tracks {
		if layout.Neighbourhood(s.Tracks).IsGhost(at) {
			continue
		}
		for _, sector := range t.Sectors {
			if sector.Named() {
				f[at] = append(f[at], sector)
			}
		}
	}
	for _, source := range images {
		for at, sectors := range storedSectors(source) {
			f[at] = append(f[at], sectors...)
		}
	}
	return f
}

func (f found) positions() []disk.Pos { return slices.SortedFunc(maps.Keys(f), disk.ComparePos) }

// take removes and returns the sectors that pass a test.
func (f found) take(test func(at disk.Pos, s *track.Sector) bool) found {
	taken := found{}
	for at, sectors := range f {
		if !slices.ContainsFunc(sectors, func(s *track.Sector) bool { return test(at, s) }) {
			continue
		}
		var kept []*track.Sector
		for _, s := range sectors {
			if test(at, s) {
				taken[at] = append(taken[at], s)
			} else {
				kept = append(kept, s)
			}
		}
		if kept == nil {
			delete(f, at)
		} else {
			f[at] = kept
		}
	}
	return taken
}

// takeAt removes and returns the sectors at some positions.
func (f found) takeAt(positions []disk.Pos) found {
	taken := found{}
	for _, at := range positions {
		if f[at] != nil {
			taken[at] = f[at]
			delete(f, at)
		}
	}
	return taken
}

// named returns the cylinder that most headers at a position name, if there are any.
func (f found) named(at disk.Pos) (cyl int, known bool) {
	var cyls []int
	for _, s := range f[at] {
		if s.Named() {
			cyls = append(cyls, s.NamedCyl(at.Head))
		}
	}
	cyl, count := stats.Mode(cyls)
	return cyl, count > 0
}

// inPlace reports whether a position is the whole track that its headers name.
func (f found) inPlace(at disk.Pos) bool {
	cyl, known := f.named(at)
	return known && 4*cyl == at.Quarter
}

func anyTrusted(sectors []*track.Sector) bool {
	return slices.ContainsFunc(sectors, func(s *track.Sector) bool { return s.Status.Trusted() })
}

// plain returns decoded sectors in the form that other packages know.
func plain(sectors []*track.Sector) []*disk.Sector {
	out := make([]*disk.Sector, len(sectors))
	for i, s := range sectors {
		out[i] = &s.Sector
	}
	return out
}
