package imagefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/kryoflux"
)

// The limits on input. The largest real files, twenty revolutions of a
// high-density disk, are about half of maxBytes.
const (
	maxBytes   = 1 << 30 // of a file, of what it unpacks to, and of a stream set
	maxMembers = 10000   // of a zip
	maxNesting = 3       // archives inside one another
)

// ErrUnknown is the error for a file that is no kind of disk image.
var ErrUnknown = errors.New("not a disk image of any known kind")

var errTooLarge = fmt.Errorf("%w: larger than the limit of %d MB, which is far above any floppy image", disk.ErrUnsupported, maxBytes>>20)

// Open reads an image file, which may be in a zip or gzip. A KryoFlux set is
// named by its folder, its zip or any one of its files. If only the header can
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
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if streamSetOf(path) != "" {
		if k, sureness := detect(data, ".raw"); sureness < byContents || k.has(".raw") {
			return openStreams(filepath.Dir(path), filepath.Base(path))
		}
	}
	return decode(path, data, 0)
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxBytes {
		return nil, errTooLarge
	}
	return readLimited(file, int(info.Size()), maxBytes)
}

// readLimited reads to the end, in one allocation if the expected size is right.
// After an error it returns what came before.
func readLimited(r io.Reader, expected, limit int) ([]byte, error) {
	data := newBuffer(expected + 1)
	for {
		if len(data) == cap(data) {
			data = append(make([]byte, 0, min(2*len(data)+4096, limit+1)), data...)
		}
		n, err := r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		switch {
		case len(data) > limit:
			return nil, errTooLarge
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return data, err
		}
	}
}

func decode(name string, data []byte, depth int) (*disk.Image, error) {
	if len(data) == 0 {
		return nil, fmt.Errorf("%w: the file is empty", ErrUnknown)
	}
	ext := extOf(name)
	k, sureness := detect(data, ext)
	if unpack := archiveReader(data); unpack != nil && sureness < byContents {
		if depth == maxNesting {
			return nil, fmt.Errorf("%w: archives nested more than %d deep; unpack it first", disk.ErrUnsupported, maxNesting)
		}
		return unpack(name, data, depth+1)
	}
	if k == nil {
		return nil, fmt.Errorf("%w: neither its first bytes nor its size of %d bytes fit one", ErrUnknown, len(data))
	}
	if k.has(".raw") { // A lone stream, whose name says which track it is.
		return kryoflux.Decode([]string{filepath.Base(name)}, func(string) ([]byte, error) { return data, nil })
	}
	im, err := k.decode(data, ext)
	if err != nil && sureness == bySignature {
		// A boot sector may start as a signature does, as on disks of the SCP operating system.
		for _, plain := range sectorKinds() {
			if plain.has(ext) && plain.sniff != nil && slices.Contains([]match{bySize, byContents}, plain.sniff(data)) {
				return plain.decode(data, ext)
			}
		}
	}
	return im, err
}
