package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// A plan is what the survey decided. A resumed capture keeps to it.
type plan struct {
	// Steps is the drive's cylinders per track, or 0 if that is not known.
	Steps  int     `json:"steps"`
	Sides  int     `json:"sides"`
	Dense  bool    `json:"dense"`
	Places []place `json:"places"`
}

func (p *plan) pos(at place) *disk.Pos {
	return &disk.Pos{Quarter: 4 * at.Cyl / max(p.Steps, 1), Head: at.Head}
}

func (p *plan) place(at disk.Pos) place {
	return place{at.Quarter * max(p.Steps, 1) / 4, at.Head}
}

func (s *session) makePlan(ctx context.Context) error {
	v, err := s.survey(ctx)
	if err != nil {
		return err
	}
	p := plan{Steps: v.steps, Dense: v.first.dense}
	if s.Job.Again {
		err = s.planAgain(ctx, &p)
	} else {
		err = s.planWhole(ctx, &p, v)
	}
	if err != nil {
		return err
	}
	s.note(fmt.Sprintf("Found encoding %s; sides: %d; steps per track: %d; tracks to read: %d",
		cmp.Or(v.encoding(), "unknown"), p.Sides, max(p.Steps, 1), len(p.Places)))
	return commitJSON(s.Capture, planRecord, p, nil)
}

func (s *session) planWhole(ctx context.Context, p *plan, v survey) (err error) {
	if p.Sides, err = s.sides(ctx, v); err != nil {
		return err
	}
	tracks, err := s.tracks(ctx, v)
	if err != nil {
		return err
	}
	steps := max(p.Steps, 1)
	stride := steps
	if s.Job.Settings.HalfTracks {
		if stride = 1; p.Steps == 1 {
			s.notice("This drive cannot step between this disk's tracks, so there are no half-tracks to read.")
		}
	}
	for cyl := 0; cyl < tracks*steps; cyl += stride {
		for head := range p.Sides {
			p.Places = append(p.Places, place{cyl, head})
		}
	}
	// The directory comes first: the disk may not last, and it tells this disk from others.
	if i := slices.Index(p.Places, place{Cyl: directoryTrack(v.encoding()) * steps}); i > 0 {
		first := p.Places[i]
		p.Places = slices.Insert(slices.Delete(p.Places, i, i+1), 0, first)
	}
	return nil
}

// planAgain chooses the tracks that the earlier captures left faulty.
func (s *session) planAgain(ctx context.Context, p *plan) error {
	reachable := func(t *disk.Track) (place, bool) {
		at := p.place(t.Pos)
		return at, s.Job.Settings.Config().CheckSeek(at.Cyl, at.Head) == nil
	}
	if err := s.confirm(ctx, s.Earlier, p.Dense, reachable); err != nil {
		// The survey's reads are of some other disk, and must not join this one.
		if errors.Is(err, ErrOtherDisk) {
			return cmp.Or(s.commit(record{kind: forgetRecord}), err)
		}
		return err
	}
	p.Sides = 1
	for _, pos := range BadTracks(s.Earlier) {
		if at, ok := reachable(&disk.Track{Pos: pos}); ok {
			p.Places, p.Sides = append(p.Places, at), max(p.Sides, at.Head+1)
		}
	}
	return nil
}

// BadTracks lists the tracks that reading again would visit: those where
// another read can help or, if there are none, those where another drive might.
func BadTracks(d *disk.Disk) (tracks []disk.Pos) {
	for _, chosen := range []func(disk.Cause) bool{
		func(c disk.Cause) bool { return c.RetryHelps() || c == disk.MarkedBad },
		func(c disk.Cause) bool { return c != disk.Unreachable },
	} {
		for _, s := range d.Sectors {
			at := disk.TrackPos(s.Cyl, s.Head)
			if d.Format.SwappedSides {
				at.Head = 1 - at.Head
			}
			if s.Status.Faulty() && chosen(s.Cause) && !slices.Contains(tracks, at) {
				tracks = append(tracks, at)
			}
		}
		if len(tracks) > 0 {
			break
		}
	}
	return tracks
}

// directoryTrack is where the usual file system of an encoding has its directory.
func directoryTrack(e disk.Encoding) int {
	switch {
	case oneHeaded(e):
		return 17
	case e == disk.AmigaMFM:
		return 40
	default:
		return 0
	}
}

// A Glance is what a few tracks show of the disk in a drive.
type Glance struct {
	// Disk holds those tracks, the directory among them. It has no Format if
	// the disk is blank or of no known kind.
	Disk *disk.Disk
	// Steps is the drive's cylinders per track of this disk, or 0 if not known.
	Steps int
	// Dense says that the disk needs the density line high.
	Dense bool
	// Drive is the drive type that was set or that the disk proves, if either.
	Drive DriveType
}

// Look finds out what is in a drive that has been started, and keeps nothing.
func Look(ctx context.Context, drive hw.Drive, settings Settings) (Glance, error) {
	settings.Format, settings.Revolutions = "", 2
	s := &session{Capture: &Capture{Job: Job{Settings: settings}}, drive: drive, emit: func(Event) {}}
	v, err := s.survey(ctx)
	if err != nil {
		return Glance{}, err
	}
	g := Glance{Steps: v.steps, Dense: v.first.dense, Drive: settings.Drive}
	switch e := v.encoding(); {
	case g.Drive != AnyDrive || v.steps == 0:
	case v.steps == 2, e == disk.AmigaMFM, e == disk.MacGCR, statedTracks(v.first) > 42:
		g.Drive = Drive80
	case oneHeaded(e), statedTracks(v.first) > 0:
		g.Drive = Drive40
	}
	if v.steps > 0 {
		if _, err := s.sample(ctx, place{Cyl: directoryTrack(v.encoding()) * v.steps}, g.Dense); err != nil {
			return g, err
		}
	}
	s.plan = &plan{Steps: v.steps, Sides: 1, Dense: g.Dense}
	g.Disk, err = s.Disk(ctx)
	return g, err
}
