// Package assemble makes a disk of decoded tracks. It sets the remains of earlier
// formats apart, identifies the present one, puts each sector in its place, and
// merges what several sources say of it.
package assemble

import (
	"cmp"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
)

// A Side is one disk's worth of positions: the front, or a flippy's back.
type Side struct {
	Tracks    map[disk.Pos]*track.Track
	Relations map[disk.Pos]disk.Relation
	// SectorImages holds the sources that have sectors and no tracks.
	SectorImages []Source
	// Assumptions says in sentences what decoding took for granted.
	Assumptions []string
	// Reach is the outermost quarter that the head can get to.
	Reach int
	// Skipping says that the head passed over tracks, so that one which no source has was not read.
	Skipping bool
	// CutShort says that a file has lost its end, and with it the tracks that no source has.
	CutShort bool

	// overwritten says that the side is the remains of an earlier format.
	overwritten bool
}

// A Source is an image with its index in [disk.Disk.Sources].
type Source struct {
	*disk.Image
	Index  int
	Layout layout.Layout
}

// A sorting is what was set apart from a side's sectors before they were counted.
type sorting struct {
	// mirror is what one head read of the other head's side.
	mirror found
	// misplaced gives the cylinder that was read at each place where the head was wrong.
	misplaced map[disk.Pos]int
	leftovers []found
	// witnesses are the sector images whose sectors count, and guesses the others.
	witnesses, guesses []Source
	// offTrack says that the whole recording lies between the drive's tracks.
	offTrack bool
	// asked says that the user named the format.
	asked bool
}

// Disks returns the side as a disk of each format on it, the main one first.
// If want is not nil, only its family of encodings is looked at.
func (s *Side) Disks(want *disk.Format) []*disk.Disk {
	sorted := &sorting{asked: want != nil}
	sorted.witnesses, sorted.guesses = s.weighSectorImages()
	families := s.sortOut(sorted, want).count()
	for _, source := range sorted.guesses {
		family := codecs.Family(source.Format.Encoding)
		if families[family] == nil {
			families[family] = census{}
		}
	}
	var disks []*disk.Disk
	for _, family := range largestFirst(families) {
		c := families[family]
		unwanted := want != nil && codecs.Family(want.Encoding) != family
		if unwanted || len(disks) > 0 && !anyTrusted(c.all()) {
			continue
		}
		disks = append(disks, s.build(s.identify(c, family, want), c, sorted))
	}
	if len(disks) == 0 {
		return []*disk.Disk{s.build(nil, nil, sorted)}
	}
	s.addLeftovers(disks[0], sorted.leftovers)
	return disks
}

// sortOut returns the sectors that belong to the disk as it is, and notes the rest.
func (s *Side) sortOut(sorted *sorting, want *disk.Format) found {
	f := s.collect(sorted.witnesses)
	keep := func(remains found) {
		if len(remains) > 0 {
			sorted.leftovers = append(sorted.leftovers, remains)
		}
	}
	sorted.mirror = f.takeMirror(want)
	keep(f.takeNarrow())
	keep(s.takeBetween(f))
	sorted.offTrack = len(sorted.leftovers) == 0 && s.offTrack()
	if !sorted.offTrack {
		sorted.misplaced = s.refile(f)
	}
	// The latest format is the one on the tracks that every format covers.
	outer := maps.Clone(f).take(func(at disk.Pos, _ *track.Sector) bool {
		return at.Whole() && at.Head == 0 && at.Cyl() < encoding.FewestCyls
	})
	candidates := largestFirst(outer.count())
	if len(candidates) == 0 {
		return f
	}
	latest := candidates[0]
	keep(s.takeOutside(f, latest, cmp.Or(want, s.storedFormat(latest))))
	families := f.count()
	for _, family := range largestFirst(families) {
		if family != latest && len(families[latest]) > 0 {
			keep(f.takeFamily(family, s.identify(families[latest], latest, nil)))
		}
	}
	return f
}

// largestFirst lists the families by how much they hold.
func largestFirst(families map[disk.Encoding]census) []disk.Encoding {
	return slices.SortedFunc(maps.Keys(families), func(a, b disk.Encoding) int {
		return cmp.Or(cmp.Compare(families[b].bytes(), families[a].bytes()), cmp.Compare(a, b))
	})
}

// fromBits reports whether every track comes from a bit image.
func (s *Side) fromBits() bool {
	for _, t := range s.Tracks {
		if t.Reads[0].Bits == nil {
			return false
		}
	}
	return true
}
