package demo

import (
	"encoding/binary"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/basic"
)

// The types of DOS 3.3 files, and the flag for a locked one.
const (
	appleText    = 0x00
	appleProgram = 0x02
	appleBinary  = 0x04
	appleLocked  = 0x80
)

const catalogTrack = 17

// An apple is a DOS 3.3 data disk being filled. It has no copy of DOS.
type apple struct {
	image       *disk.Image
	vtoc        []byte
	files, used int
	// tracks is how many the files may use, counted from the rim.
	tracks int
}

func newApple(name string, tracks int) *apple {
	d := &apple{image: blank(name, "apple2-16"), tracks: tracks}
	d.vtoc = d.sector(catalogTrack, 0)
	copy(d.vtoc, []byte{4, catalogTrack, 15, 3, 0, 0, 254})
	d.vtoc[0x27] = 122
	copy(d.vtoc[0x30:], []byte{catalogTrack + 1, 1, 0, 0, 35, 16, 0, 1})
	for track := 1; track < tracks; track++ {
		if track != catalogTrack {
			copy(d.vtoc[0x38+4*track:], []byte{0xFF, 0xFF})
		}
	}
	for sector := 15; sector > 1; sector-- {
		copy(d.sector(catalogTrack, sector)[1:], []byte{catalogTrack, byte(sector - 1)})
	}
	copy(d.sector(0, 0), append([]byte{
		0x01,             // one sector to load, at $0800
		0xBD, 0x88, 0xC0, // LDA MOTOROFF,X
		0x20, 0x58, 0xFC, // JSR HOME
		0xA0, 0x00, // LDY #0
		0xB9, 0x17, 0x08, // LDA MESSAGE,Y
		0xF0, 0x06, // BEQ DONE
		0x20, 0xED, 0xFD, // JSR COUT
		0xC8,       // INY
		0xD0, 0xF5, // BNE to the LDA
		0x4C, 0x00, 0xE0, // DONE JMP BASIC
	}, highBits("This is a data disk.\nStart DOS 3.3, then RUN HELLO.\n")...))
	return d
}

// sector returns a sector by the number that DOS gives it.
func (d *apple) sector(track, sector int) []byte {
	if sector%15 != 0 {
		sector = 13 * sector % 15
	}
	return d.image.Sectors[16*track+sector].Data
}

// take allocates the next sector, inwards from the catalog and then outwards,
// and puts its place in link.
func (d *apple) take(link []byte) []byte {
	track, sector := catalogTrack+1+d.used/16, 15-d.used%16
	if track >= d.tracks {
		track = catalogTrack + d.tracks - 1 - track
	}
	d.used++
	d.vtoc[0x38+4*track+1-sector/8] &^= 1 << (sector % 8)
	link[0], link[1] = byte(track), byte(sector)
	return d.sector(track, sector)
}

// add saves a file small enough for one track/sector list.
func (d *apple) add(name string, kind byte, data []byte) {
	entry := d.sector(catalogTrack, 15-d.files/7)[11+35*(d.files%7):]
	d.files++
	list := d.take(entry)[12:]
	entry[2], entry[33] = kind, 1
	copy(entry[3:], highBits(fmt.Sprintf("%-30s", name)))
	for piece := range slices.Chunk(data, 256) {
		copy(d.take(list), piece)
		list = list[2:]
		entry[33]++
	}
}

func (d *apple) program(name, file string) {
	d.add(name, appleProgram|appleLocked, counted(nil, basic.Applesoft.Tokenize(source(file))))
}

func (d *apple) binary(name string, address uint16, data []byte) {
	d.add(name, appleBinary, counted(binary.LittleEndian.AppendUint16(nil, address), data))
}

func (d *apple) text(name, text string) { d.add(name, appleText, highBits(text)) }

func counted(head, data []byte) []byte {
	return append(binary.LittleEndian.AppendUint16(head, uint16(len(data))), data...)
}

func highBits(text string) []byte {
	data := typed(text)
	for i := range data {
		data[i] |= 0x80
	}
	return data
}
