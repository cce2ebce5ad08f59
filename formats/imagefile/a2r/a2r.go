// Package a2r reads Applesauce A2R flux captures, versions 2 and 3.
package a2r

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/internal/ring"
)

// The offsets of the INFO chunk's fields. Version 2 ends before infoHardSectors.
const infoCreator, infoDrive, infoProtected, infoSynchronised, infoHardSectors = 1, 33, 34, 35, 36

const (
	// appleDrive steps in quarter-tracks, and macDrive is Apple's 3.5-inch one.
	// Neither has an index sensor unless one was added.
	appleDrive, macDrive = 1, 2
	// bitsCapture is an old kind of capture, which repeats a timing capture in less detail.
	bitsCapture = 2
	maxLocation = 2 * 100
	maxCaptures = 4000 // over ten for each quarter-track
)

var (
	le     = binary.LittleEndian
	drives = []string{
		"unknown", "5.25-inch, quarter-track steps", "3.5-inch, Apple variable speed", "5.25-inch, 80 tracks",
		"5.25-inch, 40 tracks", "3.5-inch, 80 tracks", "8-inch", "3-inch, 80 tracks", "3-inch, 40 tracks",
	}
)

// Is reports whether data starts as an A2R file does.
func Is(data []byte) bool {
	return len(data) >= 4 && bytes.HasPrefix(data, []byte("A2R")) && data[3] >= '1' && data[3] <= '9'
}

type reader struct {
	im                *disk.Image
	drive             byte
	sensor            bool
	hardSectors       int
	captured          map[int]bool // by location
	bitsOnly, skipped int
}

// Decode reads an A2R file. Every timing capture becomes a read.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) {
		return nil, fmt.Errorf("%w: the A2R signature is missing", disk.ErrMalformed)
	}
	im := &disk.Image{Container: string(data[:4])}
	if data[3] != '2' && data[3] != '3' {
		return nil, fmt.Errorf("%w: A2R version %c; only 2 and 3 can be read", disk.ErrUnsupported, data[3])
	}
	if err := applesauce.CheckGuard(im.Container, data); err != nil {
		return nil, err
	}
	chunks := applesauce.Split(im, data[8:])
	info := chunks.Get("INFO")
	if len(info) < infoHardSectors {
		return nil, fmt.Errorf("%w: the A2R file's INFO chunk is missing or truncated", disk.ErrMalformed)
	}
	r := newReader(im, info)
	for _, chunk := range chunks {
		switch chunk.ID {
		case "STRM":
			r.readStream(chunk.Data)
		case "RWCP":
			r.readEntries(chunk, rawEntry, r.addCapture)
		}
	}
	for _, chunk := range chunks {
		if chunk.ID == "SLVD" {
			r.readEntries(chunk, solvedEntry, r.addSolved)
		}
	}
	if r.skipped > 0 {
		im.Warn(fmt.Sprintf("%d captures were skipped: they lie off the disk, or past the limit of %d.", r.skipped, maxCaptures))
	}
	if r.bitsOnly > 0 {
		im.Set("Bit captures", fmt.Sprintf("%d, not used", r.bitsOnly))
	}
	applesauce.ReadMeta(im, chunks.Get("META"))
	return ring.OrError(im)
}

func newReader(im *disk.Image, info []byte) *reader {
	r := &reader{im: im, drive: info[infoDrive], captured: map[int]bool{}}
	r.sensor = r.drive > macDrive || info[infoSynchronised] != 0
	if r.drive == appleDrive {
		im.StepsPerTrack = 4
	}
	applesauce.SetCreator(im, info[infoCreator:])
	im.Set("Drive", drives[0])
	if int(r.drive) < len(drives) {
		im.Set("Drive", drives[r.drive])
	}
	applesauce.SetFlag(im, applesauce.WriteProtected, info[infoProtected])
	applesauce.SetFlag(im, applesauce.Synchronised, info[infoSynchronised])
	if im.Container == "A2R3" && len(info) > infoHardSectors && info[infoHardSectors] > 0 {
		r.hardSectors = int(info[infoHardSectors])
		im.Set("Hard sectors", strconv.Itoa(r.hardSectors))
	}
	return r
}

func (r *reader) add(location int, flux *disk.Flux) {
	if flux == nil || len(flux.Cells) == 0 {
		return
	}
	if location > maxLocation || len(r.im.Tracks) >= maxCaptures {
		r.skipped++
		return
	}
	track := disk.RawTrack{Step: location, Flux: flux}
	if r.drive != appleDrive {
		track.Step, track.Head = location/2, location%2
	}
	r.im.Tracks = append(r.im.Tracks, track)
	r.captured[location] = true
}

// take cuts off as many bytes as a length field asks for, or all that there are.
func take(data []byte, size uint32) (taken, rest []byte) {
	n := min(int64(size), int64(len(data)))
	return data[:n], data[n:]
}

func unpack(timing []byte, tickNS float64) *disk.Flux {
	intervals, _ := applesauce.Intervals(timing)
	return &disk.Flux{Cells: disk.PackCells(intervals), TickNS: tickNS}
}
