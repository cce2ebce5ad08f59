// Package ataridos reads Atari DOS 2.0 and 2.5, and the disks of compatible systems.
package ataridos

import (
	"bytes"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

// Atari numbers its sectors from 1; these count from 0.
const (
	bootSectors = 3
	vtoc        = 359
	dirStart    = 360
	dirSectors  = 8
	secondVTOC  = 1023
	firstMapEnd = 719 // the first sector that only the second map has

	entrySize, perSector = 16, 8
)

// The flags of a directory entry.
const (
	flagOpen    = 0x01
	flagByDOS2  = 0x02
	flagLocked  = 0x20
	flagInUse   = 0x40
	flagDeleted = 0x80
)

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	f := d.Format
	if count := f.Zone(0).Sectors; f.Size != 128 && f.Size != 256 || count != 18 && count != 26 || f.FirstID != 1 {
		return nil
	}
	dev := volume.Linear(d, f.Resized(max(f.Cyls, 40), 1))
	if !recognised(dev) {
		return nil
	}
	b := volume.NewBuilder("Atari DOS 2", volume.ATASCII, dev)
	readMaps(b)
	b.Mark(dirStart, dirSectors, volume.System)
	for i := range dirSectors {
		block, _ := b.DirectoryBlock(nil, dirStart+i)
		for j, entry := range slices.Collect(slices.Chunk(block.Data[:perSector*entrySize], entrySize)) {
			if entry[0] == 0 && block.Trusted {
				return b.Finish()
			}
			if entry[0] != 0 && entry[0]&flagDeleted == 0 {
				readEntry(b, entry, i*perSector+j, block.Trusted)
			}
		}
	}
	return b.Finish()
}

func recognised(dev volume.Device) bool {
	table, first := dev[vtoc], dev[dirStart].Data
	if total := volume.LE16(table.Data[1:]); table.Data[0] == 2 && total >= 700 && total <= len(dev) {
		return true
	}
	return !table.Trusted && first[0]&^flagLocked == flagInUse|flagByDOS2 && first[5] >= 'A' && first[5] <= 'Z'
}

func readMaps(b *volume.Builder) {
	// Each map has a bit for a sector of some number, first.
	read := func(block volume.Block, bitmap []byte, first, from, to int) {
		for n := from; n < to; n++ {
			bit := n + 1 - first
			b.Allocate(n, bitmap[bit/8]<<(bit%8)&0x80 != 0, block.Trusted)
		}
	}
	b.Mark(0, bootSectors, volume.System)
	b.Mark(vtoc, 1, volume.System)
	read(b.Device[vtoc], b.Device[vtoc].Data[10:], 0, 0, firstMapEnd)
	if b.Device.Has(secondVTOC) && volume.LE16(b.Device[vtoc].Data[1:]) > firstMapEnd {
		b.System = "Atari DOS 2.5"
		b.Mark(secondVTOC, 1, volume.System)
		read(b.Device[secondVTOC], b.Device[secondVTOC].Data, 48, firstMapEnd, secondVTOC)
	}
}

func readEntry(b *volume.Builder, entry []byte, number int, trusted bool) {
	name := slices.Clone(bytes.TrimRight(entry[5:13], " \x00"))
	if ext := bytes.TrimRight(entry[13:16], " \x00"); len(ext) > 0 {
		name = append(append(name, '.'), ext...)
	}
	f := b.Add(nil, name, trusted)
	f.Locked = entry[0]&flagLocked != 0
	// DOS 2.5 marks files that DOS 2.0 could not reach as open but not in use.
	if entry[0]&(flagOpen|flagInUse) == flagOpen|flagInUse {
		f.Damage("it was never closed")
	}
	listed := volume.LE16(entry[1:])
	if listed == 0 && !f.Damaged {
		f.Detail = "no contents"
		return
	}
	w := b.Walk(f)
	var fork volume.Fork
	for n := volume.LE16(entry[3:]); n != 0; {
		data := w.Block(n - 1)
		if data == nil {
			break
		}
		payload, link := data[:len(data)-3], data[len(data)-3:]
		if int(link[0]>>2) != number {
			f.Damage("its chain of sectors runs into another file")
			break
		}
		fork, n = append(fork, payload[:min(int(link[2]), len(payload))]), volume.BE16(link)&0x3FF
	}
	f.SetData(fork)
	if len(fork) != listed && !f.Damaged {
		b.Warnf("The directory gives %s %d sectors, but it has %d.", f.Path, listed, len(fork))
	}
}
