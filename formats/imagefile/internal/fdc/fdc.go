// Package fdc holds what IMD and CPC DSK files share. Both record a disk as a
// floppy controller sees it: a list of sectors for each physical track.
package fdc

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

// DeletedMark is the data mark of a deleted sector.
const DeletedMark = 0xF8

// maxBytes bounds the sector data of a file, in which two bytes can stand for
// a large sector. It is nearly three times the largest floppy.
const maxBytes = 8 << 20

// A Reader collects a file's tracks into an image.
type Reader struct {
	Image      *disk.Image
	bytes      int
	seen       map[[3]int]int
	duplicates int
}

// NewSector returns a good, zeroed sector, or an error if the file has asked for too many.
func (r *Reader) NewSector(cyl, head, id, size int, encoding disk.Encoding) (disk.Sector, error) {
	if r.bytes += max(size, 128); r.bytes > maxBytes {
		return disk.Sector{}, fmt.Errorf("%w: its sectors add up to over %d MB, which no floppy holds", disk.ErrMalformed, maxBytes>>20)
	}
	return disk.Sector{
		Cyl: cyl, Head: head, ID: id, Encoding: encoding, Data: make([]byte, size), Status: disk.Good,
		Address: &disk.Address{Cyl: cyl, Head: head},
	}, nil
}

// Add takes the sectors of one track in the order in which they pass the head.
func (r *Reader) Add(track []disk.Sector) {
	if r.seen == nil {
		r.seen = map[[3]int]int{}
	}
	for i, s := range track {
		s.Arc = disk.Arc{Start: float64(i) / float64(len(track)), End: (float64(i) + 0.9) / float64(len(track))}
		place := [3]int{s.Cyl, s.Head, s.ID}
		if first, ok := r.seen[place]; ok {
			r.duplicates++
			merge(&r.Image.Sectors[first], s)
			continue
		}
		r.seen[place] = len(r.Image.Sectors)
		r.Image.Sectors = append(r.Image.Sectors, s)
	}
}

// merge settles two sectors with one number. Where both read well and differ,
// a computer would get either, so neither is trusted.
func merge(kept *disk.Sector, twin disk.Sector) {
	switch {
	case !twin.Status.Trusted():
	case kept.Status == disk.Bad || kept.Status == disk.Missing:
		*kept = twin
	case !slices.Equal(kept.Data, twin.Data):
		if kept.Candidates == nil {
			kept.Candidates = []disk.Candidate{{Data: kept.Data, Valid: true, Origin: "the first sector with this number"}}
		}
		kept.Candidates = append(kept.Candidates, disk.Candidate{Data: twin.Data, Valid: true, Origin: "another sector with this number"})
		kept.Status, kept.Cause = disk.Doubtful, disk.Protection
	}
}

// Finish returns the image, or an error if it has no sectors.
func (r *Reader) Finish() (*disk.Image, error) {
	if r.duplicates > 0 {
		r.Image.Warn(fmt.Sprintf("Sectors that repeat a number on their track: %d. One of each is kept.", r.duplicates))
	}
	return dump.Finish(r.Image)
}

// A Track is one physical track to write.
type Track struct {
	Cyl, Head int
	Encoding  disk.Encoding
	// Sectors are in the order in which they pass the head.
	Sectors []*disk.Sector
	format  *disk.Format
}

// Tracks lists the FM and MFM tracks of a disk in order. A track on which its
// format found nothing is taken from a further format that did, as on disks
// with a single-density first track.
func Tracks(d *disk.Disk) []Track {
	found := func(s *disk.Sector) bool { return s.Status != disk.Missing }
	var tracks []Track
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		if !dump.Encoded(view, disk.FM, disk.MFM) {
			continue
		}
		for _, t := range split(view) {
			switch i, taken := slices.BinarySearchFunc(tracks, t, comparePlaces); {
			case !taken && (view == d || slices.ContainsFunc(t.Sectors, found)):
				tracks = slices.Insert(tracks, i, t)
			case taken && !slices.ContainsFunc(tracks[i].Sectors, found) && slices.ContainsFunc(t.Sectors, found):
				tracks[i] = t
			}
		}
	}
	if dump.Encoded(d, disk.FM, disk.MFM) {
		tracks = withStrays(tracks, d)
	}
	return tracks
}

// withStrays adds the sectors that are part of no format: those on tracks beyond
// it, and those that share their number with another.
func withStrays(tracks []Track, d *disk.Disk) []Track {
	for _, stray := range dump.Strays(d) {
		s, on := stray.Sector, stray.Track
		if s.Encoding != disk.FM && s.Encoding != disk.MFM || on != nil && (!on.Whole() || !on.Recorded()) {
			continue
		}
		place := Track{Cyl: s.Cyl, Head: s.Head, Encoding: s.Encoding, format: d.Format}
		i, taken := slices.BinarySearchFunc(tracks, place, comparePlaces)
		if !taken {
			tracks = slices.Insert(tracks, i, place)
		}
		if tracks[i].format.Inverted {
			s.Data = disk.Invert(s.Data) // Append turns it back.
		}
		tracks[i].Sectors = append(tracks[i].Sectors, s)
		sortByAngle(tracks[i].Sectors)
	}
	return tracks
}

func sortByAngle(sectors []*disk.Sector) {
	slices.SortStableFunc(sectors, func(a, b *disk.Sector) int { return cmp.Compare(a.Arc.Start, b.Arc.Start) })
}

func comparePlaces(a, b Track) int {
	return cmp.Or(cmp.Compare(a.Cyl, b.Cyl), cmp.Compare(a.Head, b.Head))
}

func split(d *disk.Disk) []Track {
	var tracks []Track
	for i, s := range d.Sectors {
		if i == 0 || s.Cyl != d.Sectors[i-1].Cyl || s.Head != d.Sectors[i-1].Head {
			head := s.Head
			if d.Format.SwappedSides {
				head ^= 1
			}
			tracks = append(tracks, Track{Cyl: s.Cyl, Head: head, Encoding: cmp.Or(s.Encoding, d.Format.Encoding), format: d.Format})
		}
		last := &tracks[len(tracks)-1]
		last.Sectors = append(last.Sectors, s)
	}
	for _, t := range tracks {
		sortByAngle(t.Sectors)
	}
	return tracks
}

// Rate is the controller setting that reads the track, in kbit/s of MFM: 250,
// 500 or 1000. FM carries half as much at each. A track of the other encoding
// than its format's is read at the same setting.
func (t Track) Rate() int {
	cell := t.format.Zone(t.Cyl).CellNS
	if t.format.Encoding == disk.FM {
		cell /= 2
	}
	switch {
	case cell < 750:
		return 1000
	case cell < 1400:
		return 500
	}
	return 250
}

// Append adds a sector's data to out as a controller reads it, which for an
// Atari disk is the complement of what the computer saw.
func (t Track) Append(out, data []byte) []byte {
	out = append(out, data...)
	if t.format.Inverted {
		for i := len(out) - len(data); i < len(out); i++ {
			out[i] ^= 0xFF
		}
	}
	return out
}

// Header returns the cylinder and head that a sector's header names.
func Header(s *disk.Sector) (cyl, head byte) {
	if s.Address == nil {
		return byte(s.Cyl), byte(s.Head)
	}
	return byte(s.Address.Cyl), byte(s.Address.Head)
}

// SizeCode returns the n for which a sector of 128<<n bytes holds size.
func SizeCode(size int) byte { return byte(bits.Len(uint(max(size, 128)-1)) - 7) }
