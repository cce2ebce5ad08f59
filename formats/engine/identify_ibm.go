package engine

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// identifyIBM names an FM or MFM disk after the format that it is closest to,
// or, if there is none or plain is set, describes it as it is.
func identifyIBM(c census, plain bool) *disk.Format {
	usual, density := c.usualShape(), c.density()
	cyls, heads := c.extent(func(int) shape { return usual })
	var best *disk.Format
	least := math.Inf(1)
	for _, f := range disk.Formats() {
		if misfit := c.misfit(f, usual, cyls, heads, density); !plain && misfit < least {
			best, least = f, misfit
		}
	}
	if best != nil {
		// A 35-track disk is often formatted to 40, and either is whole.
		return resized(best, max(cyls, best.Cyls), max(heads, best.Heads))
	}
	f := &disk.Format{
		Name: string(usual.encoding), System: "IBM-compatible", Encoding: usual.encoding,
		Cyls: cyls, Heads: heads, FirstID: usual.first, Size: usual.size, TPI: 48,
	}
	if cyls > 45 && cyls != 77 {
		f.TPI = 96
	}
	f.Zones = []disk.Zone{plainZone(usual, density)}
	f.Title = fmt.Sprintf("IBM %s, %d sectors of %d bytes", strings.ToUpper(strings.TrimPrefix(f.Name, "ibm-")), usual.count, usual.size)
	return f
}

// plainZone picks the standard rate and speed nearest to a density, or, without
// one, the slowest that has room for the sectors.
func plainZone(s shape, density float64) disk.Zone {
	zones := []disk.Zone{{CellNS: 2000, RPM: 300}, {CellNS: 1000, RPM: 360}, {CellNS: 1000, RPM: 300}, {CellNS: 500, RPM: 300}}
	overhead := 50
	if s.encoding == disk.FM {
		overhead = 28
	}
	need := cmp.Or(density*0.92, float64(16*s.count*(s.size+overhead)))
	var zone disk.Zone
	for _, zone = range zones {
		if s.encoding == disk.FM {
			zone.CellNS *= 2
		}
		if zone.TurnNS()/zone.CellNS >= need {
			break
		}
	}
	zone.Sectors = s.count
	return zone
}

// misfit says how badly a named format suits a disk; infinity means not at all.
func (c census) misfit(f *disk.Format, usual shape, cyls, heads int, density float64) float64 {
	want := shapeOf(f, 0)
	lost := want.count - usual.count
	if want.encoding != usual.encoding || want.size != usual.size || usual.first < want.first ||
		usual.first+usual.count > want.first+want.count || lost > 0 && !c.mayHaveLost(want, usual) ||
		cyls > f.Cyls+7 || f.SwappedSides != c.swapped(usual) {
		return math.Inf(1)
	}
	misfit := float64(lost) + math.Abs(float64(heads-f.Heads))/2 + math.Abs(float64(cyls-f.Cyls))/100
	// Atari disks share their shapes with others, but have one side and are stored inverted.
	switch lean := c.inversion(); {
	case f.Inverted && (heads > 1 || lean < 0 && density == 0):
		return math.Inf(1)
	case f.Inverted && (lean < 0 || lean == 0 && density == 0), !f.Inverted && lean > 0 && heads == 1:
		misfit += 0.6
	}
	if density > 0 {
		zone := f.Zone(0)
		off := math.Abs(density/(zone.TurnNS()/zone.CellNS) - 1)
		if off > 0.1 {
			return math.Inf(1)
		}
		misfit += 10 * off
	}
	if (f.System == "Atari ST") != c.atariST() {
		misfit += 0.2
	}
	// Few formats have both forms, so a disk that lacks a side or half the
	// cylinders of the nearest is more likely whole and unnamed than incomplete.
	if len(c) > 20 && (heads < f.Heads && cyls > f.Cyls-3 && f.System != "Commodore" && f.Zones[0].CellNS > 1000) {
		return math.Inf(1)
	}
	return misfit
}

// mayHaveLost reports whether a disk that shows only part of a shape could have
// that shape: the rest turns up somewhere, or so little was read that it may be
// lost on every track; and the sectors are close enough for a track to hold them all.
func (c census) mayHaveLost(want, seen shape) bool {
	all := c.all()
	glimpsed := slices.ContainsFunc(all, func(f *find) bool { return want.holds(f) && !seen.holds(f) })
	if !glimpsed && len(c) > 3 && 10*len(all) > 9*len(c)*seen.count {
		return false
	}
	var gaps []float64
	for _, finds := range c {
		for i := 1; i < len(finds); i++ {
			// A gap much longer than a sector has a lost one in it.
			if gap := fraction(finds[i].Arc.Start - finds[i-1].Arc.Start); gap < 1.8*(finds[i].Arc.End-finds[i].Arc.Start) {
				gaps = append(gaps, gap)
			}
		}
	}
	return median(gaps)*float64(want.count) < 1.005 && (c.density() > 0 || 3*seen.count >= 2*want.count)
}

// swapped reports whether the headers name the other side, as a 1581's do.
func (c census) swapped(usual shape) bool {
	votes := 0
	for at, finds := range c {
		if a := finds[0].Address; a != nil && a.Head&1 != at.Head {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0 && usual.count <= 10 && usual.count > 8 && usual.size == 512
}

// inversion is positive if the bytes look stored as an Atari 8-bit drive stores
// them, negative if they look stored plainly, and 0 if they give no sign.
func (c census) inversion() int {
	var plain, inverse, total int
	for _, finds := range c {
		for _, f := range finds {
			if f.Status.Trusted() && len(f.Data) <= 256 {
				plain += bytes.Count(f.Data, []byte{0}) + bytes.Count(f.Data, []byte{0xE5}) + bytes.Count(f.Data, []byte{' '})
				inverse += bytes.Count(f.Data, []byte{0xFF}) + bytes.Count(f.Data, []byte{0x1A}) + bytes.Count(f.Data, []byte{0xDF})
				total += len(f.Data)
			}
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
func (c census) atariST() bool {
	for _, f := range c[disk.Pos{}] {
		if b := f.Data; f.ID == 1 && len(b) == 512 && f.Status.Trusted() {
			return b[0] != 0xEB && b[0] != 0xE9 && (b[510] != 0x55 || b[511] != 0xAA) && b[11] == 0 && b[12] == 2
		}
	}
	return false
}
