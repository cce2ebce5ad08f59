// Package volume is the model that every file system is read into, and the
// bounded, damage-aware means of filling it.
package volume

import (
	"bytes"
	"time"

	"halftrack/formats/disk"
)

// A Volume is the file system found on a disk. It is not changed once made.
type Volume struct {
	// System names the file system, such as "CBM DOS", and Name is the disk's
	// own name, if it has one.
	System, Name string
	// Files lists files and folders in directory order, each folder before its contents.
	Files []*File
	// Deleted lists the deleted files that are still whole, in directory order.
	Deleted []*File
	// Warnings say what is irregular about the file system.
	Warnings []string
	// Free counts the bytes not in use, or is -1 where the map of them cannot be trusted.
	Free    int
	Charset Charset

	uses   map[*disk.Sector]Use
	owners map[*disk.Sector]*File
}

// Use is what a sector is for. Where several apply, the greatest holds.
type Use int

// The uses.
const (
	Unknown   Use = iota // outside the file system, or the map cannot be trusted
	Free                 // holds nothing
	Allocated            // marked as used, although no file leads to it
	System               // boot code, the operating system or the map of free space
	Directory
	InFile
)

// String names the use.
func (u Use) String() string {
	return [...]string{
		"space of unknown use", "free space", "used space outside any file", "the system area", "the directory", "a file",
	}[u]
}

// Use returns what a sector is for, and the first file that holds it, if any.
func (v *Volume) Use(s *disk.Sector) (Use, *File) { return v.uses[s], v.owners[s] }

// Content is what the directory says that a file holds.
type Content int

// The contents.
const (
	Undeclared Content = iota
	Text
	CommodoreProgram // a load address, then BASIC or anything else
	Applesoft
	IntegerBASIC
	PascalText
)

// A File is a file or a folder.
type File struct {
	// Name holds only printable characters, which may include a slash. Path is
	// the names from the root, joined with slashes. RawName is as on the disk.
	Name, Path string
	RawName    []byte
	// Parent is nil in the root.
	Parent *File
	// Type is the file system's own word, such as "PRG", and may be empty.
	Type string
	// Detail is what else the directory says, such as "loads at $0801".
	Detail string
	// Extension is added to Name on other computers, to keep Type.
	Extension string
	// Size counts the bytes of Data, and ResourceSize those of Resource.
	Size, ResourceSize int
	// ExcessSize counts the bytes of Excess.
	ExcessSize int
	// LoadAddress is that of an Apple II binary file, or 0.
	LoadAddress int
	// Modified is zero where it was not recorded. Disks know no time zone, so
	// the clock's reading is given as UTC.
	Modified    time.Time
	Dir, Locked bool
	// Deleted marks an entry of [Volume.Deleted].
	Deleted bool
	// Damaged says that the contents cannot be relied on, and Problem why.
	Damaged bool
	Problem string
	// Unread says that the file is marked as damaged only because part of it was not read.
	Unread bool
	// Sectors are those that hold the file or say where it lies, in its order.
	Sectors []*disk.Sector
	Content Content
	Charset Charset

	data, resource, excess Fork
	// misplaced says that the way to the file is untrusted, so that it may be another.
	misplaced bool
}

// Data returns the file's contents, as far as they could be read.
func (f *File) Data() []byte { return f.data.Bytes() }

// Resource returns the resource fork of a Macintosh or Apple IIgs file.
func (f *File) Resource() []byte { return f.resource.Bytes() }

// Excess returns what follows Data in an Apple II file that has whole sectors
// beyond its stated length. Loaders often keep the real program there.
func (f *File) Excess() []byte { return f.excess.Bytes() }

// SetExcess gives the file the bytes beyond its stated length.
func (f *File) SetExcess(fork Fork) { f.excess, f.ExcessSize = fork, fork.Len() }

// AddDetail adds a remark to Detail.
func (f *File) AddDetail(remark string) {
	if f.Detail != "" {
		f.Detail += "; "
	}
	f.Detail += remark
}

// Damage marks the file as damaged. The first problem given is kept.
func (f *File) Damage(problem string) {
	if !f.Damaged {
		f.Damaged, f.Problem = true, problem
	}
}

// SetData gives the file its contents.
func (f *File) SetData(fork Fork) { f.data, f.Size = fork, fork.Len() }

// SetResource gives the file its resource fork.
func (f *File) SetResource(fork Fork) { f.resource, f.ResourceSize = fork, fork.Len() }

// A Fork is a run of bytes in pieces, which share the sectors' memory.
type Fork [][]byte

// Len counts the bytes.
func (k Fork) Len() int {
	n := 0
	for _, piece := range k {
		n += len(piece)
	}
	return n
}

// Bytes returns a copy of the bytes.
func (k Fork) Bytes() []byte { return bytes.Join(k, nil) }

// Slice returns as much of the given range as the fork has.
func (k Fork) Slice(from, to int) Fork {
	var part Fork
	for _, piece := range k {
		if low, high := max(from, 0), min(to, len(piece)); low < high {
			part = append(part, piece[low:high])
		}
		from, to = from-len(piece), to-len(piece)
	}
	return part
}

// Date returns a time from a directory's fields, or zero if they name none.
func Date(year, month, day, hour, minute, second int) time.Time {
	t := time.Date(year, time.Month(month), day, hour, minute, second, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != day || t.Hour() != hour || t.Minute() != minute {
		return time.Time{}
	}
	return t
}

// Century completes a year of two digits, as one from 1940 to 2039. Some
// programs went on counting past 99.
func Century(year int) int {
	if year < 40 {
		return 2000 + year
	}
	return 1900 + year
}
