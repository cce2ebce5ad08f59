package assemble

import (
	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// describeRecording copies to the disk's track how its position was recorded.
func (b *builder) describeRecording(t *track.Track, out *disk.Track) {
	out.Parameters = t.Parameters
	out.Relation = b.side.Relations[out.Pos]
}

// markProtection marks what was put on the finished disk on purpose.
func (b *builder) markProtection() {}
