package imagefile

import "halftrack/formats/disk"

// A capacity is a set of things that a kind of file can keep, beside what its
// [Level] implies. An export's losses follow from it.
type capacity uint

const (
	// keepsFaults: it can tell an unreadable sector from a good one.
	keepsFaults capacity = 1 << iota
	// keepsHeaders: each sector's number and size, the track that its header
	// names, and deleted-data marks.
	keepsHeaders
	// keepsTags: the tag or label bytes beside a sector's data.
	keepsTags
	// keepsVolume: the volume number in the sector headers.
	keepsVolume
	// keepsCells: every cell of a track, and so its length and its syncs. A file
	// of bits without this holds only the bytes that a drive would deliver.
	keepsCells
	// keepsSolved: the tracks of a WOZ or MOOF file as they are, even those of flux.
	keepsSolved
	// keepsTitle and keepsComments: text that a person gave the source.
	keepsTitle
	keepsComments
)

func (k *kind) can(c capacity) bool { return k.capacity&c == c }

// An extent is the part of a disk that a kind of file of bits has room for.
type extent struct {
	// pitch is the quarters of a track between two of the file's positions.
	pitch       int
	sides, cyls int
}

// always makes the extent function of a kind that has the same room for any disk.
func always(e extent) func(*disk.Disk) extent { return func(*disk.Disk) extent { return e } }
