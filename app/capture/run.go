package capture

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/disk"
	"halftrack/hw"
)

const errNoFlux hw.Problem = "the drive sends no data: check that a disk is in; many PC drives also stay silent without an index pulse, and cannot read a flipped disk"

// A session is one stretch of a capture with the motor on.
type session struct {
	*Capture
	drive hw.Drive
	// events guards emit, which the decoder calls too.
	events sync.Mutex
	emit   func(Event)
	rpm    float64
	// density is what the density line was last set to.
	density Density
}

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
	s := &session{Capture: c, drive: drive, emit: emit}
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
	if err := s.drive.Start(ctx); err != nil {
		return err
	}
	if err := s.confirmResumed(ctx); err != nil {
		return err
	}
	if s.plan == nil {
		if err := s.makePlan(ctx); err != nil {
			return err
		}
	}
	d, err := s.readAll(ctx, Imaging, s.unread(), len(s.plan.Places))
	if err == nil && s.Job.Settings.Retries > 0 {
		if between := s.between(d); len(between) > 0 {
			s.note(fmt.Sprintf("Some tracks are mostly absent; half-tracks to try: %d", len(between)))
			d, err = s.readAll(ctx, Searching, between, len(between))
		}
	}
	for round := 1; round <= s.Job.Settings.Retries && err == nil; round++ {
		if weak := s.weak(d, round); len(weak) > 0 {
			s.note(fmt.Sprintf("%s; tracks to read again: %d", d.Verdict(), len(weak)))
			d, err = s.readAll(ctx, Retrying, weak, len(weak))
		}
	}
	if err != nil {
		return err
	}
	s.note(fmt.Sprintf("Finished after %d reads: %s", len(s.kept()), d.Verdict()))
	return s.commit(record{kind: finishedRecord})
}

func (s *session) tell(event Event) {
	s.events.Lock()
	defer s.events.Unlock()
	s.emit(event)
}

func (s *session) notice(text string) {
	s.note(text)
	s.tell(Notice{text})
}

// readAll reads tracks while another goroutine decodes those already read.
func (s *session) readAll(ctx context.Context, stage Stage, places []place, total int) (d *disk.Disk, err error) {
	group, groupCtx := errgroup.WithContext(ctx)
	// The decoder only ever wants the newest state, so an unread one is replaced.
	newest := make(chan []*disk.Image, 1)
	newest <- s.images()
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
		start := time.Now()
		for i, p := range places {
			event := Reading{Stage: stage, At: s.plan.pos(p), Done: total - len(places) + i, Total: total}
			if i > 0 {
				event.Left = time.Since(start) / time.Duration(i) * time.Duration(len(places)-i)
			}
			s.tell(event)
			if _, err := s.take(groupCtx, p, s.plan.Dense); err != nil {
				return err
			}
			select {
			case <-newest:
			default:
			}
			newest <- s.images()
		}
		return nil
	})
	err = group.Wait()
	return d, err
}

// weak lists the tracks that deserve their nth retry: those with a sector
// whose diagnosis says that another read can help.
func (s *session) weak(d *disk.Disk, n int) (places []place) {
	times := s.timesRead()
	for _, t := range faultyTracks(d, disk.Cause.RetryHelps) {
		if own := s.ownReads(t); len(own) > 0 {
			p := place{t.Reads[own[0]].Step, t.Reads[own[0]].Head}
			if times[p] <= n && !slices.Contains(places, p) {
				places = append(places, p)
			}
		}
	}
	return places
}

// between lists the unread half-tracks beside tracks that lack most of their
// sectors. Protected Apple and Commodore disks keep whole tracks there.
func (s *session) between(d *disk.Disk) (places []place) {
	if s.plan.Steps != 2 || d.Format == nil || !oneHeaded(d.Format.Encoding) {
		return nil
	}
	missing := map[place]int{}
	for _, sector := range d.Sectors {
		if sector.Status == disk.Missing {
			missing[place{2 * sector.Cyl, sector.Head}]++
		}
	}
	times := s.timesRead()
	for _, p := range s.plan.Places {
		for _, half := range []place{{p.Cyl - 1, p.Head}, {p.Cyl + 1, p.Head}} {
			if 2*missing[p] > d.Format.Zone(p.Cyl/2).Sectors && half.Cyl > 0 && times[half] == 0 && !slices.Contains(places, half) {
				places = append(places, half)
			}
		}
	}
	slices.SortFunc(places, func(a, b place) int { return a.Cyl - b.Cyl })
	return places
}

// ownReads lists the entries of a track's reads that this capture made.
func (c *Capture) ownReads(t *disk.Track) (own []int) {
	for i, r := range t.Reads {
		if c.Earlier == nil || r.Source == len(c.Earlier.Sources) {
			own = append(own, i)
		}
	}
	return own
}

// faultyTracks lists the tracks, of any format on the disk, that hold a faulty
// sector with a chosen cause. Tracks outside the format do not count.
func faultyTracks(d *disk.Disk, chosen func(disk.Cause) bool) (tracks []*disk.Track) {
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		for _, t := range view.Tracks {
			if t.Whole() && slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool {
				return s.Status.Faulty() && chosen(s.Cause) && view.Sector(s.Cyl, s.Head, s.ID) == s
			}) {
				tracks = append(tracks, t)
			}
		}
	}
	return tracks
}

// take reads a track and puts it in the journal.
func (s *session) take(ctx context.Context, p place, dense bool) (read, error) {
	r, err := s.fetch(ctx, p, dense)
	if err == nil {
		err = commitJSON(s.Capture, readRecord, r, r.flux.Cells)
	}
	if err != nil {
		return read{}, err
	}
	if got, asked := len(r.Index)-1, s.Job.Settings.request().Revolutions; got < asked {
		s.notice(fmt.Sprintf("The board's memory held only %d of %d revolutions of cylinder %d, head %d.", got, asked, p.Cyl, p.Head))
	}
	return s.reads[len(s.reads)-1], nil
}

// fetch reads a track without keeping it.
func (s *session) fetch(ctx context.Context, p place, dense bool) (read, error) {
	density := densityOf(dense)
	if density != s.density {
		if err := s.drive.SetDensity(ctx, dense); err != nil {
			return read{}, err
		}
		// Some drives change speed with the density line.
		s.density, s.rpm = density, 0
	}
	if err := s.drive.Seek(ctx, p.Cyl, p.Head); err != nil {
		return read{}, err
	}
	flux, err := s.drive.Read(ctx, s.Job.Settings.request())
	if err != nil {
		return read{}, err
	}
	if !flux.Indexed && len(flux.Cells) == 0 {
		return read{}, errNoFlux
	}
	if rpm := hw.RPM(flux); s.rpm == 0 && rpm > 0 {
		s.rpm = rpm
		s.note(fmt.Sprintf("Measured %.1f rpm with the density line %s", rpm, density))
		s.tell(Measured{rpm})
	}
	return read{place: p, Dense: dense, TickNS: flux.TickNS, Index: flux.Index, Indexed: flux.Indexed, flux: flux}, nil
}
