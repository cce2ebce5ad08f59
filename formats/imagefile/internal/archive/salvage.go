package archive

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"encoding/binary"
	"errors"
	"io"
)

// salvageZip opens a zip that has lost the directory at its end, by following
// the header in front of each member.
func salvageZip(r io.ReaderAt, size int64) (*Archive, error) {
	a, err := openSequence("zip", size, func() (nextMember, error) {
		rest := bufio.NewReader(io.NewSectionReader(r, 0, size))
		return func() (Member, io.Reader, error) { return nextZipMember(rest) }, nil
	})
	if err != nil {
		return nil, err
	}
	a.Damage = errors.New("its directory is missing")
	return a, nil
}

func nextZipMember(rest *bufio.Reader) (Member, io.Reader, error) {
	const headerSize, atMethod, atSize, atNameSize, atExtraSize = 30, 8, 18, 26, 28
	le := binary.LittleEndian
	var header [headerSize]byte
	for !startsWith(header[:], zipMemberMark) {
		b, err := rest.ReadByte()
		if err != nil {
			return Member{}, nil, err
		}
		copy(header[:], header[1:])
		header[headerSize-1] = b
	}
	nameSize := int(le.Uint16(header[atNameSize:]))
	nameAndExtra := make([]byte, nameSize+int(le.Uint16(header[atExtraSize:])))
	if _, err := io.ReadFull(rest, nameAndExtra); err != nil {
		return Member{}, nil, err
	}
	member := Member{Name: string(nameAndExtra[:nameSize])}
	if le.Uint16(header[atMethod:]) == zip.Deflate {
		return member, flate.NewReader(rest), nil
	}
	return member, io.LimitReader(rest, int64(le.Uint32(header[atSize:]))), nil
}
