package imagefile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

const (
	// plausibleRatio is how far flux usually packs. A stated size is believed
	// only this far before any bytes have borne it out.
	plausibleRatio = 32
	// maxUnpacked and maxRatio refuse a bomb early: only small images, such as
	// a blank disk's sectors or ideal flux, pack better than maxRatio.
	maxUnpacked = 128 << 20
	maxRatio    = 100
)

// unpackLimit is how many bytes an archive of this size may unpack to.
func unpackLimit(packed int) int {
	return int(min(max(int64(packed)*maxRatio, maxUnpacked), maxBytes))
}

func errUnpacksTooFar(packed int) error {
	return fmt.Errorf("%w: it unpacks to more than %d MB, the limit for an archive of its size", disk.ErrUnsupported, unpackLimit(packed)>>20)
}

// archiveReader returns the function that opens the image in an archive, or nil.
func archiveReader(data []byte) func(name string, data []byte, depth int) (*disk.Image, error) {
	switch {
	case bytes.HasPrefix(data, []byte("\x1f\x8b\x08")):
		return decodeGzip
	case bytes.HasPrefix(data, []byte(zipMemberMark)), bytes.HasPrefix(data, []byte("PK\x05\x06")):
		return decodeZip
	}
	return nil
}

func decodeGzip(name string, data []byte, depth int) (*disk.Image, error) {
	stream, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%w: cannot unpack the gzip: %w", disk.ErrMalformed, err)
	}
	inner := filepath.Base(name)
	if extOf(inner) == ".gz" {
		inner = inner[:len(inner)-len(".gz")]
	}
	if !slices.Contains(Extensions(), extOf(inner)) {
		inner = cmp.Or(stream.Name, inner)
	}
	limit := unpackLimit(len(data))
	stated := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
	plain, err := readLimited(stream, int(min(stated, int64(len(data))*plausibleRatio, int64(limit))), limit)
	if errors.Is(err, errTooLarge) {
		return nil, errUnpacksTooFar(len(data))
	}
	return decodeUnpacked("gzip", inner, plain, err, depth)
}

// partlyUnpacked judges the result of decoding what a damaged archive gave.
// Tracks are still of use, since their sectors carry checksums of their own.
func partlyUnpacked(archive string, im *disk.Image, err, damage error) (*disk.Image, error) {
	if errors.Is(err, disk.ErrUnsupported) {
		return nil, err
	}
	if err != nil || len(im.Tracks) == 0 {
		return nil, fmt.Errorf("%w: the %s is truncated or corrupt: %w", disk.ErrMalformed, archive, damage)
	}
	im.Warn(fmt.Sprintf("The %s is truncated or corrupt (%v); what could be unpacked was read.", archive, damage))
	return im, nil
}

// decodeUnpacked decodes what came out of an archive, with any error in unpacking it.
func decodeUnpacked(archive, name string, data []byte, damage error, depth int) (*disk.Image, error) {
	im, err := decode(name, data, depth)
	if damage != nil {
		im, err = partlyUnpacked(archive, im, err, damage)
	}
	if im != nil {
		im.Set("Unpacked", fmt.Sprintf("%s, from a %s", name, archive))
	}
	return im, err
}

// An archive is an open zip, with how many more bytes may be taken from it.
type archive struct {
	size, budget int
}

func (a *archive) read(member *zip.File) ([]byte, error) {
	if member.Flags&1 != 0 {
		return nil, fmt.Errorf("%w: %s is protected by a password; unpack it first", disk.ErrUnsupported, member.Name)
	}
	if member.UncompressedSize64 > uint64(a.budget) {
		return nil, errUnpacksTooFar(a.size)
	}
	stream, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	expected := min(member.UncompressedSize64, min(member.CompressedSize64, uint64(a.size))*plausibleRatio)
	data, err := readLimited(stream, int(expected), a.budget)
	a.budget -= len(data)
	return data, err
}

func decodeZip(_ string, data []byte, depth int) (*disk.Image, error) {
	a := &archive{size: len(data), budget: unpackLimit(len(data))}
	reader, err := readZip(data)
	if err == nil {
		return a.image(reader, depth)
	}
	var im *disk.Image
	if reader, err = salvage(data); err == nil {
		im, err = a.image(reader, depth)
	}
	return partlyUnpacked("zip", im, err, errors.New("its directory is missing"))
}

func (a *archive) image(reader *zip.Reader, depth int) (*disk.Image, error) {
	if len(reader.File) > maxMembers {
		return nil, fmt.Errorf("%w: the zip has more than the limit of %d members", disk.ErrUnsupported, maxMembers)
	}
	members := slices.DeleteFunc(reader.File, func(f *zip.File) bool {
		return f.UncompressedSize64 == 0 || isResourceFork(f.Name)
	})
	if im, found, err := a.streams(members); found {
		return im, err
	}
	return a.firstImage(members, depth)
}

// isResourceFork tells the file that macOS adds beside each real one.
func isResourceFork(name string) bool { return strings.HasPrefix(path.Base(name), "._") }

// firstImage opens the likeliest member that is an image: one named as an image
// before others, then the largest, which is the flux if there is any.
func (a *archive) firstImage(members []*zip.File, depth int) (*disk.Image, error) {
	exts := Extensions()
	named := func(f *zip.File) bool { return slices.Contains(exts, extOf(f.Name)) }
	slices.SortStableFunc(members, func(x, y *zip.File) int { return cmp.Compare(y.UncompressedSize64, x.UncompressedSize64) })
	likely := slices.DeleteFunc(slices.Clone(members), func(f *zip.File) bool { return !named(f) })
	for _, member := range slices.Concat(likely, slices.DeleteFunc(members, named)) {
		data, err := a.read(member)
		if errors.Is(err, disk.ErrUnsupported) {
			return nil, err
		}
		im, err := decodeUnpacked("zip", member.Name, data, err, depth)
		// An inner archive has had a budget of its own, so no second one is tried.
		if errors.Is(err, ErrUnknown) && archiveReader(data) == nil {
			continue
		}
		if im != nil && len(likely) > 1 {
			im.Warn(fmt.Sprintf("The zip holds %d images, and %s was opened. Unpack it to open the others.", len(likely), member.Name))
		}
		return im, err
	}
	return nil, fmt.Errorf("%w: the zip holds none", ErrUnknown)
}
