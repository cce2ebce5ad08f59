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
		if len(tracks) == 0 || !v.SameSide(other) {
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
		return !s.Leftover && s.Whole() && s.Cyl() >= usual && (slices.ContainsFunc(s.Sectors, used) || s.Head < v.Format.Heads && s.varied && s.Encoding == "")
	})
	return f
}

func (v *surveyor) fatTracks() Finding {
	return Finding{
		Kind: FatTracks, Keep: v.bitImage(),
		Text:   "A fat track spans {tracks}: one recording is wide enough to be read at each of them.",
		Tracks: v.where(func(s *scan) bool { return s.Whole() && s.Relation == disk.Fat }),
	}
}

func (v *surveyor) unknownRecording() Finding {
	understood := func(s *disk.Sector) bool { return s.Placed && len(s.Reads) > 0 && !s.Status.Faulty() }
	planted := func(s *disk.Sector) bool { return s.Cause == disk.Protection && s.Placed }
	return Finding{
		Kind: UnknownRecording, Keep: v.bitImage(),
		Text: "There is a steady recording with no sectors that Halftrack knows on {tracks}.",
		Tracks: v.where(func(s *scan) bool {
			return s.Nonstandard && s.varied && s.Relation == disk.Own && !slices.ContainsFunc(s.Sectors, understood) && !slices.ContainsFunc(s.Sectors, planted)
		}),
	}
}
