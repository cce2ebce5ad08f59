// Package moof reads and writes MOOF files, which hold the cells or flux of
// Macintosh 3.5-inch disks.
package moof

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/internal/ring"
)

// The offsets of the INFO chunk's fields.
const (
	infoVersion, infoType, infoProtected, infoSynchronised, infoTiming, infoCreator = 0, 1, 2, 3, 4, 5
	infoLargest, infoFluxBlock, infoLargestFlux                                     = 38, 40, 42
)

// diskTypes is indexed by the INFO chunk's type, less one.
var diskTypes = []struct {
	title, format string
	timing        byte
}{{"400K GCR", "mac-400", 16}, {"800K GCR", "mac-800", 16}, {"1.44M MFM", "pc-1440", 8}}

// Is reports whether data starts as a MOOF file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("MOOF")) }

// Decode reads a MOOF file. The image shares memory with data.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) {
		return nil, fmt.Errorf("%w: the MOOF signature is missing", disk.ErrMalformed)
	}
	im := &disk.Image{Container: "MOOF"}
	chunks, err := applesauce.Open(im, data)
	if err != nil {
		return nil, err
	}
	info := chunks.Get("INFO")
	if info[infoType] < 1 || int(info[infoType]) > len(diskTypes) {
		return nil, fmt.Errorf("%w: MOOF disk type %d is not a 400K, 800K or 1.44M disk", disk.ErrUnsupported, info[infoType])
	}
	diskType := diskTypes[info[infoType]-1]
	timing := info[infoTiming]
	if timing < diskType.timing/2 || timing > 2*diskType.timing {
		timing = diskType.timing
	}
	im.Format = disk.FormatNamed(diskType.format)
	im.Set("INFO version", strconv.Itoa(int(info[infoVersion])))
	im.Set("Disk type", diskType.title)
	applesauce.SetCreator(im, info[infoCreator:])
	applesauce.SetFlag(im, applesauce.WriteProtected, info[infoProtected])
	applesauce.SetFlag(im, applesauce.Synchronised, info[infoSynchronised])
	im.Set("Bit timing", fmt.Sprintf("%d (%d ns)", timing, int(timing)*applesauce.TickNS))
	applesauce.ReadMap(im, data, chunks, float64(timing)*applesauce.TickNS).AddSided(im)
	applesauce.ReadMeta(im, chunks.Get("META"))
	return ring.OrError(im)
}

// Holds reports whether a MOOF file has a disk type for the format.
func Holds(f *disk.Format) bool { return typeOf(f) >= 0 }

func typeOf(f *disk.Format) int {
	for i, diskType := range diskTypes {
		// A 1.44M disk has one type, whichever machine it is for.
		known := disk.FormatNamed(diskType.format)
		if f != nil && f.UsualShape(0) == known.UsualShape(0) && f.Heads == known.Heads {
			return i
		}
	}
	return -1
}

// Encode writes a MOOF file. A track given as flux is stored as flux, from its
// first revolution.
func Encode(im *disk.Image) ([]byte, error) {
	diskType := typeOf(im.Format)
	if diskType < 0 {
		return nil, fmt.Errorf("%w: a MOOF file holds only 400K, 800K and 1.44M disks", disk.ErrUnsupported)
	}
	tracks, _ := applesauce.SidedMap(im)
	return applesauce.Write("MOOF", im, tracks, func(extent applesauce.Extent) []byte {
		info := make([]byte, applesauce.InfoSize)
		info[infoVersion], info[infoType], info[infoTiming] = 1, byte(diskType+1), diskTypes[diskType].timing
		info[infoProtected] = applesauce.Flag(im, applesauce.WriteProtected)
		info[infoSynchronised] = applesauce.Flag(im, applesauce.Synchronised)
		applesauce.PutCreator(info[infoCreator:])
		binary.LittleEndian.PutUint16(info[infoLargest:], extent.LargestBits)
		binary.LittleEndian.PutUint16(info[infoFluxBlock:], extent.FluxBlock)
		binary.LittleEndian.PutUint16(info[infoLargestFlux:], extent.LargestFlux)
		return info
	})
}
