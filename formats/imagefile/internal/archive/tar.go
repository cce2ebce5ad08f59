package archive

import (
	"archive/tar"
	"bufio"
	"errors"
	"io"
	"strconv"
	"strings"
)

// IsTar reports whether data starts with a tar header. The oldest tars have no
// signature, so the header's checksum decides.
func IsTar(data []byte) bool {
	const atChecksum, checksumSize = 148, 8
	if len(data) < headSize || data[0] == 0 {
		return false
	}
	stored, err := strconv.ParseUint(strings.Trim(string(data[atChecksum:][:checksumSize]), " \x00"), 8, 32)
	var sum uint64
	for i, b := range data[:headSize] {
		if i >= atChecksum && i < atChecksum+checksumSize {
			b = ' '
		}
		sum += uint64(b)
	}
	return err == nil && sum == stored
}

// openTar lists a tar, which lies in a compression unless that is nil.
func openTar(r io.ReaderAt, size int64, c *compression) (*Archive, error) {
	return openSequence("tar", size, func() (nextMember, error) {
		var plain io.Reader = bufio.NewReaderSize(io.NewSectionReader(r, 0, size), bufferSize)
		if c != nil {
			unpacked, err := c.open(plain)
			if err != nil {
				return nil, err
			}
			plain = &limitedReader{unpacked, Limit(size), OverLimit(size)}
		}
		reader := tar.NewReader(plain)
		return func() (Member, io.Reader, error) { return nextTarMember(reader, plain) }, nil
	})
}

func nextTarMember(reader *tar.Reader, plain io.Reader) (Member, io.Reader, error) {
	for {
		header, err := reader.Next()
		if errors.Is(err, io.EOF) {
			// A compression's checksum is only tested at its very end.
			if _, err := io.Copy(io.Discard, plain); err != nil {
				return Member{}, nil, err
			}
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return Member{}, nil, err
		}
		// A link is listed as an empty file.
		if header.Typeflag != tar.TypeDir && header.Typeflag != tar.TypeXGlobalHeader {
			return Member{Name: strings.TrimPrefix(header.Name, "./"), Size: header.Size, ModTime: header.ModTime}, reader, nil
		}
	}
}

// A limitedReader fails with an error once it has given so many bytes.
type limitedReader struct {
	io.Reader
	left int64
	err  error
}

func (l *limitedReader) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, l.err
	}
	n, err := l.Reader.Read(p)
	l.left -= int64(n)
	return n, err
}
