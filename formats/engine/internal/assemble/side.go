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
	families := s.sortOut(sorted, want)
	for _, source := range sorted.guesses {
		if indexOf(families, source.Format.Encoding) < 0 {
			families = append(families, family{encoding: codecs.Family(source.Format.Encoding), counted: s.forCodecs(nil)})
		}
	}
	var disks []*disk.Disk
	for _, fam := range families {
		unwanted := want != nil && codecs.Family(want.Encoding) != fam.encoding
		if unwanted || len(disks) > 0 && !anyTrusted(fam.census.all()) {
			continue
		}
		disks = append(disks, s.build(s.identify(fam, want), fam, sorted))
	}
	if len(disks) == 0 {
		return []*disk.Disk{s.build(nil, family{}, sorted)}
	}
	s.addLeftovers(disks[0], sorted.leftovers)
	return disks
}

// sortOut returns the sectors that belong to the disk as it is, and notes the rest.
func (s *Side) sortOut(sorted *sorting, want *disk.Format) []family {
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
	families := s.families(f)
	latest := f.latestFamily()
	// setApart keeps some remains, and counts the sectors again if there are any.
	setApart := func(remains found) {
		keep(remains)
		if len(remains) > 0 {
			families = s.families(f)
		}
	}
	if latest == "" {
		return families
	}
	setApart(f.takeOutside(families[indexOf(families, latest)], cmp.Or(want, s.storedFormat(latest))))
	present := indexOf(families, latest)
	if present < 0 || len(families) == 1 {
		return families
	}
	format := s.identify(families[present], nil)
	for _, other := range slices.Delete(slices.Clone(families), present, present+1) {
		setApart(f.takeFamily(other.encoding, format))
	}
	return families
}

// latestFamily returns the family that holds most on the tracks which every
// format covers, or "" if they have no sectors. It was formatted last.
func (f found) latestFamily() (latest disk.Encoding) {
	bytes := map[disk.Encoding]int{}
	for cyl := range encoding.FewestCyls {
		for _, s := range f[disk.TrackPos(cyl, 0)] {
			bytes[codecs.Family(s.Encoding)] += len(s.Data)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(bytes)) {
		if latest == "" || bytes[name] > bytes[latest] {
			latest = name
		}
	}
	return latest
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
