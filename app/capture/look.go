package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// A Glance is what a few tracks show of the disk in a drive.
type Glance struct {
	// Disk holds those tracks, the directory among them. It has no Format if
	// the disk is blank or of no known kind.
	Disk *disk.Disk
	// Steps is the drive's cylinders per track of this disk, or 0 if not known.
	Steps int
	// Dense says that the disk needs the density line high.
	Dense bool
	// Drive is the drive type that was set or that the disk suggests, if either.
	Drive DriveType
	// TwoSided says that the disk has two sides, by its own word or by what head 1 reads.
	TwoSided bool
	// Mirror says that the drive reads side 0 whichever side is selected, and
	// Silent that head 1 gives no pulses at all.
	Mirror, Silent bool
}

// Look finds out what is in a drive that has been started, and keeps nothing.
func Look(ctx context.Context, drive hw.Drive, settings Settings) (Glance, error) {
	return lookingSession(drive, settings).look(ctx)
}

func lookingSession(drive hw.Drive, settings Settings) *session {
	settings.Format, settings.Revolutions, settings.Sides, settings.Preset = "", 2, 0, Quick
	return (&Capture{Job: Job{Settings: settings}}).newSession(drive, func(Event) {})
}

func (s *session) look(ctx context.Context) (Glance, error) {
	if err := s.survey(ctx, fully); err != nil {
		return Glance{}, err
	}
	p, first := s.plan, s.first()
	g := Glance{Dense: p.Dense, Drive: cmp.Or(s.Job.Settings.Drive, s.suggestedDrive()), Mirror: p.Mirror}
	g.TwoSided = s.claimsTwoSides() || s.findBack() == BackIsSecondSide
	g.Silent = s.heard(place{0, 1}).silent && s.heard(place{surveyCyls - 1, 1}).silent
	if first.found() {
		g.Steps = p.Steps
	}
	directory := place{Cyl: p.cyl(first.traits().DirectoryCyl)}
	if _, found := s.readAt(directory, p.Dense); !found && g.Steps > 0 && directory.Cyl >= 0 && directory.Cyl <= s.limit() {
		if _, err := s.take(ctx, directory, p.Dense, fully); err != nil {
			return g, err
		}
	}
	var err error
	g.Disk, err = s.Disk(ctx)
	return g, err
}

// suggestedDrive is the type of drive in which the disk most likely lies.
func (s *session) suggestedDrive() DriveType {
	p, first, tracks := s.plan, s.first(), s.claimedTracks()
	switch {
	case !p.Proven:
		return AnyDrive
	case p.Steps == 2:
		return Drive80
	case s.heard(place{Cyl: 2}).eightInch():
		return Drive8Inch
	case first.traits().TPI == 135 || first.highDensity() && s.timed && s.rotation.Nominal() == 300:
		return Drive35
	case tracks > shortDriveCyls:
		return Drive80
	case tracks > 0:
		return Drive40
	}
	return AnyDrive
}

// A Measurement is what can be found out about a drive without risk to its head.
type Measurement struct {
	// RPM is the speed with the density line low, and HighRPM that with it high.
	RPM, HighRPM            float64
	OneHead, FlippyModified bool
	// Suggested is the likeliest type, or AnyDrive if nothing points to one.
	Suggested DriveType
	// Facts says all this in sentences.
	Facts []string
}

// MeasureDrive measures a drive that has a disk in it. The head stays within the
// travel of every drive, and the motor is left off.
func MeasureDrive(ctx context.Context, drive hw.Drive, settings Settings) (m Measurement, err error) {
	defer func() { err = cmp.Or(err, drive.Stop()) }()
	settings.Drive, settings.OneHead, settings.Density, settings.NoIndex, settings.Tracks = AnyDrive, false, AnyDensity, false, 0
	s := lookingSession(drive, settings)
	if err := s.start(ctx); err != nil {
		return m, err
	}
	var speeds [2]hw.Rotation
	for i := range speeds {
		if err := s.setDensity(ctx, i == 1); err != nil {
			return m, err
		}
		if speeds[i], err = hw.AwaitSpeed(ctx, drive); err != nil {
			return m, err
		}
	}
	status, err := drive.Status(ctx)
	if err != nil {
		return m, err
	}
	m = Measurement{RPM: speeds[0].RPM, HighRPM: speeds[1].RPM, FlippyModified: status.FlippyModified}
	g, err := s.look(ctx)
	switch {
	case errors.Is(err, errFinePitch):
		g.Drive = Drive40
	case err != nil:
		return m, err
	}
	m.OneHead, m.Suggested = g.Mirror, g.Drive
	m.describe(speeds, g)
	return m, nil
}

func (m *Measurement) describe(speeds [2]hw.Rotation, g Glance) {
	say := func(text string) { m.Facts = append(m.Facts, text) }
	fast := speeds[0].Nominal() == 360 || speeds[1].Nominal() == 360
	switch {
	case speeds[0].Nominal() != speeds[1].Nominal():
		say(fmt.Sprintf("The drive has two speeds, %.0f and %.0f rpm, as many 1.2M drives do.", m.RPM, m.HighRPM))
	case fast:
		say(fmt.Sprintf("The drive turns at %.0f rpm, as 1.2M and 8-inch drives do.", m.RPM))
	default:
		say(fmt.Sprintf("The drive turns at %.0f rpm.", m.RPM))
	}
	switch {
	case g.Steps == 2:
		say("It takes two steps for each track of this disk, so it has 80 tracks.")
	case m.Suggested == Drive40:
		say("Its steps are those of a 40-track drive.")
	case m.Suggested != AnyDrive:
		say("It reads a disk that no 40-track drive can.")
	case fast && speeds[0].Nominal() != speeds[1].Nominal():
		m.Suggested = Drive80
	default:
		say("This disk does not show how many tracks the drive has.")
	}
	if m.OneHead {
		say("It gives the same side for both heads, so it is single-sided.")
	}
	if m.FlippyModified {
		say("It is modified to read the back of a flippy disk without turning it over.")
	}
}
