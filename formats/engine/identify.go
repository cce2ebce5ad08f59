package engine

import (
	"cmp"
	"fmt"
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
