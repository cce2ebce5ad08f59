package fat

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"halftrack/formats/filesys/volume"
)

const (
	entrySize = 32
	deleted   = 0xE5
)

// The attributes.
const (
	readOnly = 0x01
	hidden   = 0x02
	system   = 0x04
	label    = 0x08
	isFolder = 0x10
	longPart = 0x0F
)

func (r *reader) readDirectory(folder *volume.File, blocks []int) {
	var long longName
	for i, n := range blocks {
		block, ok := r.DirectoryBlock(folder, n)
		if !ok {
			return
		}
		for entry := range slices.Chunk(block.Data, entrySize) {
			switch attributes := entry[11]; {
			case entry[0] == 0 && block.Trusted:
				for _, unused := range blocks[i+1:] {
					r.Mark(unused, 1, volume.Directory)
				}
				return
			case entry[0] == 0 || entry[0] == deleted || entry[0] == '.':
			case attributes == longPart:
				long.add(entry)
				continue
			case attributes&label != 0:
				if folder == nil && block.Trusted {
					r.Name = r.Charset.Name(bytes.TrimRight(entry[:11], " \x00"))
				}
			default:
				r.readEntry(folder, entry, long.of(entry), block.Trusted)
			}
			long = longName{}
		}
	}
}

func (r *reader) readEntry(folder *volume.File, entry []byte, long string, trusted bool) {
	f := r.Add(folder, shortName(entry), trusted)
	if long != "" {
		f.Rename(long)
	}
	if r.guessed {
		f.Damage("the disk's layout is in an untrusted sector")
	}
	attributes, clock, day := entry[11], volume.LE16(entry[22:]), volume.LE16(entry[24:])
	f.Locked = attributes&readOnly != 0
	f.Detail = [...]string{"", "hidden", "system", "hidden, system"}[attributes&(hidden|system)>>1]
	f.Modified = volume.Date(1980+day>>9, day>>5&15, day&31, clock>>11, clock>>5&63, clock&31*2)
	cluster, size := volume.LE16(entry[26:]), volume.LE32(entry[28:])
	w := r.Walk(f)
	switch {
	case attributes&isFolder == 0:
		f.SetData(w.Blocks(r.chain(f, w, cluster, size), size))
	case r.Enter(f):
		r.readDirectory(f, r.chain(f, w, cluster, math.MaxInt32))
	}
}

func shortName(entry []byte) []byte {
	// Windows NT keeps names that are all in lower case as two flags.
	part := func(field []byte, lowerFlag byte) []byte {
		field = slices.Clone(bytes.TrimRight(field, " \x00"))
		for i, c := range field {
			if entry[12]&lowerFlag != 0 && c >= 'A' && c <= 'Z' {
				field[i] += 'a' - 'A'
			}
		}
		return field
	}
	name := part(entry[:8], 0x08)
	if entry[0] == 0x05 {
		name[0] = deleted // the character, which would otherwise mean that
	}
	if ext := part(entry[8:11], 0x10); len(ext) > 0 {
		name = append(append(name, '.'), ext...)
	}
	return name
}

// A longName gathers the entries before a file's own, which hold its name last part first.
type longName struct {
	units    []uint16
	next     int // the number of the part that is due
	checksum byte
}

func (l *longName) add(entry []byte) {
	const last = 0x40
	number := int(entry[0] & 0x1F)
	if entry[0]&last != 0 {
		*l = longName{next: number, checksum: entry[13]}
	}
	if number == 0 || number != l.next || entry[13] != l.checksum {
		*l = longName{}
		return
	}
	var part []uint16
	for pair := range slices.Chunk(slices.Concat(entry[1:11], entry[14:26], entry[28:32]), 2) {
		part = append(part, uint16(volume.LE16(pair)))
	}
	l.units, l.next = append(part, l.units...), number-1
}

// of returns the name if it is whole and belongs to the entry: systems that do
// not know long names leave them behind when they rename a file.
func (l *longName) of(entry []byte) string {
	var sum byte
	for _, c := range entry[:11] {
		sum = bits.RotateLeft8(sum, -1) + c
	}
	if l.next != 0 || sum != l.checksum {
		return ""
	}
	name, _, _ := strings.Cut(string(utf16.Decode(l.units)), "\x00")
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return '?'
		}
		return r
	}, name)
}
