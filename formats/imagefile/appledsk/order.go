package appledsk

import (
	"encoding/binary"

	"halftrack/formats/imagefile/internal/dump"
)

const (
	catalogTrack = 17
	// convincing is the score that chance does not reach.
	convincing = 3
)

func orderOf(ext string) Order {
	switch ext {
	case ".po":
		return ProDOS
	case ".d13":
		return Thirteen
	}
	return DOS
}

// detect finds the order in which more of the file system's links hold. The
// boot sector is no evidence: it lies first in every order.
func detect(data []byte, ext string) (order Order, sure bool) {
	if wholeTracks(len(data), Thirteen) || ext == ".d13" && !Sized(len(data)) {
		return Thirteen, true
	}
	dos, prodos, physical := view{data, DOS}.score(), view{data, ProDOS}.score(), view{data, Physical}.score()
	switch {
	case physical >= convincing && physical > max(dos, prodos):
		return Physical, true
	case dos > prodos:
		return DOS, true
	case prodos > dos:
		return ProDOS, true
	case ext == ".po":
		return ProDOS, false
	}
	return DOS, false
}

// Recognised reports whether the data fits a 5.25-inch disk and holds an Apple
// II file system in any 16-sector order.
func Recognised(data []byte) bool {
	return len(data) <= mostTracks*DOS.trackSize() && max(view{data, DOS}.score(), view{data, ProDOS}.score(), view{data, Physical}.score()) >= convincing
}

// catalogVolume returns the volume number that DOS noted when it formatted the
// disk, which is the only trace of what the sector headers held.
func catalogVolume(data []byte, order Order) (int, bool) {
	v := view{data, order}
	vtoc := v.at(catalogTrack, 0)
	valid := v.linked(vtoc[1:]) && vtoc[0x27] == 122 && vtoc[6] != 0 && vtoc[6] != 0xFF
	return int(vtoc[6]), valid
}

// A view is a file's bytes, supposed to be in an order.
type view struct {
	data  []byte
	order Order
}

func (v view) score() int { return v.dosScore() + v.prodosScore() + v.pascalScore() + v.cpmScore() }

// at returns the sector at a place in the file, or zeros.
func (v view) at(track, place int) []byte {
	offset := track*v.order.trackSize() + place*sectorSize
	if offset+sectorSize > len(v.data) {
		return make([]byte, sectorSize)
	}
	return v.data[offset : offset+sectorSize]
}

// physical returns the sector with a number in its header.
func (v view) physical(track, id int) []byte {
	place := 0
	for v.order.physical(place) != id {
		place++
	}
	return v.at(track, place)
}

// linked reports whether two bytes are a track and a sector that DOS could use.
func (v view) linked(link []byte) bool {
	return link[0] > 0 && int(link[0]) < len(v.data)/v.order.trackSize() && link[1] < 16
}

func (v view) follow(link []byte) []byte { return v.physical(int(link[0]), DOS.physical(int(link[1]))) }

// blockStart returns the first half of a ProDOS or Pascal block.
func (v view) blockStart(n int) []byte { return v.physical(n/8, ProDOS.physical(n%8*2)) }

// dosScore counts the sectors of the catalog chain and the files whose
// track and sector lists are where the catalog says.
func (v view) dosScore() int {
	score := 0
	seen := map[[2]byte]bool{}
	for link := v.at(catalogTrack, 0)[1:3]; v.linked(link) && !seen[[2]byte(link)]; {
		seen[[2]byte(link)] = true
		catalog := v.follow(link)
		if catalog[1] == link[0] && catalog[2]+1 == link[1] {
			score++
		}
		for entry := catalog[0x0B:]; len(entry) >= 35; entry = entry[35:] {
			if v.linked(entry) && entry[3] >= 0x80 {
				if list := v.follow(entry); dump.Zero(list[3:12]) && v.linked(list[12:]) {
					score++
				}
			}
		}
		link = catalog[1:3]
	}
	return score
}

// prodosScore rewards a volume header and each directory block that links back.
func (v view) prodosScore() int {
	const keyBlock, entryLength, entriesPerBlock = 2, 0x27, 0x0D
	le := binary.LittleEndian
	block := v.blockStart(keyBlock)
	if le.Uint16(block) != 0 || block[4]>>4 != 0xF || block[0x23] != entryLength || block[0x24] != entriesPerBlock {
		return 0
	}
	score := 8
	for at := keyBlock; score < 32; score++ {
		next := int(le.Uint16(block[2:]))
		if block = v.blockStart(next); next == 0 || int(le.Uint16(block)) != at {
			break
		}
		at = next
	}
	return score
}

// pascalScore rewards a volume entry that starts at block 0 and ends at 6.
func (v view) pascalScore() int {
	block := v.blockStart(2)
	if string(block[:6]) == "\x00\x00\x06\x00\x00\x00" && block[6] >= 1 && block[6] <= 7 {
		return 8
	}
	return 0
}

// cpmScore counts the files in a CP/M directory up to its first empty sector.
// Either order gives the same six sectors, but only one has the full ones first.
func (v view) cpmScore() int {
	const directoryTrack, unused = 3, 0xE5
	files := 0
	for n := range 6 {
		before := files
		for entry := v.physical(directoryTrack, n*3); len(entry) > 0; entry = entry[32:] {
			if entry[0] == unused {
				continue
			}
			if entry[0] > 31 || entry[15] > 0x80 || !cpmName(entry[1:12]) {
				return 0
			}
			files++
		}
		if files == before {
			break
		}
	}
	return files
}

func cpmName(name []byte) bool {
	for _, c := range name {
		if c&0x7F < ' ' {
			return false
		}
	}
	return true
}
