package commodore

import (
	"fmt"

	"halftrack/formats/encoding"
)

const (
	// minSync is the ones in a row that the drive takes for a sync.
	minSync = 10
	// idCells is the length of the block ID after a sync.
	idCells = 10
	// longSync is more cells than any formatter's sync. The 1541 writes 40, and a
	// rewritten sector may join two. Guarded by TestMadeUpTracks in survey.
	longSync = 200
)

func inspect(cells *encoding.Cells) encoding.Oddities {
	var found encoding.Oddities
	var ones, sinceSync int
	for run := range cells.Runs() {
		ones++
		if run != 1 {
			ones = 1
		}
		sinceSync += min(run, 4)
		if ones >= minSync {
			sinceSync = 0
		}
		if ones > longSync {
			found.LongSync = max(found.LongSync, ones)
		}
		// A sector with its gap takes at most a sixteenth of the track.
		found.Syncless = found.Syncless || sinceSync > cells.Len/5
	}
	var changes []string
	for _, mark := range usualIDs.marks(cells) {
		if mark.Kind == encoding.OddMark {
			changes = append(changes, fmt.Sprintf("blocks that start with the cells %010b", idBefore(cells, mark)))
		}
	}
	found.Scheme = schemeOf(cells)
	found.Altered = encoding.Recurring(changes)
	return found
}
