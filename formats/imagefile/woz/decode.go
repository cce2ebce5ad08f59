// Package woz reads WOZ1 and WOZ2 files and writes WOZ2. They hold the cells or
// flux of Apple 5.25-inch and 3.5-inch disks.
package woz

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/internal/ring"
)

// The offsets of the INFO chunk's fields. Version 1 ends before infoSides.
const (
	infoVersion, infoType, infoProtected, infoSynchronised, infoCleaned, infoCreator = 0, 1, 2, 3, 4, 5
	infoSides, infoBoot, infoTiming, infoHardware, infoRAM                           = 37, 38, 39, 40, 42
	infoLargest, infoFluxBlock, infoLargestFlux                                      = 44, 46, 48
)

const (
	type525, type35 = 1, 2
	// The usual cell lengths, in ticks.
	timing525, timing35 = 32, 16
)

const (
	cleanedField  = "Fake bits removed"
	bootField     = "Boot sector"
	hardwareField = "Compatible hardware"
	ramField      = "Required RAM (K)"
)

var (
	le          = binary.LittleEndian
	bootSectors = []string{"unknown", "16-sector", "13-sector", "16-sector and 13-sector"}
)

// Is reports whether data starts as a WOZ file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("WOZ1")) || bytes.HasPrefix(data, []byte("WOZ2"))
}

// Decode reads a WOZ file. The image shares memory with data.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) {
		return nil, fmt.Errorf("%w: the WOZ signature is missing", disk.ErrMalformed)
	}
	im := &disk.Image{Container: string(data[:4])}
	chunks, err := applesauce.Open(im, data)
	if err != nil {
		return nil, err
	}
	info := chunks.Get("INFO")
	if info[infoType] != type525 && info[infoType] != type35 {
		return nil, fmt.Errorf("%w: WOZ disk type %d is neither 5.25-inch nor 3.5-inch", disk.ErrUnsupported, info[infoType])
	}
	cellNS := describe(im, info)
	var tracks *applesauce.Map
	if im.Container == "WOZ1" {
		tracks = readVersion1(im, chunks, cellNS, info[infoType] == type35)
	} else {
		tracks = applesauce.ReadMap(im, data, chunks, cellNS)
	}
	if info[infoType] == type35 {
		tracks.AddSided(im)
	} else {
		addQuarters(im, tracks)
	}
	applesauce.ReadMeta(im, chunks.Get("META"))
	return ring.OrError(im)
}

// describe records the INFO chunk and returns the cell length.
func describe(im *disk.Image, info []byte) float64 {
	size, format, timing := "5.25-inch", "apple2-16", timing525
	if info[infoType] == type35 {
		size, format, timing = "3.5-inch", "mac-800", timing35
	}
	im.Format = disk.FormatNamed(format)
	im.Set("INFO version", strconv.Itoa(int(info[infoVersion])))
	im.Set("Disk type", size)
	applesauce.SetCreator(im, info[infoCreator:])
	applesauce.SetFlag(im, applesauce.WriteProtected, info[infoProtected])
	applesauce.SetFlag(im, applesauce.Synchronised, info[infoSynchronised])
	applesauce.SetFlag(im, cleanedField, info[infoCleaned])
	if info[infoVersion] < 2 {
		return float64(timing) * applesauce.TickNS
	}
	im.Set("Sides", strconv.Itoa(int(info[infoSides])))
	if boot := int(info[infoBoot]); boot > 0 && boot < len(bootSectors) {
		im.Set(bootField, bootSectors[boot])
	}
	if stated := int(info[infoTiming]); stated >= timing/2 && stated <= 2*timing {
		timing = stated
	} else if stated != 0 {
		im.Warn(fmt.Sprintf("The bit timing of %d is impossible, and %d was used.", stated, timing))
	}
	im.Set("Bit timing", fmt.Sprintf("%d (%d ns)", timing, timing*applesauce.TickNS))
	if hardware := le.Uint16(info[infoHardware:]); hardware != 0 {
		im.Set(hardwareField, fmt.Sprintf("0x%04X", hardware))
	}
	if ram := le.Uint16(info[infoRAM:]); ram != 0 {
		im.Set(ramField, strconv.Itoa(int(ram)))
	}
	return float64(timing) * applesauce.TickNS
}

// readVersion1 reads tracks of a fixed size, each with its counts at the end.
// The map of a 3.5-inch disk has all of side 0 first.
func readVersion1(im *disk.Image, chunks applesauce.Chunks, cellNS float64, sided bool) *applesauce.Map {
	const recordSize, cellsSize = 6656, 6646
	records, table := chunks.Get("TRKS"), chunks.Get("TMAP")
	loaded := map[byte]*applesauce.Track{applesauce.NoTrack: nil}
	var m applesauce.Map
	var lost int
	for at, entry := range table[:min(len(table), applesauce.MapSize)] {
		if _, ok := loaded[entry]; !ok {
			loaded[entry] = nil
			if record := records[min(len(records), int(entry)*recordSize):]; len(record) < recordSize {
				lost++
			} else if count := min(int(le.Uint16(record[cellsSize+2:])), 8*cellsSize); count > 0 {
				size := (count + 7) / 8
				bits := &disk.Bits{Data: record[:size:size], Len: count, CellNS: cellNS}
				if splice := int(le.Uint16(record[cellsSize+4:])); splice < count {
					bits.Splice = splice
				}
				loaded[entry] = &applesauce.Track{Bits: bits}
			}
		}
		if sided {
			at = 2*(at%80) + at/80
		}
		m[at] = loaded[entry]
	}
	applesauce.WarnLost(im, lost)
	return &m
}
