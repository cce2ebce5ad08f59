package commodore

import (
	"bytes"

	"halftrack/formats/encoding"
)

// The signatures are those by which nibtools (github.com/rittwage/nibtools) knows
// the schemes. Their bytes are GCR as the drive frames it, not decoded.

var fatSchemes = map[int]string{33: "Electronic Arts' fat track"}

// schemeOf names the protection whose signature a track has, or returns "".
func schemeOf(cells *encoding.Cells) string {
	blocks := framedBlocks(cells)
	standard := 0
	for _, mark := range usualIDs.marks(cells) {
		if mark.Kind != encoding.OddMark {
			standard++
		}
	}
	switch {
	case isRapidLok(blocks):
		return "RapidLok"
	case standard >= minSectors:
		return "" // sectors may hold any bytes
	case has(cells, 0xD7D7EBCCAD, 40), has(cells, 0xEBD7AA55, 32) && len(blocks) == 0:
		return "PirateSlayer"
	case isVMax(blocks):
		return "V-MAX"
	}
	return ""
}

func has(cells *encoding.Cells, pattern uint64, length int) bool {
	for range cells.Find(pattern, length) {
		return true
	}
	return false
}

// framedBlocks returns the bytes after each sync.
func framedBlocks(cells *encoding.Cells) [][]byte {
	var starts []int
	for at := range cells.Find(0x7FE, minSync+1) {
		starts = append(starts, at+minSync)
	}
	blocks := make([][]byte, len(starts))
	for i, at := range starts {
		end := cells.Len
		if i+1 < len(starts) {
			end = starts[i+1] - minSync
		}
		for ; at+8 <= end; at += 8 {
			blocks[i] = append(blocks[i], byte(cells.Peek(at)>>56))
		}
	}
	return blocks
}

// isRapidLok looks for its track header, 55 and 60 or more bytes that are mostly
// 7B, and for sector headers that start with 75.
func isRapidLok(blocks [][]byte) bool {
	const leastKey = 60
	var trackHeaders, sectorHeaders int
	for _, block := range blocks {
		switch {
		case len(block) > leastKey && block[0] == 0x55 && bytes.Count(block[1:1+leastKey], []byte{0x7B}) > leastKey/2:
			trackHeaders++
		case len(block) > 0 && block[0] == 0x75:
			sectorHeaders++
		}
	}
	return trackHeaders > 0 && sectorHeaders >= minSectors
}

// isVMax looks for Cinemaware's 64 A5 A5 A5, or for a run of one of the
// duplicator's marker bytes that starts block after block.
func isVMax(blocks [][]byte) bool {
	const leastRun = 6
	marked := 0
	for _, block := range blocks {
		if bytes.HasPrefix(block, []byte("\x64\xA5\xA5\xA5")) {
			return true
		}
		if len(block) > leastRun && bytes.IndexByte([]byte("\x4B\x69\x49\x5A"), block[1]) >= 0 && bytes.Count(block[1:1+leastRun], block[1:2]) == leastRun {
			marked++
		}
	}
	return marked >= minSectors
}
