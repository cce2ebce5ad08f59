// Package amigados reads the Amiga's old and fast file systems.
package amigados

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	blockSize  = 512
	bootBlocks = 2
	tableSize  = 72
	ofsHeader  = 24
)

// The places of a header block's fields.
const (
	atCount      = 8
	atTable      = 24
	atBitmapFlag = 312
	atBitmap     = 316
	atProtection = 320
	atSize       = 324
	atComment    = 328
	atDate       = 420
	atName       = 432
	atOriginal   = 468
	atHashChain  = 496
	atParent     = 500
	atExtension  = 504
	atKind       = 508
)

// The types of block, and the kinds of header.
const (
	headerBlock = 2
	dataBlock   = 8
	listBlock   = 16

	kindRoot       = 1
	kindFolder     = 2
	kindSoftLink   = 3
	kindFolderLink = 4
	kindFile       = -3
	kindFileLink   = -4
)

type reader struct {
	*volume.Builder
	fast bool
	// children lists the headers that name each block as their parent.
	children map[int][]int
	listed   map[int]bool
}

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	if d.Format.Encoding != disk.AmigaMFM {
		return nil
	}
	dev := volume.Linear(d, d.Format.Resized(max(d.Format.Cyls, 80), 2))
	root := 80 * d.Format.Zone(0).Sectors
	if !dev.Has(root) || len(dev[root].Data) != blockSize {
		return nil
	}
	boot := dev[0].Data
	labelled := bytes.HasPrefix(boot, []byte("DOS"))
	hasRoot := isHeader(dev[root].Data) && long(dev[root].Data, atKind) == kindRoot
	if !hasRoot && (dev[root].Trusted || !labelled) {
		return nil
	}
	r := reader{Builder: volume.NewBuilder("AmigaDOS OFS", volume.Latin1, dev), children: map[int][]int{}, listed: map[int]bool{}}
	hasDataHeaders := r.scan()
	if labelled && dev[0].Trusted {
		r.fast = boot[3]&1 != 0
	} else {
		r.fast = !hasDataHeaders
	}
	if r.fast {
		r.System = "AmigaDOS FFS"
	}
	r.Mark(0, bootBlocks, volume.System)
	if hasRoot {
		r.Name = r.Charset.Name(name(dev[root].Data))
	}
	r.readBitmap(dev[root], 2*root)
	r.readDirectory(nil, root)
	return r.Finish()
}

func long(block []byte, at int) int { return int(int32(volume.BE32(block[at:]))) }

func name(header []byte) []byte { return volume.Counted(header[atName : atName+31]) }

func isHeader(block []byte) bool { return long(block, 0) == headerBlock }

func sums(block []byte) bool {
	var sum uint32
	for word := range slices.Chunk(block, 4) {
		sum += uint32(volume.BE32(word))
	}
	return sum == 0
}

// scan finds every header, and reports whether any block is an OFS data block.
func (r *reader) scan() (hasDataHeaders bool) {
	for n, block := range r.Device {
		if isHeader(block.Data) && long(block.Data, 4) == n && sums(block.Data) {
			parent := long(block.Data, atParent)
			r.children[parent] = append(r.children[parent], n)
		}
		hasDataHeaders = hasDataHeaders || long(block.Data, 0) == dataBlock && sums(block.Data)
	}
	return hasDataHeaders
}

func (r *reader) readBitmap(root volume.Block, blocks int) {
	at := long(root.Data, atBitmap)
	if !root.Trusted || !r.Device.Has(at) || long(root.Data, atBitmapFlag) == 0 {
		r.Free = -1
		return
	}
	r.Mark(at, 1, volume.System)
	bitmap := r.Device[at]
	trusted := bitmap.Trusted && sums(bitmap.Data)
	for i := range min(blocks-bootBlocks, 8*(blockSize-4)) {
		r.Allocate(bootBlocks+i, long(bitmap.Data, 4+i/32*4)>>(i%32)&1 != 0, trusted)
	}
}

