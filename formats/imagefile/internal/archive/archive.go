// Package archive lists and unpacks archives and compressed files, one member
// at a time and within limits. It knows nothing of disk images.
package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/bounded"
)

const (
	// MaxMembers is the most files that one archive may have.
	MaxMembers = 10000
	// An archive may unpack to maxRatio times its size, or to leastLimit if that
	// is more. Only small images, such as a blank disk's sectors, pack better.
	maxRatio   = 100
	leastLimit = 128 << 20
	// plausibleRatio is how far flux usually packs. A stated size is believed
	// only this far before any bytes have borne it out.
	plausibleRatio = 32
	// headSize is how many bytes it takes to tell the kind of an archive.
	headSize = 512
	// maxDictionary is the most memory that a compression may ask for to look
	// back in. The strongest presets of xz, zstd and 7-Zip ask for no more.
	maxDictionary = 256 << 20
	bufferSize    = 64 << 10
)

// ErrNotArchive is the error for a file that is no archive of a known kind.
var ErrNotArchive = errors.New("not an archive")

// Limit is how many bytes an archive of this size may unpack to in all.
func Limit(packed int64) int64 { return max(packed*maxRatio, leastLimit) }

// OverLimit is the error for an archive of this size that unpacks beyond its [Limit].
func OverLimit(packed int64) error {
	return fmt.Errorf("%w: it unpacks to more than %d MB, the limit for an archive of its size; unpack it first", disk.ErrUnsupported, Limit(packed)>>20)
}

var (
	errTooManyMembers = fmt.Errorf("%w: the archive has more than the limit of %d members; unpack it first", disk.ErrUnsupported, MaxMembers)
	errDictionary     = fmt.Errorf("%w: unpacking it would take over %d MB of memory; unpack it first", disk.ErrUnsupported, maxDictionary>>20)
	errPassword       = fmt.Errorf("%w: the archive is protected by a password; unpack it first", disk.ErrUnsupported)
)

// A Member is a file in an archive.
type Member struct {
	// Name has slashes between folders. It is never used as a path.
	Name    string
	Size    int64
	ModTime time.Time
}

// An Archive is an open archive. Only one goroutine may use it at a time.
type Archive struct {
	// Kind names it for people, as in "zip".
	Kind string
	// Members lists the files, without the folders, in the order that is fastest to read.
	Members []Member
	// Damage says why the list may be incomplete and any member wrong, or is nil.
	Damage error

	read func(member int) ([]byte, error)
}

// Read unpacks an entry of Members. After an error it returns what came before.
func (a *Archive) Read(member int) ([]byte, error) {
	if a.Members[member].Size > bounded.MaxBytes {
		return nil, bounded.ErrTooLarge
	}
	data, err := a.read(member)
	if err == nil {
		err = a.Damage
	}
	return data, err
}

// Open lists an archive. The error is [ErrNotArchive] for any other file, and
// matches [disk.ErrUnsupported] for one that is beyond a limit.
func Open(r io.ReaderAt, size int64) (*Archive, error) {
	head, _ := io.ReadAll(io.NewSectionReader(r, 0, headSize)) // What cannot be read is no archive.
	switch {
	case IsTar(head):
		return openTar(r, size, nil)
	case isZip(head):
		return openZip(r, size)
	case startsWith(head, sevenZipMark):
		return openSevenZip(r, size)
	}
	if c := compressionOf(head); c != nil && c.holdsTar(io.NewSectionReader(r, 0, size)) {
		return openTar(r, size, c)
	}
	return nil, ErrNotArchive
}

// Is reports whether data starts as an archive or a compressed file does.
func Is(data []byte) bool {
	return isZip(data) || startsWith(data, sevenZipMark) || IsTar(data) || compressionOf(data) != nil
}

// Extensions lists those of archives, which hold many files.
func Extensions() []string { return []string{".zip", ".7z", ".tar", ".tgz", ".tbz2", ".txz"} }

// readMember reads a member of which the archive states the size.
func readMember(r io.Reader, stated, packed int64) ([]byte, error) {
	data, err := bounded.ReadAll(r, min(stated, packed*plausibleRatio), stated)
	if errors.Is(err, bounded.ErrTooLarge) {
		err = errors.New("a member is longer than stated")
	}
	return data, err
}

func startsWith(data []byte, mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
