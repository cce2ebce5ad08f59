// Package dc42 reads and writes Apple's DiskCopy 4.2 files: an 84-byte header,
// the blocks of a 3.5-inch disk, and the tag bytes of each block.
package dc42

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"golang.org/x/text/encoding/charmap"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

const (
	headerSize = 84
	blockSize  = 512
	tagSize    = 12
	maxName    = 63
	signature  = 0x0100
)

// The fields of the header, by offset.
const (
	atDataSize     = 0x40
	atTagSize      = 0x44
	atDataChecksum = 0x48
	atTagChecksum  = 0x4C
	atKind         = 0x50
	atFormatByte   = 0x51
	atSignature    = 0x52
)

// kinds names the formats in the order of the header's codes for them.
var kinds = [...]string{"mac-400", "mac-800", "pc-720", "pc-1440"}

var be = binary.BigEndian

// Is reports whether data starts like a DiskCopy 4.2 file.
func Is(data []byte) bool {
	if len(data) < headerSize || data[0] > maxName || be.Uint16(data[atSignature:]) != signature {
		return false
	}
	size, tags := be.Uint32(data[atDataSize:]), be.Uint32(data[atTagSize:])
	return size >= 800*blockSize && size%blockSize == 0 && (tags == 0 || tags == size/blockSize*tagSize)
}

// kindOf returns the header's code for a disk of that many bytes, or -1.
func kindOf(size int) int {
	return slices.IndexFunc(kinds[:], func(name string) bool { return dump.Size(disk.FormatNamed(name)) == size })
}

// Decode reads a file. A wrong checksum is a warning, as emulators write to
// these files without renewing it.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) {
		return nil, fmt.Errorf("%w: there is no DiskCopy 4.2 header", disk.ErrMalformed)
	}
	size := int(be.Uint32(data[atDataSize:]))
	kind := kindOf(size)
	if kind < 0 {
		return nil, fmt.Errorf("%w: this DiskCopy file holds %d KB, and a floppy 400, 720, 800 or 1440", disk.ErrUnsupported, size/1024)
	}
	im := &disk.Image{Container: "DiskCopy 4.2", Format: disk.FormatNamed(kinds[kind])}
	name, _ := charmap.Macintosh.NewDecoder().Bytes(data[1 : 1+data[0]]) // Every byte is a character.
	im.Set("Name", string(name))
	blocks := data[headerSize:min(headerSize+size, len(data))]
	dump.Read(im, dump.Layout(im.Format), blocks)
	if len(blocks) == size {
		verify(im, "Data checksum", be.Uint32(data[atDataChecksum:]), checksum(blocks))
		readTags(im, data[:headerSize], data[headerSize+size:])
	}
	if im.Format.Encoding == disk.MacGCR {
		dump.SetVolume(im, formatByte(im.Format, int(data[atFormatByte])))
	}
	return dump.Finish(im)
}

func readTags(im *disk.Image, header, tags []byte) {
	size := int(be.Uint32(header[atTagSize:]))
	switch {
	case size == 0:
		return
	case len(tags) < size:
		im.Warn("The file is cut short in its tag bytes.")
	default:
		verify(im, "Tag checksum", be.Uint32(header[atTagChecksum:]), tagChecksum(tags[:size]))
	}
	for i := range min(len(im.Sectors), len(tags)/tagSize) {
		im.Sectors[i].Tags = slices.Clone(tags[i*tagSize:][:tagSize])
	}
}

func verify(im *disk.Image, name string, stated, actual uint32) {
	if stated == actual {
		im.Set(name, "correct")
		return
	}
	im.Set(name, "wrong")
	im.Warn(fmt.Sprintf("%s is %08X, but the contents give %08X: the file has changed since it was made.", name, stated, actual))
}

func checksum(data []byte) uint32 {
	var sum uint32
	for ; len(data) >= 2; data = data[2:] {
		sum = bits.RotateLeft32(sum+uint32(be.Uint16(data)), -1)
	}
	return sum
}

// tagChecksum leaves out the first block's tags, as DiskCopy always has.
func tagChecksum(tags []byte) uint32 { return checksum(tags[tagSize:]) }

// formatByte returns the byte of a GCR sector header: the interleave, and a
// bit for two sides. Files give 400K disks 0x12, which no real one has.
func formatByte(f *disk.Format, stated int) int {
	const twoSides = 0x20
	interleave := stated & 0x0F
	if interleave == 0 {
		interleave = f.Interleave
	}
	return (f.Heads-1)*twoSides | interleave
}

// formatFor returns the one of the four allowed geometries that a disk has, or nil.
func formatFor(d *disk.Disk) *disk.Format {
	for _, name := range kinds {
		f := disk.FormatNamed(name)
		if g := d.Format; dump.Encoded(d, f.Encoding) && g.Heads == f.Heads && g.Cyls >= f.Cyls && g.Size == f.Size &&
			g.FirstID == f.FirstID && g.Zones[0].Sectors == f.Zones[0].Sectors {
			return f
		}
	}
	return nil
}

// Encode writes a file, with tags if the disk is GCR.
func Encode(d *disk.Disk) ([]byte, []disk.Placement, error) {
	f := formatFor(d)
	if f == nil {
		return nil, nil, dump.Refuse("DiskCopy", "3.5-inch disks of 400K, 720K, 800K or 1440K", d)
	}
	out, placements := dump.Write(headerSize, d, dump.Layout(f))
	blocks := out[headerSize:]
	out[0] = byte(copy(out[1:1+maxName], name(d, blocks)))
	be.PutUint32(out[atDataSize:], uint32(len(blocks)))
	be.PutUint32(out[atDataChecksum:], checksum(blocks))
	out[atKind], out[atFormatByte] = byte(kindOf(len(blocks))), 0x22
	be.PutUint16(out[atSignature:], signature)
	if f.Encoding != disk.MacGCR {
		return out, placements, nil
	}
	tags := make([]byte, len(placements)*tagSize)
	for i, p := range placements {
		copy(tags[i*tagSize:][:tagSize], p.Sector.Tags)
	}
	out[atFormatByte] = byte(formatByte(f, dump.Volume(d, 0)))
	be.PutUint32(out[atTagSize:], uint32(len(tags)))
	be.PutUint32(out[atTagChecksum:], tagChecksum(tags))
	return append(out, tags...), placements, nil
}

// name returns the name that the source file had, or else that of the MFS or HFS volume.
func name(d *disk.Disk, blocks []byte) []byte {
	if name, err := charmap.Macintosh.NewEncoder().String(dump.Field(d, "Name")); err == nil && name != "" {
		return []byte(name)
	}
	const maxVolumeName = 27
	volume := blocks[2*blockSize:]
	if kind := string(volume[:2]); (kind == "BD" || kind == "\xD2\xD7") && volume[36] <= maxVolumeName {
		return volume[37:][:volume[36]]
	}
	return []byte("-not a Macintosh disk-")
}
