package assemble

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
)

// An earlier format of 40 tracks leaves five beyond one of 35, of which one may
// be worn: that is fewestTailCyls. Guarded by TestAProtectionIsNoLeftover in engine.
const fewestTailCyls = 4

// takeOutside removes and returns an earlier format of the same family, on the
// other side or beyond the last track. A wanted format that covers them keeps them.
func (f found) takeOutside(present family, want *disk.Format) found {
	c, family := present.counted, present.encoding
	outer := c.Outer()
	if len(outer.Tracks) == 0 || want != nil && want.Zones == nil {
		return nil
	}
	declared := present.declaration()
	back := c.Part(func(at disk.Pos) bool { return at.Head == 1 })
	oldBack := (want == nil || want.Heads == 1) && declared.Heads < 2 && len(readableCyls(back)) >= fewestLeftoverTracks &&
		(declared.Exact && declared.Heads == 1 || unlike(outer, back, family))

	cyls := ownCyls(c, declared, family)
	tail := c.Part(func(at disk.Pos) bool { return at.Head == 0 && at.Cyl() >= cyls })
	tailCyls := readableCyls(tail)
	oldTail := (want == nil || want.Cyls <= cyls) && len(tailCyls) >= fewestTailCyls &&
		(declared.NoSpareCyls || declared.Exact && declared.Cyls > 0 && len(tailCyls) > tuning.SpareCyls || unlike(outer, tail, family))

	if !oldBack && !oldTail {
		return nil
	}
	return f.take(func(at disk.Pos, sector *track.Sector) bool {
		pos, _ := home(at, sector)
		return codecs.Family(sector.Encoding) == family && (oldBack && pos.Head == 1 || oldTail && pos.Cyl() >= cyls)
	})
}

// ownCyls returns how many cylinders the format on the outer tracks has for certain.
func ownCyls(c *encoding.Census, declared encoding.Declaration, family disk.Encoding) int {
	standard := disk.FormatNamed(codecs.Traits(family).Formats[0])
	switch {
	case standard != nil:
		return max(standard.Cyls, declared.Cyls)
	case declared.Exact && declared.Cyls > 0:
		return declared.Cyls
	}
	shape := c.Outer().UsualShape()
	cyls, _ := c.Part(func(at disk.Pos) bool { return at.Head == 0 }).Extent(func(int) disk.Shape { return shape })
	if cyls == encoding.FewestCyls {
		return cyls
	}
	return max(cyls, 40)
}

// readableCyls lists the cylinders that have a trusted sector.
func readableCyls(c *encoding.Census) []int {
	var cyls []int
	for at, sectors := range c.Tracks {
		if slices.ContainsFunc(sectors, func(s *disk.Sector) bool { return s.Status.Trusted() }) {
			cyls = append(cyls, at.Cyl())
		}
	}
	slices.Sort(cyls)
	return slices.Compact(cyls)
}

// A formatting is what one run of a format program gives to every sector.
type formatting struct {
	encoding     disk.Encoding
	size, volume int
	// band is the top two bits of the sector numbers, in which a CPC marks its formats.
	band int
}

// unlike reports whether two parts of a disk were each formatted in one run, and not the same.
func unlike(a, b *encoding.Census, family disk.Encoding) bool {
	traits := codecs.Traits(family)
	usual := func(c *encoding.Census) (formatting, bool) {
		var all []formatting
		for _, s := range c.All() {
			f := formatting{encoding: s.Encoding, size: len(s.Data), band: s.ID >> 6}
			if s.Address != nil && (traits.DiskID || traits.VolumeNumber) {
				f.volume = s.Address.Volume
			}
			all = append(all, f)
		}
		most, count := stats.Mode(all)
		return most, 4*count > 3*len(all)
	}
	first, firstIsEven := usual(a)
	second, secondIsEven := usual(b)
	return firstIsEven && secondIsEven && (first != second || traits.FreeLayout && spacedUnlike(a, b))
}

// spacedUnlike reports whether two parts of a disk have different numbers of sectors
// to a track by design. A scratch takes a sector too, but moves none of the others.
func spacedUnlike(a, b *encoding.Census) bool {
	// speedTolerance is the share by which a drive's speed may drift while it
	// formats. Guarded by TestLeftovers in engine.
	const speedTolerance = 0.02
	first, second := a.Spacing(), b.Spacing()
	return a.UsualShape().Sectors != b.UsualShape().Sectors && first > 0 && second > 0 && math.Abs(first/second-1) > speedTolerance
}

