package assemble

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// A position between two tracks mostly reads one of them, and may then supply a
// sector that is worn on the track itself. But it may as well keep an earlier
// format, which a narrower or misaligned head did not erase.

// fewestLeftoverTracks is how many tracks it takes to show an earlier format. A
// protection plants one or two. Guarded by TestAProtectionIsNoLeftover in engine.
const fewestLeftoverTracks = 3

// takeNarrow removes and returns a format that had twice as many tracks as the
// present one. Its headers count every half-track.
func (f found) takeNarrow() found {
	var narrow []disk.Pos
	balance := 0
	for _, at := range f.positions() {
		cyl, known := f.named(at)
		isNarrow := known && 2*cyl == at.Quarter && at.Quarter > 4
		if isNarrow {
			narrow = append(narrow, at)
		}
		switch {
		case at.Head != 0 || !at.Whole() || at.Quarter == 0:
		case isNarrow:
			balance--
		case f.inPlace(at):
			balance++
		}
	}
	if len(narrow) < fewestLeftoverTracks || balance < fewestLeftoverTracks {
		return nil
	}
	// The first few name a track within reach, so the next ones must tell.
	for _, at := range f.positions() {
		cyl, known := f.named(at)
		next := disk.Pos{Quarter: at.Quarter + 8, Head: at.Head}
		if known && 2*cyl == at.Quarter && at.Quarter <= 4 && slices.Contains(narrow, next) && f.compareVisitors(at).Same == 0 {
			narrow = append(narrow, at)
		}
	}
	return f.takeAt(narrow)
}

// visiting reports whether a sector read at a position belongs to a track beside it.
func visiting(at disk.Pos, s *track.Sector) bool {
	pos, stray := home(at, s)
	return pos != at && !stray
}

// compareVisitors compares the sectors that visit a position with those on their own tracks.
func (f found) compareVisitors(at disk.Pos) disk.Comparison {
	var c disk.Comparison
	for _, s := range f[at] {
		if !visiting(at, s) {
			continue
		}
		pos, _ := home(at, s)
		own := slices.DeleteFunc(slices.Clone(f[pos]), func(other *track.Sector) bool { return visiting(pos, other) })
		c.AddTrack([]*disk.Sector{&s.Sector}, plain(own))
	}
	return c
}

// takeBetween removes the visiting sectors that cannot stand in for their track's
// own. If they show an earlier format between all the tracks, it returns that.
func (s *Side) takeBetween(f found) found {
	agreements := map[disk.Pos]disk.Comparison{}
	// Quarter-tracks may echo the tracks while half-tracks keep something else,
	// so each distance from the tracks is counted by itself.
	var between [4][]disk.Pos
	var alike, unlike [4]int
	stale := false
	for at := range f {
		a := f.compareVisitors(at)
		agreements[at] = a
		if at.Whole() || s.Tracks[at] != nil && s.Tracks[at].Parameters != (disk.Parameters{}) {
			continue
		}
		distance := at.Quarter & 3
		between[distance] = append(between[distance], at)
		stale = stale || a.Different > 0
		if a.Different > a.Same {
			unlike[distance]++
		} else if a.Same > 0 {
			alike[distance]++
		}
	}
	var old []disk.Pos
	for distance, positions := range between {
		if unlike[distance] >= fewestLeftoverTracks && unlike[distance] >= alike[distance] {
			old = append(old, positions...)
		}
	}
	remains := f.takeAt(old)
	if !slices.ContainsFunc(slices.Collect(maps.Values(agreements)), func(c disk.Comparison) bool { return c.Different > 0 }) {
		return remains
	}
	// Where any sector between the tracks is out of date, so may be the one that
	// is wanted, however well the rest of its track agrees.
	f.take(func(at disk.Pos, sector *track.Sector) bool {
		pos, _ := home(at, sector)
		return visiting(at, sector) && (agreements[at].Different > 0 || stale && s.Relations[pos] == disk.Own)
	})
	return remains
}
