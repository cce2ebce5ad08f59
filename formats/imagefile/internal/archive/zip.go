package archive

import (
	"archive/zip"
	"bufio"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/flate"
)

const (
	zipMemberMark = "PK\x03\x04"
	zipEndMark    = "PK\x05\x06"
	// maxDirectory is room for [MaxMembers] long names. A larger directory is
	// refused before it fills the memory.
	maxDirectory = 16 << 20
)

func isZip(head []byte) bool { return startsWith(head, zipMemberMark) || startsWith(head, zipEndMark) }

// A meteredReader fails once it has given so many bytes.
type meteredReader struct {
	io.ReaderAt
	left int64
}

func (m *meteredReader) ReadAt(p []byte, at int64) (int, error) {
	m.left -= int64(len(p))
	if m.left < 0 {
		return 0, errTooManyMembers
	}
	return m.ReaderAt.ReadAt(p, at)
}

func openZip(r io.ReaderAt, size int64) (*Archive, error) {
	metered := &meteredReader{r, maxDirectory}
	reader, err := zip.NewReader(metered, size)
	switch {
	case metered.left < 0:
		return nil, errTooManyMembers
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return salvageZip(r, size)
	}
	metered.left = math.MaxInt64
	reader.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser { return flate.NewReader(bufio.NewReaderSize(r, bufferSize)) })

	a := &Archive{Kind: "zip"}
	var files []*zip.File
	for _, f := range reader.File {
		if !strings.HasSuffix(f.Name, "/") {
			files = append(files, f)
			a.Members = append(a.Members, Member{Name: f.Name, Size: clampSize(f.UncompressedSize64), ModTime: f.Modified})
		}
	}
	if len(files) > MaxMembers {
		return nil, errTooManyMembers
	}
	a.read = func(member int) ([]byte, error) {
		const encrypted = 1
		f := files[member]
		if f.Flags&encrypted != 0 {
			return nil, errPassword
		}
		contents, err := f.Open()
		if err != nil {
			return nil, err
		}
		defer contents.Close()
		return readMember(contents, a.Members[member].Size, min(clampSize(f.CompressedSize64), size))
	}
	return a, nil
}

// clampSize keeps a stated size so small that a sum of them cannot overflow.
func clampSize(stated uint64) int64 { return int64(min(stated, 1<<45)) }
