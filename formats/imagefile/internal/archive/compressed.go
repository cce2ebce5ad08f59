package archive

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"halftrack/formats/imagefile/internal/bounded"
)

// A compression is a way of packing a single file.
type compression struct {
	name, ext, mark string
	open            func(io.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b\x08", func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"bzip2", ".bz2", "BZh", func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"xz", ".xz", "\xFD7zXZ\x00", func(r io.Reader) (io.Reader, error) { return xz.ReaderConfig{DictCap: maxDictionary}.NewReader(r) }},
	{"zstd", ".zst", "\x28\xB5\x2F\xFD", func(r io.Reader) (io.Reader, error) {
		// With one decoder it starts no goroutine, and so need not be closed.
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxDictionary))
	}},
}

func (c *compression) holdsTar(packed io.Reader) bool {
	plain, err := c.open(bufio.NewReader(packed))
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(plain, headSize)) // What cannot be read is no tar.
	return IsTar(head)
}

func compressionOf(head []byte) *compression {
	for i, c := range compressions {
		if startsWith(head, c.mark) {
			return &compressions[i]
		}
	}
	return nil
}

// CompressedExtensions lists those that compression adds to a file's name.
func CompressedExtensions() []string {
	var exts []string
	for _, c := range compressions {
		exts = append(exts, c.ext)
	}
	return exts
}

// A Decompressed is the one file inside a compressed one.
type Decompressed struct {
	// Kind names the compression for people, as in "gzip".
	Kind string
	// Name is the file's name if the compression stores it.
	Name string
	Data []byte
	// Damage says why Data may be cut short or wrong, or is nil.
	Damage error
}

// Decompress unpacks a compressed file. The error is [ErrNotArchive] for any other.
func Decompress(data []byte) (Decompressed, error) {
	c := compressionOf(data)
	if c == nil {
		return Decompressed{}, ErrNotArchive
	}
	out := Decompressed{Kind: c.name}
	var contents io.Reader
	contents, out.Damage = c.open(bytes.NewReader(data))
	if out.Damage != nil {
		return out, nil
	}
	packed := int64(len(data))
	expected := packed
	if stream, ok := contents.(*gzip.Reader); ok {
		out.Name = stream.Name
		expected = min(int64(binary.LittleEndian.Uint32(data[len(data)-4:])), packed*plausibleRatio)
	}
	out.Data, out.Damage = bounded.ReadAll(contents, expected, Limit(packed))
	switch {
	case !errors.Is(out.Damage, bounded.ErrTooLarge):
		return out, nil
	case Limit(packed) < bounded.MaxBytes:
		return Decompressed{}, OverLimit(packed)
	}
	return Decompressed{}, bounded.ErrTooLarge
}
