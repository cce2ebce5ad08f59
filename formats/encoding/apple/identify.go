package apple

import (
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// The tracks of a Disk II, and of some later drives.
const usualTracks, extendedTracks = 35, 40

// declareDisk2 reads the number of tracks from a DOS VTOC or a ProDOS volume
// header. Numbers other than the two usual ones are as often a patch or a
// protection as the truth. Apple's own drive barely reaches beyond its 35 tracks.
func declareDisk2(c *encoding.Census) encoding.Declaration {
	by, tracks := "VTOC", tracksInVTOC(c)
	if tracks == 0 {
		by, tracks = "volume header", tracksInVolumeHeader(c)
	}
	if tracks != usualTracks && tracks != extendedTracks {
		return encoding.Declaration{}
	}
	return encoding.Declaration{By: by, Cyls: tracks, NoSpareCyls: tracks == usualTracks}
}

// tracksInVTOC returns 0 if there is no VTOC, or if it maps more tracks than it counts.
func tracksInVTOC(c *encoding.Census) int {
	const (
		vtocCyl = 17
		// pairsPerList is the track and sector pairs in a DOS file's list.
		pairsPerList        = 122
		mapAt, mapEntrySize = 0x38, 4
	)
	vtoc := c.Data(disk.TrackPos(vtocCyl, 0), 0, 256)
	if vtoc == nil || vtoc[0x27] != pairsPerList {
		return 0
	}
	tracks := int(vtoc[0x34])
	if tracks == usualTracks && slices.Max(vtoc[mapAt+mapEntrySize*usualTracks:mapAt+mapEntrySize*extendedTracks]) > 0 {
		return 0
	}
	return tracks
}

// tracksInVolumeHeader returns 0 if there is no ProDOS volume.
func tracksInVolumeHeader(c *encoding.Census) int {
	// Block 2 starts in physical sector 8.
	const volumeID, volumeHeader, blocksPerTrack = 8, 0xF, 8
	volume := c.Data(disk.Pos{}, volumeID, 256)
	if volume == nil || volume[4]>>4 != volumeHeader || volume[0x23] != 0x27 {
		return 0
	}
	return (int(binary.LittleEndian.Uint16(volume[0x29:])) + blocksPerTrack - 1) / blocksPerTrack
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
