// Package cbmdos reads the file system of the Commodore 1541, 1571 and 1581.
package cbmdos

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

// The types of file, and the flags beside them.
const (
	typeDEL = iota
	typeSEQ
	typePRG
	typeUSR
	typeREL
	typeCBM // a 1581 partition

	flagLocked = 0x40
	flagClosed = 0x80
)

// The places of a directory entry's fields.
const (
	entrySize = 32

	atType   = 2
	atStart  = 3
	atName   = 5
	atSide   = 21 // or a GEOS file's information block
	atRecord = 23 // or a GEOS file's structure
	atGEOS   = 24
	atBlocks = 30
)

const padding = 0xA0

type reader struct {
	*volume.Builder
	*layout
	scratched []scratched
}

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	l := newLayout(d)
	if l == nil || !l.recognised() {
		return nil
	}
	r := reader{Builder: volume.NewBuilder("CBM DOS", volume.PETSCII, l.dev), layout: l}
	r.readHeader()
	// The drive ignores the header's link to the directory, and so disks get it wrong.
	first := l.block(l.dirTrack, l.dirSector)
	if header := l.header(); header.Trusted && l.link(header.Data) != first {
		r.Warnf("The header's link to the directory is wrong, and was ignored.")
	}
	r.readDirectory(nil, first)
	r.readScratched()
	return r.Finish()
}

// recognised accepts either a header or a first directory sector that looks
// right, so that the loss of one does not hide the files.
func (l *layout) recognised() bool {
	header := l.header().Data
	first := l.block(l.dirTrack, l.dirSector)
	if l.link(header) == first || !l.is1581 && header[2] == 'A' && header[0xA0] == padding {
		return true
	}
	files := 0
	for entry := range slices.Chunk(l.dev[first].Data, entrySize) {
		kind := entry[atType] &^ flagLocked
		if kind > flagClosed && kind <= flagClosed|typeREL && l.link(entry[atStart:]) >= 0 && entry[atName+15] == padding {
			files++
		}
	}
	return files > 0
}

func (r *reader) readDirectory(folder *volume.File, n int) {
	for {
		block, ok := r.DirectoryBlock(folder, n)
		if !ok {
			return
		}
		entries, goesOn := r.Entries(block, slices.Collect(slices.Chunk(block.Data, entrySize)), r.likeness)
		for _, entry := range entries {
			if entry[atType] != 0 {
				r.readEntry(folder, entry, block.Trusted)
			} else if block.Trusted && r.link(entry[atStart:]) >= 0 {
				r.scratched = append(r.scratched, scratched{folder, entry})
			}
		}
		switch next := r.usualNext(n); {
		case !goesOn:
			return
		case !block.Trusted && next >= 0:
			n = next
		case block.Data[0] == 0:
			return
		default:
			n = r.link(block.Data)
		}
	}
}

// likeness judges an entry. Directory art has strange names and sizes, and
// entries that lead nowhere, but keeps to the types that the drive knows.
func (l *layout) likeness(entry []byte) volume.Likeness {
	const unusedFlags = 0x18
	name, controls := entry[atName:atName+16], 0
	for _, c := range name {
		if c < ' ' {
			controls++
		}
	}
	kind, leads := entry[atType]&7, l.link(entry[atStart:]) >= 0
	hasType := entry[atType]&unusedFlags == 0 && kind <= typeCBM
	isClosed, isPadded := entry[atType]&flagClosed != 0, name[15] == padding
	switch {
	case entry[atType] == 0:
		return volume.Vacant
	case hasType && isClosed && leads && isPadded:
		return volume.Certain
	case hasType && isClosed && (leads && controls < len(name) || isPadded && name[14] == padding):
		return volume.Plausible
	case hasType && (isPadded || controls <= 4) && (leads || kind == typeDEL || volume.LE16(entry[atBlocks:]) == 0):
		return volume.Plausible
	}
	return volume.Nonsense
}

