package dump

import (
	"bytes"
	"slices"

	"halftrack/formats/disk"
)

// A Stray is a sector that was found on a disk, and is part of none of its formats.
type Stray struct {
	// Sector has its bytes as recorded, and its Cyl and Head are physical.
	*disk.Sector
	// Track is where it was read, or nil if it comes from a sector image.
	Track *disk.Track
}

// A SectorSet holds sectors by physical place, to be looked up by contents.
type SectorSet map[Place][]*disk.Sector

// Add puts in a sector of a format, which is nil if the sector's place is physical.
func (set SectorSet) Add(f *disk.Format, s *disk.Sector) {
	at := placeOf(f, s)
	set[at] = append(set[at], s)
}

// Has reports whether a sector with a physical place is in the set, with the same data.
func (set SectorSet) Has(s *disk.Sector) bool {
	return slices.ContainsFunc(set[placeOf(nil, s)], func(other *disk.Sector) bool { return disk.SameData(other.Data, s.Data) })
}

func placeOf(f *disk.Format, s *disk.Sector) Place {
	return Place{Cyl: s.Cyl, Head: f.Position(s.Cyl, s.Head).Head, ID: s.ID}
}

// Strays lists the trusted sectors on a disk's tracks, and all those in its
// sector images, that are neither in its formats nor among its leftovers. A
// sector that several positions picked up is listed once.
func Strays(d *disk.Disk) []Stray {
	if !mayHaveStrays(d) {
		return nil
	}
	known := SectorSet{}
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		for _, s := range view.Sectors {
			known.Add(view.Format, s)
		}
	}
	// A leftover numbers its tracks in its own way, so only contents can match it.
	leftOver := map[string]bool{}
	for _, old := range d.Leftovers {
		for _, s := range old.Sectors {
			leftOver[string(s.Data)] = true
		}
	}
	var strays []Stray
	add := func(s disk.Sector, t *disk.Track) {
		if !leftOver[string(s.Data)] {
			known.Add(nil, &s)
			strays = append(strays, Stray{&s, t})
		}
	}
	for _, whole := range []bool{true, false} {
		for _, t := range d.Tracks {
			for _, found := range t.Sectors {
				s := *found
				s.Head = t.Head
				if t.Whole() == whole && s.Status.Trusted() && !known.Has(&s) {
					add(s, t)
				}
			}
		}
	}
	for _, source := range d.Sources {
		for _, s := range source.Sectors {
			s.Head = source.Format.Position(s.Cyl, s.Head).Head
			if known[placeOf(nil, &s)] == nil && !known.hasByHeader(&s) {
				add(s, nil)
			}
		}
	}
	return strays
}

// mayHaveStrays is a quick test, which an ordinary disk fails.
func mayHaveStrays(d *disk.Disk) bool {
	foreign := func(s *disk.Sector) bool {
		own := d.Sector(s.Cyl, s.Head, s.ID)
		return own == nil || !bytes.Equal(own.Data, s.Data)
	}
	for _, t := range d.Tracks {
		if slices.ContainsFunc(t.Sectors, foreign) {
			return true
		}
	}
	for _, source := range d.Sources {
		for i := range source.Sectors {
			if foreign(&source.Sectors[i]) {
				return true
			}
		}
	}
	return false
}

// hasByHeader reports whether a sector is in the set on the cylinder that its
// header names, as that of a file made with a drive of finer pitch is.
func (set SectorSet) hasByHeader(s *disk.Sector) bool {
	if s.Address == nil {
		return false
	}
	moved := *s
	moved.Cyl = s.Address.Cyl
	return set.Has(&moved)
}
