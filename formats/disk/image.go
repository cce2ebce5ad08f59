package disk

import (
	"errors"
	"fmt"
)

// Errors that readers and writers of image files wrap, with the cause.
var (
	// ErrMalformed marks a file that breaks its format too badly to be read.
	ErrMalformed = errors.New("damaged file")
	// ErrUnsupported marks a valid file, or a conversion, that cannot be handled.
	ErrUnsupported = errors.New("not supported")
)

// An Image is the contents of one file or one capture, before decoding. It
// holds either Tracks or Sectors.
type Image struct {
	// Name is what the user calls it, usually the file's name.
	Name string
	// Path is the file or folder that it was read from, if any.
	Path string
	// Container names the kind of file, such as "SCP" or "WOZ2".
	Container string
	// Meta is the file's header and metadata in the order to show them.
	Meta []Field
	// Warnings say what was irregular about the file.
	Warnings []string
	// CutShort says that the file has lost its end, so that it lacks tracks or sectors.
	CutShort bool

	// File holds the file's bytes, if a copy to its own kind must keep more of
	// them than the image can express. It is nil otherwise.
	File []byte

	// Tracks are the reads. A position may occur many times, once per read.
	Tracks []RawTrack
	// StepsPerTrack is how many steps make one track: 1, 2 or 4, or 0 where the
	// file does not say and sector addresses must decide.
	StepsPerTrack int
	// Slotted says that Step and Head stand for entry 2*Step+Head of a table
	// that writers fill in different ways, so that Head may not be a side.
	Slotted bool

	// Sectors are the contents of a sector image. Those left out are missing.
	Sectors []Sector
	// Format is the geometry of Sectors, or nil to have it found from them.
	// Beside Tracks it is a hint, used when nothing decodes.
	Format *Format
	// Recut is set for a file that does not record its geometry. It returns the
	// file's contents in a format, or as they were first read if that is nil or does not fit.
	Recut func(*Format) *Image
}

// A RawTrack is one read at one head position. It has Flux or Bits.
type RawTrack struct {
	Step, Head int
	Flux       *Flux
	Bits       *Bits
	// Echo says that the file maps a neighbouring position's track here too.
	Echo bool
}

// A Field is one named item of metadata.
type Field struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Warn adds a warning.
func (im *Image) Warn(warning string) { im.Warnings = append(im.Warnings, warning) }

// Set adds a field of metadata, or replaces the one of that name.
func (im *Image) Set(name, value string) {
	for i := range im.Meta {
		if im.Meta[i].Name == name {
			im.Meta[i].Value = value
			return
		}
	}
	im.Meta = append(im.Meta, Field{name, value})
}

// Get returns the named field of metadata, or "".
func (im *Image) Get(name string) string {
	for _, field := range im.Meta {
		if field.Name == name {
			return field.Value
		}
	}
	return ""
}

// A Placement says where a sector image holds a sector.
type Placement struct {
	Sector       *Sector
	Offset, Size int
}

// Pos is a place of the head: the distance from the outermost track in
// quarters of the disk's own track pitch, and the side.
type Pos struct{ Quarter, Head int }

// TrackPos is the position of a whole track.
func TrackPos(cyl, head int) Pos { return Pos{4 * cyl, head} }

// Cyl is the whole track at or just outside p, counted from 0.
func (p Pos) Cyl() int { return p.Quarter >> 2 }

// Whole reports whether p is on a track and not between two.
func (p Pos) Whole() bool { return p.Quarter&3 == 0 }

// Label names the position as users of the format do, such as "18" or
// "17.5 side 1". The format may be nil.
func (p Pos) Label(f *Format) string {
	number := float64(p.Quarter) / 4
	if f != nil {
		number += float64(f.FirstTrack)
	}
	if p.Head > 0 || f != nil && f.Heads > 1 {
		return fmt.Sprintf("%g side %d", number, p.Head)
	}
	return fmt.Sprintf("%g", number)
}
