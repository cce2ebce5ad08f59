// Package filesys finds the files on a decoded disk, shows and extracts them,
// and says what the disk's faults mean for them. Each file system has a package
// below this one.
package filesys

import (
	"errors"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/amigados"
	"halftrack/formats/filesys/appledos"
	"halftrack/formats/filesys/ataridos"
	"halftrack/formats/filesys/cbmdos"
	"halftrack/formats/filesys/fat"
	"halftrack/formats/filesys/mac"
	"halftrack/formats/filesys/pascal"
	"halftrack/formats/filesys/prodos"
	"halftrack/formats/filesys/volume"
)

// ErrNone says that a disk has no file system that can be read.
var ErrNone = errors.New("no known file system")

type (
	// A Volume is the file system found on a disk.
	Volume = volume.Volume
	// A File is a file or folder of a Volume.
	File = volume.File
	// A Charset is a computer's character set; its Rune method serves hex views.
	Charset = volume.Charset
)

// Read returns the file system of a disk, or ErrNone. Damage is not an error:
// it shows in the volume's warnings and in the files that it touches.
func Read(d *disk.Disk) (*Volume, error) {
	if d.Format == nil {
		return nil, ErrNone
	}
	// Those with the surest signs come first.
	for _, read := range []func(*disk.Disk) *Volume{
		prodos.Read, mac.Read, amigados.Read, fat.Read, cbmdos.Read, pascal.Read, appledos.Read, ataridos.Read,
	} {
		if v := read(d); v != nil {
			warnOfHybrid(d, v)
			return v, nil
		}
	}
	return nil, ErrNone
}

// warnOfHybrid notes the DOS half of an Apple II disk that was made to start under two systems.
func warnOfHybrid(d *disk.Disk, v *Volume) {
	if v.System != "ProDOS" && v.System != "Apple Pascal" {
		return
	}
	if dos := appledos.Read(d); dos != nil && slices.ContainsFunc(dos.Files, func(f *File) bool { return !f.Damaged }) {
		v.Warnings = append(v.Warnings, "The disk also has an "+dos.System+" catalog, whose files are not listed.")
	}
}

// CharsetOf returns the character set of the computer that a disk is for,
// whether or not it has a file system.
func CharsetOf(d *disk.Disk) Charset {
	if d.Format == nil {
		return volume.ASCII
	}
	return map[string]Charset{
		"Commodore": volume.PETSCII, "Apple II": volume.Apple, "Macintosh": volume.MacRoman, "Amiga": volume.Latin1,
		"PC": volume.CP437, "Atari ST": volume.AtariST, "Atari 8-bit": volume.ATASCII,
	}[d.Format.System]
}
