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

func (v *surveyor) halfTracks() Finding {
	return Finding{
		Kind: HalfTracks, Keep: v.bitImage(),
		Text:   "There is data between the usual tracks, on {tracks}.",
		Tracks: v.where(func(s *scan) bool { return s.own && s.varied && !s.Whole() }),
	}
}

// read lists the sectors whose headers passed the head here.
func (s *scan) read() []*disk.Sector {
	return slices.DeleteFunc(slices.Clone(s.Sectors), func(sector *disk.Sector) bool { return sector.Address == nil || len(sector.Reads) == 0 })
}

// usualCyls is how many tracks a disk of this format has as a rule.
func (v *surveyor) usualCyls() int {
	named := disk.FormatNamed(v.Format.Name)
	switch {
	case v.Format.Cyls > 70:
		return 80
	case named == nil || named.System == "TRS-80":
		return 40
	}
	return named.Cyls
}

func (v *surveyor) extraTracks() Finding {
	if v.Format == nil {
		return Finding{}
	}
	usual := v.usualCyls()
	f := Finding{Kind: ExtraTracks, Keep: v.bitImage(), Text: fmt.Sprintf("There is data beyond the usual %d tracks, on {tracks}.", usual)}
	// Many formatters run on for some tracks, which then hold only their fill byte.
	used := func(s *disk.Sector) bool {
		return s.Cyl >= usual && s.Status.Trusted() && s.Encoding == v.Format.Encoding && !disk.Filler(s.Data)
	}
	f.Tracks = v.where(func(s *scan) bool {
		return s.Whole() && s.Cyl() >= usual && (slices.ContainsFunc(s.Sectors, used) || s.Head < v.Format.Heads && s.varied && s.Encoding == "")
	})
	return f
}

// fatTracks finds a whole track that carries the headers of its neighbour.
func (v *surveyor) fatTracks() Finding {
	fat := func(s *scan, step int) bool {
		near := v.at(disk.Pos{Quarter: s.Quarter + step, Head: s.Head})
		if v.Format == nil || near == nil || !s.Whole() || !s.clean || !near.clean || s.Encoding != near.Encoding {
			return false
		}
		// A head that is stepped against its stop reads the last track again.
		if inner := max(s.Cyl(), near.Cyl()); inner >= max(v.usualCyls(), 40) {
			return false
		}
		return s.namedCyl() >= 0 && s.namedCyl() == near.namedCyl()
	}
	return Finding{
		Kind: FatTracks, Keep: v.bitImage(),
		Text:   "A fat track spans {tracks}: each has the same sector headers as its neighbour.",
		Tracks: v.where(func(s *scan) bool { return fat(s, -4) || fat(s, 4) }),
	}
}

// namedCyl is the track number in most of the headers read here, or -1.
func (s *scan) namedCyl() int {
	read, counts := s.read(), map[int]int{}
	for _, sector := range read {
		counts[sector.Address.Cyl]++
	}
	for cyl, n := range counts {
		if n > max(len(read)/2, 2) {
			return cyl
		}
	}
	return -1
}
