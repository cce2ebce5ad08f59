package inspector

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// offerRevolutions fills a list with a ring's revolutions, after any other choices,
// and keeps what was chosen if the ring has it too. The ring may be nil.
func offerRevolutions(list *widget.Select, ring *diskdraw.Ring, others ...string) []diskdraw.Revolution {
	var revolutions []diskdraw.Revolution
	if ring != nil {
		revolutions = diskdraw.Revolutions(ring.Track)
	}
	list.Options = others
	for _, r := range revolutions {
		list.Options = append(list.Options, revolutionName(ring.Track, r))
	}
	if len(list.Options) > 0 && !slices.Contains(list.Options, list.Selected) {
		list.Selected = list.Options[0]
	}
	list.Refresh()
	uikit.Enable(len(revolutions) > 1, list)
	return revolutions
}

func revolutionName(t *disk.Track, r diskdraw.Revolution) string {
	if len(t.Reads) > 1 {
		return fmt.Sprintf("Read %d, revolution %d", r.Read+1, r.Turn+1)
	}
	return fmt.Sprintf("Revolution %d", r.Turn+1)
}
