package cbmdos

import (
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

const (
	blockSize     = 256
	standardTrack = 35 // the last of a 1541 disk, or of a 1571 disk's first side
)

// A layout numbers a drive's tracks and sectors as blocks.
type layout struct {
	dev volume.Device
	// starts holds the first block of each track from track 1, and then the end.
	starts []int
	// The directory starts at dirTrack and dirSector, and sector 0 there is the header.
	dirTrack, dirSector int
	is1581, twoSided    bool
}

// newLayout returns nil for a disk that no Commodore drive made.
func newLayout(d *disk.Disk) *layout {
	f := d.Format
	switch {
	case f.Encoding == disk.CommodoreGCR:
		return layout1541(d)
	case f.Encoding == disk.MFM && f.Size == 2*blockSize && f.Heads == 2 && f.Zone(0).Sectors == 10:
		return layout1581(d)
	}
	return nil
}

func layout1541(d *disk.Disk) *layout {
	l := &layout{dev: make(volume.Device, 0, len(d.Sectors)), starts: []int{0}, dirTrack: 18, dirSector: 1}
	side := func(head, cyls int) {
		for cyl := range cyls {
			for id := range d.Format.Zone(cyl).Sectors {
				l.dev = append(l.dev, volume.SectorBlock(d, cyl, head, id, blockSize))
			}
			l.starts = append(l.starts, len(l.dev))
		}
	}
	l.twoSided = d.Format.Heads == 2
	if l.twoSided {
		side(0, standardTrack)
		side(1, standardTrack)
	} else {
		side(0, max(d.Format.Cyls, standardTrack))
	}
	return l
}

func layout1581(d *disk.Disk) *layout {
	l := &layout{starts: []int{0}, dirTrack: 40, dirSector: 3, is1581: true}
	for cyl := range max(d.Format.Cyls, 80) {
		for i := range 20 {
			sector := volume.SectorBlock(d, cyl, i/10, 1+i%10, 2*blockSize)
			l.dev = append(l.dev, sector.Part(0, blockSize), sector.Part(blockSize, 2*blockSize))
		}
		l.starts = append(l.starts, len(l.dev))
	}
	return l
}

// sectors counts a track's sectors, which is 0 for a track off the disk.
func (l *layout) sectors(track int) int {
	if track < 1 || track >= len(l.starts) {
		return 0
	}
	return l.starts[track] - l.starts[track-1]
}

// block returns the number of a track's sector, or -1.
func (l *layout) block(track, sector int) int {
	if sector >= l.sectors(track) {
		return -1
	}
	return l.starts[track-1] + sector
}

// link returns the block that two bytes point to, or -1.
func (l *layout) link(b []byte) int { return l.block(int(b[0]), int(b[1])) }

func (l *layout) header() volume.Block { return l.dev[l.block(l.dirTrack, 0)] }

// An extension is a DOS that keeps the map of tracks 36 to 40 in the header.
type extension struct {
	name          string
	mapAt, nameAt int
}

// extension finds the DOS by which entries are consistent, since nothing names it.
func (l *layout) extension() (extension, bool) {
	header := l.header().Data
	for _, x := range []extension{{"SpeedDOS", 0xC0, 0x90}, {"DolphinDOS", 0xAC, 0x90}, {"PrologicDOS", 0x90, 0xA4}} {
		entries := header[x.mapAt : x.mapAt+20]
		// Zeros are consistent too, but only PrologicDOS leaves them where the name belongs.
		found := slices.Max(entries) > 0 || x.mapAt == 0x90 && header[2] == 'P'
		for entry := range slices.Chunk(entries, 4) {
			found = found && entry[3] < 2 && entry[0] == countFree(entry[1:])
		}
		if found && !l.twoSided {
			return x, true
		}
	}
	return extension{}, false
}

// countFree counts the free sectors in a track's map.
func countFree(bitmap []byte) byte {
	set := 0
	for _, b := range bitmap {
		set += bits.OnesCount8(b)
	}
	return byte(set)
}
