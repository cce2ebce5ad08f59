package rawimg

import (
	"cmp"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/imagefile/internal/dump"
)

// fromTI99Header returns the format that the volume header of a TI-99/4A dump
// states, or nil if it states none that has the file's size.
func fromTI99Header(data []byte) *disk.Format {
	for _, usual := range candidates(ti99) {
		firstTrack := usual.Resized(1, 1).Blank(disk.Good)
		copy(firstTrack[0].Data, data)
		f := codecs.For(usual.Encoding).Identify(censusOf(firstTrack, false), false)
		if f.Name == usual.Name && dump.Size(f) == len(data) {
			return f
		}
	}
	return nil
}

// inFileOrder sorts a format's sectors as its machine's files have them. A
// TI-99/4A goes in along its first side, and back out along its second.
func inFileOrder(f *disk.Format, places []dump.Place) []dump.Place {
	if f.System != ti99 {
		return places
	}
	slices.SortStableFunc(places, func(a, b dump.Place) int {
		if a.Head == 1 && b.Head == 1 {
			return cmp.Compare(b.Cyl, a.Cyl)
		}
		return cmp.Compare(a.Head, b.Head)
	})
	return places
}
