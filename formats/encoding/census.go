package encoding

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
)

// A Census is the sectors of one family of encodings that were found on a
// disk. The disk's format is identified from it.
type Census struct {
	// Tracks holds the sectors by the track that they belong to, with their
	// bytes as recorded. No entry is empty.
	Tracks map[disk.Pos][]*disk.Sector
	// Headerless counts, by track, the sectors that show themselves though their headers are lost.
	Headerless map[disk.Pos]int
	// CellsPerTurn is the usual number of cells in a revolution, or 0 without timing.
	CellsPerTurn float64
	// InversionAssumed says that the bytes come from a file that holds them as the
	// computer saw them. That they are inverted here is then no sign of a machine.
	InversionAssumed bool
}

// A Declaration is what a disk says of its own extent. The zero value says nothing.
type Declaration struct {
	// By names what says it, such as "boot sector".
	By string
	// Cyls and Heads are 0 where they are not given.
	Cyls, Heads int
	// Exact says that whatever lies beyond this extent is no part of the disk.
	// Otherwise the disk is at least so large.
	Exact bool
	// NoSpareCyls says that no copier or protection of the machine formats a run of
	// cylinders beyond these, so that even a short run is an earlier format.
	NoSpareCyls bool
}

// All lists the sectors in order of track.
func (c *Census) All() []*disk.Sector {
	var sectors []*disk.Sector
	for _, at := range slices.SortedFunc(maps.Keys(c.Tracks), disk.ComparePos) {
		sectors = append(sectors, c.Tracks[at]...)
	}
	return sectors
}

// Data returns the bytes of a trusted sector of at least the given size, or nil.
func (c *Census) Data(at disk.Pos, id, size int) []byte {
	for _, s := range c.Tracks[at] {
		if s.ID == id && s.Status.Trusted() && len(s.Data) >= size {
			return s.Data
		}
	}
	return nil
}

// Part returns the census of the tracks that pass a test.
func (c *Census) Part(keep func(at disk.Pos) bool) *Census {
	part := *c
	part.Tracks = maps.Clone(c.Tracks)
	maps.DeleteFunc(part.Tracks, func(at disk.Pos, _ []*disk.Sector) bool { return !keep(at) })
	return &part
}

// Spacing is the usual angle from one sector to the next, or 0 without timing.
func (c *Census) Spacing() float64 {
	var spacings []float64
	for _, sectors := range c.Tracks {
		for i := 1; i < len(sectors); i++ {
			// A spacing much longer than a sector has a lost one in it.
			spacing := angle.Normal(sectors[i].Arc.Start - sectors[i-1].Arc.Start)
			if spacing < 1.8*angle.Width(sectors[i].Arc) {
				spacings = append(spacings, spacing)
			}
		}
	}
	return stats.Median(spacings)
}

// FewestCyls is the number of cylinders on the smallest disks that we know.
const FewestCyls = 35

// Outer returns the census of the tracks that every format covers. Whatever
// format a disk had before, these have the latest.
func (c *Census) Outer() *Census {
	return c.Part(func(at disk.Pos) bool { return at.Head == 0 && at.Cyl() < FewestCyls })
}

// maxNumberGap is the most sector numbers from one to the next within a track's
// range. Numbers further from the rest belong to a protection. It allows for
// five sectors in a row lost on most tracks. Guarded by
// TestAWornAtariDiskIsStillOne in engine.
const maxNumberGap = 6

// UsualShape is the layout that most tracks show. A sector number counts if a
// third of the tracks have it, so that neither losses nor strays move the range.
func (c *Census) UsualShape() disk.Shape {
	usual := c.usualKind()
	tracksWith, most := countNumbers(c.usualNumbers(usual))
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

// usualKind returns the encoding and sector size that hold the most bytes.
func (c *Census) usualKind() disk.Shape {
	var usual disk.Shape
	bytes := map[disk.Shape]int{}
	for _, s := range c.All() {
		kind := disk.Shape{Encoding: s.Encoding, Size: len(s.Data)}
		bytes[kind] += max(kind.Size, 1)
		if bytes[kind] > bytes[usual] {
			usual = kind
		}
	}
	return usual
}

// usualNumbers lists the sector numbers of each track that has sectors of a
// kind, leaving out the tracks that share no number with the usual ones. Some
// machines number on from one side to the other, or the system tracks apart.
func (c *Census) usualNumbers(kind disk.Shape) [][]int {
	var tracks [][]int
	for _, at := range slices.SortedFunc(maps.Keys(c.Tracks), disk.ComparePos) {
		var ids []int
		for _, s := range c.Tracks[at] {
			if s.Encoding == kind.Encoding && len(s.Data) == kind.Size {
				ids = append(ids, s.ID)
			}
		}
		slices.Sort(ids)
		tracks = append(tracks, slices.Compact(ids))
	}
	commonest, _ := stats.Mode(slices.Concat(tracks...))
	related, _ := countNumbers(slices.DeleteFunc(slices.Clone(tracks), func(ids []int) bool { return !slices.Contains(ids, commonest) }))
	return slices.DeleteFunc(tracks, func(ids []int) bool {
		return !slices.ContainsFunc(ids, func(id int) bool { return related[id] > 0 })
	})
}

// countNumbers counts the tracks that have each sector number, and gives the highest count.
func countNumbers(tracks [][]int) (tracksWith map[int]int, most int) {
	tracksWith = map[int]int{}
	for _, id := range slices.Concat(tracks...) {
		tracksWith[id]++
		most = max(most, tracksWith[id])
	}
	return tracksWith, most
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
