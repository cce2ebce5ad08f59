package volume

import "halftrack/formats/disk"

// AppleBlocks returns the 512-byte blocks that ProDOS, Pascal and the Macintosh
// use, or nil for a disk that has none.
func AppleBlocks(d *disk.Disk) Device {
	f := d.Format
	if f.Encoding != disk.Apple62 {
		if f.Size != 512 {
			return nil
		}
		return Linear(d, f)
	}
	// The physical sector of each block's first half. The second is two further on.
	firstHalves := [...]int{0, 4, 8, 12, 1, 5, 9, 13}
	var dev Device
	for cyl := range f.Cyls {
		for _, id := range firstHalves {
			dev = append(dev, Join(SectorBlock(d, cyl, 0, id, 256), SectorBlock(d, cyl, 0, id+2, 256)))
		}
	}
	return dev
}
