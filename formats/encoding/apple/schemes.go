package apple

import (
	"bytes"

	"halftrack/formats/encoding"
)

// The signatures are those by which Passport (github.com/a2-4am/passport) and
// CiderPress II know the schemes.

var fatSchemes = map[int]string{5: "Electronic Arts' wide track", 0x21: "Accolade's or Electronic Arts' wide track"}

// schemeOf names the protection whose signature a track has, or returns "".
func schemeOf(cells *encoding.Cells, nibbles []byte) string {
	const leastFields = 8
	switch {
	case bytes.Count(nibbles, []byte("\xFF\xD4\xAA\xB7")) >= leastFields:
		return "SSI's RDOS"
	case bytes.Contains(nibbles, []byte("\xF7\xF6\xEF\xEE\xAB")) && !bytes.Contains(nibbles, []byte(usualData)):
		return "the F7 F6 EF EE AB key track"
	case hasE7Bitstream(cells):
		return "the E7 bitstream"
	}
	return ""
}

// hasE7Bitstream looks for a run of E7 nibbles with zeros hidden between some of
// them. The program skips three cells, and then reads EE E7 FC EE E7 FC EE EE FC.
func hasE7Bitstream(cells *encoding.Cells) bool {
	const key = "\xEE\xE7\xFC\xEE\xE7\xFC\xEE\xEE\xFC"
	for start := range cells.Find(0xE7E7E7, 24) {
		read := make([]byte, 0, 2*len(key))
		for at := start + 24 + 3; len(read) < cap(read); {
			var nibble byte
			nibble, at = nextNibble(cells, at)
			read = append(read, nibble)
		}
		if bytes.Contains(read, []byte(key)) {
			return true
		}
	}
	return false
}
