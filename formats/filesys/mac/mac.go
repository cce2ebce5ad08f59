// Package mac reads the Macintosh file systems MFS and HFS, with both forks of each file.
package mac

import (
	"bytes"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	blockSize = 512
	// masterBlock describes the volume. Formatting leaves a copy in the last block but one.
	masterBlock = 2

	mfsSignature = 0xD2D7
	hfsSignature = 0x4244
)

// A reader has what both file systems share: files are made of units, runs of
// perUnit blocks from start.
type reader struct {
	*volume.Builder
	master                volume.Block
	start, perUnit, units int
}

// Read returns the disk's files, or nil if it has neither file system.
func Read(d *disk.Disk) *volume.Volume {
	dev := volume.AppleBlocks(d)
	if !dev.Has(masterBlock + 2) {
		return nil
	}
	master, spare := dev[masterBlock], dev[len(dev)-2]
	useSpare := !master.Trusted && spare.Trusted && valid(spare.Data)
	if useSpare {
		master = spare
	}
	m := master.Data
	if !valid(m) {
		return nil
	}
	r := reader{
		Builder: volume.NewBuilder("HFS", volume.MacRoman, dev), master: master,
		start: volume.BE16(m[0x1C:]), perUnit: volume.BE32(m[0x14:]) / blockSize,
	}
	r.units = min(volume.BE16(m[0x12:]), len(dev)/r.perUnit)
	r.Name = r.Charset.Name(volume.Counted(m[0x24:0x40]))
	if useSpare {
		r.Warnf("The master directory block is damaged; its copy was used.")
	}
	r.Mark(0, r.start, volume.System)
	r.Mark(len(dev)-2, 2, volume.System)
	if volume.BE16(m) == mfsSignature {
		r.System = "MFS"
		r.readMFS()
	} else {
		r.readHFS()
	}
	return r.Finish()
}

func valid(master []byte) bool {
	signature, unit := volume.BE16(master), volume.BE32(master[0x14:])
	return (signature == mfsSignature || signature == hfsSignature) && unit > 0 && unit%blockSize == 0 && unit <= 64*blockSize
}

// blocks appends the blocks of count units.
func (r *reader) blocks(blocks []int, unit, count int) []int {
	return r.Run(blocks, r.start+unit*r.perUnit, count*r.perUnit)
}

func (r *reader) allocate(unit int, free, trusted bool) {
	for _, n := range r.blocks(nil, unit, 1) {
		r.Allocate(n, free, trusted && r.master.Trusted)
	}
}

// describe fills in what the Finder knows of a file.
func (r *reader) describe(f *volume.File, flags byte, finder, modified []byte) {
	f.Locked, f.Modified = flags&1 != 0, date(modified)
	f.Type = r.Charset.Name(bytes.TrimRight(finder[:4], "\x00"))
	if creator := bytes.TrimRight(finder[4:8], "\x00"); len(creator) > 0 {
		f.Detail = "creator " + r.Charset.Name(creator)
	}
	if f.Type == "TEXT" {
		f.Content = volume.Text
	}
	if !r.master.Trusted {
		f.Damage("the disk's layout is in an untrusted sector")
	}
}

func date(b []byte) time.Time {
	if volume.BE32(b) == 0 {
		return time.Time{}
	}
	return time.Date(1904, 1, 1, 0, 0, volume.BE32(b), 0, time.UTC)
}
