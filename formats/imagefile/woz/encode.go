package woz

import (
	"math"
	"slices"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
)

// Encode writes a WOZ2 file: of a 3.5-inch disk if the image's format is one,
// else of side 0 of a 5.25-inch disk. A track given as flux is stored as flux,
// from its first revolution.
func Encode(im *disk.Image) ([]byte, error) {
	info := make([]byte, applesauce.InfoSize)
	info[infoVersion] = 2
	info[infoProtected] = applesauce.Flag(im, applesauce.WriteProtected)
	info[infoSynchronised] = applesauce.Flag(im, applesauce.Synchronised)
	info[infoCleaned] = applesauce.Flag(im, cleanedField)
	applesauce.PutCreator(info[infoCreator:])
	for at, field := range map[int]string{infoHardware: hardwareField, infoRAM: ramField} {
		value, _ := strconv.ParseUint(im.Get(field), 0, 16) // Absent gives 0, which means unknown.
		le.PutUint16(info[at:], uint16(value))
	}
	var tracks *applesauce.Map
	if im.Format != nil && im.Format.TPI == 135 {
		var sides int
		tracks, sides = applesauce.SidedMap(im)
		info[infoType], info[infoSides], info[infoTiming] = type35, byte(sides), timingOf(tracks, timing35)
	} else {
		tracks = quarterMap(im)
		info[infoType], info[infoSides], info[infoTiming] = type525, 1, timingOf(tracks, timing525)
		info[infoBoot] = bootSectorOf(im)
	}
	return applesauce.Write("WOZ2", im, tracks, func(extent applesauce.Extent) []byte {
		le.PutUint16(info[infoLargest:], extent.LargestBits)
		if extent.LargestFlux > 0 {
			info[infoVersion] = 3
			le.PutUint16(info[infoFluxBlock:], extent.FluxBlock)
			le.PutUint16(info[infoLargestFlux:], extent.LargestFlux)
		}
		return info
	})
}

// timingOf returns the tracks' median cell length in ticks. A measured length
// near the usual one is that one on a drive a little off speed.
func timingOf(tracks *applesauce.Map, usual float64) byte {
	var lengths []float64
	for _, track := range tracks {
		if track != nil && track.Bits != nil {
			lengths = append(lengths, track.Bits.CellNS/applesauce.TickNS)
		}
	}
	if len(lengths) == 0 {
		return byte(usual)
	}
	slices.Sort(lengths)
	median := lengths[len(lengths)/2]
	if median != math.Round(median) && math.Abs(median/usual-1) < 0.05 {
		return byte(usual)
	}
	return byte(min(max(math.Round(median), usual/2), 2*usual))
}

func bootSectorOf(im *disk.Image) byte {
	switch stated := slices.Index(bootSectors, im.Get(bootField)); {
	case stated >= 0:
		return byte(stated)
	case im.Container == "WOZ1" || im.Container == "WOZ2" || im.Format == nil:
		return 0
	case im.Format.Encoding == disk.Apple62:
		return 1
	case im.Format.Encoding == disk.Apple53:
		return 2
	}
	return 0
}

// Holds reports whether a WOZ file suits a format.
func Holds(f *disk.Format) bool {
	return f.Encoding == disk.Apple62 || f.Encoding == disk.AppleRWTS18 || f.Encoding == disk.Apple53 || f.Encoding == disk.MacGCR
}
