// Package encoding describes ways of recording sectors as data, so that the
// decoding engine and the track builder are written once for all of them.
package encoding

import (
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
)

// A Codec reads and writes one encoding.
type Codec struct {
	Encoding disk.Encoding
	// Parameters are those of this variant of the encoding; see [Hooks.Variant].
	Parameters disk.Parameters
	Traits
	Hooks
	// Marks finds the starts of fields, in order.
	Marks func(*Cells) []Mark
	// Header is the field after a header mark, and Parse gives its meaning.
	Header *Field
	Parse  func(symbols []byte) Header
	// Data returns the field after a data mark.
	Data func(size int, tag byte) *Field
	// Size is the usual size of a sector.
	Size int
	// MaxGap is the most cells from a header's end to the start of its data field.
	MaxGap int
	// Blank, if set, reports whether the cells after a header are those of a
	// sector that was formatted and never written.
	Blank func(cells *Cells, at int) bool

	// Address returns the header that a place on a disk usually has.
	Address func(f *disk.Format, cyl, head int) disk.Address
	// Write appends a sector to a track, with its fault if it has one. Tight
	// asks for the shortest preambles that a drive can still read.
	Write func(b *disk.Bits, s *disk.Sector, at disk.Address, tight bool)
	// Gap appends one unit of gap, which is GapCells long.
	Gap      func(b *disk.Bits)
	GapCells int
	// Gapless says that each sector starts where the last one ends.
	Gapless bool
}

// Scheme returns the encoding and parameters that the codec reads.
func (c *Codec) Scheme() disk.Scheme {
	return disk.Scheme{Encoding: c.Encoding, Parameters: c.Parameters}
}

// HeaderCells is the length of a header field.
func (c *Codec) HeaderCells() int { return c.Header.Symbols * c.Header.Code.Width }

// NamedCyl returns the cylinder, counted from 0, that a header names if it is
// read by the given head.
func (c *Codec) NamedCyl(h *Header, head int) int {
	if head == 1 && c.SecondSideFrom > 0 && h.Cyl0 >= c.SecondSideFrom {
		return h.Cyl0 - c.SecondSideFrom
	}
	return h.Cyl0
}

// A Field is a run of symbols under one checksum.
type Field struct {
	Code    *Code
	Symbols int
	// Padding counts the last symbols that the checksum does not cover.
	Padding int
	// CheckBits is the strength of the checksum.
	CheckBits int
	// Syndrome is 0 for symbols whose checksum passes. Unless Nonlinear is set,
	// a change to the symbols changes it by a fixed exclusive or.
	Syndrome  func(symbols []byte) uint32
	Nonlinear bool
	// Cyclic says that the checksum is a CRC, which, unlike a sum, also notices
	// the same error made twice.
	Cyclic bool
	// Payload unpacks a data field into memory of its own.
	Payload func(symbols []byte) (data, tags []byte)
	// Tail is the symbols that usually follow the field.
	Tail []byte
}

// MarkKind is what a mark announces.
type MarkKind byte

// The kinds of mark. An OddMark is a sync followed by no known code: a damaged
// or altered header or data mark.
const (
	HeaderMark MarkKind = iota
	DataMark
	OddMark
)

// A Mark is the start of a field.
type Mark struct {
	Kind MarkKind
	// Sync is the first cell of the preamble, and Field that of the field.
	Sync, Field int
	// Tag is the variant of the mark, where an encoding has several.
	Tag byte
}

// A Header is the contents of a sector header.
type Header struct {
	disk.Address
	ID, Size int
	// Cyl0 and Side are the place that the header names, counted from 0.
	Cyl0, Side int
	// Label is further data that belongs to the sector.
	Label [16]byte
	// Irregular says that padding which the drive checks is not the usual.
	Irregular bool
}

// Spoiled reports whether a sector must be written with a wrong data checksum,
// so that it cannot be read back as good.
func Spoiled(s *disk.Sector) bool {
	elsewhere := []disk.Fault{disk.NoHeader, disk.NoSync, disk.NoData, disk.HeaderChecksum, disk.WrongDiskID}
	return s.Status.Faulty() && !slices.Contains(elsewhere, s.Fault)
}

// Absent reports whether a sector must be left off the track.
func Absent(s *disk.Sector) bool {
	return s.Status == disk.Missing || s.Status == disk.Unwritten ||
		s.Fault == disk.NoHeader || s.Fault == disk.NoSync || s.Fault == disk.WrongDiskID
}

// XOR returns the exclusive or of some bytes.
func XOR(data []byte) byte {
	var words uint64
	for ; len(data) >= 8; data = data[8:] {
		words ^= binary.LittleEndian.Uint64(data)
	}
	words ^= words >> 32
	words ^= words >> 16
	sum := byte(words ^ words>>8)
	for _, b := range data {
		sum ^= b
	}
	return sum
}

// Spoil returns a value that makes a checksum wrong if wrong is set, and else 0.
func Spoil(wrong bool) byte {
	if wrong {
		return 0x1F
	}
	return 0
}
