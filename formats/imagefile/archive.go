package imagefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/archive"
	"halftrack/formats/imagefile/kryoflux"
)

// maxNesting is how many archives may lie inside one another.
const maxNesting = 3

var errNestedTooDeep = fmt.Errorf("%w: archives nested more than %d deep; unpack it first", disk.ErrUnsupported, maxNesting)

// decodePacked opens the image in an archive or a compressed file, which lies
// inside depth others.
func decodePacked(name string, data []byte, depth int) (*disk.Image, error) {
	if depth == maxNesting {
		return nil, errNestedTooDeep
	}
	inner, err := archive.Decompress(data)
	if errors.Is(err, archive.ErrNotArchive) {
		return decodeArchive(data, depth+1)
	}
	if err != nil {
		return nil, err
	}
	name = withoutCompression(filepath.Base(name))
	if !IsImageName(name) {
		name = cmp.Or(inner.Name, name)
	}
	return decodeUnpacked(inner.Kind, name, inner.Data, inner.Damage, depth+1)
}

// withoutCompression takes an extension such as ".gz" off a name.
func withoutCompression(name string) string {
	if slices.Contains(archive.CompressedExtensions(), extOf(name)) {
		return name[:len(name)-len(filepath.Ext(name))]
	}
	return name
}

// decodeArchive opens the likeliest image in an archive.
func decodeArchive(data []byte, depth int) (*disk.Image, error) {
	a, err := archive.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	entries := slices.DeleteFunc(newAllowance(int64(len(data))).entries(a), func(e Entry) bool { return e.Size == 0 })
	slices.SortStableFunc(entries, likelierImage)
	for _, e := range entries {
		if e.Err != nil {
			return nil, e.Err
		}
		im, packed, err := decodeMember(a, e, depth)
		// An inner archive has had a limit of its own, so no second one is tried.
		if errors.Is(err, ErrUnknown) && !packed {
			continue
		}
		if images := countImages(entries); im != nil && images > 1 {
			im.Warn(fmt.Sprintf("The %s holds %d images, and %s was opened. Unpack it to open the others.", a.Kind, images, e.Member))
		}
		return im, err
	}
	if a.Damage != nil {
		return nil, errDamagedArchive(a.Kind, a.Damage)
	}
	return nil, fmt.Errorf("%w: the %s holds none", ErrUnknown, a.Kind)
}

// likelierImage orders entries: stream sets, the fullest first, then what is
// named as an image, then the rest. Of equals the larger comes first, which is
// the flux if there is any.
func likelierImage(a, b Entry) int {
	rank := func(e Entry) int {
		switch {
		case e.Streams:
			return 1 + len(e.Files)
		case e.Image:
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(rank(b), rank(a)), cmp.Compare(b.Size, a.Size))
}

// decodeMember decodes the image of an entry, without any retries. It also
// reports whether that was an archive in its turn.
func decodeMember(a *archive.Archive, e Entry, depth int) (im *disk.Image, packed bool, err error) {
	if e.Streams {
		im, err = kryoflux.Decode(e.Files, func(name string) ([]byte, error) {
			data, err := a.Read(e.members[slices.Index(e.Files, name)])
			if errors.Is(err, a.Damage) {
				err = nil // It is reported once, for the whole set.
			}
			return data, err
		})
		if a.Damage != nil {
			im, err = partlyUnpacked(a.Kind, im, err, a.Damage)
		}
		return im, false, err
	}
	data, err := a.Read(e.members[0])
	if errors.Is(err, disk.ErrUnsupported) {
		return nil, false, err
	}
	im, err = decodeUnpacked(a.Kind, e.Member, data, err, depth)
	return im, archive.Is(data), err
}

// decodeUnpacked decodes what came out of an archive, with any error in unpacking it.
func decodeUnpacked(kind, name string, data []byte, damage error, depth int) (*disk.Image, error) {
	im, err := decode(name, data, depth)
	if damage != nil {
		im, err = partlyUnpacked(kind, im, err, damage)
	}
	if im != nil {
		im.Set("Unpacked", fmt.Sprintf("%s, from a %s", name, kind))
	}
	return im, err
}

// partlyUnpacked judges the result of decoding what a damaged archive gave.
// Tracks are still of use, since their sectors carry checksums of their own.
func partlyUnpacked(kind string, im *disk.Image, err, damage error) (*disk.Image, error) {
	if errors.Is(err, disk.ErrUnsupported) {
		return nil, err
	}
	if err != nil || len(im.Tracks) == 0 {
		return nil, errDamagedArchive(kind, damage)
	}
	im.Warn(fmt.Sprintf("The %s is truncated or corrupt (%v); what could be unpacked was read.", kind, damage))
	return im, nil
}

func errDamagedArchive(kind string, damage error) error {
	return fmt.Errorf("%w: the %s is truncated or corrupt: %w", disk.ErrMalformed, kind, damage)
}
