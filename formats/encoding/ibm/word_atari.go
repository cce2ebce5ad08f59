package ibm

import (
	"bytes"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// atariWord knows the disk of an Atari 8-bit drive, which stores every byte
// inverted. To take another disk for one would spoil all its data, and so would
// the opposite, so each sign is weighed in the order of its strength.
func (g *geometry) atariWord() word {
	i := slices.IndexFunc(disk.Formats(), func(f *disk.Format) bool { return !math.IsInf(g.misfit(f, atari8), 1) && f.Inverted })
	if i < 0 || g.cyls > 40+tuning.SpareCyls {
		return word{}
	}
	var is bool
	text := g.lean(true, ' ', 0xE5)
	switch {
	case g.hasAtariDOS():
		return word{system: atari8, Declaration: encoding.Declaration{By: "VTOC", Heads: 1, Exact: true}}
	case g.InversionAssumed:
		is = g.hasAtariBoot()
	case text != 0:
		is = text > 0
	case g.hasAtariBoot(), g.writtenSlowly(disk.Formats()[i]):
		is = true
	default:
		// Other machines fill sectors of 256 bytes with FF, which is an Atari's zero.
		is = g.heads == 1 && g.lean(g.usual.Size == 128, 0) > 0
	}
	if !is {
		return word{}
	}
	return word{system: atari8}
}

// hasAtariDOS looks for the VTOC of DOS 2 and its kin in sector 360.
func (g *geometry) hasAtariDOS() bool {
	const index, dos2 = 360 - 1, 2
	vtoc := disk.Invert(g.Data(disk.TrackPos(index/g.usual.Sectors, 0), 1+index%g.usual.Sectors, 128))
	if len(vtoc) == 0 {
		return false
	}
	total, free := little(vtoc[1:]), little(vtoc[3:])
	return vtoc[0] == dos2 && total >= 700 && total <= 1040 && free <= total
}

// hasAtariBoot looks for a boot record: a count of sectors, an address in free
// memory to load them at, and a start address among them or a jump.
func (g *geometry) hasAtariBoot() bool {
	const lowest, highest, jump = 0x0400, 0xC000, 0x4C
	boot := disk.Invert(g.first(1, 128))
	if len(boot) == 0 {
		return false
	}
	load, start := little(boot[2:]), little(boot[4:])
	end := load + 128*int(boot[1])
	return boot[0] <= 1 && load >= lowest && end > load && end <= highest && (start >= load && start < end || boot[6] == jump)
}

// writtenSlowly reports whether the disk was written at an Atari drive's 288 rpm.
func (g *geometry) writtenSlowly(f *disk.Format) bool {
	// speedTolerance is half the way from 288 rpm to 300, as a share. Guarded by
	// TestAWornAtariDiskIsStillOne in engine.
	const speedTolerance = 0.02
	zone := f.Zone(0)
	return g.heads == 1 && g.CellsPerTurn/(zone.TurnNS()/zone.CellNS) > 1-speedTolerance
}

// lean is positive if some bytes that are common on any disk occur here mostly
// inverted, negative if mostly as they are, and 0 if they give no sign.
func (g *geometry) lean(withFiller bool, common ...byte) int {
	// One form must be so many times commoner than the other, and commoner again by
	// this share of all bytes, which is five times what chance gives. Guarded by
	// TestMachinesAreKnownByTheirContents in engine.
	const factor, share = 3, 0.02
	var plain, inverse, total float64
	for _, s := range g.All() {
		if !s.Status.Trusted() || !withFiller && disk.Filler(s.Data) {
			continue
		}
		for _, b := range common {
			plain += float64(bytes.Count(s.Data, []byte{b}))
			inverse += float64(bytes.Count(s.Data, []byte{^b}))
		}
		total += float64(len(s.Data))
	}
	switch {
	case inverse > factor*plain+share*total:
		return 1
	case plain > factor*inverse+share*total:
		return -1
	}
	return 0
}
