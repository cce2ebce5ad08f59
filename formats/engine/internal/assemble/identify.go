package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
)

// identify returns the format of a family's sectors. A wanted format holds, but
// still grows to take in extra tracks.
func identify(c census, family disk.Encoding, want *disk.Format) *disk.Format {
	return withExceptions(usualFormat(c, family, want), c)
}

func usualFormat(c census, family disk.Encoding, want *disk.Format) *disk.Format {
	found := c.forCodecs()
	codec := codecs.For(family)
	switch {
	case want != nil && want.Zones != nil:
		return found.Extend(want)
	case codec.Identify != nil:
		return codec.Identify(found, want != nil)
	}
	_, heads := found.Extent(disk.FormatNamed(codec.Formats[0]).UsualShape)
	return found.Extend(disk.FormatNamed(codec.Formats[heads-1]))
}

// withExceptions returns a format that notes the tracks which plainly have
// another shape, as the first track of a CP/M or TRS-80 disk often does.
func withExceptions(f *disk.Format, c census) *disk.Format {
	if !codecs.Traits(f.Encoding).FreeLayout {
		return f
	}
	exceptions := map[disk.Pos]disk.Shape{}
	for cyl := range f.Cyls {
		for head := range f.Heads {
			at := f.Position(cyl, head)
			shape := f.Shape(cyl, head)
			fits := slices.ContainsFunc(c[at], func(s *track.Sector) bool { return shape.Holds(&s.Sector) })
			if len(c[at]) > 0 && !fits {
				shape = census{at: c[at]}.forCodecs().UsualShape()
			}
			if shape != f.UsualShape(cyl) {
				exceptions[disk.TrackPos(cyl, head)] = shape
			}
		}
	}
	if len(exceptions) == 0 {
		return f
	}
	irregular := *f
	irregular.Exceptions = exceptions
	return &irregular
}
