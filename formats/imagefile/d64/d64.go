// Package d64 reads and writes the sector images of Commodore drives: D64 for
// the 1541, D71 for the 1571, D81 for the 1581, and D67 for the 2040 with DOS 1.
// Each is the disk's 256-byte blocks in order, followed by one error byte for each block or by none.
package d64

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

const (
	blockSize      = 256
	standardTracks = 35
	mostTracks     = 42
	// slack is the most that a transfer program pads a file by.
	slack = 1024
	// bamOffset is where block 18/0 lies in a D64 or D71.
	bamOffset = 357 * blockSize
	// dos1Format has one more sector than a 1541 on each of tracks 18 to 24.
	dos1Format = "cbm-2040"
)

// Decode reads a D64, D67, D71 or D81 file, told apart by size. A file of no known
// size is taken as a damaged one of the kind that ext, such as ".d71", names.
func Decode(data []byte, ext string) (*disk.Image, error) {
	f, hasTable := exactFormat(len(data))
	if f == nil {
		f, hasTable = nearestFormat(data, ext)
	}
	im := &disk.Image{Container: container(f), Format: f}
	size := dump.Size(f)
	if len(data) > size+size/blockSize+17*blockSize {
		return nil, fmt.Errorf("%w: %d bytes is too long for a %s file", disk.ErrMalformed, len(data), im.Container)
	}
	var table []byte
	if hasTable {
		data, table = data[:size], data[size:]
	}
	dump.Read(im, layout(f), data)
	im.Set("Tracks", fmt.Sprint(f.Cyls))
	if f.Encoding == disk.CommodoreGCR {
		if !slices.Contains([]int{standardTracks, 40, mostTracks}, f.Cyls) {
			im.Warn(fmt.Sprintf("The file has %d tracks; the usual counts are 35, 40 and 42.", f.Cyls))
		}
		setAddresses(im, data)
	}
	applyErrors(im, table)
	dropBlankTracks(im)
	return dump.Finish(im)
}

// Sized reports whether a D64, D67, D71 or D81 file has exactly this many bytes.
func Sized(size int) bool {
	f, _ := exactFormat(size)
	return f != nil
}

// Recognised reports whether the data has a Commodore directory where one of
// these files would, even if it is cut short.
func Recognised(data []byte) bool { return hasBAM(data) || hasHeader1581(data) }

func hasBAM(data []byte) bool {
	if len(data) < bamOffset+blockSize {
		return false
	}
	bam := data[bamOffset:]
	return bam[0] == 18 && bam[2] == 'A' && string(bam[0xA0:0xA2]) == "\xA0\xA0"
}

func hasHeader1581(data []byte) bool {
	const track40 = 39 * 40 * blockSize
	return len(data) >= track40+blockSize && string(data[track40:track40+3]) == "\x28\x03D"
}

// Encode writes a D64 file of 35, 40, 41 or 42 tracks. Of a 1571 disk it holds the first side.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, disk.CommodoreGCR) {
		return nil, nil, dump.Refuse("D64", "Commodore 1541 disks", d)
	}
	return encode(d, oneSide(tracksToWrite(d.Format.Cyls)))
}

// EncodeD71 writes a D71 file.
func EncodeD71(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if !dump.Encoded(d, disk.CommodoreGCR) || d.Format.Heads != 2 {
		return nil, nil, dump.Refuse("D71", "double-sided Commodore 1571 disks", d)
	}
	return encode(d, disk.FormatNamed("cbm-1571"))
}

// EncodeD67 writes a D67 file.
func EncodeD67(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if d.Format == nil || d.Format.Name != dos1Format {
		return nil, nil, dump.Refuse("D67", "Commodore 2040 disks of DOS 1", d)
	}
	return encode(d, disk.FormatNamed(dos1Format))
}

// EncodeD81 writes a D81 file.
func EncodeD81(d *disk.Disk) ([]byte, []disk.Placement, error) {
	if d.Format == nil || d.Format.Name != "cbm-1581" {
		return nil, nil, dump.Refuse("D81", "Commodore 1581 disks", d)
	}
	return encode(d, disk.FormatNamed("cbm-1581"))
}

func encode(d *disk.Disk, f *disk.Format) ([]byte, []disk.Placement, error) {
	out, placements := dump.Write(0, d, layout(f))
	for _, p := range placements {
		if p.Sector.Cyl >= max(d.Format.Cyls, standardTracks) {
			p.Sector.Status = disk.Unwritten // It only fills the file up to a usual size.
		}
	}
	return append(out, errorTable(placements, f.Size/blockSize)...), placements, nil
}

