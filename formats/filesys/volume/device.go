package volume

import (
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
)

// A Block is a file system's unit of storage: a sector, half of one, or two.
type Block struct {
	// Data always has the block's full size.
	Data    []byte
	Sectors []*disk.Sector
	// Trusted says that all of Data can be relied on.
	Trusted bool
}

// A Device is a disk's blocks in the order in which a file system numbers them.
type Device []Block

// Has reports whether the device has a block of that number.
func (dev Device) Has(n int) bool { return n >= 0 && n < len(dev) }

// SectorBlock returns a sector as a block. One that the disk lacks, or has in
// another size, is untrusted zeros.
func SectorBlock(d *disk.Disk, cyl, head, id, size int) Block {
	s := d.Sector(cyl, head, id)
	if s == nil || len(s.Data) != size {
		return Block{Data: make([]byte, size)}
	}
	return Block{Data: s.Data, Sectors: []*disk.Sector{s}, Trusted: s.Status.Trusted()}
}

// Linear numbers the sectors of a geometry by cylinder, head and ID.
func Linear(d *disk.Disk, f *disk.Format) Device {
	dev := make(Device, 0, len(d.Sectors))
	for cyl := range f.Cyls {
		for head := range f.Heads {
			for i := range f.Zone(cyl).Sectors {
				dev = append(dev, SectorBlock(d, cyl, head, f.FirstID+i, f.Size))
			}
		}
	}
	return dev
}

// Join makes one block of several.
func Join(blocks ...Block) Block {
	joined := Block{Trusted: true}
	for _, b := range blocks {
		joined.Data = append(joined.Data, b.Data...)
		joined.Sectors = append(joined.Sectors, b.Sectors...)
		joined.Trusted = joined.Trusted && b.Trusted
	}
	return joined
}

// Part returns a range of the block's bytes, with only the sectors that hold it.
func (b Block) Part(from, to int) Block {
	if n := len(b.Sectors); n > 1 && from < to && n*len(b.Sectors[0].Data) == len(b.Data) {
		each := len(b.Data) / n
		b.Sectors = b.Sectors[from/each : (to-1)/each+1]
		b.Trusted = !slices.ContainsFunc(b.Sectors, func(s *disk.Sector) bool { return !s.Status.Trusted() })
	}
	b.Data = b.Data[from:to:to]
	return b
}

// LE16 reads a little-endian number of two bytes.
func LE16(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }

// LE24 reads a little-endian number of three bytes.
func LE24(b []byte) int { return LE16(b) | int(b[2])<<16 }

// LE32 reads a little-endian number of four bytes.
func LE32(b []byte) int { return int(binary.LittleEndian.Uint32(b)) }

// BE16 reads a big-endian number of two bytes.
func BE16(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

// BE32 reads a big-endian number of four bytes.
func BE32(b []byte) int { return int(binary.BigEndian.Uint32(b)) }

// Counted returns the string that b starts with, whose first byte is its length.
func Counted(b []byte) []byte { return b[1 : 1+min(int(b[0]), len(b)-1)] }
