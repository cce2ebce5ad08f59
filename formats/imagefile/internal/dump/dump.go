// Package dump holds what the sector image formats share: moving sectors to
// and from a run of bytes, and knowing other programs' filler.
package dump

import (
	"bytes"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// A Place is the room for one sector in a file.
type Place struct{ Cyl, Head, ID, Size int }

// Layout lists a format's sectors by cylinder, head and number, as if every
// track had its usual shape.
func Layout(f *disk.Format) []Place {
	return Shaped(f, func(cyl, _ int) disk.Shape { return f.UsualShape(cyl) })
}

// Shaped is [Layout] with a shape for each track.
func Shaped(f *disk.Format, shapeOf func(cyl, head int) disk.Shape) []Place {
	layout := make([]Place, 0, Size(f)/max(f.Size, 1))
	for cyl := range f.Cyls {
		for head := range f.Heads {
			shape := shapeOf(cyl, head)
			for i := range shape.Sectors {
				layout = append(layout, Place{cyl, head, shape.FirstID + i, shape.Size})
			}
		}
	}
	return layout
}

// Read cuts data into the sectors of im, whose Format must be set. Sectors that
// data does not reach are left out, and bytes beyond the last are ignored, each
// with a warning.
func Read(im *disk.Image, layout []Place, data []byte) {
	im.Sectors = make([]disk.Sector, 0, min(len(layout), len(data)/im.Format.Size))
	for i, p := range layout {
		if len(data) < p.Size {
			im.Warn(fmt.Sprintf("The file is cut short: it lacks the last %d of %d sectors.", len(layout)-i, len(layout)))
			im.CutShort = true
			return
		}
		im.Sectors = append(im.Sectors, disk.Sector{
			Cyl: p.Cyl, Head: p.Head, ID: p.ID, Encoding: im.Format.Encoding, Data: data[:p.Size:p.Size], Status: disk.Good,
		})
		data = data[p.Size:]
	}
	if len(data) > 0 {
		im.Warn(fmt.Sprintf("Bytes after the last sector were ignored (%d).", len(data)))
	}
}

// Finish flags filler and puts the sectors in the order of [disk.Disk.Sectors].
// It fails if there are none.
func Finish(im *disk.Image) (*disk.Image, error) {
	if len(im.Sectors) == 0 {
		return nil, fmt.Errorf("%w: the %s file holds no whole sector", disk.ErrMalformed, im.Container)
	}
	filled := 0
	for i := range im.Sectors {
		// The text stays, so that it still marks the sector in an export that has no error flags.
		if s := &im.Sectors[i]; s.Status.Trusted() && disk.BadSectorText(s.Data) {
			Mark(s, disk.DataChecksum)
			filled++
		}
	}
	if filled > 0 {
		im.Warn(fmt.Sprintf("Sectors that hold another program's bad-sector filler instead of data: %d.", filled))
	}
	slices.SortStableFunc(im.Sectors, func(a, b disk.Sector) int { return disk.CompareSectors(&a, &b) })
	return im, nil
}

// Mark records that the file gives a sector as unreadable. Whatever bytes the
// file holds for it are kept as the best guess.
func Mark(s *disk.Sector, fault disk.Fault) {
	s.Status, s.Fault, s.Cause = disk.Bad, fault, disk.MarkedBad
	if (fault == disk.NoHeader || fault == disk.NoSync) && Zero(s.Data) {
		s.Status, s.Address = disk.Missing, nil
	}
}

// Zero reports whether every byte is 0.
func Zero(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

// Write returns the sectors of d that layout names, after so many zeros for a
// header. A place that d lacks is zeroed and reported as missing.
func Write(header int, d *disk.Disk, layout []Place) ([]byte, []disk.Placement) {
	size := header
	for _, p := range layout {
		size += p.Size
	}
	out, at := make([]byte, size), header
	placements := make([]disk.Placement, len(layout))
	for i, p := range layout {
		s := d.Sector(p.Cyl, p.Head, p.ID)
		if s == nil {
			s = &disk.Sector{
				Cyl: p.Cyl, Head: p.Head, ID: p.ID, Encoding: d.Format.Encoding, Data: make([]byte, p.Size),
				Status: disk.Missing, Fault: disk.NoSync, Cause: disk.Unformatted,
			}
		}
		placements[i] = disk.Placement{Sector: s, Offset: at, Size: copy(out[at:at+p.Size], s.Data)}
		at += p.Size
	}
	return out, placements
}

// Refuse is the error for a disk that a kind of file cannot hold.
func Refuse(kind, holds string, d *disk.Disk) error {
	if d.Format == nil {
		return fmt.Errorf("%w: no sectors were found to put in a %s file; export flux to keep the disk", disk.ErrUnsupported, kind)
	}
	return fmt.Errorf("%w: %s files hold %s, and this disk is %s", disk.ErrUnsupported, kind, holds, d.Format.Title)
}

// Encoded reports whether the disk has sectors in one of the encodings.
func Encoded(d *disk.Disk, encodings ...disk.Encoding) bool {
	return d.Format != nil && slices.Contains(encodings, d.Format.Encoding)
}

// Size is the number of data bytes on a disk of the format.
func Size(f *disk.Format) int {
	sectors := 0
	for cyl := range f.Cyls {
		sectors += f.Zone(cyl).Sectors
	}
	return sectors * f.Heads * f.Size
}

// Field returns the first source's metadata of that name that is not empty.
func Field(d *disk.Disk, name string) string {
	for _, source := range d.Sources {
		if value := source.Get(name); value != "" {
			return value
		}
	}
	return ""
}

// Volume returns the commonest [disk.Address.Volume] on the disk, or fallback
// where no header is known.
func Volume(d *disk.Disk, fallback int) int {
	counts := map[int]int{}
	best, most := fallback, 0
	for _, s := range d.Sectors {
		if s.Address == nil {
			continue
		}
		counts[s.Address.Volume]++
		if n := counts[s.Address.Volume]; n > most {
			best, most = s.Address.Volume, n
		}
	}
	return best
}

// SetVolume gives every sector the header that it would have on a disk with
// that [disk.Address.Volume].
func SetVolume(im *disk.Image, volume int) {
	for i := range im.Sectors {
		s := &im.Sectors[i]
		s.Address = &disk.Address{Cyl: s.Cyl, Head: s.Head, Volume: volume}
	}
}