// layout lists the sectors as the file has them. A D71 has the whole of one side first.
func layout(f *disk.Format) []dump.Place {
	sectors := dump.Layout(f)
	if f.Encoding == disk.CommodoreGCR {
		slices.SortStableFunc(sectors, func(a, b dump.Place) int { return cmp.Compare(a.Head, b.Head) })
	}
	return sectors
}

func oneSide(tracks int) *disk.Format { return disk.FormatNamed("cbm-1541").Resized(tracks, 1) }

func tracksToWrite(tracks int) int {
	switch {
	case tracks <= standardTracks:
		return standardTracks
	case tracks <= 40:
		return 40
	}
	return min(tracks, mostTracks)
}

func container(f *disk.Format) string {
	switch {
	case f.Encoding == disk.MFM:
		return "D81"
	case f.Heads == 2:
		return "D71"
	case f.Name == dos1Format:
		return "D67"
	}
	return "D64"
}

func exactFormat(size int) (f *disk.Format, hasTable bool) {
	formats := []*disk.Format{disk.FormatNamed("cbm-1571"), disk.FormatNamed("cbm-1581"), disk.FormatNamed(dos1Format)}
	for tracks := standardTracks; tracks <= mostTracks; tracks++ {
		formats = append(formats, oneSide(tracks))
	}
	for _, f := range formats {
		if plain := dump.Size(f); size == plain || size == plain+plain/blockSize {
			return f, size > plain
		}
	}
	return nil, false
}

// nearestFormat finds the format of a file that was cut short or padded.
func nearestFormat(data []byte, ext string) (f *disk.Format, hasTable bool) {
	formats := []*disk.Format{oneSide(standardTracks), oneSide(40), oneSide(mostTracks)}
	const twoSides = 0x80
	switch {
	case hasHeader1581(data) || ext == ".d81" && !hasBAM(data):
		formats = []*disk.Format{disk.FormatNamed("cbm-1581")}
	case ext == ".d67":
		formats = []*disk.Format{disk.FormatNamed(dos1Format)}
	case ext == ".d71" || ext != ".d64" && hasBAM(data) && data[bamOffset+3] == twoSides:
		formats = []*disk.Format{disk.FormatNamed("cbm-1571")}
	}
	for _, f = range formats {
		size := dump.Size(f)
		if blocks := size / blockSize; len(data) <= size+blocks+slack {
			return f, len(data) > size && looksLikeErrors(data[size:min(size+blocks, len(data))])
		}
	}
	return f, false
}

// idIn returns the disk ID that a BAM holds.
func idIn(bam []byte) []byte {
	if bam[2] == 'P' && string(bam[0xB9:0xBB]) == "2P" {
		return bam[0xB6:0xB8] // PrologicDOS moves the name and ID to make room for five more tracks.
	}
	return bam[0xA2:0xA4]
}

// DirectoryID returns the disk ID in a 5.25-inch disk's BAM, as a [disk.Address.Volume].
// Readers of these files give it to every header.
func DirectoryID(d *disk.Disk) (volume int, known bool) {
	const bamCyl = 17
	bam := d.Sector(bamCyl, 0, 0)
	if !dump.Encoded(d, disk.CommodoreGCR) || bam == nil || !bam.Status.Trusted() {
		return 0, false
	}
	return int(binary.BigEndian.Uint16(idIn(bam.Data))), true
}

// setAddresses gives each sector the disk ID from the BAM, as the file has no headers.
func setAddresses(im *disk.Image, data []byte) {
	id := []byte("00")
	if len(data) >= bamOffset+blockSize {
		id = idIn(data[bamOffset:])
		im.Set("Disk ID", fmt.Sprintf("%02X %02X", id[0], id[1]))
	}
	for i := range im.Sectors {
		s := &im.Sectors[i]
		s.Address = &disk.Address{Cyl: s.Cyl + 1 + s.Head*standardTracks, Head: s.Head, Volume: int(id[0])<<8 | int(id[1])}
	}
}

// dropBlankTracks removes the last tracks beyond 35 where the error bytes say
// that nothing was found: they were never formatted, or never read.
func dropBlankTracks(im *disk.Image) {
	f := im.Format
	if f.Heads > 1 || len(im.Sectors)*blockSize < dump.Size(f) {
		return
	}
	found := func(s disk.Sector) bool { return s.Fault != disk.NoSync && s.Fault != disk.NoHeader && !neverRead(&s) }
	for im.Format.Cyls > standardTracks {
		last := im.Format.Cyls - 1
		from := len(im.Sectors) - f.Zone(last).Sectors
		if slices.ContainsFunc(im.Sectors[from:], found) {
			break
		}
		im.Sectors, im.Format = im.Sectors[:from], oneSide(last)
		im.Set("Formatted tracks", fmt.Sprint(last))
	}
}
