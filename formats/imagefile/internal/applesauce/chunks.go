// Package applesauce holds what the WOZ, MOOF and A2R files have in common.
package applesauce

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"

	"halftrack/formats/disk"
)

const (
	// Guard follows a file's four-letter name, to show up a transfer as text.
	Guard = "\xFF\n\r\n"
	// TickNS is the unit of flux and bit timing, but for A2R 3.
	TickNS = 125

	headerSize = 12 // of a file with a CRC
	maxChunks  = 1000
)

var le = binary.LittleEndian

// A Chunk is a named part of a file.
type Chunk struct {
	ID   string
	Data []byte
}

// Chunks is the parts of a file in order.
type Chunks []Chunk

// Get returns the first chunk of a name, or nil.
func (chunks Chunks) Get(id string) []byte {
	for _, chunk := range chunks {
		if chunk.ID == id {
			return chunk.Data
		}
	}
	return nil
}

// Split cuts what follows a file's header into chunks. One that is cut short
// keeps what is there, and bytes that are no chunk end the list.
func Split(im *disk.Image, data []byte) Chunks {
	var chunks Chunks
	for len(data) >= 8 && len(chunks) < maxChunks {
		id, size := data[:4], int64(le.Uint32(data[4:]))
		if bytes.ContainsFunc(id, func(c rune) bool { return c < ' ' || c > '~' }) {
			break
		}
		if data = data[8:]; size > int64(len(data)) {
			if strings.Contains("INFO TMAP TRKS FLUX META STRM RWCP SLVD", string(id)) {
				im.Warn(fmt.Sprintf("The file is truncated in its %s chunk.", id))
			}
			size = int64(len(data))
		}
		chunks, data = append(chunks, Chunk{string(id), data[:size]}), data[size:]
	}
	return chunks
}

// CheckGuard returns an error if a file's first eight bytes are not whole.
func CheckGuard(container string, data []byte) error {
	if len(data) < headerSize {
		return fmt.Errorf("%w: the %s header is truncated", disk.ErrMalformed, container)
	}
	if string(data[4:8]) != Guard {
		return fmt.Errorf("%w: the %s file was altered by a transfer as text; copy it again as binary", disk.ErrMalformed, container)
	}
	return nil
}

// Open checks the header and CRC of a WOZ or MOOF file and returns its chunks.
func Open(im *disk.Image, data []byte) (Chunks, error) {
	if err := CheckGuard(im.Container, data); err != nil {
		return nil, err
	}
	switch stored := le.Uint32(data[8:]); stored {
	case 0:
		im.Set("Checksum", "no checksum")
	case crc32.ChecksumIEEE(data[headerSize:]):
		im.Set("Checksum", "correct")
	default:
		im.Set("Checksum", "mismatch")
		im.Warn("The file's CRC checksum does not match: it was changed or cut short after it was written.")
	}
	chunks := Split(im, data[headerSize:])
	if len(chunks.Get("INFO")) < InfoSize {
		return nil, fmt.Errorf("%w: the %s file's INFO chunk is missing or truncated", disk.ErrMalformed, im.Container)
	}
	return chunks, nil
}

func appendChunk(out []byte, id string, data []byte) []byte {
	return append(le.AppendUint32(append(out, id...), uint32(len(data))), data...)
}
