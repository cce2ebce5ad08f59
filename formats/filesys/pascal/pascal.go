// Package pascal reads the file system of Apple Pascal, whose files are runs of blocks.
package pascal

import (
	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	blockSize        = 512
	dirStart, dirEnd = 2, 6
	entrySize        = 26
	mostFiles        = 77
)

// The kinds of file that need care.
const (
	badBlocks = 1
	text      = 3
)

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	dev := volume.AppleBlocks(d)
	if !dev.Has(dirEnd) {
		return nil
	}
	dir := volume.Join(dev[dirStart:dirEnd]...)
	header := dir.Part(0, entrySize)
	// Some versions keep a copy of the directory, and so start their files later.
	start, end, count := volume.LE16(header.Data), volume.LE16(header.Data[2:]), volume.LE16(header.Data[16:])
	if start != 0 || end != dirEnd && end != 2*dirEnd-dirStart || header.Data[6] == 0 || header.Data[6] > 7 || count > mostFiles {
		return nil
	}
	b := volume.NewBuilder("Apple Pascal", volume.Apple, dev)
	b.Name = b.Charset.Name(volume.Counted(header.Data[6:14]))
	b.Mark(0, end, volume.System)
	used := dir.Part(0, (count+1)*entrySize)
	for n := range (len(used.Data) + blockSize - 1) / blockSize {
		b.DirectoryBlock(nil, dirStart+n)
	}
	taken := make([]bool, len(dev))
	for i := range count {
		entry := dir.Part((i+1)*entrySize, (i+2)*entrySize)
		for _, n := range readEntry(b, entry) {
			if dev.Has(n) {
				taken[n] = true
			}
		}
	}
	for n := end; n < min(volume.LE16(header.Data[14:]), len(dev)); n++ {
		b.Allocate(n, !taken[n], used.Trusted)
	}
	return b.Finish()
}

// readEntry adds a file and returns its blocks.
func readEntry(b *volume.Builder, entry volume.Block) []int {
	e := entry.Data
	f := b.Add(nil, volume.Counted(e[6:22]), entry.Trusted)
	kind, day := e[4]&7, volume.LE16(e[24:])
	f.Type = [...]string{"", "BAD", "CODE", "TEXT", "INFO", "DATA", "GRAF", "FOTO"}[kind]
	f.Modified = volume.Date(volume.Century(day>>9), day&15, day>>4&31, 0, 0, 0)
	first, count := volume.LE16(e), volume.LE16(e[2:])-volume.LE16(e)
	blocks := b.Run(nil, first, count)
	switch {
	case count < 0 || first < dirEnd:
		f.Damage("its directory entry is not valid")
		return nil
	case kind == badBlocks:
		f.Detail = "fences off bad blocks"
		return blocks
	case kind == text:
		f.Content = volume.PascalText
	}
	f.SetData(b.Walk(f).Blocks(blocks, (count-1)*blockSize+min(volume.LE16(e[22:]), blockSize)))
	return blocks
}
