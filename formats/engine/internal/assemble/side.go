// Package assemble makes a disk of decoded tracks. It identifies the format,
// puts each sector in its place, and merges what several sources say of it.
package assemble

import (
	"cmp"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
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
}

// A Source is an image with its index in [disk.Disk.Sources].
type Source struct {
	*disk.Image
	Index int
}

// Disks returns the side as a disk of each format on it, the main one first.
// If want is not nil, only its family of encodings is looked at.
func (s *Side) Disks(want *disk.Format) []*disk.Disk {
	families := s.count()
	order := slices.SortedFunc(maps.Keys(families), func(a, b disk.Encoding) int {
		return cmp.Or(cmp.Compare(families[b].bytes(), families[a].bytes()), cmp.Compare(a, b))
	})
	var disks []*disk.Disk
	for _, family := range order {
		c := families[family]
		unwanted := want != nil && codecs.Family(want.Encoding) != family
		if unwanted || len(disks) > 0 && !c.anyTrusted() {
			continue
		}
		format := identify(c, family, cmp.Or(want, s.storedFormat(family)))
		disks = append(disks, s.build(format, c))
	}
	if len(disks) == 0 {
		return []*disk.Disk{s.build(nil, nil)}
	}
	return disks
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
