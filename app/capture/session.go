package capture

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// A session is one stretch of a capture with the motor on.
type session struct {
	*Capture
	drive hw.Drive
	// events guards emit, which the decoder calls too.
	events sync.Mutex
	emit   func(Event)

	// density is what the density line was last set to.
	density Density
	// timed says that the speed has been steady since then, and rotation is what it was.
	timed    bool
	rotation hw.Rotation
	// blind says that reads do without the index.
	blind   bool
	samples map[*disk.Flux]*sample
	// said holds the notices given, each of which is given once.
	said map[string]bool
	head headState
}

func (c *Capture) newSession(drive hw.Drive, emit func(Event)) *session {
	return &session{
		Capture: c, drive: drive, emit: emit, blind: c.Job.Settings.NoIndex,
		samples: map[*disk.Flux]*sample{}, said: map[string]bool{}, head: headState{verified: len(c.reads)},
	}
}

func (s *session) tell(event Event) {
	s.events.Lock()
	defer s.events.Unlock()
	s.emit(event)
}

func (s *session) notice(text string) {
	if s.said[text] {
		return
	}
	s.said[text] = true
	s.note(text)
	s.tell(Notice{text})
}

// dense is the level of the density line that suits the disk, as far as is known.
func (c *Capture) dense() bool {
	if c.plan != nil {
		return c.plan.Dense
	}
	return c.Job.Settings.Density == HighDensity
}

// start sets the density line, and then starts the drive and finds track 0.
func (s *session) start(ctx context.Context) error {
	if err := s.setDensity(ctx, s.dense()); err != nil {
		return err
	}
	s.head.cyl, s.head.furthest = 0, 0
	return s.drive.Start(ctx)
}

func (s *session) setDensity(ctx context.Context, dense bool) error {
	if densityOf(dense) == s.density {
		return nil
	}
	changed := s.density != AnyDensity
	if err := s.drive.SetDensity(ctx, dense); err != nil {
		return err
	}
	// Some drives change speed with the density line.
	s.density, s.timed = densityOf(dense), false
	if changed && s.blind {
		// Without the index the speed cannot be timed, so a read's time is let pass.
		_, err := s.drive.Read(ctx, hw.ReadRequest{Revolutions: hw.MaxRevolutions, Blind: true})
		return err
	}
	return nil
}

// A depth is how long a position is read.
type depth bool

const (
	// briefly is one revolution, which shows whether anything is there.
	briefly depth = false
	fully   depth = true
)

// take reads a position, puts the read in the journal, and returns its sample.
func (s *session) take(ctx context.Context, p place, dense bool, how depth) (*sample, error) {
	r, err := s.fetch(ctx, p, dense, how)
	if err == nil {
		err = commitJSON(s.Capture, readRecord, r, r.flux.Cells)
	}
	if err != nil {
		return nil, err
	}
	if got, asked := len(r.Index)-1, s.Job.Settings.Revolutions; how == fully && got < asked {
		s.notice(fmt.Sprintf("The board's memory holds only %d of %d revolutions of some tracks.", got, asked))
	}
	return s.sampleOf(s.reads[len(s.reads)-1]), nil
}

func (s *session) sampleOf(r read) *sample {
	if s.samples[r.flux] == nil {
		s.samples[r.flux] = measure(r)
	}
	return s.samples[r.flux]
}

// readAt returns the most telling read of a position: the first full one, or else the first.
func (s *session) readAt(p place, dense bool) (best read, found bool) {
	for _, r := range s.reads {
		if r.place == p && r.Dense == dense && (!found || best.Brief && !r.Brief) {
			best, found = r, true
		}
	}
	return best, found
}

// heard returns the sample of a position, which is empty if that has not been read.
func (s *session) heard(p place) *sample {
	if r, found := s.readAt(p, s.dense()); found {
		return s.sampleOf(r)
	}
	return &sample{place: p}
}

