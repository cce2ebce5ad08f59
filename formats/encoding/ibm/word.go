package ibm

import (
	"bytes"
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
)

// The values of [disk.Format.System] that the contents of a disk can show.
const (
	pc        = "PC"
	atariST   = "Atari ST"
	atari8    = "Atari 8-bit"
	macintosh = "Macintosh"
	commodore = "Commodore"
	ti99      = "TI-99/4A"
	trs80     = "TRS-80"
	coco      = "Tandy Color Computer"
	heathkit  = "Heathkit"
	cpc       = "Amstrad CPC"
	ibm3740   = "IBM"
)

// A word is what a disk says of itself. Any part of it may be unknown.
type word struct {
	system string
	encoding.Declaration
	// shape is that of a track, if the disk gives it.
	shape disk.Shape
}

// readWord tries each machine's signs, the surest first. A geometry that the
// tracks contradict is dropped, as when a boot sector was copied from another disk.
func (g *geometry) readWord() word {
	for _, read := range []func() word{
		g.ti99Word, g.macintoshWord, g.commodoreWord, g.bootSectorWord, g.os9Word, g.diskBASICWord,
		g.heathkitWord, g.cpcWord, g.tableWord, g.booterWord, g.trs80Word, g.atariWord,
	} {
		w := read()
		contradicted := w.shape.Sectors > 0 && !g.allows(w.shape) || w.Heads > 2 ||
			w.Cyls != 0 && (w.Cyls < encoding.FewestCyls || w.Cyls > 80+tuning.SpareCyls)
		switch {
		case contradicted:
			return word{system: w.system}
		case w != word{}:
			return w
		}
	}
	return word{}
}

// first returns a trusted sector of the first track, or nil.
func (g *geometry) first(id, size int) []byte { return g.Data(disk.Pos{}, id, size) }

// shapeOf returns a shape in the disk's encoding.
func (g *geometry) shapeOf(firstID, sectors, size int) disk.Shape {
	return disk.Shape{Encoding: g.usual.Encoding, FirstID: firstID, Sectors: sectors, Size: size}
}

func little(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }
func big(b []byte) int    { return int(binary.BigEndian.Uint16(b)) }

// ti99Word reads the volume information block of a TI-99/4A.
func (g *geometry) ti99Word() word {
	b := g.first(0, 256)
	if b == nil || string(b[13:16]) != "DSK" {
		return word{}
	}
	total, sectors, cyls, heads := big(b[10:]), int(b[12]), int(b[17]), int(b[18])
	if heads == 0 && sectors > 0 {
		// The first controller left the tracks and sides out, and knew only 40 tracks.
		cyls, heads = 40, total/(40*sectors)
	}
	if total == 0 || total != cyls*heads*sectors {
		return word{system: ti99}
	}
	return word{ti99, encoding.Declaration{By: "volume header", Cyls: cyls, Heads: heads, Exact: true}, g.shapeOf(0, sectors, 256)}
}

// macintoshWord looks for an HFS master directory block, whose volume fills the disk.
func (g *geometry) macintoshWord() word {
	b := g.first(3, 512)
	if b == nil || string(b[:2]) != "BD" || big(b[0x14:]) != 0 || big(b[0x16:]) != 512 {
		return word{}
	}
	const tracks = 2 * 80
	sectors := (big(b[0x12:]) + tracks - 1) / tracks
	return word{macintosh, encoding.Declaration{By: "volume header", Cyls: 80, Heads: 2}, g.shapeOf(1, sectors, 512)}
}

