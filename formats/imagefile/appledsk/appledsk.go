// Package appledsk reads and writes the headerless sector images of 5.25-inch
// Apple II disks: DO, PO and DSK with 16 sectors a track, and D13 with 13.
package appledsk

import (
	"encoding/binary"
	"fmt"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

// An Order is the sequence in which a file holds the sectors of each track.
type Order int

// The orders.
const (
	DOS      Order = iota // 16 sectors as DOS 3.3 numbers them
	ProDOS                // 16 sectors as the halves of ProDOS blocks
	Thirteen              // 13 sectors as their headers number them
	Physical              // 16 sectors as their headers number them; it is only read
)

// DefaultVolume is the volume number of a disk that gives none.
const DefaultVolume = 254

const (
	sectorSize     = 256
	standardTracks = 35
	usualMost      = 40
	mostTracks     = 80
	macBinarySize  = 128
	// slack is the most that a transfer program pads a file by.
	slack = 1024
)

// String names the order for people.
func (o Order) String() string { return [...]string{"DOS 3.3", "ProDOS", "13-sector", "physical"}[o] }

func (o Order) container() string { return [...]string{"DO", "PO", "D13", "DSK"}[o] }

func (o Order) format() *disk.Format {
	if o == Thirteen {
		return disk.FormatNamed("apple2-13")
	}
	return disk.FormatNamed("apple2-16")
}

func (o Order) trackSize() int { return o.format().Zones[0].Sectors * sectorSize }

// physical returns the header number of the sector at a place in the track.
func (o Order) physical(place int) int {
	switch {
	case o == Thirteen || o == Physical || place == 15:
		return place
	case o == DOS:
		return place * 13 % 15
	}
	return place * 2 % 15
}

func (o Order) layout(f *disk.Format) []dump.Place {
	sectors := dump.Layout(f)
	for i := range sectors {
		sectors[i].ID = o.physical(sectors[i].ID)
	}
	return sectors
}

// Sized reports whether a size is that of a file of 35 to 40 tracks, allowing
// for the slightly short and long ones that circulate.
func Sized(size int) bool {
	const standard = standardTracks * 16 * sectorSize
	return size > standard-sectorSize && size <= standard+macBinarySize ||
		wholeTracks(size, DOS) || wholeTracks(size, Thirteen)
}

func wholeTracks(size int, o Order) bool {
	tracks := size / o.trackSize()
	return size%o.trackSize() == 0 && tracks >= standardTracks && tracks <= usualMost
}

// Decode reads a file whose order is found from its contents. The extension,
// such as ".po", decides only where they do not.
func Decode(data []byte, ext string) (*disk.Image, error) {
	wrapped := hasMacBinaryHeader(data)
	if wrapped {
		data = data[macBinarySize:][:binary.BigEndian.Uint32(data[83:])]
	}
	order, sure := detect(data, ext)
	im, err := DecodeOrder(data, order, DefaultVolume)
	if err != nil {
		return nil, err
	}
	if wrapped {
		im.Warn("The file starts with a MacBinary header, which was skipped.")
	}
	named := ext == ".do" || ext == ".po"
	switch {
	case !sure && named:
		im.Set("Sector order", order.String()+" (from the extension; the contents do not show it)")
	case !sure:
		im.Warn("The contents do not show the sector order, so DOS 3.3 order is assumed. If that is wrong, rename the file to .po.")
	case order == Physical:
		im.Warn("The contents show that the file has its sectors in physical order. Most emulators need a copy in DOS or ProDOS order.")
	case named && order != orderOf(ext):
		im.Warn(fmt.Sprintf("The file is named %s, but its contents are in %s order.", ext, order))
	}
	if volume, ok := catalogVolume(data, order); ok {
		setVolume(im, volume)
	}
	return im, nil
}

// DecodeOrder reads sectors whose order and volume number are known.
func DecodeOrder(data []byte, order Order, volume int) (*disk.Image, error) {
	tracks := max(standardTracks, (len(data)-slack+order.trackSize()-1)/order.trackSize())
	if tracks > mostTracks {
		return nil, fmt.Errorf("%w: %d bytes is more than a 5.25-inch Apple II disk holds", disk.ErrUnsupported, len(data))
	}
	im := &disk.Image{Container: order.container(), Format: order.format().Resized(tracks, 1)}
	im.Set("Tracks", fmt.Sprint(tracks))
	im.Set("Sector order", order.String())
	dump.Read(im, order.layout(im.Format), data)
	setVolume(im, volume)
	return dump.Finish(im)
}

func setVolume(im *disk.Image, volume int) {
	im.Set("Volume", fmt.Sprint(volume))
	dump.SetVolume(im, volume)
}

func hasMacBinaryHeader(data []byte) bool {
	if len(data) < macBinarySize || data[0] != 0 || data[1] == 0 || data[1] > 63 || data[74] != 0 || data[82] != 0 {
		return false
	}
	fork := int(binary.BigEndian.Uint32(data[83:]))
	return fork <= len(data)-macBinarySize && Sized(fork)
}

// Encode writes the disk's sectors in an order.
func Encode(d *disk.Disk, order Order) ([]byte, []disk.Placement, error) {
	f := order.format()
	if !dump.Encoded(d, f.Encoding) {
		return nil, nil, dump.Refuse(order.container(), f.Title+" disks", d)
	}
	out, placements := dump.Write(0, d, order.layout(f.Resized(max(d.Format.Cyls, standardTracks), 1)))
	return out, placements, nil
}
