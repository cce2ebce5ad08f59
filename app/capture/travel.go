package capture

import (
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// shortDriveCyls is the most cylinders that a 40-track drive may have.
const shortDriveCyls = 42

// usualLastCyl is the last cylinder that every drive of a type is built to read.
func usualLastCyl(t DriveType) int {
	switch t {
	case Drive80, Drive35:
		return 79
	case Drive8Inch:
		return 76
	}
	return 39
}

// spareLastCyl is the last cylinder to which a recording is followed. Several
// 40-track drives, the TEAC FD-55BV among them, have their stop at cylinder 40.
func spareLastCyl(t DriveType) int {
	switch t {
	case Drive80, Drive35:
		return MaxTracks - 1
	case Drive8Inch:
		return usualLastCyl(t)
	}
	return usualLastCyl(t) + 1
}

// driveType is what the user says that the drive is, or else what the disk proves.
func (c *Capture) driveType() DriveType {
	if c.plan == nil {
		return c.Job.Settings.Drive
	}
	return cmp.Or(c.Job.Settings.Drive, c.plan.Drive)
}

// limit is the cylinder past which the head is never sent.
func (s *session) limit() int {
	settings := s.Job.Settings
	limit := spareLastCyl(s.driveType())
	switch {
	case settings.LastCyl > 0, settings.Tracks > 0 && settings.Drive != AnyDrive:
		limit = settings.Config().LastCyl
	case settings.Tracks > 0 && s.plan.Steps == 1 && s.first().traits().TPI == 48:
		limit = shortDriveCyls - 1
	case settings.Tracks > 0:
		limit = max(limit, settings.Tracks-1)
	}
	return min(limit, cmp.Or(s.plan.Stop, limit))
}

// firstExtent is the last cylinder that is read whatever the disk holds.
func (s *session) firstExtent() int {
	p, settings := s.plan, s.Job.Settings
	last := usualLastCyl(s.driveType())
	usual := disk.FormatNamed(cmp.Or(settings.Format, s.first().traits().Formats[0]))
	switch {
	case settings.Tracks > 0:
		last = p.cyl(settings.Tracks - 1)
		if p.Steps == 0 && settings.Drive == Drive80 && settings.Tracks <= shortDriveCyls {
			last *= 2 // The tracks may be wide ones.
		}
		if last > s.limit() {
			s.notice(fmt.Sprintf("This drive reaches only %d tracks of this disk.", p.track(s.limit())+1))
		}
	case settings.Preset == Quick && usual != nil && p.Proven:
		last = min(last, p.cyl(usual.Cyls-1))
	case settings.LastCyl > 0:
		last = settings.LastCyl
	case settings.Preset == Everything:
		// Greaseweazle's own raw captures take this many cylinders.
		last += 2
	}
	return min(last, s.limit())
}

// endsRecorded reports whether anything is recorded on the last track planned.
func (s *session) endsRecorded() bool {
	p := s.plan
	last := p.lastCyl()
	return slices.ContainsFunc(p.Places, func(at place) bool {
		m := s.heard(at)
		return at.Cyl > last-p.steps() && m.signal && (p.whole(at.Cyl) || m.cleanShare > 0)
	})
}

// extend plans further in for as long as the disk goes on and the drive safely
// can. It reports whether there is more to read.
func (s *session) extend() (bool, error) {
	p, settings := s.plan, s.Job.Settings
	if s.Job.Again || settings.Tracks > 0 {
		return false, nil
	}
	if s.driveType() == AnyDrive {
		p.Drive = s.provenDrive()
	}
	last := s.firstExtent()
	if s.endsRecorded() {
		last = max(last, min(p.lastCyl()+p.steps(), s.limit()))
	}
	if !s.planUpTo(last) {
		return false, nil
	}
	return true, s.savePlan()
}

// provenDrive returns the type of drive that a disk of one step to a track
// proves. Such a disk must have its own track at cylinder 40, and must also be
// of a kind that no 40-track drive writes; either alone is only a guess.
func (s *session) provenDrive() DriveType {
	m := s.heard(place{Cyl: spareLastCyl(AnyDrive)})
	if !s.plan.Proven || !m.found() || s.plan.cyl(m.track) != m.Cyl {
		return AnyDrive
	}
	switch tracks := s.claimedTracks(); {
	case tracks > usualLastCyl(Drive8Inch)+1:
		return Drive80
	case m.eightInch() || tracks == usualLastCyl(Drive8Inch)+1:
		return Drive8Inch
	case m.highDensity() && s.rotation.Nominal() == 300 && s.timed:
		return Drive35
	}
	return AnyDrive
}

// claimedTracks is the number of tracks that the user, the boot sector or the
// encoding gives the disk, or 0.
func (s *session) claimedTracks() int {
	first := s.first()
	tracks, _ := first.statedSize()
	if f := disk.FormatNamed(s.Job.Settings.Format); f != nil {
		return f.Cyls
	}
	if f := disk.FormatNamed(first.traits().Formats[0]); f != nil && tracks == 0 {
		return f.Cyls
	}
	return tracks
}

// claimsTwoSides reports whether the user or the boot sector gives the disk two sides.
func (s *session) claimsTwoSides() bool {
	_, sides := s.first().statedSize()
	f := disk.FormatNamed(s.Job.Settings.Format)
	return sides == 2 || f != nil && f.Heads == 2 || s.Job.Settings.Sides == 2
}

// stopAt takes the cylinders past the head's stop out of the plan.
func (s *session) stopAt(cyl int) error {
	s.plan.Stop = cyl
	s.plan.Places = slices.DeleteFunc(s.plan.Places, func(at place) bool { return at.Cyl > cyl })
	return s.savePlan()
}
