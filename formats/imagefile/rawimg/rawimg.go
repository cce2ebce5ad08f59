// Package rawimg reads and writes headerless images that hold sectors in
// cylinder, head and sector order: IMG, Atari ST, Amiga ADF, and the block
// images of 3.5-inch Apple disks. TI-99/4A dumps differ only in their order.
package rawimg

import (
	"fmt"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

// Decode reads a file, finding its geometry from its contents, then from its
// extension, such as ".st", and its size.
func Decode(data []byte, ext string) (*disk.Image, error) {
	guess, evidence := identify(data, ext)
	if guess == nil {
		return nil, fmt.Errorf("%w: %d bytes is not the size of a known disk, and no boot sector gives the geometry",
			disk.ErrUnsupported, len(data))
	}
	f, evidence := nameMachine(data, ext, guess, evidence)
	im, err := DecodeFormat(data, f)
	if err != nil {
		return nil, err
	}
	im.Set(evidenceField, evidence)
	switch {
	case evidence == byNearestSize:
		im.Warn(fmt.Sprintf("The size fits no known disk, so %s is a guess.", f.Title))
	case evidence == bySize && (f.Encoding != guess.Encoding || f.Inverted != guess.Inverted):
		im.Warn(fmt.Sprintf("Nothing in the file shows its machine. It has the size of %s; if it is one, read it as the format %s.", guess.Title, guess.Name))
	}
	im.Recut = func(want *disk.Format) *disk.Image { return recut(im, data, want) }
	return im, nil
}

// evidenceField names the metadata that says what gave the geometry.
const evidenceField = "Geometry from"

// recut is [disk.Image.Recut] for the image that was first made of some data.
func recut(first *disk.Image, data []byte, want *disk.Format) *disk.Image {
	if want == nil || want.Zones == nil || !slices.Contains(encodings, want.Encoding) {
		return first
	}
	for extra := range mostExtraCyls + 1 {
		f := want.Resized(want.Cyls+extra, want.Heads)
		if dump.Size(f) != len(data) {
			continue
		}
		im, err := DecodeFormat(data, f)
		if err == nil {
			im.Set(evidenceField, "the format that was named")
			im.Recut = first.Recut
			return im
		}
	}
	return first
}

// encodings lists those whose sectors an IMG file can hold.
var encodings = []disk.Encoding{disk.MFM, disk.FM, disk.MacGCR, disk.AmigaMFM, disk.BrotherGCR, disk.AppleRWTS18}

// DecodeFormat reads sectors whose geometry is known.
func DecodeFormat(data []byte, f *disk.Format) (*disk.Image, error) {
	im := &disk.Image{Container: container(f), Format: f}
	dump.Read(im, inFileOrder(f, dump.Layout(f)), data)
	return dump.Finish(im)
}

func container(f *disk.Format) string {
	switch f.System {
	case amiga:
		return "ADF"
	case atariST:
		return "ST"
	}
	return "IMG"
}

// Usual reports whether a raw image is the usual file for a format. It does not
// record its geometry, so that is only where readers can tell it.
func Usual(f *disk.Format) bool {
	return f.System == macintosh || f.System == pc && f.Name != disk.AnyMFM
}

// HasAppleBlocks reports whether a format is that of Apple's 400K or 800K disks.
func HasAppleBlocks(f *disk.Format) bool { return f.Encoding == disk.MacGCR }

// layout lists the sectors of an IMG file. On a disk of no known machine each
// track has its own shape. A machine's programs compute where a sector lies, so
// there a track may differ only if it takes the same room.
func layout(f *disk.Format) []dump.Place {
	if f.Name == disk.AnyFM || f.Name == disk.AnyMFM || hasRWTS18Tracks(f) {
		return dump.Shaped(f, f.Shape)
	}
	return dump.Shaped(f, func(cyl, head int) disk.Shape {
		own, usual := f.Shape(cyl, head), f.UsualShape(cyl)
		if own.Sectors*own.Size == usual.Sectors*usual.Size {
			return own
		}
		return usual
	})
}

// hasRWTS18Tracks reports whether a format, which may be nil, mixes such tracks
// with ordinary ones. No Apple II sector image has room for them.
func hasRWTS18Tracks(f *disk.Format) bool {
	return f != nil && slices.ContainsFunc(slices.Collect(maps.Values(f.Exceptions)), func(s disk.Shape) bool { return s.Encoding == disk.AppleRWTS18 })
}

// Encode writes an IMG file.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, encodings...) && !hasRWTS18Tracks(d.Format) {
		return nil, nil, dump.Refuse("IMG", "FM, MFM, RWTS18 and 3.5-inch disks", d)
	}
	out, placements := dump.Write(0, d, inFileOrder(d.Format, layout(d.Format)))
	return out, placements, nil
}

// EncodeST writes an Atari ST file.
func EncodeST(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, disk.MFM) || d.Format.Size != blockSize || d.Format.FirstID != 1 || d.Format.SwappedSides {
		return nil, nil, dump.Refuse("ST", "Atari ST and PC disks", d)
	}
	out, placements := dump.Write(0, d, dump.Layout(d.Format))
	return out, placements, nil
}

// EncodeADF writes an Amiga file.
func EncodeADF(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, disk.AmigaMFM) {
		return nil, nil, dump.Refuse("ADF", "Amiga disks", d)
	}
	out, placements := dump.Write(0, d, dump.Layout(d.Format.Resized(max(d.Format.Cyls, 80), 2)))
	return out, placements, nil
}
