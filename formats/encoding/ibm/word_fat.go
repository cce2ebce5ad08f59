package ibm

import (
	"bytes"
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// The first instructions of a PC's boot sector.
const shortJump, nearJump, noInterrupts = 0xEB, 0xE9, 0xFA

func hasBootSignature(boot []byte) bool {
	return len(boot) >= 512 && string(boot[510:512]) == "\x55\xAA"
}

// bootSectorWord reads the BIOS parameter block of a PC or Atari ST disk.
func (g *geometry) bootSectorWord() word {
	boot := g.first(1, 128)
	if boot == nil {
		return word{}
	}
	size, perCluster, reserved, total := little(boot[11:]), boot[13], little(boot[14:]), little(boot[19:])
	sectors, heads := little(boot[24:]), little(boot[26:])
	if size != len(boot) || bits.OnesCount8(perCluster) != 1 || heads < 1 || heads > 2 || sectors < 1 || sectors > 64 {
		return word{}
	}
	system := atariST
	if boot[0] == shortJump || boot[0] == nearJump || hasBootSignature(boot) {
		system = pc
	}
	cyls := (total + heads*sectors - 1) / (heads * sectors)
	// A game that loads by tracks may have any parameter block, but then no table to match.
	exact := startsTable(g.first(1+reserved, size), heads)
	return word{system, encoding.Declaration{By: "boot sector", Cyls: cyls, Heads: heads, Exact: exact}, g.shapeOf(1, sectors, size)}
}

// startsTable reports whether a sector can be the first of the file allocation
// table on a disk with so many sides. One that is nil, being unreadable, can.
func startsTable(sector []byte, heads int) bool {
	const firstSidedMedia = 0xFC
	switch {
	case sector == nil, string(sector[:3]) == "\x00\x00\x00": // as some ST formatters leave it
		return true
	case sector[0] >= firstSidedMedia && heads != 1+int(sector[0]&1):
		return false
	}
	return string(sector[1:3]) == "\xFF\xFF"
}

// mediaFormats gives the geometry that each media byte stands for, and the
// sectors in one copy of the table.
var mediaFormats = []struct {
	media                          byte
	cyls, heads, sectors, perTable int
}{
	{0xFE, 40, 1, 8, 1}, {0xFF, 40, 2, 8, 1}, {0xFC, 40, 1, 9, 2}, {0xFD, 40, 2, 9, 2},
	{0xF9, 80, 2, 9, 3}, {0xF9, 80, 2, 15, 7}, {0xF0, 80, 2, 18, 9},
}

// tableWord reads the media byte that starts both copies of the file allocation
// table. It serves for DOS 1, which has no parameter block, and for a lost boot sector.
func (g *geometry) tableWord() word {
	table := g.first(2, 512)
	if table == nil || disk.Filler(table) {
		return word{}
	}
	for _, m := range mediaFormats {
		start := []byte{m.media, 0xFF, 0xFF}
		shape := g.shapeOf(1, m.sectors, 512)
		if bytes.HasPrefix(table, start) && bytes.HasPrefix(g.first(2+m.perTable, 512), start) && g.allows(shape) {
			return word{pc, encoding.Declaration{By: "file allocation table", Cyls: m.cyls, Heads: m.heads, Exact: true}, shape}
		}
	}
	return word{}
}

// booterWord knows a PC disk with no file system by its boot code, which calls the BIOS to read on.
func (g *geometry) booterWord() word {
	boot := g.first(1, 512)
	if boot == nil {
		return word{}
	}
	starts := boot[0] == shortJump || boot[0] == nearJump || boot[0] == noInterrupts
	if hasBootSignature(boot) || starts && bytes.Contains(boot, []byte("\xCD\x13")) {
		return word{system: pc}
	}
	return word{}
}
