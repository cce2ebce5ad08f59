package capture

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// Run reads whatever the capture still lacks, and leaves the motor off. To
// pause, cancel the context. After that or any error, Run can be called again,
// also in another process, and first checks that the disk is the same.
func (c *Capture) Run(ctx context.Context, drive hw.Drive, emit func(Event)) error {
	if c.finished {
		return nil
	}
	if c.Job.Again && c.Earlier == nil {
		return errors.New("the earlier capture of this disk is gone, so its bad tracks are not known: save what was read, and image the whole disk")
	}
	c.note(fmt.Sprintf("%s on %s, %s: %s", drive.Info(), c.Job.Device, c.Job.Settings.DriveName(), c.Job.Settings))
	s := c.newSession(drive, emit)
	err := s.run(ctx)
	stopErr := drive.Stop()
	switch {
	case errors.Is(err, context.Canceled):
		c.note("Paused")
	case err != nil:
		c.note("Stopped: " + err.Error())
		return err
	}
	if stopErr != nil {
		s.notice("The motor could not be turned off: " + stopErr.Error())
	}
	return err
}

func (s *session) run(ctx context.Context) error {
	if err := commitJSON(s.Capture, boardRecord, s.drive.Info(), nil); err != nil {
		return err
	}
	if err := s.start(ctx); err != nil {
		return err
	}
	if err := s.confirmResumed(ctx); err != nil {
		return err
	}
	return s.keepingPlace(ctx, s.readDisk)
}

// readDisk goes through the stages. Each does only what the journal lacks.
func (s *session) readDisk(ctx context.Context) error {
	if err := s.takeUpPlan(ctx); err != nil {
		return err
	}
	d, err := s.whileDecoding(ctx, s.sweep)
	if err != nil {
		return err
	}
	// Sectors that are all in place vouch for the head, as far as they go.
	if !d.Complete() || s.head.furthest > usualLastCyl(s.driveType()) {
		if err := s.checkPlace(ctx); err != nil {
			return err
		}
	}
	s.head.verified = len(s.reads)
	if overlooked := s.overlooked(d); len(overlooked) > 0 {
		s.note(fmt.Sprintf("Further positions to read in full: %d", len(overlooked)))
		if d, err = s.readAll(ctx, Searching, overlooked); err != nil {
			return err
		}
	}
	for round := 1; round <= s.Job.Settings.Retries; round++ {
		if weak := s.weak(d, round); len(weak) > 0 {
			s.note(fmt.Sprintf("%s; tracks to read again: %d", d.Verdict(), len(weak)))
			if d, err = s.readAll(ctx, Retrying, weak); err != nil {
				return err
			}
		}
	}
	if err := s.conclude(ctx, d); err != nil {
		return err
	}
	s.note(fmt.Sprintf("Finished after %d reads: %s", len(s.reads), d.Verdict()))
	return s.commit(record{kind: finishedRecord})
}

// takeUpPlan makes the plan, or recalls what the reads in the journal showed.
func (s *session) takeUpPlan(ctx context.Context) error {
	if s.plan == nil || !s.plan.Surveyed && !s.Job.Again {
		return s.makePlan(ctx)
	}
	for _, r := range s.reads {
		if r.Cyl < surveyCyls || s.sampleOf(r).clean() {
			if _, err := s.decoded(ctx, r.place, r.Dense); err != nil {
				return err
			}
		}
	}
	// The user may have corrected the drive's type or travel since.
	if s.plan.lastCyl() > s.limit() && !s.Job.Again {
		return s.stopAt(s.limit())
	}
	return nil
}

// whileDecoding runs some reading while another goroutine decodes what has been
// read, which the reading hands over by calling show. It returns the last result.
func (s *session) whileDecoding(ctx context.Context, reading func(ctx context.Context, show func()) error) (d *disk.Disk, err error) {
	group, groupCtx := errgroup.WithContext(ctx)
	// The decoder only ever wants the newest state, so an unread one is replaced.
	newest := make(chan []*disk.Image, 1)
	show := func() {
		select {
		case <-newest:
		default:
		}
		newest <- s.images()
	}
	show()
	group.Go(func() (err error) {
		for images := range newest {
			if d, err = s.decoder.Decode(groupCtx, images...); err != nil {
				return err
			}
			s.tell(Decoded{d})
		}
		return nil
	})
	group.Go(func() error {
		defer close(newest)
		return reading(groupCtx, show)
	})
	err = group.Wait()
	return d, err
}

// readAll reads some positions in full, and then checks that the head kept its place.
func (s *session) readAll(ctx context.Context, stage Stage, places []place) (*disk.Disk, error) {
	return s.whileDecoding(ctx, func(ctx context.Context, show func()) error {
		start := time.Now()
		for i, at := range places {
			s.tell(Reading{Stage: stage, At: s.plan.pos(at), Done: i, Total: len(places), Left: timeLeft(start, i, len(places)-i)})
			if _, err := s.take(ctx, at, s.plan.Dense, fully); err != nil {
				return err
			}
			show()
		}
		return s.checkPlace(ctx)
	})
}
