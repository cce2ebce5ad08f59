package apple

import (
	"encoding/binary"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// declareDisk2 reads the number of tracks from a DOS VTOC or a ProDOS volume
// header, if it is the 40 of some later drives. Other numbers are as often a
// patch or a protection as the truth.
func declareDisk2(c *encoding.Census) encoding.Declaration {
	const (
		tracks = 40
		// vtocCyl holds the VTOC in sector 0. ProDOS block 2 starts in physical sector 8.
		vtocCyl, volumeID = 17, 8
		// pairsPerList is the track and sector pairs in a DOS file's list.
		pairsPerList = 122
		volumeHeader = 0xF
	)
	vtoc := c.Data(disk.TrackPos(vtocCyl, 0), 0, 256)
	if vtoc != nil && vtoc[0x27] == pairsPerList && vtoc[0x34] == tracks {
		return encoding.Declaration{By: "VTOC", Cyls: tracks}
	}
	volume := c.Data(disk.Pos{}, volumeID, 256)
	if volume != nil && volume[4]>>4 == volumeHeader && volume[0x23] == 0x27 && binary.LittleEndian.Uint16(volume[0x29:]) == 8*tracks {
		return encoding.Declaration{By: "volume header", Cyls: tracks}
	}
	return encoding.Declaration{}
}

// declareMac takes the number of sides from the format byte in the headers of
// the first side, since the back of a one-sided disk may hold an older format.
func declareMac(c *encoding.Census) encoding.Declaration {
	const twoSidedBit = 5
	var sides []int
	for _, s := range c.Part(func(at disk.Pos) bool { return at.Head == 0 }).All() {
		if s.Address != nil {
			sides = append(sides, 1+s.Address.Volume>>twoSidedBit&1)
		}
	}
	heads, votes := stats.Mode(sides)
	if votes == 0 {
		return encoding.Declaration{}
	}
	return encoding.Declaration{By: "format byte", Heads: heads, Exact: true}
}

func identifyMac(c *encoding.Census, _ bool) *disk.Format {
	oneSided := disk.FormatNamed("mac-400")
	heads := declareMac(c).Heads
	if heads == 0 {
		_, heads = c.Extent(oneSided.UsualShape)
	}
	if heads == 2 {
		return c.Extend(disk.FormatNamed("mac-800"))
	}
	return c.Extend(oneSided)
}
