package survey

import (
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// The rules in this file concern where on the disk its data lies.

func (v *surveyor) twoFormats() Finding {
	f := Finding{Kind: TwoFormats, Keep: ".scp"}
	var titles []string
	for _, other := range v.Others {
		tracks := holding(other, func(s *disk.Sector) bool { return s.Status.Trusted() })
		if len(tracks) == 0 {
			continue
		}
		titles = append(titles, other.Format.Title)
		for _, pos := range tracks {
			if !slices.Contains(f.Tracks, pos) {
				f.Tracks = append(f.Tracks, pos)
			}
		}
		if other.Format.System == v.Format.System && len(titles) == 1 {
			f.Keep = v.bitImage()
		}
	}
	if len(titles) > 0 {
		f.Text = fmt.Sprintf("Beside %s, the disk holds %s sectors on {tracks}. A sector image keeps only one format.",
			v.Format.Title, strings.Join(titles, " and "))
	}
	return f
}

// holding returns the tracks of the sectors that pass a test.
func holding(d *disk.Disk, test func(s *disk.Sector) bool) []disk.Pos {
	var tracks []disk.Pos
	for _, s := range d.Sectors {
		if pos := disk.TrackPos(s.Cyl, s.Head); test(s) && !slices.Contains(tracks, pos) {
			tracks = append(tracks, pos)
		}
	}
	return tracks
}

// trusted counts the sectors read on a track that pass a test.
func (s *scan) trusted(test func(s *disk.Sector) bool) int {
	n := 0
	for _, sector := range s.Sectors {
		if sector.Status.Trusted() && test(sector) {
			n++
		}
	}
	return n
}

// halfTracks finds sectors that are on neither of the whole tracks beside them.
func (v *surveyor) halfTracks() Finding {
	return Finding{
		Kind: HalfTracks, Keep: v.bitImage(),
		Text: "There is data between the usual tracks, on {tracks}.",
		Tracks: v.where(func(s *scan) bool {
			if s.Quarter&3 != 2 || !s.clean {
				return false
			}
			own := s.trusted(func(sector *disk.Sector) bool {
				for _, step := range []int{-2, 2} {
					if near := v.at(disk.Pos{Quarter: s.Quarter + step, Head: s.Head}); near != nil && near.clean && slices.Contains(near.Sectors, sector) {
						return false
					}
				}
				return true
			})
			return own > len(s.Sectors)/2
		}),
	}
}

// usualCyls is how many tracks a disk of this format has as a rule.
func (v *surveyor) usualCyls() int {
	if v.Format == nil {
		return 0
	}
	named := disk.FormatNamed(v.Format.Name)
	switch {
	case named == nil && v.Format.Cyls > 50:
		return 80
	case named == nil || named.System == "TRS-80":
		return 40
	}
	return named.Cyls
}

func (v *surveyor) extraTracks() Finding {
	usual := v.usualCyls()
	if usual == 0 || v.Format.Cyls >= 2*usual-3 { // An 80-track variant of a 40-track format.
		usual = 80
	}
	f := Finding{Kind: ExtraTracks, Keep: v.bitImage(), Text: fmt.Sprintf("There is data beyond the usual %d tracks, on {tracks}.", usual)}
	// Many formatters run on for some tracks, which then hold only their fill byte.
	f.Tracks = holding(v.Disk, func(s *disk.Sector) bool { return s.Cyl >= usual && s.Status.Trusted() && !filled(s.Data) })
	return f
}

// filled reports whether a sector holds one byte over and over. The 1541's
// formatter starts each with another.
func filled(data []byte) bool { return len(data) < 3 || slices.Equal(data[1:len(data)-1], data[2:]) }

// fatTracks finds a whole track that carries the headers of its neighbour.
func (v *surveyor) fatTracks() Finding {
	named := func(s *scan) (cyl int, ok bool) {
		counts := map[int]int{}
		for _, sector := range s.Sectors {
			if sector.Address != nil && sector.Status.Trusted() {
				if counts[sector.Address.Cyl]++; counts[sector.Address.Cyl] > max(len(s.Sectors)/3, 2) {
					return sector.Address.Cyl, true
				}
			}
		}
		return 0, false
	}
	fat := func(s *scan, step int) bool {
		near := v.at(disk.Pos{Quarter: s.Quarter + step, Head: s.Head})
		if near == nil || !s.Whole() || !s.clean || !near.clean {
			return false
		}
		mine, ok := named(s)
		theirs, found := named(near)
		return ok && found && mine == theirs
	}
	return Finding{
		Kind: FatTracks, Keep: v.bitImage(),
		Text:   "One fat track spans {tracks}: each has the same sector headers as its neighbour.",
		Tracks: v.where(func(s *scan) bool { return fat(s, -4) || fat(s, 4) }),
	}
}