// decoded is like heard, and also finds the sectors where there is a signal.
func (s *session) decoded(ctx context.Context, p place, dense bool) (*sample, error) {
	r, found := s.readAt(p, dense)
	if !found {
		return &sample{place: p}, nil
	}
	m := s.sampleOf(r)
	if m.decoded || !m.signal {
		return m, nil
	}
	likelyTrack := p.Cyl
	if s.plan != nil {
		likelyTrack = s.plan.track(p.Cyl)
	}
	return m, m.decode(ctx, r.flux, s.Job.Settings.Format, likelyTrack)
}

// fetch reads a position without keeping the read.
func (s *session) fetch(ctx context.Context, p place, dense bool, how depth) (read, error) {
	if err := s.setDensity(ctx, dense); err != nil {
		return read{}, err
	}
	if err := s.seek(ctx, p); err != nil {
		return read{}, err
	}
	flux, err := s.readSteadily(ctx, how)
	if errors.Is(err, hw.ErrNoIndex) && s.Job.FlipSideOf != 0 && !s.timed {
		s.blind = true
		s.notice("The disk gives no index pulse this way up, as is usual, so it is read without one.")
		flux, err = s.readSteadily(ctx, how)
	}
	if err != nil {
		return read{}, err
	}
	return read{place: p, Dense: dense, Brief: how == briefly, TickNS: flux.TickNS, Index: flux.Index, Indexed: flux.Indexed, flux: flux}, nil
}

// readSteadily reads once the disk turns at a steady and proper speed.
func (s *session) readSteadily(ctx context.Context, how depth) (*disk.Flux, error) {
	if s.blind || s.timed && how == briefly {
		return s.drive.Read(ctx, s.request(how))
	}
	if request := s.request(how); how == fully && (s.timed || request.Revolutions > 1) {
		// A full read times the disk itself, and nearly always finds all well.
		flux, err := s.drive.Read(ctx, request)
		if err != nil || !flux.Indexed {
			return flux, err
		}
		now := hw.Rotation{RPM: hw.RPM(flux), Spread: hw.Spread(flux)}
		switch {
		case now.Check() != nil:
		case s.timed:
			return flux, nil
		case now.Spread <= hw.SteadySpread && len(flux.Index) > 2:
			s.setRotation(now)
			return flux, nil
		}
	}
	rotation, err := hw.AwaitSpeed(ctx, s.drive)
	if err == nil {
		err = rotation.Check()
	}
	if err != nil {
		return nil, err
	}
	s.setRotation(rotation)
	return s.drive.Read(ctx, s.request(how))
}

func (s *session) setRotation(r hw.Rotation) {
	s.timed, s.rotation = true, r
	s.note(fmt.Sprintf("Measured %.1f rpm with the density line %s", r.RPM, s.density))
	s.tell(Measured{r.RPM})
	if r.HardSectors > 0 {
		s.notice(fmt.Sprintf("This is a hard-sectored disk, with %d sector holes beside its index hole.", r.HardSectors))
	}
	if math.Abs(r.RPM/r.Nominal()-1) > 0.05 {
		s.notice(fmt.Sprintf("The drive turns at %.0f rpm instead of %.0f. Reading allows for this, but check its belt.", r.RPM, r.Nominal()))
	}
}

func (s *session) request(how depth) hw.ReadRequest {
	request := hw.ReadRequest{Revolutions: s.Job.Settings.Revolutions, Blind: s.blind, HardSectors: s.rotation.HardSectors}
	// A glance is timed for 300 rpm, and would miss part of a slower disk.
	const slowRPM = 295
	switch {
	case how == briefly:
		request.Revolutions, request.Glance = 1, s.blind || s.rotation.RPM > slowRPM
	case s.blind || request.HardSectors > 0:
		// The period may have to be found from the data, which takes two passes of it.
		request.Revolutions = max(request.Revolutions, 2)
	}
	return request
}