// usualNext returns the directory block that the drive would put after n, if
// that one is in use and looks the part, or -1. It stands in for a lost link.
func (r *reader) usualNext(n int) int {
	order := []int{1, 4, 7, 10, 13, 16, 2, 5, 8, 11, 14, 17, 3, 6, 9, 12, 15, 18}
	sector := n - r.block(r.dirTrack, 0)
	switch i := slices.Index(order, sector); {
	case r.is1581 && sector >= r.dirSector:
		sector++
	case !r.is1581 && i >= 0 && i+1 < len(order):
		sector = order[i+1]
	default:
		return -1
	}
	next := r.block(r.dirTrack, sector)
	if next < 0 || !r.dev[next].Trusted {
		return next
	}
	link := r.dev[next].Data
	if use, _ := r.Use(r.dev[next].Sectors[0]); use == volume.Free || int(link[0]) != r.dirTrack && (link[0] != 0 || link[1] != 0xFF) {
		return -1
	}
	return next
}

func (r *reader) readEntry(folder *volume.File, entry []byte, trusted bool) {
	raw := entry[atName : atName+16]
	name, _, _ := bytes.Cut(raw, []byte{padding})
	f := r.Add(folder, name, trusted)
	f.RawName, f.Locked, f.Type = raw, entry[atType]&flagLocked != 0, "???"
	kind, blocks := int(entry[atType]&7), volume.LE16(entry[atBlocks:])
	if kind <= typeCBM {
		f.Type = [...]string{"DEL", "SEQ", "PRG", "USR", "REL", "CBM"}[kind]
		f.Extension = "." + strings.ToLower(f.Type)
	}
	switch {
	case r.decorative(entry):
		f.Detail = "no contents"
		return
	case kind == typeCBM && r.is1581:
		r.readPartition(f, r.link(entry[atStart:]), blocks)
		return
	case r.isGEOS(entry):
		r.readGEOS(f, entry)
		return
	}
	w := r.Walk(f)
	data := r.chain(w, r.link(entry[atStart:]))
	f.SetData(data)
	found := len(data)
	switch kind {
	case typeREL:
		found += len(r.chain(w, r.link(entry[atSide:])))
		f.Detail = fmt.Sprintf("records of %d bytes", entry[atRecord])
	case typePRG:
		f.Content = volume.CommodoreProgram
		if f.Size >= 2 {
			f.Detail = fmt.Sprintf("loads at $%04X", volume.LE16(data.Slice(0, 2).Bytes()))
		}
	}
	if entry[atType]&flagClosed == 0 {
		f.Damage("it was never closed")
	}
	if found != blocks && !f.Damaged {
		r.Warnf("The directory gives %s %d blocks, but it has %d.", f.Path, blocks, found)
	}
}

// decorative reports whether an entry is only there to be seen in the listing.
func (r *reader) decorative(entry []byte) bool {
	track, blocks := int(entry[atStart]), volume.LE16(entry[atBlocks:])
	nowhere := track == r.dirTrack && int(entry[atStart+1]) <= r.dirSector || r.link(entry[atStart:]) < 0
	return nowhere && (blocks == 0 || entry[atType]&7 == typeDEL)
}

// chain follows the links from a block, and returns a piece for each block.
func (r *reader) chain(w *volume.Walk, n int) volume.Fork {
	var fork volume.Fork
	for {
		data := w.Block(n)
		switch {
		case data == nil:
			return fork
		case data[0] == 0:
			return append(fork, data[2:max(int(data[1])+1, 2)])
		}
		fork, n = append(fork, data[2:]), r.link(data)
	}
}

// readPartition reads a run of blocks, which is a folder if it was formatted.
func (r *reader) readPartition(f *volume.File, first, blocks int) {
	if first >= 0 && blocks >= 120 && r.link(r.dev[first].Data) == first+r.dirSector && r.dev[first].Data[2] == 'D' {
		r.Mark(first, r.dirSector, volume.System)
		f.Extension = ""
		if r.Enter(f) {
			r.readDirectory(f, first+r.dirSector)
		}
		return
	}
	f.SetData(r.Walk(f).Blocks(r.Run(nil, first, blocks), blocks*blockSize))
}
