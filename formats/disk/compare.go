package disk

import (
	"bytes"
	"slices"
)

// A Comparison counts how two readings of a disk agree. It holds the one rule
// for whether they are of the same disk.
type Comparison struct {
	// Same and Different count the sectors that both readings trust. Same leaves
	// out those that hold only filler, which are alike on any two disks; Filler
	// counts them. A sector under another header is different, whatever it holds.
	Same, Different, Filler int
	// SameAddress and OtherAddress count the headers that both readings found,
	// whether or not the data after them could be read.
	SameAddress, OtherAddress int
}

// Identity is the answer to "is this the same disk?".
type Identity int

// The answers.
const (
	// UnknownDisk means that no sector could be compared.
	UnknownDisk Identity = iota
	// SameDisk means that every sector compared is alike.
	SameDisk
	// RewrittenDisk means that all but a sector or two are alike, as when a high
	// score was saved between the readings.
	RewrittenDisk
	// OtherDisk means that they cannot be of one disk.
	OtherDisk
)

// A disk counts as rewritten if at most maxRewritten sectors differ, and
// samePerRewritten sectors with contents are alike for each that does: a save
// changes a data sector and the allocation map. Guarded by TestIdentity.
const maxRewritten, samePerRewritten = 2, 8

// Identity gives the verdict.
func (c Comparison) Identity() Identity {
	switch {
	case c.Different > min(maxRewritten, c.Same/samePerRewritten), c.OtherAddress > c.SameAddress:
		return OtherDisk
	case c.Different > 0:
		return RewrittenDisk
	case c.Same+c.Filler > 0:
		return SameDisk
	}
	return UnknownDisk
}

// AddTrack compares the sectors that two readings have on one track.
func (c *Comparison) AddTrack(before, now []*Sector) {
	for _, old := range before {
		// Any match will do, since a protected track may repeat a sector number.
		var headers, sameHeaders, rivals, matches int
		for _, s := range now {
			if s.ID != old.ID || s.Encoding != old.Encoding {
				continue
			}
			// A file may have made up the header that it stores, so only like is compared with like.
			bothHaveHeaders := old.Placed == s.Placed && old.Address != nil && s.Address != nil
			otherHeader := bothHaveHeaders && *old.Address != *s.Address
			if bothHaveHeaders {
				headers++
				if !otherHeader {
					sameHeaders++
				}
			}
			if old.Status.Trusted() && s.Status.Trusted() {
				rivals++
				if !otherHeader && sameContents(old, s) {
					matches++
				}
			}
		}
		switch {
		case sameHeaders > 0:
			c.SameAddress++
		case headers > 0:
			c.OtherAddress++
		}
		switch {
		case matches > 0 && Filler(old.Data):
			c.Filler++
		case matches > 0:
			c.Same++
		case rivals > 0:
			c.Different++
		}
	}
}

// sameContents is [SameData], unless both sectors were read from tracks. Their
// symbols then show whether a complement is the format's, or was recorded so.
func sameContents(a, b *Sector) bool {
	recordedOtherwise := a.Symbols != nil && b.Symbols != nil && !bytes.Equal(a.Symbols, b.Symbols)
	return bytes.Equal(a.Data, b.Data) || !recordedOtherwise && SameData(a.Data, b.Data)
}

// Compare compares two decoded disks track by track.
func Compare(a, b *Disk) Comparison {
	byTrack := func(d *Disk) map[Pos][]*Sector {
		tracks := map[Pos][]*Sector{}
		for _, s := range d.Sectors {
			at := TrackPos(s.Cyl, s.Head)
			tracks[at] = append(tracks[at], s)
		}
		return tracks
	}
	var c Comparison
	others := byTrack(b)
	for at, sectors := range byTrack(a) {
		c.AddTrack(sectors, others[at])
	}
	return c
}

// SameData reports whether two sectors hold the same bytes, or one holds the
// complement of the other: a few tracks may not show that a format is inverted.
func SameData(a, b []byte) bool {
	return bytes.Equal(a, b) || slices.EqualFunc(a, b, func(x, y byte) bool { return x == ^y })
}

// Invert returns the complement of some bytes, as [Format.Inverted] means it.
func Invert(data []byte) []byte {
	inverse := make([]byte, len(data))
	for i, b := range data {
		inverse[i] = ^b
	}
	return inverse
}

// Filler reports whether a sector holds one byte over and over. Its first byte
// may differ, as some formatters have it.
func Filler(data []byte) bool { return len(data) < 3 || bytes.Equal(data[1:len(data)-1], data[2:]) }

// BadSectorText reports whether a sector holds the text that Greaseweazle, HxC or
// Disk-Utilities writes in place of one that it could not read.
func BadSectorText(data []byte) bool {
	const period = 16
	if len(data) < period {
		return false
	}
	switch string(data[:period]) {
	case "-=[BAD SECTOR]=-", "!! BAD SECTOR !!", "!!  MISSING   !!", "NDOSNDOSNDOSNDOS":
		return bytes.Equal(data[period:], data[:len(data)-period])
	}
	return false
}
