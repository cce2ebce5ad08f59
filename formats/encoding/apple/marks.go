package apple

import (
	"cmp"
	"math/bits"
	"slices"

	"halftrack/formats/encoding"
)

// nextNibble returns the nibble that the controller reads from a cell on, and
// the cell after it. It waits for a nibble's first one, so zeros may precede it.
func nextNibble(cells *encoding.Cells, at int) (nibble byte, end int) {
	const mostZeros = 3
	at += min(bits.LeadingZeros64(cells.Peek(at)), mostZeros)
	return byte(cells.Peek(at) >> 56), at + 8
}

// marker returns the finder of a track's marks. A track with changed marks may
// have some of the usual ones too.
func (d disk2) marker() func(*encoding.Cells) []encoding.Mark {
	if d.HeaderMark == "" && d.DataMark == "" {
		return marker(uint64(d.usualHeader[2]))
	}
	kinds := map[string]encoding.MarkKind{d.usualHeader: encoding.HeaderMark, usualData: encoding.DataMark}
	for mark := range slices.Chunk([]byte(d.HeaderMark), markLen) {
		kinds[string(mark)] = encoding.HeaderMark
	}
	for mark := range slices.Chunk([]byte(d.DataMark), markLen) {
		kinds[string(mark)] = encoding.DataMark
	}
	var firsts []byte
	for mark := range kinds {
		if !slices.Contains(firsts, mark[0]) {
			firsts = append(firsts, mark[0])
		}
	}
	return func(cells *encoding.Cells) []encoding.Mark {
		var found []encoding.Mark
		for _, first := range firsts {
			for at := range cells.Find(uint64(first), 8) {
				second, end := nextNibble(cells, at+8)
				third, end := nextNibble(cells, end)
				kind, isMark := kinds[string([]byte{first, second, third})]
				if isMark {
					found = append(found, encoding.Mark{Kind: kind, Sync: syncStart(cells, at), Field: end})
				}
			}
		}
		slices.SortFunc(found, func(a, b encoding.Mark) int { return cmp.Compare(a.Field, b.Field) })
		return found
	}
}

// looksUsual reports whether the first sectors in some cells end their fields
// as usual. The usual codec reads a track whose epilogues alone are changed, so
// nothing else would show them.
func (d disk2) looksUsual(cells *encoding.Cells) bool {
	const enough = 6
	seen, changed := 0, 0
	field := make([]byte, d.values+1)
	for _, mark := range marker(uint64(d.usualHeader[2]))(cells) {
		symbols, code := field, d.code
		if mark.Kind == encoding.HeaderMark {
			symbols, code = symbols[:8], code44
		}
		end, faults := code.Read(cells, mark.Field, symbols)
		if faults > 0 || end+32 > cells.Len {
			continue
		}
		first, end := nextNibble(cells, end)
		second, _ := nextNibble(cells, end)
		if string([]byte{first, second}) != usualEnd {
			changed++
		}
		seen++
		if seen == enough {
			break
		}
	}
	return changed < 2
}
