package capture

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// Shortfalls says, a sentence or two for each, which parts of the disk the
// drive could not read or was not sent to. A capture that has any is incomplete
// however good its sectors are, and the fault is not the disk's.
func (c *Capture) Shortfalls() []string {
	if c.plan == nil {
		return nil
	}
	return slices.Clone(c.plan.Shortfalls)
}

// conclude notes in the plan what the finished reading has shown.
func (s *session) conclude(ctx context.Context, d *disk.Disk) error {
	if s.Job.Again {
		return nil
	}
	heads, err := s.headShortfall(ctx, d)
	if err != nil {
		return err
	}
	p := s.plan
	p.Back = s.findBack()
	p.Shortfalls = slices.DeleteFunc([]string{s.travelShortfall(), heads, zoneShortfall(d)}, func(text string) bool { return text == "" })
	for _, text := range p.Shortfalls {
		s.note(text)
	}
	if s.Job.Settings.Preset == Quick && (d.Format == nil || d.Assessment() == disk.Protected) {
		s.notice("This is no ordinary disk, and Quick has left positions out. Image it again with the Standard preset.")
	}
	return s.savePlan()
}

// travelShortfall says why the disk may go on past the last cylinder read.
func (s *session) travelShortfall() string {
	p, settings, drive := s.plan, s.Job.Settings, s.driveType()
	last := p.lastCyl()
	goesOn := s.endsRecorded() || p.Proven && p.cyl(s.claimedTracks()-1) > last
	switch {
	case p.Stop > 0 && (p.Stop < usualLastCyl(drive) || goesOn):
		return fmt.Sprintf("The head could go no further than cylinder %d, and the disk may go on. Check the drive type, or use another drive.", p.Stop)
	case settings.Tracks > 0:
		return ""
	case drive == AnyDrive && settings.LastCyl == 0 && (goesOn || !p.Proven):
		return fmt.Sprintf("The disk may go on past cylinder %d, where a 40-track drive has its stop. Say what kind of drive this is, and image the disk again.", last)
	case drive == Drive40 && p.Drive == Drive80:
		return "The disk shows that this is an 80-track drive, so only half of it was read. Correct the drive type, and image the disk again."
	case !goesOn || drive == Drive8Inch || last+p.steps() >= MaxTracks || drive == Drive40 && last >= shortDriveCyls-1:
		return ""
	case settings.LastCyl == usualLastCyl(drive) && s.claimedTracks() <= p.track(last)+1:
		return "" // A disk that fills the usual tracks gives no reason to expect more.
	}
	return fmt.Sprintf("The disk is recorded up to cylinder %d, the last that this drive is known to reach, and may go on. If the head can go further, raise the drive's last cylinder and image the disk again.", last)
}

// silent reports whether a head has given no pulses on any read so far.
func (s *session) silent(head int) bool {
	return !slices.ContainsFunc(s.reads, func(r read) bool { return r.Head == head && !s.sampleOf(r).silent })
}

// warnOfMissingSide tells the user after the survey that a side will be lacking,
// so that a frail disk can be saved for a better drive.
func (s *session) warnOfMissingSide() {
	if s.claimsTwoSides() && s.Job.Settings.Sides != 1 && (s.plan.Mirror || s.silent(1)) {
		s.notice("The disk has two sides, and this drive reads only one. If the disk is frail, stop now and use another drive.")
	}
}

