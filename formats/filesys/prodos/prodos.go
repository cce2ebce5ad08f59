// Package prodos reads the file system of ProDOS and GS/OS.
package prodos

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	blockSize   = 512
	rootBlock   = 2
	rootBlocks  = 4
	entrySize   = 0x27
	perBlock    = 13
	writeEnable = 0x02
)

// The ways of storing a file. The first three are one more than the levels of index.
const (
	seedling     = 0x1
	sapling      = 0x2
	tree         = 0x3
	pascalArea   = 0x4
	extended     = 0x5
	subdirectory = 0xD
	folderHeader = 0xE
	volumeHeader = 0xF
)

type reader struct {
	*volume.Builder
	destroyed []destroyed
	// swapped says that index blocks have their high bytes first, as in a deleted file.
	swapped bool
}

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	dev := volume.AppleBlocks(d)
	if !dev.Has(rootBlock + rootBlocks) {
		return nil
	}
	root := dev[rootBlock]
	header := root.Data[4:]
	hasHeader := header[0]>>4 == volumeHeader && header[0x1F] == entrySize && header[0x20] == perBlock
	// Without its first block, the directory still shows in the links of its second.
	if !hasHeader && (root.Trusted || !bytes.HasPrefix(dev[rootBlock+1].Data, []byte{rootBlock, 0, rootBlock + 2, 0})) {
		return nil
	}
	r := reader{Builder: volume.NewBuilder("ProDOS", volume.Apple, dev)}
	r.Mark(0, rootBlock, volume.System)
	if hasHeader {
		r.Name = r.Charset.Name(name(header, volume.LE16(header[0x16:])))
		r.readBitmap(volume.LE16(header[0x23:]), volume.LE16(header[0x25:]), root.Part(0, 4+entrySize).Trusted)
	} else {
		r.Free = -1
	}
	r.readDirectory(nil, rootBlock)
	r.readDestroyed()
	return r.Finish()
}

func (r *reader) readBitmap(at, blocks int, trusted bool) {
	if blocks > len(r.Device) {
		r.Warnf("The volume has %d blocks, but the disk only %d.", blocks, len(r.Device))
	}
	for n := range min(blocks, len(r.Device)) {
		where, i := at+n/(8*blockSize), n/8%blockSize
		if !r.Device.Has(where) {
			r.Free = -1
			return
		}
		r.Mark(where, 1, volume.System)
		bits := r.Device[where].Part(i, i+1)
		r.Allocate(n, bits.Data[0]<<(n%8)&0x80 != 0, trusted && bits.Trusted)
	}
}

func (r *reader) readDirectory(folder *volume.File, n int) {
	for {
		block, ok := r.DirectoryBlock(folder, n)
		if !ok {
			return
		}
		for i := range perBlock {
			entry := block.Part(4+i*entrySize, 4+(i+1)*entrySize)
			if storage := entry.Data[0] >> 4; storage != 0 && storage < folderHeader {
				r.readEntry(folder, entry.Data, entry.Trusted)
			}
			r.noteDestroyed(folder, entry)
		}
		switch link := block.Part(2, 4); {
		case !link.Trusted && folder == nil && n >= rootBlock && n < rootBlock+rootBlocks-1:
			n++ // where the link nearly always leads
		case volume.LE16(link.Data) == 0:
			return
		default:
			n = volume.LE16(link.Data)
		}
	}
}

func (r *reader) readEntry(folder *volume.File, entry []byte, trusted bool) {
	f := r.Add(folder, name(entry, volume.LE16(entry[0x1C:])), trusted)
	f.Locked, f.Modified = entry[0x1E]&writeEnable == 0, date(entry[0x21:])
	describe(f, entry[0x10], volume.LE16(entry[0x1F:]))
	w, key := r.Walk(f), volume.LE16(entry[0x11:])
	switch storage := int(entry[0] >> 4); storage {
	case subdirectory:
		f.Detail = ""
		if r.Device.Has(key) && r.Device[key].Trusted && r.Device[key].Data[4]>>4 != folderHeader {
			f.Dir = true
			r.BrokenDirectory(f, "has been overwritten")
		} else if r.Enter(f) {
			r.readDirectory(f, key)
		}
	case extended:
		if forks := w.Block(key); forks != nil {
			read := func(b []byte) volume.Fork { return r.readFork(f, w, int(b[0]), volume.LE16(b[1:]), volume.LE24(b[5:])) }
			f.SetData(read(forks))
			f.SetResource(read(forks[0x100:]))
		}
	case pascalArea:
		blocks := volume.LE16(entry[0x13:])
		f.SetData(w.Blocks(r.Run(nil, key, blocks), blocks*blockSize))
	default:
		f.SetData(r.readFork(f, w, storage, key, volume.LE24(entry[0x15:])))
		if !f.Damaged && volume.LE16(entry[0x13:]) > w.Count() {
			r.readExcess(f, storage, key)
		}
	}
}

