package assemble

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
)

// identify returns the format of a family's sectors. A format that is wanted, or
// that a sector image states, holds, but still grows to take in extra tracks.
func (s *Side) identify(fam family, want *disk.Format) *disk.Format {
	return withExceptions(usualFormat(fam, cmp.Or(want, s.storedFormat(fam.encoding))), fam.counted)
}

func usualFormat(fam family, want *disk.Format) *disk.Format {
	c, codec := fam.counted, codecs.For(fam.encoding)
	var f *disk.Format
	switch {
	case want != nil && want.Zones != nil:
		return c.Extend(want)
	case want != nil:
		return codec.Identify(c, true)
	case codec.Identify != nil:
		f = codec.Identify(c, false)
	default:
		_, heads := c.Extent(disk.FormatNamed(codec.Formats[0]).UsualShape)
		f = c.Extend(disk.FormatNamed(codec.Formats[heads-1]))
	}
	cyls := fam.declaration().Cyls
	if cyls > f.Cyls {
		return f.Resized(cyls, f.Heads)
	}
	return f
}

// withExceptions returns a format that notes the tracks which plainly have
// another shape, as the first track of a CP/M or TRS-80 disk often does.
func withExceptions(f *disk.Format, c *encoding.Census) *disk.Format {
	if !codecs.Traits(f.Encoding).FreeLayout {
		return f
	}
	seen := map[disk.Pos]disk.Shape{}
	var shapes []disk.Shape
	for cyl := range f.Cyls {
		for head := range f.Heads {
			own, differs := ownShape(c, f.Position(cyl, head), f.Shape(cyl, head))
			if differs {
				seen[disk.TrackPos(cyl, head)] = own
				shapes = append(shapes, own)
			}
		}
	}
	if len(seen) == 0 {
		return f
	}
	irregular := *f
	irregular.Exceptions = map[disk.Pos]disk.Shape{}
	maps.Copy(irregular.Exceptions, f.Exceptions)
	for at, own := range seen {
		irregular.Exceptions[at] = wholeShape(own, shapes)
	}
	return &irregular
}

// ownShape returns the shape that one track shows, and whether that rules out the expected one.
func ownShape(c *encoding.Census, at disk.Pos, expected disk.Shape) (own disk.Shape, differs bool) {
	sectors := c.Tracks[at]
	count := func(shape disk.Shape) int {
		ids := map[int]bool{}
		for _, s := range sectors {
			if shape.Holds(s) {
				ids[s.ID] = true
			}
		}
		return len(ids)
	}
	fitting := count(expected)
	if len(sectors) == 0 || fitting == expected.Sectors {
		return expected, false
	}
	alone := &encoding.Census{Tracks: map[disk.Pos][]*disk.Sector{at: sectors}, Headerless: c.Headerless}
	own = codecs.For(expected.Encoding).Identify(alone, true).UsualShape(0)
	otherKind := own.Encoding != expected.Encoding || own.Size != expected.Size
	renumbered := own.FirstID != expected.FirstID && count(own) == own.Sectors && own.Sectors >= expected.Sectors
	return own, fitting == 0 || otherKind || renumbered
}

// wholeShape returns the shape of a track that may have lost its first or last
// sectors: one that other tracks of the disk show, or a standard one that is
// less than a tenth larger.
func wholeShape(own disk.Shape, others []disk.Shape) disk.Shape {
	contains := func(s disk.Shape) bool {
		return s.Encoding == own.Encoding && s.Size == own.Size && s.FirstID <= own.FirstID && s.FirstID+s.Sectors >= own.FirstID+own.Sectors
	}
	usual, count := stats.Mode(slices.DeleteFunc(slices.Clone(others), func(s disk.Shape) bool { return !contains(s) }))
	if count > 1 && 2*own.Sectors > usual.Sectors {
		return usual
	}
	whole := own
	for _, f := range disk.Formats() {
		standard := f.UsualShape(0)
		if standard == own {
			return own
		}
		if contains(standard) && 10*(standard.Sectors-own.Sectors) < standard.Sectors {
			whole = standard
		}
	}
	return whole
}

// warnOfInversion says so if a disk that names no machine has the geometry of
// one that stores its bytes inverted, since every byte depends on that.
func (b *builder) warnOfInversion() {
	if b.sorted.asked || disk.FormatNamed(b.format.Name) != nil {
		return
	}
	for _, f := range disk.Formats() {
		if f.Inverted && f.UsualShape(0) == b.format.UsualShape(0) && f.Heads == b.format.Heads && b.format.Cyls <= f.Cyls+tuning.SpareCyls {
			b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
				"the disk has the geometry of %s, but its contents do not show it to be one; if it is, read it as the format %s, which inverts every byte", f.Title, f.Name))
		}
	}
}
