package diskdraw

import "image/color"

// A Part is what a byte of a track is for.
type Part uint8

// The parts.
const (
	GapPart Part = iota
	SyncPart
	MarkPart
	HeaderPart
	DataPart
)

// String names the part.
func (p Part) String() string { return [...]string{"gap", "sync", "mark", "header", "data"}[p] }

// Tint is the part's colour on the Structure layer, pale enough to write on.
func (p Part) Tint(dark bool) color.Color {
	c := paletteFor(dark)
	full := [...]ink{GapPart: c.background, SyncPart: c.sync, MarkPart: hex(0x2FB457), HeaderPart: c.header, DataPart: c.data}[p]
	strength := [...]uint32{SyncPart: 100, MarkPart: 140, HeaderPart: 100, DataPart: 56}[p]
	return c.background.mix(full, strength).rgba()
}
