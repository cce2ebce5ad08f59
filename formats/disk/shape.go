package disk

// A Shape is the layout of one track's sectors.
type Shape struct {
	Encoding Encoding
	// Size is the bytes in a sector.
	Size int
	// The track has Sectors sectors, numbered on from FirstID.
	FirstID, Sectors int
}

// Holds reports whether a sector has a place in the shape.
func (s Shape) Holds(sector *Sector) bool {
	return sector.Encoding == s.Encoding && len(sector.Data) == s.Size && sector.ID >= s.FirstID && sector.ID < s.FirstID+s.Sectors
}

// UsualShape returns the layout of a cylinder's tracks, leaving [Format.Exceptions] aside.
func (f *Format) UsualShape(cyl int) Shape {
	return Shape{Encoding: f.Encoding, Size: f.Size, FirstID: f.FirstID, Sectors: f.Zone(cyl).Sectors}
}

// Shape returns the layout of one track. The head is that of [Sector.Head].
func (f *Format) Shape(cyl, head int) Shape {
	shape, exceptional := f.Exceptions[TrackPos(cyl, head)]
	if !exceptional {
		return f.UsualShape(cyl)
	}
	return shape
}

// Position returns where the track of a sector's cylinder and head lies.
func (f *Format) Position(cyl, head int) Pos {
	if f != nil && f.SwappedSides {
		return TrackPos(cyl, 1-head)
	}
	return TrackPos(cyl, head)
}
