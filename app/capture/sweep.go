package capture

import (
	"context"
	"errors"
	"slices"
	"time"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// sweep reads every planned position from the outside in: fully where a track
// is or is likely to be, and otherwise briefly.
func (s *session) sweep(ctx context.Context, show func()) error {
	start, count := time.Now(), 0
	for {
		unread := s.due()
		if len(unread) == 0 {
			if more, err := s.extend(); !more || err != nil {
				return err
			}
			continue
		}
		at, total := unread[0], len(s.plan.Places)
		s.tell(Reading{Stage: Imaging, At: s.plan.pos(at), Done: total - len(unread), Total: total, Left: timeLeft(start, count, len(unread))})
		err := s.cover(ctx, at)
		if at.Cyl > s.head.furthest && errors.Is(err, hw.ErrSeekLimit) {
			// The board was opened for a shorter travel than the settings allow.
			err = s.stopAt(at.Cyl - 1)
		}
		if err != nil {
			return err
		}
		count++
		show()
	}
}

// due lists the planned positions that lack the read that they deserve.
func (s *session) due() []place {
	unread := s.unread()
	return slices.DeleteFunc(slices.Clone(s.plan.Places), func(at place) bool { return !slices.Contains(unread, at) && !s.wantsFull(at) })
}

// timeLeft estimates how long some reads will take from those done since a time.
func timeLeft(start time.Time, done, left int) time.Duration {
	if done == 0 {
		return 0
	}
	return time.Since(start) / time.Duration(done) * time.Duration(left)
}

// cover reads one position as deeply as it deserves, and learns from it.
func (s *session) cover(ctx context.Context, at place) error {
	p := s.plan
	m, err := s.take(ctx, at, p.Dense, depth(s.demanded(at) || s.expected(at) || s.wantsFull(at)))
	if err == nil && s.wantsFull(at) {
		m, err = s.take(ctx, at, p.Dense, fully)
	}
	// Decoding a faint signal is slow, and is worth it only while the stepping is in doubt.
	if err == nil && (m.clean() || !p.Proven && at.Head == 0 && at.Cyl%2 == 0) {
		m, err = s.decoded(ctx, at, p.Dense)
	}
	if err != nil {
		return err
	}
	if !p.Proven && m.found() && !s.Job.Again {
		if err := s.reviseStepping(); err != nil {
			return err
		}
	}
	if err := s.followHeaders(ctx, m); err != nil {
		return err
	}
	if err := s.checkHearing(ctx, m); err != nil {
		return err
	}
	// A 40-track drive that was taken for an 80-track one has met its stop by now.
	pastShortDrive := at == place{Cyl: shortDriveCyls + 2} && !m.found() && p.Drive == AnyDrive && s.Job.Settings.Drive != Drive35
	if pastShortDrive {
		return s.checkPlace(ctx)
	}
	return nil
}

// reviseStepping lets later tracks show the stepping where the first did not.
func (s *session) reviseStepping() error {
	if err := s.findStepping(); err != nil || !s.plan.Proven {
		return err
	}
	s.planUpTo(s.firstExtent())
	return s.savePlan()
}

// demanded reports whether the settings ask for a full read, whatever is there.
func (s *session) demanded(at place) bool {
	settings := s.Job.Settings
	switch {
	case s.Job.Again || settings.Preset == Everything:
		return true
	case at.Head == 1 && settings.Sides != 2 && !s.heard(place{at.Cyl - 1, 1}).signal:
		return false
	case !s.plan.whole(at.Cyl):
		return settings.HalfTracks
	}
	return settings.Tracks > 0 && s.plan.Steps > 0
}

// expected reports whether a track is likely at a position, because there is
// one just outside it. To guess well saves a brief read; to guess ill costs time.
func (s *session) expected(at place) bool {
	p, track := s.plan, s.plan.track(at.Cyl)
	directory := track == s.first().traits().DirectoryCyl && at.Head == 0 && s.first().found()
	// Most disks end where their format does.
	pastEnd := track == s.claimedTracks() || at.Cyl == usualLastCyl(s.driveType())+1
	return p.whole(at.Cyl) && (directory || !pastEnd && s.heard(place{at.Cyl - p.steps(), at.Head}).signal)
}

// wantsFull reports whether a position that has had only a brief read shows by
// itself that it needs a full one.
func (s *session) wantsFull(at place) bool {
	r, found := s.readAt(at, s.plan.Dense)
	if !found || !r.Brief {
		return false
	}
	return s.demanded(at) || s.plan.whole(at.Cyl) && s.sampleOf(r).signal
}

// overlooked lists the positions that have not had a full read, and that the
// decoded disk shows to deserve one.
func (s *session) overlooked(d *disk.Disk) (places []place) {
	p, times := s.plan, s.timesRead()
	add := func(at place) {
		inRange := at.Cyl >= -p.BackShift*at.Head && at.Cyl <= min(p.lastCyl()+1, s.limit()) && at.Head < p.Sides
		if inRange && times[at] == 0 && !slices.Contains(places, at) {
			places = append(places, at)
		}
	}
	for _, view := range views(d) {
		for _, t := range view.Tracks {
			at, own := s.placeOf(t)
			// Beside an unusual track, a clean stretch may be the true place of that
			// track, or a key that fills only part of a revolution.
			unusual := !s.inPlace(place{at.Cyl - 1, at.Head}) || !s.inPlace(place{at.Cyl + 1, at.Head})
			if own && !s.Job.Again && (t.Recorded() && t.CellNS > 0 || s.heard(at).cleanShare > 0 && unusual) {
				add(at)
			}
		}
	}
	// Protected disks keep whole tracks between the usual ones, which Quick has not looked at.
	for _, t := range d.Tracks {
		at, own := s.placeOf(t)
		if !own || p.Steps != 2 || !t.Whole() || !mostlyMissing(t) {
			continue
		}
		for _, half := range []place{{at.Cyl - 1, at.Head}, {at.Cyl + 1, at.Head}} {
			if _, looked := s.readAt(half, p.Dense); !looked {
				add(half)
			}
		}
	}
	slices.SortFunc(places, comparePlaces)
	return places
}

// inPlace reports whether a position holds the track that the plan gives it.
func (s *session) inPlace(at place) bool {
	m := s.heard(at)
	return m.found() && (m.reversed || s.plan.cyl(m.track) == at.Cyl)
}

func mostlyMissing(t *disk.Track) bool {
	missing := 0
	for _, sector := range t.Sectors {
		if sector.Status == disk.Missing {
			missing++
		}
	}
	return 2*missing > len(t.Sectors)
}

// views lists a disk as each format found on it.
func views(d *disk.Disk) []*disk.Disk { return append([]*disk.Disk{d}, d.Others...) }
