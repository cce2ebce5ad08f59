package ibm

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// neutralSystem is the system of a disk whose contents name no machine.
const neutralSystem = "IBM-compatible"

// identify returns the format of an FM or MFM disk. Many machines share each
// geometry, so only the contents name one. Plain asks for the disk as it is
// found, with no regard to what it says of itself.
func identify(c *encoding.Census, plain bool) *disk.Format {
	g := measure(c)
	if plain {
		return g.describe(neutralSystem, nil)
	}
	w := g.readWord()
	if w.system == "" && g.headersNameOtherSide() {
		// The heads were crossed, if the boot sector is on the side that its header names.
		uncrossed := identify(withSidesExchanged(c), false)
		if uncrossed.System != neutralSystem && uncrossed.Heads == 2 {
			crossed := *uncrossed
			crossed.SwappedSides = true
			return &crossed
		}
	}
	g.accept(w)
	nearest := g.nearest(w.system)
	if w.Cyls == 0 {
		g.complete(nearest, w.system)
	}
	switch {
	case nearest != nil && nearest.System == w.system && g.canBe(nearest):
		return g.resize(nearest)
	case nearest != nil && nearest.System == ibm3740 && w.system == "" && g.heads == 1:
		// That is a standard of interchange, and no machine.
		return g.resize(nearest)
	}
	return g.describe(cmp.Or(w.system, neutralSystem), nearest)
}

// withSidesExchanged returns a census as the other head would have given it.
func withSidesExchanged(c *encoding.Census) *encoding.Census {
	exchanged := &encoding.Census{Tracks: map[disk.Pos][]*disk.Sector{}, Headerless: map[disk.Pos]int{}, CellsPerTurn: c.CellsPerTurn}
	for at, sectors := range c.Tracks {
		other := disk.Pos{Quarter: at.Quarter, Head: 1 - at.Head&1}
		exchanged.Tracks[other], exchanged.Headerless[other] = sectors, c.Headerless[at]
	}
	return exchanged
}

// declaration returns what the disk's outer tracks say of its extent.
func declaration(c *encoding.Census) encoding.Declaration {
	return measure(c.Outer()).readWord().Declaration
}

// nearest returns the named format that is closest to the disk's geometry, or
// nil if none is close. Those of the given system come first.
func (g *geometry) nearest(system string) *disk.Format {
	// otherSystem outweighs any misfit of a format that suits at all.
	const otherSystem = 100
	var best *disk.Format
	least := math.Inf(1)
	for _, f := range disk.Formats() {
		misfit := g.misfit(f, system)
		if f.System != system {
			misfit += otherSystem
		}
		if misfit < least {
			best, least = f, misfit
		}
	}
	return best
}

// misfit says how badly a named format suits a disk; infinity means not at all.
func (g *geometry) misfit(f *disk.Format, system string) float64 {
	// densityTolerance is the share by which drives differ in cells to a
	// revolution, with room for formats that crowd a track. Guarded by
	// TestEveryFormatIsReadFromFlux in engine.
	const densityTolerance = 0.1
	want := f.UsualShape(0)
	lost := want.Sectors - g.usual.Sectors
	zone := f.Zone(0)
	off := 0.0
	if g.CellsPerTurn > 0 {
		off = math.Abs(g.CellsPerTurn/(zone.TurnNS()/zone.CellNS) - 1)
	}
	switch {
	case !g.within(want), lost > 0 && !g.mayHaveLost(want), off > densityTolerance,
		g.cyls > f.Cyls+tuning.SpareCyls && (f.System != system || sizeIsInName(f)),
		(f.SwappedSides || f.Inverted) && f.System != system:
		return math.Inf(1)
	}
	return float64(lost) + math.Abs(float64(g.heads-f.Heads))/2 + math.Abs(float64(g.cyls-f.Cyls))/100 + 10*off
}

