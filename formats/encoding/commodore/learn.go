package commodore

import (
	"cmp"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// minSectors is how many sectors of a track must pass both checksums for its
// block IDs to be believed: half of the fewest that a track has. Guarded by
// TestChangedMarksAreLearned in engine.
const minSectors = 8

// blockIDs are the ten cells after the sync of a header and of a data block.
// A scheme's marks hold each as its two GCR words, since it need not be legal code.
type blockIDs struct{ header, data uint64 }

var usualIDs = blockIDs{spell(headerID), spell(dataID)}

func idsOf(p disk.Parameters) blockIDs {
	cells := func(mark string, usual uint64) uint64 {
		if len(mark) != 2 {
			return usual
		}
		return uint64(mark[0]&31)<<5 | uint64(mark[1]&31)
	}
	return blockIDs{cells(p.HeaderMark, usualIDs.header), cells(p.DataMark, usualIDs.data)}
}

func (ids blockIDs) parameters() disk.Parameters {
	mark := func(cells, usual uint64) string {
		if cells == usual {
			return ""
		}
		return string([]byte{byte(cells >> 5), byte(cells & 31)})
	}
	return disk.Parameters{HeaderMark: mark(ids.header, usualIDs.header), DataMark: mark(ids.data, usualIDs.data)}
}

// idBefore returns the block ID of a mark.
func idBefore(cells *encoding.Cells, mark encoding.Mark) uint64 {
	return cells.Peek(mark.Field-idCells) >> (64 - idCells)
}

// learn finds the block IDs of a track whose sectors are usual in all else. A
// block starts at its sync, so no checksum is spent on finding where.
func learn(cells *encoding.Cells) (p disk.Parameters, sectors int) {
	type vote struct {
		blockIDs
		disk.Address
	}
	type sector struct {
		vote
		id int
	}
	var votes []vote
	counted := map[sector]bool{}
	found := usualIDs.marks(cells)
	symbols := make([]byte, data.Symbols)
	passes := func(field *encoding.Field, mark encoding.Mark) bool {
		_, faults := gcr.Read(cells, mark.Field, symbols[:field.Symbols])
		return faults == 0 && field.Syndrome(symbols[:field.Symbols]) == 0
	}
	for i := 0; i+1 < len(found); i++ {
		first, second := found[i], found[i+1]
		if second.Field-first.Field > maxGap || !passes(header, first) {
			continue
		}
		h := parse(symbols[:header.Symbols])
		s := sector{vote{blockIDs{idBefore(cells, first), idBefore(cells, second)}, h.Address}, h.ID}
		if passes(data, second) && !counted[s] {
			counted[s] = true
			votes = append(votes, s.vote)
		}
	}
	best, sectors := stats.Mode(votes)
	p = best.parameters()
	if sectors < minSectors || best.header == best.data || plantedError(best.blockIDs) {
		return disk.Parameters{}, 0
	}
	return p, sectors
}

// plantedError reports whether just one ID is changed, and to a value that copy
// programs and emulators use to spell errors 20 and 22.
func plantedError(ids blockIDs) bool {
	changed := ids.parameters()
	if changed.HeaderMark != "" && changed.DataMark != "" {
		return false
	}
	mark := idsOf(disk.Parameters{HeaderMark: cmp.Or(changed.HeaderMark, changed.DataMark)}).header
	return mark == spell(0x00) || mark == spell(0xFF)
}
