package layout

import (
	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// StepsFromSignal returns the steps to a track that the flux itself shows: 1, 2
// or 4, or 0 where it does not tell.
func StepsFromSignal(im *disk.Image, places []Place, tracks []*track.Track, target disk.Encoding) int {
	return 0
}
