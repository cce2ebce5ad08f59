// Package appledos reads Apple DOS 3.2 and 3.3.
package appledos

import (
	"fmt"
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	sectorSize   = 256
	catalogTrack = 17
	dosTracks    = 3

	entriesAt, entrySize = 11, 35
	pairsAt, pairsInList = 12, 122
	deleted              = 0xFF
	locked               = 0x80
)

type reader struct {
	*volume.Builder
	perTrack int
	vtoc     volume.Block
	// deleted holds the entries of deleted files.
	deleted [][]byte
}

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	system, perTrack := "Apple DOS 3.3", 16
	if d.Format.Encoding == disk.Apple53 {
		system, perTrack = "Apple DOS 3.2", 13
	} else if d.Format.Encoding != disk.Apple62 {
		return nil
	}
	var dev volume.Device
	for cyl := range max(d.Format.Cyls, 35) {
		for sector := range perTrack {
			dev = append(dev, volume.SectorBlock(d, cyl, 0, physical(sector, perTrack), sectorSize))
		}
	}
	r := reader{Builder: volume.NewBuilder(system, volume.Apple, dev), perTrack: perTrack, vtoc: dev[catalogTrack*perTrack]}
	first := r.link(r.vtoc.Data[1:])
	hasOtherData := r.vtoc.Trusted && !r.hasVTOC()
	if !r.hasVTOC() {
		// The catalog is nearly always in one place, so it can do without.
		first = (catalogTrack+1)*perTrack - 1
		if r.link(dev[first].Data[1:]) != first-1 {
			return nil
		}
		r.vtoc.Trusted = false
		r.Warnf("The volume table of contents is unreadable, so free space is unknown.")
	}
	r.readVTOC()
	r.readCatalog(first)
	if hasOtherData && len(r.Files) == 0 {
		return nil // A game has been written over a disk that DOS once formatted.
	}
	r.readDeleted()
	return r.Finish()
}

// physical undoes the skew of DOS 3.3. DOS 3.2 has its skew in the headers.
func physical(sector, perTrack int) int {
	if perTrack == 13 || sector == 15 {
		return sector
	}
	return 13 * sector % 15
}

// link returns the block that a track and sector name, or -1.
func (r *reader) link(b []byte) int {
	if n := int(b[0])*r.perTrack + int(b[1]); int(b[1]) < r.perTrack && r.Device.Has(n) {
		return n
	}
	return -1
}

// hasVTOC wants two of three signs, as protected and patched disks spoil any one.
func (r *reader) hasVTOC() bool {
	v := r.vtoc.Data
	signs := 0
	for _, sign := range []bool{v[0x27] == pairsInList, v[0x34] >= 35 && v[0x34] <= 50, int(v[0x35]) == r.perTrack} {
		if sign {
			signs++
		}
	}
	return signs >= 2 && v[1] > 0 && r.link(v[1:]) >= 0
}

func (r *reader) readVTOC() {
	v := r.vtoc.Data
	r.Mark(catalogTrack*r.perTrack, 1, volume.System)
	r.Mark(0, 1, volume.System)
	if size := volume.LE16(v[0x36:]); r.vtoc.Trusted && size != sectorSize {
		r.Warnf("The volume table of contents gives sectors %d bytes; 256 was assumed.", size)
	}
	for track := range min(max(int(v[0x34]), 35), 50) {
		bitmap := volume.BE16(v[0x38+4*track:]) >> (16 - r.perTrack)
		for sector := range r.perTrack {
			r.Allocate(track*r.perTrack+sector, bitmap>>sector&1 != 0, r.vtoc.Trusted)
		}
		if (track < dosTracks || track == catalogTrack) && bitmap == 0 {
			r.Mark(track*r.perTrack, r.perTrack, volume.System)
		}
	}
}

func (r *reader) readCatalog(n int) {
	for {
		block, ok := r.DirectoryBlock(nil, n)
		if !ok {
			return
		}
		entries := slices.Collect(slices.Chunk(block.Data[entriesAt:], entrySize))
		// DOS stops at the first entry that was never used; beyond it may be anything.
		end := slices.IndexFunc(entries, func(entry []byte) bool { return entry[0] == 0 && block.Trusted })
		if end >= 0 {
			entries = entries[:end]
		}
		entries, goesOn := r.Entries(block, entries, r.likeness)
		for _, entry := range entries {
			if entry[0] == deleted && block.Trusted {
				r.deleted = append(r.deleted, entry)
			} else if entry[0] != 0 && entry[0] != deleted {
				r.readEntry(entry, block.Trusted)
			}
		}
		switch next := r.link(block.Data[1:]); {
		case end >= 0 || !goesOn:
			return
		case !block.Trusted && n/r.perTrack == catalogTrack && n%r.perTrack > 1:
			n-- // where the link nearly always leads
		case block.Data[1] == 0:
			return
		default:
			n = next
		}
	}
}

