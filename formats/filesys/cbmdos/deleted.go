package cbmdos

import (
	"slices"

	"halftrack/formats/filesys/volume"
)

// A scratched is a directory entry whose type the drive has set to 0.
type scratched struct {
	folder *volume.File
	entry  []byte
}

// readScratched lists the scratched files that are still whole.
func (r *reader) readScratched() {
	for _, s := range r.scratched {
		entry := slices.Clone(s.entry)
		entry[atType] = flagClosed | r.likelyType(entry)
		r.Undelete(volume.LE16(entry[atBlocks:]), func(trial *volume.Builder) {
			(&reader{Builder: trial, layout: r.layout}).readEntry(s.folder, entry, true)
			trial.Files[0].AddDetail("the type is a guess")
		})
	}
}

// likelyType stands in for the type that scratching erases.
func (r *reader) likelyType(entry []byte) byte {
	const sample = 24
	first := r.dev[r.link(entry[atStart:])].Data
	length := sample
	if first[0] == 0 {
		length = min(max(int(first[1])-1, 0), sample)
	}
	isBinary := func(b byte) bool { return b&0x7F < ' ' && b != '\r' }
	switch {
	case r.isGEOS(entry):
		return typeUSR
	case r.link(entry[atSide:]) >= 0 && entry[atRecord] > 0:
		return typeREL
	case slices.ContainsFunc(first[2:2+length], isBinary):
		return typePRG
	}
	return typeSEQ
}
