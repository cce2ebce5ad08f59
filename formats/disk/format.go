package disk

import "slices"

// Encoding is a way of recording sectors on a track.
type Encoding string

// The encodings.
const (
	CommodoreGCR Encoding = "commodore-gcr"
	Apple62      Encoding = "apple-6-and-2"
	Apple53      Encoding = "apple-5-and-3"
	AppleRWTS18  Encoding = "apple-rwts18"
	MacGCR       Encoding = "mac-gcr"
	FM           Encoding = "ibm-fm"
	MFM          Encoding = "ibm-mfm"
	AmigaMFM     Encoding = "amiga-mfm"
	BrotherGCR   Encoding = "brother-gcr"
)

// A Format is the geometry of a disk. Compare formats by Name: a disk with
// extra tracks or an odd geometry gets a copy with other figures.
type Format struct {
	// Name is the spelling for --format and reports, and Title that for people.
	Name, Title string
	// System is the family of computers.
	System   string
	Encoding Encoding
	// Cyls and Heads give the extent of this disk.
	Cyls, Heads int
	// FirstTrack is the number that users give to cylinder 0.
	FirstTrack int
	// FirstID is the lowest sector number, and Size the bytes in a sector.
	FirstID, Size int
	// Zones gives the tracks' layout from the outside in.
	Zones []Zone
	// TPI is 48 or 96 for a 5.25-inch or 8-inch disk, and 135 for a 3.5-inch one.
	TPI int
	// Interleave is the distance on the track between consecutive sectors; 0 means 1.
	Interleave int
	// Inverted says that the drive stores the complement of each data byte.
	Inverted bool
	// SwappedSides says that logical head 0 is the upper side.
	SwappedSides bool
	// Exceptions holds, by cylinder and logical head, the tracks that have
	// another shape than their zone's, as the first of a CP/M disk often does.
	Exceptions map[Pos]Shape
}

// A Zone is a band of tracks with one layout.
type Zone struct {
	// From is its first cylinder.
	From int
	// Sectors counts the sectors on each track.
	Sectors int
	// CellNS and RPM are those of the format's own drive. An FM or MFM data
	// bit takes two cells.
	CellNS, RPM float64
}

// TurnNS is the time of one revolution.
func (z Zone) TurnNS() float64 { return 60e9 / z.RPM }

// Zone returns the layout of a cylinder.
func (f *Format) Zone(cyl int) Zone {
	zone := f.Zones[0]
	for _, z := range f.Zones[1:] {
		if cyl >= z.From {
			zone = z
		}
	}
	return zone
}

// Order lists the sectors of a track in the order in which they pass the head,
// each by its number counted from 0.
func (f *Format) Order(sectors int) []int {
	order := slices.Repeat([]int{-1}, sectors)
	place := 0
	for i := range sectors {
		for order[place] >= 0 {
			place = (place + 1) % sectors
		}
		order[place] = i
		place = (place + max(f.Interleave, 1)) % sectors
	}
	return order
}

// Resized returns a copy of the format with another extent.
func (f *Format) Resized(cyls, heads int) *Format {
	resized := *f
	resized.Cyls, resized.Heads = cyls, heads
	return &resized
}

// Blank returns every sector of the format in the order of [Disk.Sectors],
// zeroed and with the given status.
func (f *Format) Blank(status Status) []Sector {
	var sectors []Sector
	for cyl := range f.Cyls {
		for head := range f.Heads {
			shape := f.Shape(cyl, head)
			data := make([]byte, shape.Sectors*shape.Size)
			for i := range shape.Sectors {
				end := (i + 1) * shape.Size
				sectors = append(sectors, Sector{
					Cyl: cyl, Head: head, ID: shape.FirstID + i, Encoding: shape.Encoding,
					Data: data[end-shape.Size : end : end], Status: status,
				})
			}
		}
	}
	return sectors
}

// Formats lists the named formats. The entries must not be changed.
func Formats() []*Format { return slices.Clone(formats) }

// FormatNamed returns the format of that name, or nil.
func FormatNamed(name string) *Format {
	for _, f := range formats {
		if f.Name == name {
			return f
		}
	}
	return nil
}