// complete grows the geometry of a disk that does not give its own to that of
// the nearest format, which may be nil. What was lost is then missed.
func (g *geometry) complete(nearest *disk.Format, system string) {
	if nearest == nil {
		return
	}
	g.usual = nearest.UsualShape(0)
	// High density came only with 80 cylinders and two sides, as did the 1581.
	oneSize := nearest.Heads == 2 && nearest.Zones[0].CellNS <= 1000 || nearest.SwappedSides
	// A disk that ends where smaller disks do is more likely whole than cut short.
	wholeAsItIs := g.cyls == encoding.FewestCyls && nearest.System != system || g.cyls >= 40 && g.cyls <= 40+tuning.SpareCyls/2 || g.cyls == 77
	if oneSize || !wholeAsItIs || len(g.Tracks) < g.cyls/2 {
		g.cyls = max(g.cyls, nearest.Cyls)
	}
	if oneSize {
		g.heads = 2
	}
}

// sizeIsInName reports whether a format's name would be wrong for a disk with
// other sides, or many more cylinders.
func sizeIsInName(f *disk.Format) bool {
	return slices.Contains([]string{pc, atariST, macintosh, commodore}, f.System)
}

// canBe reports whether the disk may bear a format's name.
func (g *geometry) canBe(f *disk.Format) bool {
	return f.UsualShape(0) == g.usual && (!sizeIsInName(f) || g.heads == f.Heads && g.cyls >= f.Cyls)
}

// resize returns a named format with the disk's extent.
func (g *geometry) resize(f *disk.Format) *disk.Format {
	if g.cyls == f.Cyls && g.heads == f.Heads {
		return f
	}
	resized := f.Resized(g.cyls, g.heads)
	if f.TPI == 48 {
		resized.TPI = g.pitch()
	}
	return resized
}

// describe returns a format under the neutral name of its encoding. It takes
// what sectors do not show from the nearest named format, which may be nil.
func (g *geometry) describe(system string, nearest *disk.Format) *disk.Format {
	f := &disk.Format{
		Name: string(g.usual.Encoding), System: system, Encoding: g.usual.Encoding,
		Cyls: g.cyls, Heads: g.heads, FirstID: g.usual.FirstID, Size: g.usual.Size, TPI: g.pitch(),
		Zones: []disk.Zone{plainZone(g.usual, g.CellsPerTurn)},
	}
	if nearest != nil && nearest.UsualShape(0) == g.usual && f.TPI > 48 {
		f.Zones, f.TPI = nearest.Zones, max(nearest.TPI, f.TPI)
	}
	maker := strings.TrimSuffix(system, "-compatible")
	recording := strings.ToUpper(strings.TrimPrefix(f.Name, "ibm-"))
	f.Title = fmt.Sprintf("%s %s, %d sectors of %d bytes", maker, recording, g.usual.Sectors, g.usual.Size)
	return f
}

// pitch is the tracks per inch of a 5.25-inch or 8-inch disk with so many cylinders.
func (g *geometry) pitch() int {
	if g.cyls > 45 && g.cyls != 77 {
		return 96
	}
	return 48
}

// plainZone picks the standard rate and speed nearest to the cells in a
// revolution, or, if that is 0, the slowest that has room for the sectors.
func plainZone(s disk.Shape, cellsPerTurn float64) disk.Zone {
	zones := []disk.Zone{{CellNS: 2000, RPM: 300}, {CellNS: 1000, RPM: 360}, {CellNS: 1000, RPM: 300}, {CellNS: 500, RPM: 300}}
	overhead := 50
	if s.Encoding == disk.FM {
		overhead = 28
	}
	need := cmp.Or(cellsPerTurn*0.92, float64(16*s.Sectors*(s.Size+overhead)))
	var zone disk.Zone
	for _, zone = range zones {
		if s.Encoding == disk.FM {
			zone.CellNS *= 2
		}
		if zone.TurnNS()/zone.CellNS >= need {
			break
		}
	}
	zone.Sectors = s.Sectors
	return zone
}
