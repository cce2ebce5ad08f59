package fat

import (
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

// A layout is a volume's parameters, in sectors.
type layout struct {
	perCluster, reserved, tables, rootEntries, total, perTable int
	perTrack, heads, sectorSize                                int
}

func (l layout) root() int { return l.reserved + l.tables*l.perTable }

func (l layout) data() int { return l.root() + (l.rootEntries*entrySize+l.sectorSize-1)/l.sectorSize }

// end is the first cluster number past the last.
func (l layout) end() int {
	return min(firstCluster+(l.total-l.data())/l.perCluster, l.perTable*l.sectorSize*2/3)
}

// fromBootSector reads the parameter block, which an Atari ST has too.
func fromBootSector(boot []byte) (layout, bool) {
	l := layout{
		sectorSize: volume.LE16(boot[11:]), perCluster: int(boot[13]), reserved: volume.LE16(boot[14:]),
		tables: int(boot[16]), rootEntries: volume.LE16(boot[17:]), total: volume.LE16(boot[19:]),
		perTable: volume.LE16(boot[22:]), perTrack: volume.LE16(boot[24:]), heads: volume.LE16(boot[26:]),
	}
	return l, l.sectorSize == len(boot) && bits.OnesCount(uint(l.perCluster)) == 1 && l.reserved > 0 &&
		l.tables > 0 && l.tables <= 2 && l.rootEntries > 0 && l.perTable > 0 && l.data() < l.total &&
		l.perTrack > 0 && l.perTrack <= 64 && l.heads > 0 && l.heads <= 2 && l.total <= 100*l.heads*l.perTrack &&
		(l.total-l.data())/l.perCluster < 4085
}

// usualLayouts are for disks from before DOS 2, which have no parameter block,
// and for those that have lost it. The first byte of the table tells them apart.
var usualLayouts = []struct {
	media byte
	layout
}{
	{0xFE, layout{1, 1, 2, 64, 320, 1, 8, 1, 512}},
	{0xFC, layout{1, 1, 2, 64, 360, 2, 9, 1, 512}},
	{0xFF, layout{2, 1, 2, 112, 640, 1, 8, 2, 512}},
	{0xFD, layout{2, 1, 2, 112, 720, 2, 9, 2, 512}},
	{0xF9, layout{2, 1, 2, 112, 1440, 3, 9, 2, 512}},
	{0xF9, layout{1, 1, 2, 224, 2400, 7, 15, 2, 512}},
	{0xF0, layout{1, 1, 2, 224, 2880, 9, 18, 2, 512}},
	// The Atari ST's larger tables.
	{0xF7, layout{2, 1, 2, 112, 1440, 5, 9, 2, 512}},
	{0xF9, layout{2, 1, 2, 112, 1440, 5, 9, 2, 512}},
	{0xF7, layout{2, 1, 2, 112, 720, 5, 9, 1, 512}},
	{0xF8, layout{2, 1, 2, 112, 720, 5, 9, 1, 512}},
}

// findLayout returns the volume's layout, and whether the boot sector gave it.
func findLayout(d *disk.Disk) (l layout, declared, ok bool) {
	f := d.Format
	if f.Encoding != disk.MFM && f.Encoding != disk.FM || f.Size < 128 {
		return layout{}, false, false
	}
	boot := volume.SectorBlock(d, 0, 0, 1, f.Size)
	l, declared = fromBootSector(boot.Data)
	if declared && boot.Trusted {
		return l, true, true
	}
	for _, usual := range usualLayouts {
		if usual.perTrack != f.Zone(0).Sectors || usual.heads > f.Heads || usual.sectorSize != f.Size {
			continue
		}
		// Both tables must start where this layout has them.
		starts := func(n int) bool {
			table := volume.SectorBlock(d, 0, 0, 1+n, f.Size).Data
			return table[0] == usual.media && table[1] == 0xFF && table[2] == 0xFF
		}
		if starts(usual.reserved) && starts(usual.reserved+usual.perTable) {
			return usual.layout, false, true
		}
	}
	return l, declared, declared
}

// device numbers the sectors as the volume does, which may use less than was formatted.
func (l layout) device(d *disk.Disk) volume.Device {
	perCyl := l.perTrack * l.heads
	return volume.Linear(d, &disk.Format{
		Cyls: (l.total + perCyl - 1) / perCyl, Heads: l.heads, FirstID: 1, Size: l.sectorSize,
		Zones: []disk.Zone{{Sectors: l.perTrack}},
	})
}
