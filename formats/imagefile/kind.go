// Package imagefile opens and saves every kind of disk image. It finds a file's
// kind from its contents, unpacks archives, and says what an export loses.
package imagefile

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/archive"
)

// Level is how much of a disk a kind of file records.
type Level string

// The levels, from most to least.
const (
	FluxLevel   Level = "flux"
	BitLevel    Level = "bits"
	SectorLevel Level = "sectors"
)

// A match is how sure a kind is that some bytes are one of its files.
type match int

const (
	noMatch match = iota
	// byExtension accepts the bytes only under one of the kind's extensions, as
	// for a truncated file of a kind that has no signature.
	byExtension
	bySize      // the length is one of the kind's
	byContents  // the length fits and so does a structure inside, such as a directory
	bySignature // the file names its kind
)

// A kind is a row of the table of file kinds. Of the kinds that match a file,
// the surest wins, then one that has the file's extension, then the first.
type kind struct {
	title string
	level Level
	// exts are in lower case, with the dot. The first is the one to offer.
	exts []string

	// sniff and decode are nil for a row that only writes. decode is given the
	// file's extension, which may be anything.
	sniff  func(data []byte) match
	decode func(data []byte, ext string) (*disk.Image, error)
	// oneOfSet says that the file is one track of a set, and that its name says which.
	oneOfSet bool

	// holds and encode are nil for a row that only reads. holds reports whether
	// the kind suits a disk, whose Format may be nil. A kind of sector image must
	// also be accepted by encode. Rows may share an extension: the first that
	// holds the disk writes it.
	holds  func(d *disk.Disk) bool
	encode encoder
	// onRequest, if set, reports whether encode can write a disk that the kind is
	// not offered for, since it may be another machine's.
	onRequest func(d *disk.Disk) bool

	capacity capacity
	// extent is set for a kind of [BitLevel] that is written.
	extent func(d *disk.Disk) extent
	// impliedVolume, if set, gives the [disk.Address.Volume] that readers of the
	// file will assume for a disk.
	impliedVolume func(d *disk.Disk) (volume int, known bool)
}

// An encoder makes a file, and says where it holds each sector if it is a sector image.
type encoder func(d *disk.Disk) ([]byte, []disk.Placement, error)

// kinds lists every kind, in the order in which to offer them.
var kinds = sync.OnceValue(func() []*kind {
	var all []*kind
	for _, k := range append(sectorKinds(), trackKinds()...) {
		all = append(all, &k)
	}
	return all
})

func (k *kind) has(ext string) bool { return slices.Contains(k.exts, ext) }

// signed makes a sniff function of a test for a signature.
func signed(is func(data []byte) bool) func([]byte) match {
	return func(data []byte) match {
		if is(data) {
			return bySignature
		}
		return noMatch
	}
}

// unnamed makes a decode function of a reader that needs no extension.
func unnamed(decode func(data []byte) (*disk.Image, error)) func([]byte, string) (*disk.Image, error) {
	return func(data []byte, _ string) (*disk.Image, error) { return decode(data) }
}

func extOf(name string) string { return strings.ToLower(filepath.Ext(name)) }

// detect returns the kind of a file and how sure that is, or nil.
func detect(data []byte, ext string) (*kind, match) {
	// A signature of flux or bits spares the slower search for a directory.
	for _, k := range kinds() {
		if k.level != SectorLevel && k.has(ext) && k.sniff != nil && k.sniff(data) == bySignature {
			return k, bySignature
		}
	}
	var best *kind
	sureness := noMatch
	for _, k := range kinds() {
		if k.sniff == nil {
			continue
		}
		m := k.sniff(data)
		if m == noMatch || m == byExtension && !k.has(ext) {
			continue
		}
		if m > sureness || m == sureness && k.has(ext) && !best.has(ext) {
			best, sureness = k, m
		}
	}
	return best, sureness
}

// Extensions lists the extensions of the files that can be opened, in lower
// case and with the dot.
func Extensions() []string { return slices.Clone(extensions()) }

var extensions = sync.OnceValue(func() []string {
	exts := slices.Concat([]string{".adz"}, archive.Extensions(), archive.CompressedExtensions())
	for _, k := range kinds() {
		exts = append(exts, k.exts...)
	}
	slices.Sort(exts)
	return slices.Compact(exts)
})