// takeFamily removes and returns a family's sectors if they fill several tracks,
// none of which is a track of the present format.
func (f found) takeFamily(family disk.Encoding, present *disk.Format) found {
	ofFamily := func(_ disk.Pos, s *track.Sector) bool { return codecs.Family(s.Encoding) == family }
	tracks := 0
	for at, sectors := range maps.Clone(f).take(ofFamily) {
		if !anyTrusted(sectors) {
			continue
		}
		if at.Whole() && at.Cyl() < present.Cyls && at.Head < present.Heads {
			return nil
		}
		tracks++
	}
	if tracks < fewestLeftoverTracks {
		return nil
	}
	return f.take(ofFamily)
}

// leftover makes a disk of the remains of an earlier format, or returns nil if
// none of them is readable.
func (s *Side) leftover(remains found, present *disk.Format) *disk.Disk {
	move := remains.originalPlaces()
	old := &Side{Tracks: map[disk.Pos]*track.Track{}, Relations: map[disk.Pos]disk.Relation{}, overwritten: true}
	moved := found{}
	for at, sectors := range remains {
		to := move(at)
		if to.Quarter < 0 {
			continue
		}
		moved[to] = sectors
		if s.Tracks[at] != nil {
			old.Tracks[to], old.Relations[to] = s.Tracks[at], disk.Crosstalk
			if to.Whole() {
				old.Relations[to] = disk.Own
			}
		}
	}
	families := old.families(moved)
	if len(families) == 0 || !anyTrusted(families[0].census.all()) {
		return nil
	}
	d := old.build(old.identify(families[0], nil), families[0], &sorting{})
	d.Remains = remains.describe(present)
	return d
}

// originalPlaces returns the function that gives each position of some remains
// its place in their own format, which may have had another pitch or alignment.
func (f found) originalPlaces() func(disk.Pos) disk.Pos {
	var shifts, sides []int
	narrow, unshifted := 0, 0
	for _, at := range f.positions() {
		first := f[at][0]
		if first.Address != nil && at.Head == 1 && codecs.Traits(first.Encoding).FreeLayout {
			sides = append(sides, first.Address.Head&1)
		} else {
			sides = append(sides, at.Head)
		}
		cyl, known := f.named(at)
		switch {
		case !known:
		case 4*cyl == at.Quarter:
			unshifted++
		case 2*cyl == at.Quarter:
			narrow++
		default:
			shifts = append(shifts, 4*cyl-at.Quarter)
		}
	}
	shift, shifted := stats.Mode(shifts)
	// Each side may have been formatted as the first of a disk of its own.
	oneSided := !slices.Contains(sides, 1)
	return func(at disk.Pos) disk.Pos {
		switch {
		case narrow > max(unshifted, shifted):
			at.Quarter *= 2
		case shifted > 2*unshifted && max(shift, -shift) < 4:
			at.Quarter += shift
		}
		if oneSided {
			at.Head = 0
		}
		return at
	}
}

// describe says where some remains lie on a disk of the present format.
func (f found) describe(present *disk.Format) string {
	var between, back bool
	var beyond []int
	for _, at := range f.positions() {
		switch {
		case at.Head >= present.Heads:
			back = true
		case at.Quarter < 4*(present.Cyls-1):
			between = true
		case at.Whole():
			beyond = append(beyond, at.Cyl()+present.FirstTrack)
		}
	}
	var places []string
	if between {
		places = append(places, "between the tracks")
	}
	if len(beyond) > 1 {
		places = append(places, fmt.Sprintf("tracks %d to %d", beyond[0], beyond[len(beyond)-1]))
	}
	if back {
		places = append(places, "side 1")
	}
	return cmp.Or(strings.Join(places, ", and "), "beyond the last track")
}

// addLeftovers gives a disk the remains that were set apart from it.
func (s *Side) addLeftovers(d *disk.Disk, all []found) {
	for _, remains := range all {
		old := s.leftover(remains, d.Format)
		if old == nil {
			continue
		}
		d.Leftovers = append(d.Leftovers, old)
		counts := old.Count()
		d.Warnings = append(d.Warnings, fmt.Sprintf(
			"an earlier format has left %d readable sectors that are no part of this disk (%s; %s); they open as leftover %d",
			counts[disk.Good]+counts[disk.Recovered], old.Format.Title, old.Remains, len(d.Leftovers)))
	}
}
