package diskdraw

import (
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/margin"
)

// This file tells what is unusual by design from what is damage.

// IsUnread is like [Unread], and also holds for a sector that has only been
// overheard, badly, from beside a track that is yet to be read.
func (g *Geometry) IsUnread(sector *disk.Sector) bool {
	home := g.homes[sector]
	if !sector.Status.Faulty() || home == nil || !home.isIdle() || home.Whole() {
		return Unread(sector)
	}
	return len(g.Band(disk.TrackPos(sector.Cyl, sector.Head)).Reads) == 0
}

// ByDesign reports whether a sector is untrusted because the disk was made so.
// On an intact original, that goes for every sector that was read.
func (s *Scene) ByDesign(sector *disk.Sector) bool {
	if !sector.Status.Faulty() || s.IsUnread(sector) || s.IsLeftover(sector) {
		return false
	}
	isLeftEmpty := sector.Cause == disk.Unformatted && s.Disk.LeftEmpty
	return margin.IsDesign(sector.Cause) || isLeftEmpty || s.Assessment() == disk.Protected
}

// isDrawn reports whether a sector shows on a ring. One that the format expects
// does not, if it has not been read yet, or if something else lies there instead.
func (s *Scene) isDrawn(r *Ring, sector *disk.Sector) bool {
	if sector.Placed {
		return true
	}
	return !Unread(sector) && !s.ByDesign(sector) && !slices.ContainsFunc(r.Sectors, s.foreign)
}

// IsLeftover reports whether a sector is one that an earlier format has left,
// whose state says nothing of the disk.
func (g *Geometry) IsLeftover(sector *disk.Sector) bool {
	home := g.homes[sector]
	return home != nil && home.Leftover && g.Disk.Sector(sector.Cyl, sector.Head, sector.ID) != sector
}

// foreign reports whether a sector is a good one of a further format on the disk.
func (s *Scene) foreign(sector *disk.Sector) bool {
	f := s.Disk.Format
	return f != nil && sector.Encoding != f.Encoding && sector.Status == disk.Good && !s.IsLeftover(sector) &&
		s.Disk.Sector(sector.Cyl, sector.Head, sector.ID) != sector
}

// A nature is the kind of recording that a ring has.
type nature int

const (
	ordinary nature = iota
	unrecorded
	// unknown is a regular recording in which no sectors were found.
	unknown
	// altered has sectors with marks or a code of the disk's own.
	altered
	halfTrack
	fatTrack
	// leftover holds only what an earlier format has left.
	leftover
)

func (s *Scene) natureOf(r *Ring) nature {
	hasSectors := slices.ContainsFunc(r.Sectors, func(sector *disk.Sector) bool { return s.isDrawn(r, sector) })
	switch {
	case len(r.Reads) == 0:
		return ordinary
	case r.Leftover:
		return leftover
	case r.Relation == disk.Fat:
		return fatTrack
	case r.Relation == disk.Own && !r.Whole():
		return halfTrack
	case hasSectors && (r.Parameters != disk.Parameters{} || codecs.Traits(r.Encoding).Protection != ""):
		return altered
	case hasSectors:
		return ordinary
	case r.CellNS == 0 || r.isIdle():
		return unrecorded
	}
	return unknown
}

// hasUnknownParts reports whether a ring's own recording takes the place of some
// of the sectors that the format expects.
func (s *Scene) hasUnknownParts(r *Ring) bool {
	return r.CellNS > 0 && !r.isIdle() && !slices.ContainsFunc(r.Sectors, s.foreign) &&
		slices.ContainsFunc(r.Sectors, func(sector *disk.Sector) bool { return !sector.Placed && s.ByDesign(sector) })
}

// Nature says in a few words what kind of recording a ring has, or returns "" for an ordinary one.
func (s *Scene) Nature(r *Ring) string {
	switch kind := s.natureOf(r); {
	case kind == leftover:
		return "left over from an earlier format"
	case r.Relation == disk.Crosstalk:
		return "crosstalk from the tracks beside it"
	case r.Relation == disk.Echo:
		return "the same recording as the track beside it"
	default:
		return [...]string{
			unrecorded: "no regular recording", unknown: "a recording of the disk's own", altered: "with marks of the disk's own",
			halfTrack: "a recording between the usual tracks", fatTrack: "part of a fat track",
		}[kind]
	}
}

// Visible returns a spot without its sector if that is not drawn there, unless it
// is only waiting to be read.
func (s *Scene) Visible(at Spot) Spot {
	if at.Sector != nil && !Unread(at.Sector) && !s.isDrawn(at.Ring, at.Sector) {
		at.Sector = nil
	}
	return at
}

// Explain is like [Geometry.Describe], and also names what is unusual by design.
func (s *Scene) Explain(at Spot) string {
	if at.Ring == nil {
		return ""
	}
	var parts []string
	switch sector := at.Sector; {
	case sector != nil && s.IsLeftover(sector):
	case sector != nil && s.IsUnread(sector):
		parts = append(parts, "not read")
	case sector != nil && s.ByDesign(sector) && sector.Placed:
		parts = append(parts, "an error by design")
	case sector != nil && s.ByDesign(sector):
		parts = append(parts, "left out by design")
	case sector != nil:
		parts = append(parts, string(sector.Status))
	case s.hasUnknownParts(at.Ring) && s.natureOf(at.Ring) != unknown:
		parts = append(parts, "a recording of the disk's own")
	case s.natureOf(at.Ring) == ordinary:
		parts = append(parts, "gap")
	}
	if name := s.weakName(at); name != "" {
		parts = append(parts, name)
	}
	if kind := s.Nature(at.Ring); kind != "" {
		parts = append(parts, kind)
	}
	return s.Name(at) + ": " + strings.Join(parts, ", ")
}
