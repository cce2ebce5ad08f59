package ibm

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
)

// A geometry is what the census of an FM or MFM disk shows.
type geometry struct {
	*encoding.Census
	usual       disk.Shape
	cyls, heads int
}

// identify names an FM or MFM disk after the format that it is closest to,
// or, if there is none or plain is set, describes it as it is.
func identify(c *encoding.Census, plain bool) *disk.Format {
	g := geometry{Census: c, usual: c.UsualShape()}
	g.cyls, g.heads = c.Extent(func(int) disk.Shape { return g.usual })
	var best *disk.Format
	least := math.Inf(1)
	for _, f := range disk.Formats() {
		misfit := g.misfit(f)
		if misfit < least {
			best, least = f, misfit
		}
	}
	switch {
	case plain || best == nil:
		return g.plainFormat()
	case g.cyls <= best.Cyls && g.heads <= best.Heads:
		return best
	}
	// A 35-track disk is often formatted to 40, and either is whole.
	return best.Resized(max(g.cyls, best.Cyls), max(g.heads, best.Heads))
}

// plainFormat describes the disk with no machine's name.
func (g geometry) plainFormat() *disk.Format {
	f := &disk.Format{
		Name: string(g.usual.Encoding), System: "IBM-compatible", Encoding: g.usual.Encoding,
		Cyls: g.cyls, Heads: g.heads, FirstID: g.usual.FirstID, Size: g.usual.Size, TPI: 48,
		Zones: []disk.Zone{plainZone(g.usual, g.CellsPerTurn)},
	}
	if g.cyls > 45 && g.cyls != 77 {
		f.TPI = 96
	}
	f.Title = fmt.Sprintf("IBM %s, %d sectors of %d bytes", strings.ToUpper(strings.TrimPrefix(f.Name, "ibm-")), g.usual.Sectors, g.usual.Size)
	return f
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

// misfit says how badly a named format suits a disk; infinity means not at all.
func (g geometry) misfit(f *disk.Format) float64 {
	want, usual := f.UsualShape(0), g.usual
	lost := want.Sectors - usual.Sectors
	switch {
	case want.Encoding != usual.Encoding, want.Size != usual.Size,
		usual.FirstID < want.FirstID, usual.FirstID+usual.Sectors > want.FirstID+want.Sectors,
		lost > 0 && !g.mayHaveLost(want),
		g.cyls > f.Cyls+7,
		f.SwappedSides != g.swapped():
		return math.Inf(1)
	}
	misfit := float64(lost) + math.Abs(float64(g.heads-f.Heads))/2 + math.Abs(float64(g.cyls-f.Cyls))/100
	// Atari disks share their shapes with others, but have one side and are stored inverted.
	lean := g.inversion()
	timed := g.CellsPerTurn > 0
	switch {
	case f.Inverted && (g.heads > 1 || lean < 0 && !timed):
		return math.Inf(1)
	case f.Inverted && (lean < 0 || lean == 0 && !timed), !f.Inverted && lean > 0 && g.heads == 1:
		misfit += 0.6
	}
	if timed {
		zone := f.Zone(0)
		off := math.Abs(g.CellsPerTurn/(zone.TurnNS()/zone.CellNS) - 1)
		if off > 0.1 {
			return math.Inf(1)
		}
		misfit += 10 * off
	}
	if (f.System == "Atari ST") != g.atariST() {
		misfit += 0.2
	}
	// Few formats have both forms, so a disk that lacks a side or half the
	// cylinders of the nearest is more likely whole and unnamed than incomplete.
	if len(g.Tracks) > 20 && g.heads < f.Heads && g.cyls > f.Cyls-3 && f.System != "Commodore" && f.Zones[0].CellNS > 1000 {
		return math.Inf(1)
	}
	return misfit
}

// mayHaveLost reports whether a disk that shows only part of a shape could have
// that shape: the rest turns up somewhere, or so little was read that it may be
// lost on every track; and the sectors are close enough for a track to hold them all.
func (g geometry) mayHaveLost(want disk.Shape) bool {
	all := g.All()
	glimpsed := slices.ContainsFunc(all, func(s *disk.Sector) bool { return want.Holds(s) && !g.usual.Holds(s) })
	if !glimpsed && len(g.Tracks) > 3 && 10*len(all) > 9*len(g.Tracks)*g.usual.Sectors {
		return false
	}
	var spacings []float64
	for _, sectors := range g.Tracks {
		for i := 1; i < len(sectors); i++ {
			// A spacing much longer than a sector has a lost one in it.
			spacing := angle.Normal(sectors[i].Arc.Start - sectors[i-1].Arc.Start)
			if spacing < 1.8*angle.Width(sectors[i].Arc) {
				spacings = append(spacings, spacing)
			}
		}
	}
	return stats.Median(spacings)*float64(want.Sectors) < 1.005 && (g.CellsPerTurn > 0 || 3*g.usual.Sectors >= 2*want.Sectors)
}

// swapped reports whether the headers name the other side, as a 1581's do.
func (g geometry) swapped() bool {
	votes := 0
	for at, sectors := range g.Tracks {
		address := sectors[0].Address
		if address != nil && address.Head&1 != at.Head {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0 && g.usual.Sectors <= 10 && g.usual.Sectors > 8 && g.usual.Size == 512
}

// inversion is positive if the bytes look stored as an Atari 8-bit drive stores
// them, negative if they look stored plainly, and 0 if they give no sign.
func (g geometry) inversion() int {
	var plain, inverse, total int
	for _, sectors := range g.Tracks {
		for _, s := range sectors {
			if !s.Status.Trusted() || len(s.Data) > 256 {
				continue
			}
			for _, common := range []byte{0, 0xE5, ' '} {
				plain += bytes.Count(s.Data, []byte{common})
				inverse += bytes.Count(s.Data, []byte{^common})
			}
			total += len(s.Data)
		}
	}
	switch {
	case inverse > 3*plain+total/20:
		return 1
	case plain > 3*inverse+total/20:
		return -1
	}
	return 0
}

// atariST reports whether the boot sector lacks both the jump and the
// signature that every PC writes, but has a parameter block.
func (g geometry) atariST() bool {
	for _, s := range g.Tracks[disk.Pos{}] {
		b := s.Data
		if s.ID == 1 && len(b) == 512 && s.Status.Trusted() {
			return b[0] != 0xEB && b[0] != 0xE9 && (b[510] != 0x55 || b[511] != 0xAA) && b[11] == 0 && b[12] == 2
		}
	}
	return false
}
