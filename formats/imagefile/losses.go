package imagefile

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/survey"
)

// losses names in sentences what the target's file loses of its disk. The
// findings are asked for only if they matter, since they take time.
func (t Target) losses(findings func() []survey.Finding) []string {
	k, d := t.kind, t.Disk
	var losses []string
	if hidden := k.hiddenFaults(d); hidden != "" {
		losses = append(losses, hidden)
	}
	switch k.level {
	case SectorLevel:
		losses = append(losses, k.sectorLosses(d, t.placements)...)
	case BitLevel:
		losses = append(losses, k.bitLosses(d)...)
	case FluxLevel:
		losses = append(losses, fluxLosses(d)...)
	}
	if k.level != SectorLevel {
		// Tracks are kept as they were read, but made anew only from a format's own sectors.
		stored := slices.DeleteFunc(dump.Strays(d), func(s dump.Stray) bool { return s.Track != nil })
		losses = append(losses, strayLosses(d, stored, nil)...)
	}
	keepsAll := k.level == FluxLevel || k.can(keepsSolved) && isSolved(d)
	if !keepsAll {
		for _, f := range findings() {
			if !k.keeps(d, f) {
				losses = append(losses, fmt.Sprintf("%s This is lost; %s keeps it.", f.Text, f.Keep))
			}
		}
	}
	switch {
	case !keepsAll && hasFlux(d):
		losses = append(losses, "The flux is lost, with its repeated revolutions and any protection that lies in its timing. Keep the source as the master copy.")
	case k.level == SectorLevel && anyRead(d, func(*disk.Read) bool { return true }):
		losses = append(losses, "The tracks' gaps, sync marks and alignment are lost.")
	case k.can(keepsCells) && anyRead(d, isNibbled):
		losses = append(losses, "The source is a nibble dump, which has lost its sync lengths and timing, so those in the export are not the disk's.")
	}
	if k.losesNotes(d) {
		losses = append(losses, "The source's descriptive metadata, such as its title or comments, is lost.")
	}
	return losses
}

func isNibbled(r *disk.Read) bool { return r.Bits != nil && r.Bits.Nibbled }

// keeps reports whether a file of this kind keeps what was found.
func (k *kind) keeps(d *disk.Disk, f survey.Finding) bool {
	if k.level == SectorLevel {
		switch f.Kind {
		case survey.ExtraTracks:
			return !slices.ContainsFunc(f.Tracks, func(at disk.Pos) bool { return at.Cyl() >= d.Format.Cyls })
		case survey.DeliberateErrors:
			return k.can(keepsFaults)
		}
		return false
	}
	switch {
	case f.Kind == survey.HalfTracks && k.extent(d).pitch > 2:
		return false
	case !k.can(keepsCells):
		return f.Kind == survey.ChangedMarks || f.Kind == survey.DeliberateErrors || f.Kind == survey.ExtraTracks
	}
	return !needsFlux(f)
}

// needsFlux reports whether the kind of file that a finding advises is one of flux.
func needsFlux(f survey.Finding) bool {
	return slices.ContainsFunc(kinds(), func(k *kind) bool { return k.level == FluxLevel && k.has(f.Keep) })
}

// hiddenFaults says which untrusted sectors would pass for good ones, if any.
func (k *kind) hiddenFaults(d *disk.Disk) string {
	counts := d.Count()
	switch n := counts[disk.Doubtful] + counts[disk.Bad] + counts[disk.Missing]; {
	case k.level == SectorLevel && !k.can(keepsFaults) && n > 0:
		return fmt.Sprintf("This kind of file cannot mark a sector as unreadable, so what is untrusted (%d of %d sectors) will look good: each holds its best guess, or zeros.", n, len(d.Sectors))
	case k.level == BitLevel && counts[disk.Doubtful] > 0:
		return fmt.Sprintf("This kind of file cannot mark a sector as doubtful, so what is in doubt (%d of %d sectors) is stored with its best guess and a read error.", counts[disk.Doubtful], len(d.Sectors))
	}
	return ""
}

// losesNotes reports whether text that a person gave the source has no place in the file.
func (k *kind) losesNotes(d *disk.Disk) bool {
	if len(d.Sources) == 0 {
		return false
	}
	source := d.Sources[0]
	return source.Get("title") != "" && !k.can(keepsTitle) || source.Get(scp.Comments) != "" && !k.can(keepsComments)
}

// bitLosses names what a file of bits has no room for.
func (k *kind) bitLosses(d *disk.Disk) []string {
	room := k.extent(d)
	sectorsWhere := func(outside func(t *disk.Track) bool) bool {
		return slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return outside(t) && holdsOwnSectors(d, t) })
	}
	var losses []string
	switch {
	case d.Format != nil && d.Format.Heads > room.sides, sectorsWhere(func(t *disk.Track) bool { return t.Head >= room.sides }):
		losses = append(losses, "The second side is left out.")
	case hasOtherSide(d):
		losses = append(losses, otherSideLoss)
	}
	if sectorsWhere(func(t *disk.Track) bool { return t.Quarter%room.pitch != 0 }) {
		losses = append(losses, "Sectors that lie between this kind of file's tracks are left out.")
	}
	switch {
	case d.Format != nil && d.Format.Cyls > room.cyls:
		losses = append(losses, fmt.Sprintf("Only the first %d of the disk's %d tracks fit.", room.cyls, d.Format.Cyls))
	case sectorsWhere(func(t *disk.Track) bool { return t.Cyl() >= room.cyls }):
		losses = append(losses, fmt.Sprintf("Sectors beyond the first %d tracks are left out.", room.cyls))
	}
	if !k.can(keepsCells) && anyRead(d, func(r *disk.Read) bool { return !isNibbled(r) }) {
		losses = append(losses, "Sync bits, track lengths and the alignment between tracks are lost.")
	}
	return losses
}

const otherSideLoss = "The other side of this flippy disk is left out. Export it by itself."

// hasOtherSide reports whether one of a disk's further formats is its back.
func hasOtherSide(d *disk.Disk) bool {
	return slices.ContainsFunc(d.Others, func(other *disk.Disk) bool { return !d.SameSide(other) })
}

func fluxLosses(d *disk.Disk) []string {
	var losses []string
	keep := scpKeeps(d)
	for _, loss := range []struct {
		applies func(t *disk.Track) bool
		text    string
	}{
		{func(t *disk.Track) bool { return len(t.Reads) > 1 && keep(t) },
			"An SCP file holds one read of each track, so only the best is kept. Sectors that needed the others may not decode from it."},
		{func(t *disk.Track) bool { return !keep(t) }, "Reads that lie between the file's tracks are left out."},
		{func(t *disk.Track) bool {
			f := bestFlux(t)
			return f != nil && len(f.Index) > 1 && f.Index[0] > 0
		}, "The part of a revolution before each track's first index pulse is left out."},
	} {
		if slices.ContainsFunc(d.Tracks, loss.applies) {
			losses = append(losses, loss.text)
		}
	}
	if hasOtherSide(d) {
		losses = append(losses, otherSideLoss)
	}
	return losses
}