// readExcess finds the blocks that a file's index lists beyond its length.
func (r *reader) readExcess(f *volume.File, storage, key int) {
	trial := r.Trial()
	whole := trial.Add(nil, nil, true)
	// No file on a floppy disk is longer than the disk, unless it is sparse.
	blocks := leaves(trial.Walk(whole), storage-seedling, key, len(r.Device), r.swapped)
	for len(blocks) > 0 && blocks[len(blocks)-1] == 0 {
		blocks = blocks[:len(blocks)-1]
	}
	if (len(blocks)-1)*blockSize < f.Size {
		return
	}
	fork := r.readFork(whole, trial.Walk(whole), storage, key, len(blocks)*blockSize)
	if whole.Damaged {
		r.Warnf("%s has blocks beyond its length, which cannot be read.", f.Path)
		return
	}
	f.SetExcess(fork.Slice(f.Size, fork.Len()))
}

func (r *reader) readFork(f *volume.File, w *volume.Walk, storage, key, size int) volume.Fork {
	if storage < seedling || storage > tree || key == 0 && size > 0 {
		f.Damage("its directory entry is not valid")
		return nil
	}
	// What the index leaves out, up to the file's end, is zeros.
	var fork volume.Fork
	for _, n := range leaves(w, storage-seedling, key, (size+blockSize-1)/blockSize, r.swapped) {
		var data []byte
		if n == 0 {
			data = w.Hole()
		} else {
			data = w.Head(n, size-len(fork)*blockSize)
		}
		if data == nil {
			break
		}
		fork = append(fork, data)
	}
	return fork.Slice(0, size)
}

// leaves returns the first count data blocks below an index, with 0 for a hole.
func leaves(w *volume.Walk, levels, n, count int, swapped bool) []int {
	if count == 0 || !w.Step() {
		return nil
	}
	blocks := []int{n}
	if levels > 0 && n != 0 {
		index := w.Block(n)
		if index == nil {
			return nil
		}
		low, high := index[:256], index[256:]
		if swapped {
			low, high = high, low
		}
		blocks = nil
		for i, span := 0, 1<<(8*(levels-1)); i < 256 && len(blocks) < count; i++ {
			want := min(span, count-len(blocks))
			below := leaves(w, levels-1, int(low[i])|int(high[i])<<8, want, swapped)
			if blocks = append(blocks, below...); len(below) < want {
				return blocks
			}
		}
	}
	return append(blocks, make([]int, count-len(blocks))...)
}

// name returns an entry's name, with the small letters that GS/OS records as flags.
func name(entry []byte, flags int) []byte {
	letters := slices.Clone(entry[1 : 1+entry[0]&0xF])
	for i, c := range letters {
		if flags&0x8000 != 0 && flags&(0x4000>>i) != 0 && c >= 'A' && c <= 'Z' {
			letters[i] += 'a' - 'A'
		}
	}
	return letters
}

func date(b []byte) time.Time {
	day := volume.LE16(b)
	return volume.Date(volume.Century(day>>9), day>>5&15, day&31, int(b[3]&31), int(b[2]&63), 0)
}

func describe(f *volume.File, kind byte, aux int) {
	if f.Type = typeNames[kind]; f.Type == "" {
		f.Type = fmt.Sprintf("$%02X", kind)
	}
	if aux != 0 {
		f.Detail = fmt.Sprintf("aux type $%04X", aux)
	}
	switch f.Type {
	case "BIN":
		f.LoadAddress, f.Detail = aux, fmt.Sprintf("loads at $%04X", aux)
	case "TXT", "SRC":
		f.Content = volume.Text
	case "BAS":
		f.Content, f.Detail = volume.Applesoft, ""
	case "INT":
		f.Content = volume.IntegerBASIC
	case "PTX":
		f.Content = volume.PascalText
	}
}

var typeNames = [256]string{
	0x00: "NON", 0x01: "BAD", 0x02: "PCD", 0x03: "PTX", 0x04: "TXT", 0x05: "PDA", 0x06: "BIN", 0x08: "FOT", 0x0F: "DIR",
	0x19: "ADB", 0x1A: "AWP", 0x1B: "ASP", 0xB0: "SRC", 0xB1: "OBJ", 0xB2: "LIB", 0xB3: "S16", 0xB5: "EXE", 0xB6: "PIF",
	0xB7: "TIF", 0xB8: "NDA", 0xB9: "CDA", 0xBA: "TOL", 0xBB: "DVR", 0xBD: "FST", 0xC0: "PNT", 0xC1: "PIC", 0xC7: "CDV",
	0xC8: "FON", 0xC9: "FND", 0xCA: "ICN", 0xE0: "LBR", 0xEF: "PAS", 0xF0: "CMD", 0xF9: "OS", 0xFA: "INT", 0xFB: "IVR",
	0xFC: "BAS", 0xFD: "VAR", 0xFE: "REL", 0xFF: "SYS",
}
