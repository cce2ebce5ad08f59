// Package disktest makes the test disks that more than one package needs.
package disktest

import (
	"encoding/binary"

	"halftrack/formats/disk"
)

// Sign writes into a sector image what its machine's format program would, as
// far as that tells the machine and the geometry. Formats that their encoding or
// sector numbers give away need nothing.
func Sign(im *disk.Image) {
	f := im.Format
	sector := func(cyl, id int) []byte {
		for _, s := range im.Sectors {
			if s.Cyl == cyl && s.Head == 0 && s.ID == id {
				return s.Data
			}
		}
		return make([]byte, f.Size)
	}
	sectors := f.Zones[0].Sectors
	total := f.Cyls * f.Heads * sectors
	first := sector(0, f.FirstID)
	switch f.System {
	case "PC", "Atari ST":
		jump := map[string]byte{"PC": 0xEB, "Atari ST": 0x60}[f.System]
		copy(first, []byte{0: jump, 12: 2, 13: 2, 14: 1, 24: byte(sectors), 26: byte(f.Heads), 27: 0})
		binary.LittleEndian.PutUint16(first[19:], uint16(total))
		copy(sector(0, 2), []byte{0xF9, 0xFF, 0xFF})
	case "Macintosh":
		copy(sector(0, f.FirstID+2), []byte{0: 'B', 1: 'D', 0x12: byte((total - 6) >> 8), 0x13: byte(total - 6), 0x16: 2, 0x17: 0})
	case "Atari 8-bit":
		copy(first, []byte{0, 3, 0x00, 0x07, 0x40, 0x15, 0x4C})
	case "TRS-80":
		copy(first, []byte{0, 0xFE, 17})
	case "TI-99/4A":
		copy(first[10:], []byte{byte(total >> 8), byte(total), byte(sectors), 'D', 'S', 'K', ' ', byte(f.Cyls), byte(f.Heads)})
	case "Tandy Color Computer":
		copy(first, []byte{1: byte(total >> 8), 2: byte(total), 3: byte(sectors), 0x10: byte(f.Heads + 1), 0x12: byte(sectors)})
	}
}
