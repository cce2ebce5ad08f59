package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// family gives one name to the encodings that share a disk as one format.
func family(e disk.Encoding) disk.Encoding {
	if e == disk.FM {
		return disk.MFM
	}
	return e
}

// wantedFormat looks up the format that the user named, if any.
func wantedFormat(name string) (*disk.Format, error) {
	switch f := disk.FormatNamed(strings.ToLower(name)); {
	case f != nil, name == "":
		return f, nil
	case name == disk.AnyFM, name == disk.AnyMFM:
		return &disk.Format{Name: name, Encoding: disk.Encoding(name)}, nil
	}
	names := []string{disk.AnyFM, disk.AnyMFM}
	for _, f := range disk.Formats() {
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return nil, fmt.Errorf("there is no format %q; the formats are %s", name, strings.Join(names, ", "))
}

// A shape is the layout of one track.
type shape struct {
	encoding           disk.Encoding
	size, first, count int
}

func shapeOf(f *disk.Format, cyl int) shape {
	return shape{f.Encoding, f.Size, f.FirstID, f.Zone(cyl).Sectors}
}

func (s shape) holds(f *find) bool {
	return f.Encoding == s.encoding && len(f.Data) == s.size && f.ID >= s.first && f.ID < s.first+s.count
}

// A census is the sectors of one family of encodings, by the track they belong to.
type census map[disk.Pos][]*find

// all lists the sectors in order of track.
func (c census) all() []*find {
	positions := make([]disk.Pos, 0, len(c))
	for at := range c {
		positions = append(positions, at)
	}
	slices.SortFunc(positions, comparePos)
	var finds []*find
	for _, at := range positions {
		finds = append(finds, c[at]...)
	}
	return finds
}

// usualShape is the layout that most tracks show. A sector number counts if a
// fair share of the tracks have it, so that neither losses nor strays move it.
func (c census) usualShape() shape {
	var kinds []shape
	for _, f := range c.all() {
		kinds = append(kinds, shape{encoding: f.Encoding, size: len(f.Data)})
	}
	usual, _ := commonest(kinds)
	seen, most := map[int]int{}, 0
	for _, finds := range c {
		counted := map[int]bool{}
		for _, f := range finds {
			if f.Encoding == usual.encoding && len(f.Data) == usual.size && !counted[f.ID] {
				counted[f.ID] = true
				seen[f.ID]++
				most = max(most, seen[f.ID])
			}
		}
	}
	var ids []int
	for id, n := range seen {
		if 3*n > most {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	// Numbers far from the rest are a protection's, not part of the range.
	low, high := len(ids)/2, len(ids)/2
	for low > 0 && ids[low]-ids[low-1] <= 6 {
		low--
	}
	for high+1 < len(ids) && ids[high+1]-ids[high] <= 6 {
		high++
	}
	usual.first, usual.count = ids[low], ids[high]-ids[low]+1
	return usual
}

// extent returns how many cylinders and heads are formatted in a way that
// suits: those with at least half their sectors, or failing that, with any.
func (c census) extent(shapeAt func(cyl int) shape) (cyls, heads int) {
	for _, half := range []bool{true, false} {
		var tracks [2]int
		for at, finds := range c {
			want, n := shapeAt(at.Cyl()), 0
			for _, f := range finds {
				if want.holds(f) {
					n++
				}
			}
			if n > 0 && (!half || 2*n >= want.count) {
				cyls = max(cyls, at.Cyl()+1)
				tracks[at.Head&1]++
			}
		}
		if heads = 1; 4*tracks[1] > tracks[0] {
			heads = 2
		}
		if cyls > 0 {
			break
		}
	}
	return cyls, heads
}

// density is the usual number of cells in a revolution, or 0 without timing.
func (c census) density() float64 {
	var values []float64
	for _, f := range c.all() {
		values = append(values, f.cellsPerTurn)
	}
	return median(values)
}

// identify returns the format of some sectors. A wanted format holds, but
// still grows to take in extra tracks.
func identify(c census, encoding disk.Encoding, want *disk.Format) *disk.Format {
	if want != nil && want.Zones != nil {
		cyls, _ := c.extent(func(cyl int) shape { return shapeOf(want, cyl) })
		return resized(want, max(cyls, want.Cyls), want.Heads)
	}
	if encoding == disk.MFM {
		return identifyIBM(c, want != nil)
	}
	names := map[disk.Encoding][2]string{
		disk.CommodoreGCR: {"cbm-1541", "cbm-1571"},
		disk.Apple62:      {"apple2-16", "apple2-16"},
		disk.Apple53:      {"apple2-13", "apple2-13"},
		disk.MacGCR:       {"mac-400", "mac-800"},
		disk.AmigaMFM:     {"amiga-dd", "amiga-dd"},
		disk.BrotherGCR:   {"roland-d20", "roland-d20"},
	}[encoding]
	f := disk.FormatNamed(names[0])
	if encoding == disk.AmigaMFM && (c.density() > 150_000 || c.usualShape().count > 13) {
		f, names[1] = disk.FormatNamed("amiga-hd"), "amiga-hd"
	}
	cyls, heads := c.extent(func(cyl int) shape { return shapeOf(f, cyl) })
	if encoding == disk.MacGCR {
		// The header says whether the disk has two sides; the other may hold an older format.
		var sides []int
		for _, s := range c.all() {
			if s.Address != nil {
				sides = append(sides, 1+s.Address.Volume>>5&1)
			}
		}
		said, _ := commonest(sides)
		heads = cmp.Or(said, heads)
	}
	if heads == 2 {
		f = disk.FormatNamed(names[1])
	}
	return resized(f, max(cyls, f.Cyls), f.Heads)
}

func resized(f *disk.Format, cyls, heads int) *disk.Format {
	if cyls == f.Cyls && heads == f.Heads {
		return f
	}
	return f.Resized(cyls, heads)
}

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
	// On a disk of a few tracks, the first or last sector may simply be lost.
	lost := want.count - usual.count
	if want.encoding != usual.encoding || want.size != usual.size || usual.first < want.first ||
		usual.first+usual.count > want.first+want.count || lost > 0 && (len(c) > 3 || lost > want.count/3 || !c.hasRoom(want.count)) ||
		cyls > f.Cyls+7 || f.SwappedSides != c.swapped(usual) {
		return math.Inf(1)
	}
	misfit := float64(lost) + math.Abs(float64(heads-f.Heads))/2 + math.Abs(float64(cyls-f.Cyls))/100
	if heads > f.Heads && f.Inverted {
		misfit += 0.3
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

// hasRoom reports whether the sectors lie close enough for a track to hold so many.
func (c census) hasRoom(count int) bool {
	var gaps []float64
	for _, finds := range c {
		for i := 1; i < len(finds); i++ {
			gaps = append(gaps, fraction(finds[i].Arc.Start-finds[i-1].Arc.Start))
		}
	}
	return median(gaps)*float64(count) < 1.005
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
