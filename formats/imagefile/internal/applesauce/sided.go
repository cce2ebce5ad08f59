package applesauce

import (
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

// AddSided gives an image the tracks of a 3.5-inch disk, whose map goes by
// cylinder and then side.
func (m *Map) AddSided(im *disk.Image) {
	im.StepsPerTrack = 1
	for at, track := range m {
		if track != nil {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: at / 2, Head: at % 2, Bits: track.Bits, Flux: track.Flux})
		}
	}
}

// SidedMap returns the map of a 3.5-inch disk, and how many sides it has.
func SidedMap(im *disk.Image) (m *Map, sides int) {
	m, sides = &Map{}, 1
	for _, track := range im.Tracks {
		at := ring.PosOf(im, track)
		if at.Whole() && (im.Format == nil || at.Head < im.Format.Heads) {
			m.Place(2*at.Cyl()+at.Head, track)
			sides = max(sides, at.Head+1)
		}
	}
	return m, sides
}
