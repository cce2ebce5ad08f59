package imagefile

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
	"halftrack/formats/margin"
)

// sectorLosses names what a sector image with these placements loses of a disk.
func (k *kind) sectorLosses(d *disk.Disk, placements []disk.Placement) []string {
	stored := make(map[*disk.Sector]int, len(placements))
	for _, p := range placements {
		stored[p.Sector] = p.Size
	}
	var losses []string
	count := func(what string, lost func(s *disk.Sector) bool) {
		n := 0
		for _, s := range d.Sectors {
			if s.Status != disk.Missing && lost(s) {
				n++
			}
		}
		if n > 0 {
			losses = append(losses, fmt.Sprintf("%s (%d of %d sectors).", what, n, len(d.Sectors)))
		}
	}
	count("Sectors that have no place in this kind of file are left out", func(s *disk.Sector) bool {
		_, ok := stored[s]
		return !ok && s.Status != disk.Unwritten
	})
	count("Sectors larger than their place in the file are cut short", func(s *disk.Sector) bool {
		return stored[s] > 0 && !dump.Zero(s.Data[stored[s]:])
	})
	count("Unusual data marks are lost", func(s *disk.Sector) bool {
		return s.Mark != 0 && (!k.can(keepsHeaders) || s.Mark != fdc.DeletedMark)
	})
	if !k.can(keepsTags) {
		count("Tag and label bytes are lost", func(s *disk.Sector) bool { return !dump.Zero(s.Tags) })
	}
	if !k.can(keepsHeaders) && codecs.Traits(d.Format.Encoding).FreeLayout {
		count("Headers that name another track are lost", func(s *disk.Sector) bool { return s.Address != nil && s.Address.Cyl != s.Cyl })
		if len(d.Format.Exceptions) > 0 {
			losses = append(losses, "The tracks differ in the size or numbering of their sectors, which this kind of file does not record; an .imd file does.")
		}
	}
	return slices.Concat(losses, strayLosses(d, dump.Strays(d), placements), otherFormatLosses(d, stored), k.volumeLosses(d))
}

// strayLosses names the readable sectors that are part of no format, and not in the file.
func strayLosses(d *disk.Disk, strays []dump.Stray, placements []disk.Placement) []string {
	if len(strays) == 0 {
		return nil
	}
	placed := dump.SectorSet{}
	for _, p := range placements {
		if d.Sector(p.Sector.Cyl, p.Sector.Head, p.Sector.ID) != p.Sector {
			placed.Add(nil, p.Sector)
		}
	}
	var tracks []disk.Pos
	for _, s := range strays {
		switch {
		case !s.Status.Trusted() || placed.Has(s.Sector):
		case s.Track != nil:
			tracks = append(tracks, s.Track.Pos)
		default:
			tracks = append(tracks, disk.TrackPos(s.Cyl, s.Head))
		}
	}
	if len(tracks) == 0 {
		return nil
	}
	n := len(tracks)
	slices.SortFunc(tracks, disk.ComparePos)
	return []string{fmt.Sprintf("Readable sectors that are no part of the format are left out (%s, on %s). Keep the source.",
		sectorCount(n), margin.NameTracks(d.Format, slices.Compact(tracks)))}
}

// otherFormatLosses names the further and the earlier formats that the file lacks.
func otherFormatLosses(d *disk.Disk, stored map[*disk.Sector]int) []string {
	lacking := func(view *disk.Disk) (n int) {
		for _, s := range view.Sectors {
			if s.Status.Trusted() && stored[s] == 0 {
				n++
			}
		}
		return n
	}
	var losses []string
	for _, other := range d.Others {
		n := lacking(other)
		switch {
		case n == 0:
		case d.SameSide(other):
			losses = append(losses, fmt.Sprintf("The disk's other format, %s, is left out (%s). Export it by itself.", other.Format.Title, sectorCount(n)))
		default:
			losses = append(losses, fmt.Sprintf("The other side, a %s disk of its own, is left out (%s). Export it by itself.", other.Format.Title, sectorCount(n)))
		}
	}
	for _, old := range d.Leftovers {
		if n := lacking(old); n > 0 {
			losses = append(losses, fmt.Sprintf("What remains of an earlier format, %s, is left out (%s). It can be opened as a disk of its own.", old.Format.Title, sectorCount(n)))
		}
	}
	return losses
}

func sectorCount(n int) string {
	if n == 1 {
		return "1 sector"
	}
	return fmt.Sprintf("%d sectors", n)
}

// volumeLosses names the loss of what every header says of the disk as a whole.
// A reader of the file gives the headers the usual value.
func (k *kind) volumeLosses(d *disk.Disk) []string {
	if k.impliedVolume == nil || k.can(keepsVolume) {
		return nil
	}
	volume := dump.Volume(d, -1)
	implied, known := k.impliedVolume(d)
	switch {
	case volume < 0 || !known || volume == implied:
		return nil
	case codecs.Traits(d.Format.Encoding).DiskID:
		return []string{"The disk ID in the sector headers, which differs from the one in the directory, is lost."}
	}
	return []string{fmt.Sprintf("The volume number in the sector headers, %d, is lost.", volume)}
}
