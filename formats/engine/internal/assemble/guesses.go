package assemble

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
)

// A sector image that cannot mark a fault holds zeros or a guess where its maker
// could read nothing, and they look like any other sector. Beside a source that
// can show faults it therefore proves nothing, and only supplies guesses.

// A standing is how far a source's good sectors can be believed.
type standing int

const (
	recordsNothing standing = iota
	// fillsBadSectors is a plain image whose maker put a text in place of what it could not read.
	fillsBadSectors
	recordsFaults
)

func standingOf(im *disk.Image) standing {
	if im.Format == nil {
		return recordsFaults // it lists what a controller found on each track
	}
	best := recordsNothing
	for _, s := range im.Sectors {
		switch {
		case !s.Status.Faulty():
		case disk.BadSectorText(s.Data):
			best = fillsBadSectors
		default:
			return recordsFaults
		}
	}
	return best
}

// Unchecked reports whether an image is a sector image that keeps no record of faults.
func Unchecked(im *disk.Image) bool { return len(im.Sectors) > 0 && standingOf(im) < recordsFaults }

// weighSectorImages parts the sector images into those of the best standing on the side, and the rest.
func (s *Side) weighSectorImages() (witnesses, guesses []Source) {
	best := recordsNothing
	if len(s.Tracks) > 0 {
		best = recordsFaults
	}
	standings := make([]standing, len(s.SectorImages))
	for i, source := range s.SectorImages {
		standings[i] = standingOf(source.Image)
		best = max(best, standings[i])
	}
	for i, source := range s.SectorImages {
		if standings[i] == best {
			witnesses = append(witnesses, source)
		} else {
			guesses = append(guesses, source)
		}
	}
	return witnesses, guesses
}

// A guess is what a sector image holds for a sector of the disk.
type guess struct {
	sector *disk.Sector
	data   []byte
}

// addGuesses offers a sector image's contents to the sectors that are not trusted.
func (b *builder) addGuesses(source Source) {
	guesses := b.guessesOf(source)
	name := cmp.Or(source.Name, "a sector image")
	confirms := independent(guesses)
	differing, supplied := 0, 0
	for _, g := range guesses {
		s := g.sector
		same := bytes.Equal(s.Data, g.data)
		switch {
		case s.Status.Trusted() && !same:
			differing++
		case !s.Status.Faulty() || s.Cause == disk.Protection:
		case confirms && g.agreesWithARead():
			s.Data, s.Candidates, s.Doubt = g.data, nil, nil
			s.Status, s.Fault, s.Cause = disk.Recovered, disk.NoFault, ""
			s.Method = "a read that passes its checksum, and agrees with " + name
			s.Sources = append(slices.Clone(s.Sources), source.Index)
		case same || bytes.Count(g.data, []byte{0}) == len(g.data):
		case s.Status == disk.Doubtful:
			s.Candidates = append(slices.Clone(s.Candidates), disk.Candidate{Data: g.data, Origin: name})
		default:
			s.Candidates = append([]disk.Candidate{{Data: g.data, Origin: name}}, s.Candidates...)
			s.Data, s.Status, s.Doubt = g.data, disk.Doubtful, nil
			s.Method, s.Sources = "taken unchecked from "+name, []int{source.Index}
			supplied++
		}
	}
	if supplied > 0 {
		b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
			"%s keeps no record of faults, so the %d sectors that only it supplies are doubtful", name, supplied))
	}
	if differing > 0 {
		b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
			"%s differs from %d sectors that were read well; it keeps no record of faults, so the reads stand", name, differing))
	}
}

// guessesOf pairs a sector image's sectors with those of the disk.
func (b *builder) guessesOf(source Source) []guess {
	var guesses []guess
	for at, sectors := range storedSectors(source) {
		for _, stored := range sectors {
			s := b.disk.Sector(at.Cyl(), b.format.Position(at.Cyl(), at.Head).Head, stored.ID)
			if s == nil || !stored.Status.Trusted() || len(s.Data) != len(stored.Data) || codecs.Family(s.Encoding) != codecs.Family(stored.Encoding) {
				continue
			}
			if b.format.Inverted {
				invert(&stored.Sector)
			}
			guesses = append(guesses, guess{s, stored.Data})
		}
	}
	return guesses
}

// independent reports whether a sector image is plainly not made from these
// reads: it repeats none of their failures, and has contents where they found
// nothing. Only then does its agreement with them say anything.
func independent(guesses []guess) bool {
	knowsMore := false
	for _, g := range guesses {
		switch {
		case disk.Filler(g.data):
		case g.sector.Status == disk.Bad && g.sector.Cause != disk.Protection && bytes.Equal(g.sector.Data, g.data):
			return false
		case g.sector.Status == disk.Missing && g.sector.Cause != disk.NotCaptured:
			knowsMore = true
		}
	}
	return knowsMore
}

// agreesWithARead reports whether the guess is a reading of its sector that passes the checksum.
func (g guess) agreesWithARead() bool {
	return g.sector.Fault == disk.DataChecksum && g.sector.Cause != disk.Overwritten &&
		slices.ContainsFunc(g.sector.Candidates, func(c disk.Candidate) bool { return c.Valid && bytes.Equal(c.Data, g.data) })
}