// headShortfall says why a side of the disk is missing, or may be.
func (s *session) headShortfall(ctx context.Context, d *disk.Disk) (string, error) {
	var reads, heard, silent [2]int
	for _, r := range s.reads {
		m := s.sampleOf(r)
		reads[r.Head]++
		if m.signal {
			heard[r.Head]++
		}
		if m.silent {
			silent[r.Head]++
		}
	}
	// Some drives give no pulses on blank media, and then show that on the other head too.
	dead := func(head int) bool { return reads[head] > 0 && silent[head] == reads[head] && silent[1-head] == 0 }
	repeats, err := s.compareHeads(ctx, s.plan.lastCyl())
	settings, first := s.Job.Settings, s.first()
	_, statedSides := first.statedSize()
	twoSided := s.claimsTwoSides() || d.Format != nil && d.Format.Heads == 2
	oneSided := statedSides == 1 || first.traits().OneSided || settings.Format != "" || settings.OneHead

	var cause string
	switch {
	case s.plan.Deafened != nil:
		at := s.plan.Deafened
		return fmt.Sprintf("Head %d stopped reading at cylinder %d. Clean the head, look at the disk for scratches, and image it again.", at.Head, at.Cyl), err
	case dead(0):
		return "Head 0 gives no signal at all, so side 0 was not read. Clean the head, or use another drive.", err
	case settings.Sides == 1:
		return "", err
	case settings.OneHead && settings.Sides == 0:
		cause = "this drive has one head"
	case s.plan.Mirror || repeats.Identity() == disk.SameDisk && !twoSided:
		cause = "the drive gives side 0 for both sides: it has one head, or its side select line is broken"
	case dead(1):
		cause = "head 1 gives no signal at all: it is dead or absent"
	case heard[1] == 0 && twoSided && settings.Sides == 0:
		return "The disk says that it has two sides, but head 1 finds only noise. Clean the head, or try another drive.", err
	default:
		return "", err
	}
	switch {
	case twoSided:
		return fmt.Sprintf("The disk has two sides, but %s. Image it in another drive.", cause), err
	case oneSided:
		return "", err
	}
	return fmt.Sprintf("The disk may have a second side, but %s. If the disk has one side, set the number of sides to 1.", cause), err
}

// zoneShortfall recognises failures that begin and end with a speed zone. Wear
// knows nothing of zones, but a drive's read filter may reject one data rate.
func zoneShortfall(d *disk.Disk) string {
	f := d.Format
	if f == nil || len(f.Zones) < 2 {
		return ""
	}
	total, failed := make([]int, f.Cyls), make([]int, f.Cyls)
	for _, sector := range d.Sectors {
		if sector.Cyl >= f.Cyls || sector.Cause == disk.NotCaptured || sector.Cause == disk.Unreachable {
			continue
		}
		total[sector.Cyl]++
		if sector.Status != disk.Good && sector.Status != disk.Unwritten && sector.Cause != disk.Protection {
			failed[sector.Cyl]++
		}
	}
	var bad []string
	good := 0
	for i, zone := range f.Zones {
		end := f.Cyls
		if i+1 < len(f.Zones) {
			end = min(f.Zones[i+1].From, end)
		}
		failing, sound, heard := 0, 0, false
		for cyl := zone.From; cyl < end; cyl++ {
			switch {
			case 2*failed[cyl] > total[cyl]:
				failing++
			case total[cyl] > 0 && 5*failed[cyl] <= total[cyl]:
				sound++
			}
			// A zone that is blank, or cleanly recorded in some other way, is not the drive's fault.
			t := d.Track(disk.TrackPos(cyl, 0))
			if t != nil && len(t.Reads) > 0 && t.Reads[0].Flux != nil {
				m := measure(read{flux: t.Reads[0].Flux})
				heard = heard || m.signal && !m.clean()
			}
		}
		switch tracks := end - zone.From; {
		case tracks > 0 && failing == tracks && heard:
			bad = append(bad, fmt.Sprintf("%d to %d", zone.From+f.FirstTrack, end-1+f.FirstTrack))
		case failing > 0 || 10*sound < 8*tracks:
			return ""
		default:
			good++
		}
	}
	if len(bad) == 0 || good == 0 || d.Complete() {
		return ""
	}
	return fmt.Sprintf("Tracks %s fail and the rest read well. That is the shape of a speed zone, so the drive's read filter is probably at fault and not the disk. Try the other density setting, or another drive.",
		strings.Join(bad, " and "))
}
