// Package bounded reads input into memory, up to the one limit on an image's size.
package bounded

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"halftrack/formats/disk"
)

// MaxBytes is the limit for a file, for what one unpacks to, and for all the
// files of one image. The largest real ones, twenty revolutions of a
// high-density disk, are about half of it.
const MaxBytes = 1 << 30

// ErrTooLarge is the error for input beyond a limit.
var ErrTooLarge = fmt.Errorf("%w: larger than the limit of %d MB, which is far above any floppy image", disk.ErrUnsupported, MaxBytes>>20)

// ReadFile reads a file of at most [MaxBytes].
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > MaxBytes {
		return nil, ErrTooLarge
	}
	if data := readInHalves(file, info); data != nil {
		return data, nil
	}
	return ReadAll(file, info.Size(), MaxBytes)
}

// readInHalves reads a large file on two cores, since clearing and filling the
// memory is most of the work. It returns nil unless the file is just as long as stated.
func readInHalves(file *os.File, info os.FileInfo) []byte {
	const leastSize = 4 << 20
	size := int(info.Size())
	if size < leastSize || !info.Mode().IsRegular() {
		return nil
	}
	data, half := newBuffer(size + 1)[:size+1], size/2
	var first int
	var reading sync.WaitGroup
	reading.Go(func() { first, _ = file.ReadAt(data[:half], 0) }) // An error comes again in the plain read.
	second, err := file.ReadAt(data[half:], int64(half))
	reading.Wait()
	if first+second != size || first != half || !errors.Is(err, io.EOF) {
		return nil
	}
	return data[:size]
}

// ReadAll reads to the end, in one allocation if the expected size is right.
// After an error other than [ErrTooLarge] it returns what came before.
func ReadAll(r io.Reader, expected, limit int64) ([]byte, error) {
	most := int(min(limit, MaxBytes))
	data := newBuffer(int(min(expected, int64(most))) + 1)
	for {
		if len(data) == cap(data) {
			data = append(make([]byte, 0, min(2*len(data)+4096, most+1)), data...)
		}
		n, err := r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		switch {
		case len(data) > most:
			return nil, ErrTooLarge
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return data, err
		}
	}
}
