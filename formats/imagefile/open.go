package imagefile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/archive"
	"halftrack/formats/imagefile/internal/bounded"
	"halftrack/formats/imagefile/kryoflux"
)

// ErrUnknown is the error for a file that is no kind of disk image.
var ErrUnknown = errors.New("not a disk image of any known kind")

// Open reads an image file, which may be compressed or in an archive. A KryoFlux
// set is named by its folder, its archive or any one of its files. If only the header can
// be used, as in an empty capture, the error comes with an image that holds the metadata.
func Open(path string) (*disk.Image, error) {
	im, err := open(path)
	if im != nil {
		im.Path = path
	}
	return labelled(im, err, path)
}

// Decode is [Open] for a file in memory, which the image may go on using. The
// name's extension counts only where the contents leave the kind in doubt.
func Decode(name string, data []byte) (*disk.Image, error) {
	im, err := decode(name, data, 0)
	return labelled(im, err, name)
}

func labelled(im *disk.Image, err error, path string) (*disk.Image, error) {
	if im != nil {
		im.Name = filepath.Base(path)
	}
	if system := (*os.PathError)(nil); errors.As(err, &system) && system.Path == path {
		err = system.Err
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return im, err
}

func open(path string) (*disk.Image, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return openStreams(path, "")
	}
	data, err := bounded.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if streamSetOf(path) != "" {
		if k, sureness := detect(data, extOf(path)); sureness < byContents || k.oneOfSet {
			return openStreams(filepath.Dir(path), filepath.Base(path))
		}
	}
	return decode(path, data, 0)
}

func decode(name string, data []byte, depth int) (*disk.Image, error) {
	if len(data) == 0 {
		return nil, fmt.Errorf("%w: the file is empty", ErrUnknown)
	}
	ext := extOf(name)
	k, sureness := detect(data, ext)
	if isPacked(data, ext, k, sureness) {
		return decodePacked(name, data, depth)
	}
	if sureness < byContents {
		if err := refuseUnread(data, ext, k == nil || !k.has(ext)); err != nil {
			return nil, err
		}
		if what := otherFile(data, sureness); what != "" {
			return nil, fmt.Errorf("%w: it is %s", ErrUnknown, what)
		}
	}
	if k == nil {
		return nil, fmt.Errorf("%w: neither its first bytes nor its size of %d bytes fit one", ErrUnknown, len(data))
	}
	if k.oneOfSet {
		return kryoflux.Decode([]string{filepath.Base(name)}, func(string) ([]byte, error) { return data, nil })
	}
	im, err := k.decode(data, ext)
	if err != nil && sureness == bySignature {
		// A boot sector may start as a signature does, as on disks of the SCP operating system.
		for _, plain := range kinds() {
			if plain.level == SectorLevel && plain.has(ext) && slices.Contains([]match{bySize, byContents}, plain.sniff(data)) {
				return plain.decode(data, ext)
			}
		}
	}
	return im, err
}

// isPacked reports whether a file is an archive or compressed, given the kind of
// image that it looks most like.
func isPacked(data []byte, ext string, k *kind, sureness match) bool {
	if !archive.IsTar(data) {
		return archive.Is(data) && sureness < byContents
	}
	// A tar starts with a file's name, which may look like any signature. But Unix
	// systems also wrote tars straight onto disks, and such an image is named as one.
	isDisk := (sureness == bySize || sureness == byContents) && k.has(ext)
	return !isDisk
}