// headersNameOtherSide reports whether most tracks name the head that did not read them.
func (g *geometry) headersNameOtherSide() bool {
	votes := 0
	for at, sectors := range g.Tracks {
		address := sectors[0].Address
		if address != nil && address.Head&1 != at.Head {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0
}

// commodoreWord knows a 1581 disk by its headers, each of which names the other side.
func (g *geometry) commodoreWord() word {
	shape := g.shapeOf(1, 10, 512)
	if !g.headersNameOtherSide() || !g.within(shape) || g.usual.Sectors < shape.Sectors && !g.mayHaveLost(shape) {
		return word{}
	}
	return word{system: commodore, shape: shape}
}

// os9Word reads the identification sector of an OS-9 disk in the Color Computer's shape.
func (g *geometry) os9Word() word {
	const sectors = 18
	b := g.first(1, 256)
	if len(b) != 256 || b[0] != 0 || b[3] != sectors || big(b[0x11:]) != sectors {
		return word{}
	}
	heads := 1 + int(b[0x10]&1)
	cyls := big(b[1:]) / (heads * sectors)
	return word{coco, encoding.Declaration{By: "volume header", Cyls: cyls, Heads: heads, Exact: true}, g.shapeOf(1, sectors, 256)}
}

// diskBASICWord looks for the granule table and directory that the Color
// Computer's Disk BASIC keeps on track 17.
func (g *geometry) diskBASICWord() word {
	const (
		granules, entrySize = 68, 32
		// A granule is free, names the next, or is the last and counts its sectors.
		free, last, mostSectors = 0xFF, 0xC0, 9
	)
	at := disk.TrackPos(17, 0)
	table, directory := g.Data(at, 2, 256), g.Data(at, 3, 256)
	if len(table) != 256 || directory == nil {
		return word{}
	}
	if slices.ContainsFunc(table[:granules], func(b byte) bool { return b > last+mostSectors && b != free }) {
		return word{}
	}
	found := bytes.Count(table[:granules], []byte{free}) == granules && table[len(table)-1] == 0 && disk.Filler(directory[entrySize:])
	ends := slices.ContainsFunc(table[:granules], func(b byte) bool { return b >= last && b != free })
	for e := range slices.Chunk(directory, entrySize) {
		kind, text, start := e[11], e[12], e[13]
		named := e[0] >= ' ' && e[0] != free
		found = found || ends && named && kind <= 3 && (text == 0 || text == 0xFF) && table[start] != free && big(e[14:]) <= 256
	}
	if !found {
		return word{}
	}
	return word{coco, encoding.Declaration{By: "directory", Cyls: encoding.FewestCyls, Heads: 1, Exact: true}, g.shapeOf(1, 18, 256)}
}

// heathkitWord looks for the label of HDOS or of Heath's CP/M, or for the CP/M
// that came with the controller of C.D.R. Systems.
func (g *geometry) heathkitWord() word {
	hdos := g.first(10, 256)
	if hdos != nil && little(hdos[14:]) == 256 && hdos[8] <= 2 && hdos[9] >= 0x15 && hdos[9] <= 0x39 && little(hdos[3:]) < little(hdos[12:]) {
		return word{system: heathkit, Declaration: encoding.Declaration{By: "volume label", Heads: 1 + int(hdos[16]&1)}}
	}
	boot := g.first(1, 128)
	if boot != nil && isHeathLabel(boot[4:29]) {
		return word{system: heathkit, Declaration: encoding.Declaration{By: "volume label", Heads: 1 + int(boot[5]&1)}}
	}
	const systemCyls = 3
	for _, s := range g.Part(func(at disk.Pos) bool { return at.Cyl() < systemCyls }).All() {
		if bytes.Contains(s.Data, []byte("C.D.R. BIOS")) {
			return word{system: heathkit}
		}
	}
	return word{}
}

// isHeathLabel checks the version, the CP/M block shift and mask, and the sum of a label.
func isHeathLabel(label []byte) bool {
	var sum byte
	for _, b := range label {
		sum += b
	}
	shift, mask := label[11], label[12]
	return label[0] == 0 && shift >= 3 && shift <= 7 && mask == 1<<shift-1 && sum == 0xFF
}

// cpcWord knows the two ranges of sector numbers by which a CPC tells its formats
// apart. It looks at the first track, as the machine does, or failing that at the rest.
func (g *geometry) cpcWord() word {
	const sectors = 9
	for _, firstID := range []int{0x41, 0xC1} {
		shape := disk.Shape{Encoding: disk.MFM, FirstID: firstID, Sectors: sectors, Size: 512}
		if g.within(shape) || slices.ContainsFunc(g.Tracks[disk.Pos{}], shape.Holds) {
			return word{system: cpc}
		}
	}
	return word{}
}

// trs80Word knows the boot sector of the Model I, III and 4, which starts by
// giving the directory's track in an instruction that does nothing.
func (g *geometry) trs80Word() word {
	const compare = 0xFE
	for _, boot := range [][]byte{g.first(0, 256), g.first(1, 256)} {
		if len(boot) != 256 {
			continue
		}
		start := bytes.TrimPrefix(boot, []byte{0})
		if start[0] == compare && start[1]&0x7F > 0 && start[1]&0x7F <= 40 {
			return word{system: trs80}
		}
	}
	return word{}
}
