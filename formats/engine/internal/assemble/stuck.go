package assemble

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// The rules in this file find a dead or stuck head from the capture alone, where
// the disk does not say how large it is.

// doubtSecondSide marks a one-sided disk of no known format whose second side the
// drive could not have read. Whoever names a format has settled that.
func (b *builder) doubtSecondSide() {
	if b.format.Heads > 1 || b.declared.Heads > 0 || b.sorted.asked || disk.FormatNamed(b.format.Name) != nil {
		return
	}
	var fault string
	switch {
	case len(b.sorted.mirror) > 0:
		fault = "both heads gave the same side"
	case b.side.secondHeadIsDead():
		fault = "head 1 gave no signal at all"
	default:
		return
	}
	b.disk.SideInDoubt = true
	b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
		"%s, and the disk does not say how many sides it has; read it in a drive with two working heads, or, if it has one side, name the format %s",
		fault, b.format.Name))
}

// secondHeadIsDead reports whether head 1 was read and gave no pulses anywhere. A
// blank side gives noise, unless the drive is one that is silent on head 0's blank tracks too.
func (s *Side) secondHeadIsDead() bool {
	read := false
	for at, t := range s.Tracks {
		silent := !slices.ContainsFunc(t.Reads, func(r disk.Read) bool { return r.Flux == nil || !r.Flux.Silent() })
		if silent != (at.Head == 1) {
			return false
		}
		read = read || silent
	}
	return read
}

// findStuckTracks returns the tracks at which the head gave some other track over
// again, because it had stopped moving. A fat track repeats on only one or two.
func (b *builder) findStuckTracks() map[disk.Pos]bool {
	stuck := map[disk.Pos]bool{}
	for at, t := range b.side.Tracks {
		first := slices.IndexFunc(t.Sectors, (*track.Sector).Trusted)
		if first < 0 || !at.Whole() || !b.inFormat(at) || !t.HasFlux() {
			continue
		}
		original := b.side.Tracks[disk.TrackPos(t.Sectors[first].NamedCyl(at.Head), at.Head)]
		if original == nil || original == t {
			continue
		}
		var c disk.Comparison
		c.AddTrack(plain(t.Sectors), plain(original.Sectors))
		if c.Identity() == disk.SameDisk {
			stuck[at] = true
		}
	}
	if len(stuck) < fewestCutCyls*b.format.Heads {
		return nil
	}
	return stuck
}

// blameStuckHead puts the faults of the tracks that the head never reached down to that.
func (b *builder) blameStuckHead() {
	b.stuck = b.findStuckTracks()
	if b.stuck == nil {
		return
	}
	for _, s := range b.disk.Sectors {
		if s.Status.Faulty() && b.stuck[b.format.Position(s.Cyl, s.Head)] {
			s.Cause = disk.WrongTrack
		}
	}
	b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
		"the head stopped moving, and gave the same track in place of %d others; check that it can travel freely, and read the disk again", len(b.stuck)))
}
