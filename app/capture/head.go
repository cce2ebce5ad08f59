package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"halftrack/hw"
)

// headState is what a session knows of where the head is. The boards only count
// steps, so after a lost one every read would be filed under the wrong cylinder.
type headState struct {
	// cyl is where the head was last sent, and furthest the innermost such
	// cylinder since it last left track 0.
	cyl, furthest int
	// verified counts the capture's reads that are known to be from the right place.
	verified int
	// checks counts the trips to track 0 that odd headers have caused.
	checks int
	// offset is how far the last clean track lay from the cylinder that the plan gives it.
	offset int
	// reached has an entry for each time that the head lost its place: how far it truly got.
	reached []int
}

func (s *session) seek(ctx context.Context, p place) error {
	s.head.cyl = p.Cyl
	if err := s.drive.Seek(ctx, p.Cyl, p.Head); err != nil {
		return err
	}
	s.head.furthest = max(s.head.furthest, p.Cyl)
	return nil
}

// checkPlace steps back to track 0, and returns [hw.ErrLostPlace] unless the
// sensor comes on just there. The last steps are single ones, so that a head
// which is further out than it should be does not run into the outer stop.
func (s *session) checkPlace(ctx context.Context) error {
	const singleSteps = 6
	for cyl := min(s.head.cyl, singleSteps); cyl >= 0; cyl-- {
		if err := s.seek(ctx, place{Cyl: cyl}); err != nil {
			return err
		}
	}
	s.head.verified, s.head.furthest = len(s.reads), 0
	return nil
}

// checkStepRate is like checkPlace, but goes most of the way in one seek. A drive that
// takes single steps well may miss those that follow each other at the board's rate.
func (s *session) checkStepRate(ctx context.Context) error {
	if err := s.seek(ctx, place{Cyl: 1}); err != nil {
		return err
	}
	return s.checkPlace(ctx)
}

// followHeaders checks the head's place if the track just read is not the one
// that was due. Protected disks misnumber and move tracks, so only the track 0
// sensor can tell a lost step from those.
func (s *session) followHeaders(ctx context.Context, m *sample) error {
	const mostChecks = 4
	p := s.plan
	if !m.found() || !m.clean() || m.reversed || p.Steps == 0 {
		return nil
	}
	offset := m.Cyl - p.Offset - p.Steps*m.track
	// Between two tracks, many drives read one of them cleanly.
	echo := !p.whole(m.Cyl) && s.heard(place{m.Cyl - 1, m.Head}).clean()
	switch {
	case offset == 0:
		s.head.verified, s.head.offset = len(s.reads), 0
	case !echo && offset != s.head.offset && s.head.checks < mostChecks:
		s.head.checks++
		s.head.offset = offset
		return s.checkPlace(ctx)
	}
	return nil
}

// checkHearing tells the end of a recording from a head that has stopped reading,
// as one does when a shedding disk clogs it. It is due after each read.
func (s *session) checkHearing(ctx context.Context, m *sample) error {
	p := s.plan
	before := place{m.Cyl - p.steps(), m.Head}
	if m.signal || !p.whole(m.Cyl) || !s.heard(before).clean() || s.Job.Again {
		return nil
	}
	r, err := s.fetch(ctx, before, p.Dense, briefly)
	if err != nil || measure(r).signal {
		return err
	}
	// Head 0 stops the capture once, so that it can be cleaned. If that does not
	// help, or it is head 1, whatever can still be read is worth having.
	if m.Head == 1 || p.Cleaned != nil && *p.Cleaned == m.place {
		p.Deafened = &m.place
		return s.savePlan()
	}
	p.Cleaned = &m.place
	return cmp.Or(s.commit(record{voidRecord, []byte("1")}), s.savePlan(), error(hw.ErrHeadFailed))
}

// regainPlace voids the reads that may be from the wrong cylinder, and finds
// track 0 again. It gives up if the head keeps losing its place.
func (s *session) regainPlace(ctx context.Context) error {
	const mostLosses = 3
	h := &s.head
	// The sensor came on as many cylinders early as steps were lost on the way in.
	early, reached := h.cyl > 0, h.furthest-h.cyl
	again := len(h.reached) > 0 && h.reached[len(h.reached)-1] == reached
	h.reached, h.offset, h.checks = append(h.reached, reached), 0, 0
	if doubtful := len(s.reads) - h.verified; doubtful > 0 {
		if err := s.commit(record{voidRecord, []byte(strconv.Itoa(doubtful))}); err != nil {
			return err
		}
	}
	h.verified = len(s.reads)
	if len(h.reached) >= mostLosses {
		return hw.ErrLostPlace
	}
	// No drive's stop is nearer than this.
	const shortestTravel = 34
	uncharted := h.furthest > max(usualLastCyl(s.driveType()), s.Job.Settings.LastCyl)
	if early && s.plan != nil && reached >= shortestTravel && (again || uncharted) {
		s.notice(fmt.Sprintf("The head met its stop at cylinder %d, and goes no further. Set that as the drive's last cylinder.", reached))
		if err := s.stopAt(reached); err != nil {
			return err
		}
	} else {
		s.notice("The head lost its place, so the tracks since then are read again.")
	}
	return s.start(ctx)
}

// keepingPlace runs work, and again from where it was sure of if the head loses its place.
func (s *session) keepingPlace(ctx context.Context, work func(context.Context) error) error {
	for {
		err := work(ctx)
		if !errors.Is(err, hw.ErrLostPlace) {
			return err
		}
		if err := s.regainPlace(ctx); err != nil {
			return err
		}
	}
}
