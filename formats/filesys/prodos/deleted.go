package prodos

import (
	"slices"

	"halftrack/formats/filesys/volume"
)

// A destroyed is a directory entry whose storage type has been set to 0.
type destroyed struct {
	folder *volume.File
	entry  []byte
}

const folderType = 0x0F

// noteDestroyed keeps an unused entry if it once named a file.
func (r *reader) noteDestroyed(folder *volume.File, entry volume.Block) {
	if entry.Trusted && entry.Data[0]>>4 == 0 && nameLength(entry.Data) > 0 {
		r.destroyed = append(r.destroyed, destroyed{folder, entry.Data})
	}
}

// nameLength measures a name whose length may have been erased with the storage type.
func nameLength(entry []byte) byte {
	if length := entry[0] & 0xF; length > 0 {
		return length
	}
	var length byte
	for _, c := range entry[1:16] {
		if (c < 'A' || c > 'Z') && (length == 0 || c != '.' && (c < '0' || c > '9')) {
			break
		}
		length++
	}
	return length
}

// readDestroyed lists the deleted files that are still whole. Reading a deleted
// folder adds its entries to those that are to be read.
func (r *reader) readDestroyed() {
	visited := map[int]bool{}
	for i := 0; i < len(r.destroyed); i++ {
		folder, entry := r.destroyed[i].folder, slices.Clone(r.destroyed[i].entry)
		entry[0] = nameLength(entry)
		if entry[0x10] == folderType {
			r.readDestroyedFolder(folder, entry, visited)
		} else {
			r.undelete(folder, entry)
		}
	}
}

// undelete tries each way in which a file may have been stored. From version 1.3
// on, ProDOS swaps the halves of the index blocks of a file that it deletes.
// Earlier versions clear them, which leaves nothing to follow.
func (r *reader) undelete(folder *volume.File, entry []byte) {
	blocks, length := volume.LE16(entry[0x13:]), entry[0]
	storages := []byte{sapling, tree, extended}
	if blocks == 1 {
		storages = []byte{seedling}
	}
	for _, storage := range storages {
		entry[0] = storage<<4 | length
		for _, swapped := range []bool{true, false} {
			read := func(trial *volume.Builder) {
				(&reader{Builder: trial, swapped: swapped}).readEntry(folder, entry, true)
			}
			if r.Undelete(blocks, read) {
				return
			}
		}
	}
}

func (r *reader) readDestroyedFolder(parent *volume.File, entry []byte, visited map[int]bool) {
	trial := r.Trial()
	folder := trial.Add(parent, name(entry, volume.LE16(entry[0x1C:])), true)
	if !trial.Enter(folder) {
		return
	}
	// Each block of a directory names the one before it, and the first has the header.
	for n, previous := volume.LE16(entry[0x11:]), 0; r.Unused(n) && !visited[n]; {
		block := r.Device[n]
		hasHeader := block.Data[4+0x1F] == entrySize && block.Data[4+0x20] == perBlock
		if !block.Trusted || volume.LE16(block.Data) != previous || previous == 0 && !hasHeader {
			return
		}
		visited[n] = true
		for i := range perBlock {
			if i > 0 || previous != 0 {
				r.noteDestroyed(folder, block.Part(4+i*entrySize, 4+(i+1)*entrySize))
			}
		}
		n, previous = volume.LE16(block.Data[2:]), n
	}
}
