package imagefile

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"io"
)

const zipMemberMark = "PK\x03\x04"

// salvage makes a whole zip of what can be unpacked from one that has lost the
// directory at its end, by following the header in front of each member.
func salvage(data []byte) (*zip.Reader, error) {
	const headerSize, atMethod, atSize, atNameSize, atExtraSize = 30, 8, 18, 26, 28
	le := binary.LittleEndian
	var rebuilt bytes.Buffer
	writer := zip.NewWriter(&rebuilt)
	packed, budget := len(data), unpackLimit(len(data))
	for range maxMembers {
		if data = data[max(bytes.Index(data, []byte(zipMemberMark)), 0):]; len(data) < headerSize || !bytes.HasPrefix(data, []byte(zipMemberMark)) {
			break
		}
		nameEnd := min(headerSize+int(le.Uint16(data[atNameSize:])), len(data))
		rest := bytes.NewReader(data[min(nameEnd+int(le.Uint16(data[atExtraSize:])), len(data)):])
		contents := io.LimitReader(rest, int64(le.Uint32(data[atSize:])))
		if le.Uint16(data[atMethod:]) == zip.Deflate {
			contents = flate.NewReader(rest)
		}
		plain, err := readLimited(contents, 0, budget)
		if errors.Is(err, errTooLarge) {
			return nil, errUnpacksTooFar(packed)
		}
		member, err := writer.CreateHeader(&zip.FileHeader{Name: string(data[headerSize:nameEnd])})
		if err == nil {
			_, err = member.Write(plain)
		}
		if err != nil {
			return nil, err
		}
		data, budget = data[len(data)-rest.Len():], budget-len(plain)
	}
	if err := writer.Close(); err != nil {
		return nil, err
	}
	return readZip(rebuilt.Bytes())
}

func readZip(data []byte) (*zip.Reader, error) {
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if errors.Is(err, zip.ErrInsecurePath) { // Names are never used as paths.
		err = nil
	}
	return reader, err
}
