package rawimg

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/imagefile/internal/dump"
)

// nameMachine settles the format of a file, given a guess from [identify]. Many
// machines share each size, so one is named only if the contents or an extension
// of its own show it.
func nameMachine(data []byte, ext string, guess *disk.Format, evidence string) (*disk.Format, string) {
	ownExtension := guess.System == systemNamed(ext) && guess.System != pc
	if ownExtension || evidence == byContents {
		return guess, evidence
	}
	cuts := []*disk.Format{guess}
	if evidence == bySize {
		cuts = append(cuts, exactFormats(len(data), "")...)
	}
	cuts = slices.DeleteFunc(cuts, func(f *disk.Format) bool { return !codecs.Traits(f.Encoding).FreeLayout })
	for _, cut := range cuts {
		f := formatShown(data, cut)
		switch {
		case f == nil:
		case evidence == bySize:
			return f, byContents
		default:
			return f, evidence
		}
	}
	if len(cuts) == 0 || evidence == byBootSector {
		return guess, evidence
	}
	return neutral(cuts[0]), evidence
}

// formatShown cuts data into the sectors of an FM or MFM format. It returns the
// format of that geometry which their contents show, or nil if they name no machine.
func formatShown(data []byte, cut *disk.Format) *disk.Format {
	im := &disk.Image{Format: cut}
	dump.Read(im, dump.Layout(cut), data)
	if len(im.Sectors) == 0 {
		return nil
	}
	f := codecs.For(cut.Encoding).Identify(censusOf(im.Sectors, cut.Inverted), false)
	if f.System == neutral(cut).System || f.UsualShape(0) != cut.UsualShape(0) || f.Heads != cut.Heads || f.Inverted != cut.Inverted {
		return nil
	}
	f = f.Resized(cut.Cyls, cut.Heads)
	f.Zones, f.TPI = cut.Zones, cut.TPI
	return f
}

// neutral returns an FM or MFM format without its machine's name.
func neutral(f *disk.Format) *disk.Format {
	plain := codecs.For(f.Encoding).Identify(censusOf(f.Resized(1, 1).Blank(disk.Good), false), true).Resized(f.Cyls, f.Heads)
	plain.Zones, plain.TPI, plain.Interleave = f.Zones, f.TPI, f.Interleave
	return plain
}

// censusOf returns some sectors as they would be recorded. It changes them.
func censusOf(sectors []disk.Sector, inverted bool) *encoding.Census {
	census := &encoding.Census{Tracks: map[disk.Pos][]*disk.Sector{}, InversionAssumed: inverted}
	for i := range sectors {
		s := &sectors[i]
		if inverted {
			s.Data = disk.Invert(s.Data)
		}
		at := disk.TrackPos(s.Cyl, s.Head)
		census.Tracks[at] = append(census.Tracks[at], s)
	}
	return census
}
