package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/track"
)

// Unsettled lists the positions that recovery might get more from, given the
// disks that the side makes without it.
func (s *Side) Unsettled(disks []*disk.Disk) []disk.Pos {
	faulty := map[disk.Pos]bool{}
	for _, d := range disks {
		for _, sector := range d.Sectors {
			if sector.Status.Faulty() {
				faulty[d.Format.Position(sector.Cyl, sector.Head)] = true
			}
		}
	}
	format := disks[0].Format
	var positions []disk.Pos
	for at, t := range s.Tracks {
		// The other side of a one-sided disk has at most the ghost of a recording.
		ghost := format != nil && at.Head >= format.Heads && !slices.ContainsFunc(t.Sectors, (*track.Sector).Named)
		if ghost || t.Final || !t.HasFlux() || s.leaksFromSteady(at) {
			continue
		}
		// Between tracks there is mostly crosstalk, worth the work only to help a neighbour.
		needed := faulty[disk.TrackPos(at.Cyl(), at.Head)] || !at.Whole() && faulty[disk.TrackPos(at.Cyl()+1, at.Head)]
		// On a worn disk, tracks beyond the format may be formatted too.
		needed = needed || at.Whole() && (len(faulty) > 0 || format == nil)
		if needed && t.MayHideSectors() || t.NeedsRecovery && (needed || at.Whole()) {
			positions = append(positions, at)
		}
	}
	return positions
}

// leaksFromSteady reports whether a position has only the crosstalk or echo of
// tracks that read steadily themselves, and so can add nothing to them.
func (s *Side) leaksFromSteady(at disk.Pos) bool {
	if s.Relations[at] != disk.Crosstalk && s.Relations[at] != disk.Echo {
		return false
	}
	for step := -3; step <= 3; step++ {
		other := disk.Pos{Quarter: at.Quarter + step, Head: at.Head}
		if s.Relations[other] == disk.Own && s.Tracks[other].State != track.Steady {
			return false
		}
	}
	return true
}

// Suspect lists the positions whose lone passes need a closer look. A weak patch
// that loses two transitions can pass a short checksum, and may be the only one on
// its track. So a read that shows no damage proves little where many others do.
func (s *Side) Suspect() []disk.Pos {
	// One track in silentOneIn must have such a fault. With fewer, two in one sector
	// are under a tenth as common as at worst. Guarded by TestALonePassOnAWornDisk in engine.
	const silentOneIn = 5
	var suspect []disk.Pos
	whole, silent := 0, 0
	for at, t := range s.Tracks {
		if !at.Whole() || len(t.Sectors) == 0 {
			continue
		}
		whole++
		if t.FailsSilently {
			silent++
		} else if !t.Final && t.TrustsLonePass() {
			suspect = append(suspect, at)
		}
	}
	if silentOneIn*silent < whole {
		return nil
	}
	return suspect
}