// readDirectory lists a folder by name, since its own order is that of a hash.
func (r *reader) readDirectory(folder *volume.File, n int) {
	block, ok := r.DirectoryBlock(folder, n)
	if !ok {
		return
	}
	headers, whole := r.hashChains(folder, block.Data)
	var found []int
	if !whole || !block.Trusted {
		// Each header names its folder too, but so do those of deleted files.
		found = slices.DeleteFunc(slices.Clone(r.children[n]), func(n int) bool { return r.listed[n] })
		for _, n := range found {
			r.listed[n] = true
		}
	}
	headers = append(headers, found...)
	slices.SortStableFunc(headers, func(a, b int) int {
		return bytes.Compare(bytes.ToUpper(name(r.Device[a].Data)), bytes.ToUpper(name(r.Device[b].Data)))
	})
	for _, at := range headers {
		header := r.Device[at]
		f := r.Add(folder, name(header.Data), header.Trusted)
		if slices.Contains(found, at) {
			f.Damage("it was found by searching a damaged directory, and may be a deleted file")
		}
		r.readEntry(f, at)
	}
}

// hashChains returns the headers that a folder leads to, and whether every link held.
func (r *reader) hashChains(folder *volume.File, table []byte) (headers []int, whole bool) {
	whole = true
	for i := range tableSize {
		for n := long(table, atTable+4*i); n != 0; n = long(r.Device[n].Data, atHashChain) {
			if !r.Device.Has(n) || r.listed[n] || !isHeader(r.Device[n].Data) {
				r.Mark(n, 1, volume.Directory)
				r.BrokenDirectory(folder, "has a broken link, so files may be missing")
				whole = false
				break
			}
			r.listed[n] = true
			headers, whole = append(headers, n), whole && r.Device[n].Trusted
		}
	}
	return headers, whole
}

func (r *reader) readEntry(f *volume.File, n int) {
	const noWrite, noDelete = 4, 1
	header := r.Device[n].Data
	f.Locked = long(header, atProtection)&(noWrite|noDelete) != 0
	f.Detail = r.Charset.Name(volume.Counted(header[atComment : atComment+80]))
	if days := long(header, atDate); days > 0 && days < 1<<16 {
		f.Modified = time.Date(1978, 1, 1+days, 0, long(header, atDate+4)%1440, long(header, atDate+8)/50%60, 0, time.UTC)
	}
	if !sums(header) {
		f.Damage("its header fails the file system's checksum")
	}
	kind, original := long(header, atKind), long(header, atOriginal)
	if kind != kindFile {
		r.Mark(n, 1, volume.Directory)
	}
	switch {
	case kind == kindFile:
		r.readFile(f, n)
	case kind == kindFolder:
		if r.Enter(f) {
			r.readDirectory(f, n)
		}
	case kind == kindSoftLink:
		target, _, _ := bytes.Cut(header[atTable:atBitmapFlag], []byte{0})
		r.link(f, r.Charset.Name(target))
	case (kind == kindFileLink || kind == kindFolderLink) && r.Device.Has(original):
		r.link(f, r.path(original))
	default:
		f.Damage("its header is not valid")
	}
}

// link makes a file that only says where it leads, as a real link could lead anywhere.
func (r *reader) link(f *volume.File, target string) {
	f.Type, f.Detail, f.Extension, f.Charset = "LINK", "link to "+target, ".link", volume.Latin1
	var text []byte
	for _, c := range target + "\n" {
		text = append(text, byte(c))
	}
	f.SetData(volume.Fork{text})
}

// path names a header from the root, in the Amiga's way.
func (r *reader) path(n int) string {
	var names []string
	for ; r.Device.Has(n) && len(names) < 32; n = long(r.Device[n].Data, atParent) {
		if header := r.Device[n].Data; !isHeader(header) || long(header, atKind) == kindRoot {
			break
		}
		names = append(names, r.Charset.Name(name(r.Device[n].Data)))
	}
	slices.Reverse(names)
	return ":" + strings.Join(names, "/")
}