// likeness judges an entry. Names may be in inverse or hold control characters,
// but are padded with spaces.
func (r *reader) likeness(entry []byte) volume.Likeness {
	const mostSectors, space = 50 * 16, 0xA0
	plain := 0
	for _, c := range entry[3:33] {
		if c >= space && c < 0xFF || c == 0x88 { // Backspaces hide a heading's type and size.
			plain++
		}
	}
	hasName := entry[32] == space && entry[31] == space || plain >= 24
	leads, sectors := r.link(entry) >= 0, volume.LE16(entry[33:])
	isOrderly := leads && bits.OnesCount8(entry[2]&^locked) <= 1 && sectors > 0 && sectors <= mostSectors
	switch {
	case entry[0] == 0 || entry[0] == deleted:
		return volume.Vacant
	case hasName && isOrderly:
		return volume.Certain
	case isOrderly || hasName && (leads || sectors <= mostSectors):
		return volume.Plausible
	}
	return volume.Nonsense
}

// readDeleted lists the deleted files that are still whole. DOS moves the track of
// such a file's first list to the last letter of its name.
func (r *reader) readDeleted() {
	for _, entry := range r.deleted {
		entry = slices.Clone(entry)
		entry[0], entry[32] = entry[32], 0xA0
		r.Undelete(volume.LE16(entry[33:]), func(trial *volume.Builder) {
			(&reader{Builder: trial, perTrack: r.perTrack}).readEntry(entry, true)
		})
	}
}

func (r *reader) readEntry(entry []byte, trusted bool) {
	name := entry[3:33]
	for len(name) > 0 && name[len(name)-1]&0x7F == ' ' {
		name = name[:len(name)-1]
	}
	f := r.Add(nil, name, trusted)
	f.Rename(volume.Apple.Name(fromScreenCodes(name)))
	f.Type = [...]string{"T", "I", "A", "B", "S", "R", "a", "b"}[bits.Len8(entry[2]&^locked)]
	f.Locked = entry[2]&locked != 0
	listed := volume.LE16(entry[33:])
	if listed == 0 && (r.link(entry) < 0 || entry[0] == catalogTrack) {
		f.Detail = "no contents" // a heading in the catalog
		return
	}
	fork, sparse := r.readSectors(f, r.link(entry))
	if found := len(f.Sectors); found != listed && !f.Damaged {
		r.Warnf("The catalog gives %s %d sectors, but it has %d.", f.Path, listed, found)
	}
	f.SetData(r.trim(f, fork, sparse))
}

// fromScreenCodes turns inverse and flashing letters into ordinary ones.
func fromScreenCodes(name []byte) []byte {
	plain := slices.Clone(name)
	for i, b := range plain {
		if b < 0x20 {
			plain[i] += 0x40
		}
	}
	return plain
}

// readSectors follows a file's track/sector lists. Gaps in them are zeros.
func (r *reader) readSectors(f *volume.File, n int) (fork volume.Fork, sparse bool) {
	w, gap := r.Walk(f), 0
	for {
		list := w.Block(n)
		if list == nil {
			return fork, sparse
		}
		for pair := range slices.Chunk(list[pairsAt:], 2) {
			if pair[0] == 0 {
				gap++
				continue
			}
			data := w.Block(r.link(pair))
			if data == nil {
				return fork, sparse
			}
			for ; gap > 0; gap-- {
				fork, sparse = append(fork, w.Hole()), true
			}
			fork = append(fork, data)
		}
		if list[1] == 0 {
			return fork, sparse
		}
		n = r.link(list[1:])
	}
}

// trim cuts a file's sectors down to its contents, whose length each type keeps its own way.
func (r *reader) trim(f *volume.File, fork volume.Fork, sparse bool) volume.Fork {
	head, start := fork.Slice(0, 4).Bytes(), 2
	if len(head) < 4 {
		return fork
	}
	switch f.Type {
	case "T":
		f.Content = volume.Text
		if sparse {
			f.Detail = "random access"
			return fork
		}
		return fork.Slice(0, textLength(fork))
	case "I":
		f.Content = volume.IntegerBASIC
	case "A":
		f.Content = volume.Applesoft
	case "B":
		f.LoadAddress, start = volume.LE16(head), 4
		f.Detail = fmt.Sprintf("loads at $%04X", f.LoadAddress)
	default:
		return fork
	}
	end := start + volume.LE16(head[start-2:])
	spare := fork.Len() - end
	// DOS writes one byte more than it is asked to, which may take a sector of its own.
	if spare > sectorSize || spare == sectorSize && textLength(fork) > end+1 {
		f.SetExcess(fork.Slice(end, fork.Len()))
	}
	switch {
	case spare < 0:
		f.Damage("it is shorter than its header says")
	case spare >= 2*sectorSize && !f.Damaged:
		r.Warnf("%s has %d sectors beyond the length in its header, which are extracted only on request.", f.Path, spare/sectorSize)
	}
	return fork.Slice(start, end)
}

// textLength finds the last byte that is not zero. DOS reads only up to the
// first zero, but in a file of records more follows.
func textLength(fork volume.Fork) int {
	length := fork.Len()
	for _, sector := range slices.Backward(fork) {
		for _, b := range slices.Backward(sector) {
			if b != 0 {
				return length
			}
			length--
		}
	}
	return 0
}
