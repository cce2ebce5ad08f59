// Package diskdraw draws a disk as it lies in the drive, and the plots that go
// with it. It needs no window: the disk view, thumbnails and PNG files all
// come from here. A [Geometry] says where things are, a [Projection] puts them
// on a picture and finds what lies at a point, and a [Scene] draws them.
package diskdraw

import (
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// The radii of a side's parts. The recorded band is wider than on a real disk,
// so that each track has room.
const (
	rimRadius   = 0.975
	outerRadius = 0.94
	innerRadius = 0.31
	hubRadius   = 0.275
	holeRadius  = 0.235
)

// A Ring is the band that one track takes on its side, whose radius is 1.
type Ring struct {
	*disk.Track
	Inner, Outer float64
	// home says that a sector of the disk is at home here, as opposed to being
	// overheard from the next track.
	home bool
}

// Middle is the radius of the ring's centre line.
func (r *Ring) Middle() float64 { return (r.Inner + r.Outer) / 2 }

// SectorAt returns the sector at an angle, or nil in a gap. One that was found
// there goes before one that was only expected.
func (r *Ring) SectorAt(angle float64) *disk.Sector {
	var expected *disk.Sector
	for _, s := range slices.Backward(r.Sectors) {
		if s.Arc.Contains(angle) {
			if s.Placed {
				return s
			}
			expected = cmp.Or(expected, s)
		}
	}
	return expected
}

// A Spot is a place on the disk. Ring is nil off the tracks, and Sector in a gap.
type Spot struct {
	Ring   *Ring
	Sector *disk.Sector
	// Angle is in turns clockwise from the index, which is at the top.
	Angle float64
}

// A Geometry is where a disk's tracks lie. It is not changed once made.
type Geometry struct {
	Disk *disk.Disk
	// Sides is 1 or 2.
	Sides int
	// Rings is ordered by side and from the outside in.
	Rings []*Ring

	homes map[*disk.Sector]*Ring
	// first and last are the outermost and innermost positions, in quarter tracks.
	first, last int
}

func newGeometry(d *disk.Disk) *Geometry {
	const fewestTracks = 35
	g := &Geometry{Disk: d, Sides: 1, homes: map[*disk.Sector]*Ring{}, last: 4 * (fewestTracks - 1)}
	if d.Format != nil {
		g.last, g.Sides = max(g.last, 4*(d.Format.Cyls-1)), min(max(d.Format.Heads, 1), 2)
	}
	for _, t := range d.Tracks {
		if t.Head == 0 || t.Head == 1 {
			g.addRing(*t)
		}
	}
	g.findHomes()
	g.dropIdleRings()
	slices.SortStableFunc(g.Rings, func(a, b *Ring) int {
		return cmp.Or(cmp.Compare(a.Head, b.Head), cmp.Compare(a.Quarter, b.Quarter))
	})
	for i, r := range g.Rings {
		r.Outer = g.radius(float64(r.Quarter) - g.reach(r, i-1))
		r.Inner = g.radius(float64(r.Quarter) + g.reach(r, i+1))
	}
	return g
}

// addRing takes a copy of a track, whose list of sectors it may then change.
func (g *Geometry) addRing(t disk.Track) *Ring {
	t.Sectors = slices.Clone(t.Sectors)
	r := &Ring{Track: &t}
	g.Rings = append(g.Rings, r)
	return r
}

// dropIdleRings leaves out what would only take room: the positions between
// tracks that repeat a neighbour, and a second side with nothing on it.
func (g *Geometry) dropIdleRings() {
	for _, r := range g.Rings {
		if r.home || r.Relation == "" || r.Recorded() {
			g.Sides = max(g.Sides, r.Head+1)
		}
	}
	g.Rings = slices.DeleteFunc(g.Rings, func(r *Ring) bool {
		return r.Head >= g.Sides || r.Relation == disk.Echo && !r.Whole() && !r.home
	})
	for _, r := range g.Rings {
		g.first, g.last = min(g.first, r.Quarter), max(g.last, r.Quarter)
	}
}

// isIdle reports whether the position is known to have no recording of its own.
func (r *Ring) isIdle() bool { return r.Relation != "" && !r.Recorded() }

// IsMeasured reports whether the signal at this position says something of the disk.
func (r *Ring) IsMeasured() bool { return !r.isIdle() && !r.Leftover }

// findHomes gives each sector the ring nearest to its own cylinder that has it.
func (g *Geometry) findHomes() {
	for _, r := range g.Rings {
		for _, s := range r.Sectors {
			if old := g.homes[s]; old == nil || abs(r.Quarter-4*s.Cyl) < abs(old.Quarter-4*s.Cyl) {
				g.homes[s] = r
			}
		}
	}
	for _, s := range g.Disk.Sectors {
		if g.homes[s] == nil && (s.Head == 0 || s.Head == 1) {
			g.homes[s] = g.adopt(s)
		}
	}
	for _, d := range append([]*disk.Disk{g.Disk}, g.Disk.Others...) {
		for _, s := range d.Sectors {
			if r := g.homes[s]; r != nil {
				r.home = true
			}
		}
	}
}

// adopt puts a sector that no track lists on a ring. One that was found on a
// half-track takes the place of its copy there. Any other goes on its own
// cylinder, which may not have been read.
func (g *Geometry) adopt(s *disk.Sector) *Ring {
	var own *Ring
	for _, r := range g.Rings {
		if r.Head != s.Head || abs(r.Quarter-4*s.Cyl) > 4 {
			continue
		}
		if i := slices.IndexFunc(r.Sectors, func(other *disk.Sector) bool {
			return s.Placed && other.Arc == s.Arc && disk.CompareSectors(other, s) == 0
		}); i >= 0 {
			r.Sectors[i] = s
			return r
		}
		if r.Quarter == 4*s.Cyl {
			own = r
		}
	}
	if own == nil {
		own = g.addRing(disk.Track{Pos: disk.TrackPos(s.Cyl, s.Head)})
	}
	own.Sectors = append(own.Sectors, s)
	return own
}

// reach is how many quarter tracks a ring extends towards a neighbour. Where
// they crowd each other, one with a recording of its own gets the most room.
func (g *Geometry) reach(r *Ring, neighbour int) float64 {
	if neighbour < 0 || neighbour >= len(g.Rings) || g.Rings[neighbour].Head != r.Head {
		return 2
	}
	other, share := g.Rings[neighbour], 0.5
	distance := float64(abs(other.Quarter - r.Quarter))
	switch {
	case distance >= 4:
	case !r.IsMeasured() && other.IsMeasured():
		share = 0.1
	case r.IsMeasured() && !other.IsMeasured():
		share = 0.9
	case r.Relation != "":
	case r.home && !other.home:
		share = 0.75
	case other.home && !r.home:
		share = 0.25
	}
	return min(distance*share, 2)
}

func (g *Geometry) radius(quarter float64) float64 {
	return outerRadius - (outerRadius-innerRadius)*(quarter-float64(g.first)+2)/float64(g.last-g.first+4)
}

// Band returns the ring at a position, or where one would lie if it is not read yet.
func (g *Geometry) Band(at disk.Pos) *Ring {
	for _, r := range g.Rings {
		if r.Pos == at {
			return r
		}
	}
	quarter := float64(min(max(at.Quarter, g.first), g.last))
	return &Ring{Track: &disk.Track{Pos: at}, Inner: g.radius(quarter + 2), Outer: g.radius(quarter - 2)}
}

// Find returns where a sector lies.
func (g *Geometry) Find(s *disk.Sector) Spot {
	ring := g.homes[s]
	if ring == nil {
		ring = g.Band(disk.TrackPos(s.Cyl, s.Head))
	}
	return Spot{ring, s, wrap((s.Arc.Start + s.Arc.End) / 2)}
}

// Name names a spot, as in "Track 18, sector 3".
func (g *Geometry) Name(at Spot) string {
	if at.Ring == nil {
		return ""
	}
	name := "Track " + at.Ring.Label(g.Disk.Format)
	if at.Sector != nil {
		name += fmt.Sprintf(", sector %d", at.Sector.ID)
	}
	return name
}

// Describe names a spot and says what is there, as in "Track 18, sector 3: good".
// [Scene.Explain] also knows what is by design.
func (g *Geometry) Describe(at Spot) string {
	switch {
	case at.Ring == nil:
		return ""
	case at.Sector != nil && Unread(at.Sector):
		return g.Name(at) + ": not read"
	case at.Sector != nil:
		return g.Name(at) + ": " + string(at.Sector.Status)
	case len(at.Ring.Sectors) > 0:
		return g.Name(at) + ": gap"
	case at.Ring.CellNS > 0:
		return g.Name(at) + ": recorded, but no sectors"
	}
	return g.Name(at) + ": no regular recording"
}

// Unread reports whether a sector is missing only because nobody has read it.
func Unread(s *disk.Sector) bool { return s.Status == disk.Missing && s.Cause == disk.NotCaptured }

func abs(n int) int { return max(n, -n) }
