package ibm

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// numberBits are those of a sector number that count. A CPC marks its formats in the top two.
const numberBits = 0x3F

// A geometry is what the census of an FM or MFM disk shows.
type geometry struct {
	*encoding.Census
	usual       disk.Shape
	cyls, heads int
}

func measure(c *encoding.Census) *geometry {
	g := &geometry{Census: c, usual: c.UsualShape()}
	g.cyls, g.heads = c.Extent(func(int) disk.Shape { return g.usual })
	g.countHeaderless()
	// No machine starts at 2, so the first sector is lost.
	if g.usual.FirstID&numberBits == 2 && len(c.Tracks) > 1 {
		g.usual.FirstID--
		g.usual.Sectors++
	}
	g.countOtherShapes()
	return g
}

// countHeaderless adds the sectors that have lost their headers on most tracks,
// as under a scratch. Numbers start at 1 as a rule, so they fill that end first;
// they start at 0 if a lost sector still lies between the index and the rest.
func (g *geometry) countHeaderless() {
	var counts, starts []float64
	for at, sectors := range g.Tracks {
		var ids []int
		for _, s := range sectors {
			if g.usual.Holds(s) && !slices.Contains(ids, s.ID) {
				ids = append(ids, s.ID)
			}
		}
		if len(ids) > 0 {
			counts = append(counts, float64(len(ids)+g.Headerless[at]))
			starts = append(starts, sectors[0].Arc.Start)
		}
	}
	lost := int(stats.Median(counts)) - g.usual.Sectors
	if lost <= 0 {
		return
	}
	below := g.usual.FirstID&numberBits - 1
	switch {
	case below > 0 && below <= lost:
		g.usual.FirstID -= below
	case g.usual.FirstID == 1 && stats.Median(starts) > g.Spacing():
		g.usual.FirstID = 0
	}
	g.usual.Sectors += lost
}

// countOtherShapes takes in a second side, and a long run of further cylinders,
// that are formatted in another shape than the usual one.
func (g *geometry) countOtherShapes() {
	var tracks [2]int
	for at := range g.Tracks {
		if g.formatted(at) {
			tracks[at.Head&1]++
		}
	}
	if 2*tracks[1] > tracks[0] {
		g.heads = 2
	}
	for g.cyls < 40 && g.formatted(disk.TrackPos(g.cyls, 0)) {
		g.cyls++
	}
}

// formatted reports whether a track has a readable sector whose header names it.
func (g *geometry) formatted(at disk.Pos) bool {
	return slices.ContainsFunc(g.Tracks[at], func(s *disk.Sector) bool {
		return s.Status.Trusted() && (s.Address == nil || s.Address.Cyl == at.Cyl())
	})
}

// accept makes the geometry at least what the disk says of itself.
func (g *geometry) accept(w word) {
	if w.shape.Sectors > 0 {
		g.usual = w.shape
	}
	g.cyls, g.heads = max(g.cyls, w.Cyls), max(g.heads, w.Heads)
}

// within reports whether all the usual sectors have a place in a shape.
func (g *geometry) within(want disk.Shape) bool {
	return want.Encoding == g.usual.Encoding && want.Size == g.usual.Size &&
		g.usual.FirstID >= want.FirstID && g.usual.FirstID+g.usual.Sectors <= want.FirstID+want.Sectors
}

// allows reports whether the tracks bear out a shape that the disk claims. They
// may lack sectors for which they have room, or have more that were never used.
func (g *geometry) allows(claimed disk.Shape) bool {
	if g.within(claimed) {
		return claimed.Sectors == g.usual.Sectors || g.hasRoomFor(claimed)
	}
	used := func(s *disk.Sector) bool {
		return g.usual.Holds(s) && !claimed.Holds(s) && s.Status.Trusted() && !disk.Filler(s.Data)
	}
	return claimed.Size == g.usual.Size && claimed.Sectors == g.usual.Sectors-1 && !slices.ContainsFunc(g.All(), used)
}

// mayHaveLost reports whether a disk that shows only part of a shape could have
// that shape: the rest turns up somewhere, or so little was read that it may be
// lost on every track; and a track has room for it.
func (g *geometry) mayHaveLost(want disk.Shape) bool {
	all := g.All()
	glimpsed := slices.ContainsFunc(all, func(s *disk.Sector) bool { return want.Holds(s) && !g.usual.Holds(s) })
	if !glimpsed && len(g.Tracks) > 3 && 10*len(all) > 9*len(g.Tracks)*g.usual.Sectors {
		return false
	}
	return g.hasRoomFor(want)
}

// hasRoomFor reports whether the sectors lie close enough for a track to hold a
// shape. Without timing, it allows for the loss of a third.
func (g *geometry) hasRoomFor(want disk.Shape) bool {
	if g.CellsPerTurn == 0 {
		return 3*g.usual.Sectors >= 2*want.Sectors
	}
	// The last sector needs no gap after it.
	return g.Spacing()*(float64(want.Sectors)-0.2) < 1
}
