package commodore

import (
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// Places in the BAM, which is sector 0 of the directory track.
const (
	versionAt = 2
	sidesAt   = 3
	// backCountsAt starts the counts of free blocks on a 1571's second side.
	backCountsAt = 0xDD

	dos1Version  = 1
	twoSidesFlag = 0x80
)

// extendedTracks is the number of tracks that the faster DOSes format.
const extendedTracks = 40

func readBAM(c *encoding.Census) []byte { return c.Data(disk.TrackPos(directoryCyl, 0), 0, 256) }

// identify tells the disks of the 2040, the 1541 and the 1571 apart.
func identify(c *encoding.Census, _ bool) *disk.Format {
	f := disk.FormatNamed("cbm-1541")
	_, heads := c.Extent(f.UsualShape)
	switch {
	case heads == 2 || declaration(c).Heads == 2:
		f = disk.FormatNamed("cbm-1571")
	case isDOS1(c):
		f = disk.FormatNamed("cbm-2040")
	}
	return c.Extend(f)
}

// isDOS1 reports whether tracks 18 to 24 have the twentieth sector that only
// DOS 1 gave them. A protection may add one to a track or two.
func isDOS1(c *encoding.Census) bool {
	const firstCyl, endCyl, extraID, endOfTrack18 = 17, 24, 19, 4*18 + 3
	found, longer := 0, 0
	for cyl := firstCyl; cyl < endCyl; cyl++ {
		sectors := c.Tracks[disk.TrackPos(cyl, 0)]
		if len(sectors) > 0 {
			found++
		}
		if slices.ContainsFunc(sectors, func(s *disk.Sector) bool { return s.ID == extraID }) {
			longer++
		}
	}
	bam := readBAM(c)
	if bam == nil || bam[versionAt] != dos1Version {
		return 2*longer > found && (longer > 2 || longer == found)
	}
	// The map of any of these tracks may show the sector as free.
	for at := endOfTrack18; at <= 4*endCyl+3; at += 4 {
		longer += int(bam[at] >> (extraID - 16) & 1)
	}
	return longer > 0
}

// declaration reads the sides and tracks from the BAM. It is never exact: a 1541
// clears the flag for two sides when it validates a disk, and copiers and
// loaders use tracks that no map shows.
func declaration(c *encoding.Census) encoding.Declaration {
	bam := readBAM(c)
	if bam == nil {
		return encoding.Declaration{}
	}
	d := encoding.Declaration{By: "BAM", Cyls: sideTracks, Heads: 1}
	switch {
	case hasSecondSide(bam):
		d.Heads = 2
	case hasExtendedMap(bam):
		d.Cyls = extendedTracks
	}
	return d
}

// hasSecondSide reports whether a BAM has a 1571's flag, and its counts for the
// second side. The flag alone may be a stray byte.
func hasSecondSide(bam []byte) bool {
	const mostSectors = 21
	counts := bam[backCountsAt : backCountsAt+sideTracks]
	return bam[sidesAt] == twoSidesFlag && slices.Max(counts) <= mostSectors && counts[directoryCyl] == 0
}

// hasExtendedMap reports whether a BAM maps tracks 36 to 40, where SpeedDOS,
// DolphinDOS or PrologicDOS keeps them.
func hasExtendedMap(bam []byte) bool {
	const entrySize = 4
	return slices.ContainsFunc([]int{0xC0, 0xAC, 0x90}, func(at int) bool {
		entries := bam[at : at+entrySize*(extendedTracks-sideTracks)]
		for e := range slices.Chunk(entries, entrySize) {
			free := bits.OnesCount8(e[1]) + bits.OnesCount8(e[2]) + bits.OnesCount8(e[3])
			if e[3] > 1 || int(e[0]) != free {
				return false
			}
		}
		return slices.Max(entries) > 0
	})
}
