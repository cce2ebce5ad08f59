package encoding

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/internal/stats"
)

// A Census is the sectors of one family of encodings that were found on a
// disk. The disk's format is identified from it.
type Census struct {
	// Tracks holds the sectors by the track that they belong to, with their
	// bytes as recorded. No entry is empty.
	Tracks map[disk.Pos][]*disk.Sector
	// CellsPerTurn is the usual number of cells in a revolution, or 0 without timing.
	CellsPerTurn float64
}

// All lists the sectors in order of track.
func (c *Census) All() []*disk.Sector {
	var sectors []*disk.Sector
	for _, at := range slices.SortedFunc(maps.Keys(c.Tracks), disk.ComparePos) {
		sectors = append(sectors, c.Tracks[at]...)
	}
	return sectors
}

// maxNumberGap is the most sector numbers from one to the next within a track's
// range. Numbers further from the rest belong to a protection. It allows for
// five sectors in a row lost on most tracks. Guarded by
// TestAWornAtariDiskIsStillOne in engine.
const maxNumberGap = 6

// UsualShape is the layout that most tracks show. A sector number counts if a
// third of the tracks have it, so that neither losses nor strays move the range.
func (c *Census) UsualShape() disk.Shape {
	var kinds []disk.Shape
	for _, s := range c.All() {
		kinds = append(kinds, disk.Shape{Encoding: s.Encoding, Size: len(s.Data)})
	}
	usual, _ := stats.Mode(kinds)
	tracksWith := map[int]int{}
	most := 0
	for _, sectors := range c.Tracks {
		counted := map[int]bool{}
		for _, s := range sectors {
			if s.Encoding == usual.Encoding && len(s.Data) == usual.Size && !counted[s.ID] {
				counted[s.ID] = true
				tracksWith[s.ID]++
				most = max(most, tracksWith[s.ID])
			}
		}
	}
	var ids []int
	for id, tracks := range tracksWith {
		if 3*tracks > most {
			ids = append(ids, id)
		}
	}
	if len(ids) == 0 {
		return usual
	}
	slices.Sort(ids)
	low, high := len(ids)/2, len(ids)/2
	for low > 0 && ids[low]-ids[low-1] <= maxNumberGap {
		low--
	}
	for high+1 < len(ids) && ids[high+1]-ids[high] <= maxNumberGap {
		high++
	}
	usual.FirstID = ids[low]
	usual.Sectors = ids[high] - ids[low] + 1
	return usual
}

// Extent returns how many cylinders and heads are formatted in the given
// shapes: those with at least half their sectors, or failing that, with any.
func (c *Census) Extent(shapeAt func(cyl int) disk.Shape) (cyls, heads int) {
	for _, needHalf := range []bool{true, false} {
		var tracks [2]int
		for at, sectors := range c.Tracks {
			shape := shapeAt(at.Cyl())
			found := 0
			for _, s := range sectors {
				if shape.Holds(s) {
					found++
				}
			}
			if found > 0 && (!needHalf || 2*found >= shape.Sectors) {
				cyls = max(cyls, at.Cyl()+1)
				tracks[at.Head&1]++
			}
		}
		heads = 1
		if 4*tracks[1] > tracks[0] {
			heads = 2
		}
		if cyls > 0 {
			break
		}
	}
	return cyls, heads
}

// Extend returns a format grown to take in any further cylinders that are
// formatted like its own. A format that needs no growing is returned itself.
func (c *Census) Extend(f *disk.Format) *disk.Format {
	cyls, _ := c.Extent(f.UsualShape)
	if cyls <= f.Cyls {
		return f
	}
	return f.Resized(cyls, f.Heads)
}
