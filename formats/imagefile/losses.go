package imagefile

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/survey"
)

// allLosses names in sentences what a file of this kind loses of a disk that it
// holds. The findings are asked for only if they matter, since they take time.
func (k *kind) allLosses(d *disk.Disk, findings func() []survey.Finding) []string {
	var losses []string
	if hidden := k.hiddenFaults(d); hidden != "" {
		losses = append(losses, hidden)
	}
	if k.losses != nil {
		losses = append(losses, k.losses(d)...)
	}
	keepsTracks := isSolved(d) && (k.has(".woz") || k.has(".moof"))
	if k.level != FluxLevel && !keepsTracks {
		for _, f := range findings() {
			if !k.keeps(d, f) {
				losses = append(losses, fmt.Sprintf("%s This is lost; %s keeps it.", f.Text, f.Keep))
			}
		}
	}
	switch read := anyRead(d, func(*disk.Read) bool { return true }); {
	case k.level != FluxLevel && hasFlux(d) && !keepsTracks:
		losses = append(losses, "The flux is lost, with its repeated revolutions and any protection that lies in its timing. Keep the source as the master copy.")
	case k.level == SectorLevel && read:
		losses = append(losses, "The tracks' gaps, sync marks and alignment are lost.")
	case k.level != SectorLevel && !k.has(".nib") && anyRead(d, func(r *disk.Read) bool { return r.Bits != nil && r.Bits.Nibbled }):
		losses = append(losses, "The source is a nibble dump, which has lost its sync lengths and timing, so those in the export are not the disk's.")
	}
	if k.losesNotes(d) {
		losses = append(losses, "The source's descriptive metadata, such as its title or comments, is lost.")
	}
	return losses
}

// keeps reports whether a file of this kind keeps what was found.
func (k *kind) keeps(d *disk.Disk, f survey.Finding) bool {
	switch {
	case k.has(f.Keep):
		return true
	case k.level == SectorLevel && f.Kind == survey.ExtraTracks:
		// Sectors of the format that the file has no place for are a loss of their own.
		return !slices.ContainsFunc(f.Tracks, func(at disk.Pos) bool { return at.Cyl() >= d.Format.Cyls })
	case k.level == SectorLevel:
		return f.Kind == survey.DeliberateErrors && k.marksFaults
	case k.has(".nib"):
		return f.Kind == survey.ChangedMarks || f.Kind == survey.DeliberateErrors || f.Kind == survey.ExtraTracks
	case k.has(".hfe") && f.Kind == survey.HalfTracks:
		return false
	}
	return f.Keep != ".scp"
}

// hiddenFaults says which untrusted sectors would pass for good ones, if any.
func (k *kind) hiddenFaults(d *disk.Disk) string {
	counts := d.Count()
	switch n := counts[disk.Doubtful] + counts[disk.Bad] + counts[disk.Missing]; {
	case k.level == SectorLevel && !k.marksFaults && n > 0:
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
	source, applesauce := d.Sources[0], k.has(".woz") || k.has(".moof")
	return source.Get("title") != "" && !applesauce || source.Get(scp.Comments) != "" && !applesauce && k.level != FluxLevel
}

// reach returns the losses of a kind that has so many sides, and tracks so many
// quarters apart.
func reach(pitch, sides int) func(d *disk.Disk) []string {
	return func(d *disk.Disk) []string {
		var losses []string
		if d.Format != nil && d.Format.Heads > sides {
			losses = append(losses, "The second side is left out.")
		}
		if slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return t.Quarter%pitch != 0 && holdsOwnSectors(d, t) }) {
			losses = append(losses, "Sectors that lie between this kind of file's tracks are left out.")
		}
		return losses
	}
}

// beyond names the loss of a disk that has more cylinders than a kind of file.
func beyond(d *disk.Disk, cyls int) []string {
	if d.Format == nil || d.Format.Cyls <= cyls {
		return nil
	}
	return []string{fmt.Sprintf("Only the first %d of the disk's %d tracks fit.", cyls, d.Format.Cyls)}
}

func applesauceLosses(d *disk.Disk) []string {
	if formatOf(d).TPI == 135 {
		return beyond(d, 80)
	}
	return beyond(d, 40)
}

func nibbleLosses(d *disk.Disk) []string {
	losses := append(reach(4, 1)(d), beyond(d, 40)...)
	if anyRead(d, func(r *disk.Read) bool { return r.Bits == nil || !r.Bits.Nibbled }) {
		losses = append(losses, "Sync bits, track lengths and the alignment between tracks are lost.")
	}
	return losses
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
	if slices.ContainsFunc(d.Others, func(other *disk.Disk) bool { return !sharesReads(d, other) }) {
		losses = append(losses, "The other side of this flippy disk is left out. Export it by itself.")
	}
	return losses
}

// sharesReads reports whether two views are of one side of a disk.
func sharesReads(a, b *disk.Disk) bool {
	return !hasFlux(b) || anyRead(b, func(r *disk.Read) bool {
		return anyRead(a, func(o *disk.Read) bool { return o.Source == r.Source && o.Step == r.Step && o.Head == r.Head })
	})
}
