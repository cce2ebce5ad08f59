package capture

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/hw"
)

const (
	errFinePitch hw.Problem = "this is an 80-track disk in a 40-track drive, which can reach only every other track: use an 80-track drive"
	errNoFlux    hw.Problem = "the drive sends no data: check that a disk is in; many PC drives also stay silent without an index pulse, and cannot read a flipped disk"
)

// surveyCyls is how many of the outer cylinders the survey reads.
const surveyCyls = 5

// survey reads the first few cylinders, one step at a time, and finds the
// density, the stepping and what the heads can do. It sets a plan with no places.
// The depth is that for cylinders that are likely to hold a track.
func (s *session) survey(ctx context.Context, how depth) error {
	p := &plan{Dense: s.dense()}
	s.plan = p
	heard := false
	visit := func(cyl int) error {
		for head := range s.Job.Settings.heads() {
			if head == 1 && cyl%4 != 0 && (how == briefly || s.Job.Settings.Preset == Quick) {
				continue
			}
			m, err := s.surveyPlace(ctx, place{cyl, head}, how)
			if err != nil {
				return err
			}
			heard = heard || m.signal
		}
		return nil
	}
	for cyl := range surveyCyls {
		if err := visit(cyl); err != nil {
			return err
		}
	}
	if err := s.checkStepRate(ctx); err != nil {
		return err
	}
	// The outer tracks may be blank, or worn away. Every drive reaches these.
	for _, cyl := range []int{16, 28} {
		if !heard {
			if err := visit(cyl); err != nil {
				return err
			}
		}
	}
	if err := s.findStepping(); err != nil {
		return err
	}
	return s.findMirror(ctx)
}

// surveyPlace reads a position unless the capture has it, and tries the other
// density there if the disk has not yet shown which it needs.
func (s *session) surveyPlace(ctx context.Context, at place, how depth) (*sample, error) {
	look := func(dense bool, how depth) (*sample, error) {
		if _, found := s.readAt(at, dense); !found {
			s.tell(Reading{Stage: Surveying})
			if _, err := s.take(ctx, at, dense, how); err != nil {
				return nil, err
			}
		}
		return s.decoded(ctx, at, dense)
	}
	p, settings := s.plan, s.Job.Settings
	// Even cylinders are whole tracks in any drive.
	even := at.Cyl%2 == 0
	if likely := at == (place{}) || even && s.heard(place{at.Cyl - 2, at.Head}).signal; !likely && settings.Preset != Everything {
		how = briefly
	}
	m, err := look(p.Dense, how)
	// With the line low, a drive blurs a high-density track, or half reads it.
	// The first track is no guide, since it is often of a lower density than the rest.
	doubt := m != nil && (m.highDensity() || !m.found() && !m.clean())
	settled := at.Head == 1 && s.heard(place{at.Cyl, 0}).signal || at.Cyl > 2 && s.heard(place{2, 0}).found()
	if err != nil || !doubt || settled || !even || p.Dense || settings.Density != AnyDensity {
		return m, err
	}
	high, err := look(true, briefly)
	if err != nil {
		return nil, err
	}
	if high.highDensity() && (high.found() || !m.found()) || high.found() && !m.found() && high.clean() {
		p.Dense = true
		return high, nil
	}
	return m, nil
}

// named lists the samples so far whose headers say where on the disk they lie, from the outside in.
func (s *session) named() (samples []*sample) {
	for _, r := range s.reads {
		if m := s.samples[r.flux]; m != nil && m.found() && r.Dense == s.dense() {
			samples = append(samples, m)
		}
	}
	slices.SortStableFunc(samples, func(a, b *sample) int { return cmp.Or(a.Cyl-b.Cyl, a.Head-b.Head) })
	return samples
}

// first returns the outermost sample with sectors, or an empty one.
func (s *session) first() *sample {
	named := s.named()
	if i := slices.IndexFunc(named, func(m *sample) bool { return !m.reversed }); i >= 0 {
		return named[i]
	}
	if len(named) > 0 {
		return named[0]
	}
	return &sample{}
}

// findStepping sets the plan's stepping from how fast the track numbers in the
// headers rise. Where they do not say, the kinds of drive and disk may.
func (s *session) findStepping() error {
	p, named := s.plan, s.named()
	// The keys are tracks in four cylinders, and the weights are those of the samples.
	rates := map[int]int{}
	for i, a := range named {
		for _, b := range named[i+1:] {
			cyls, tracks := b.Cyl-a.Cyl, b.track-a.track
			if a.Head == b.Head && cyls > 0 && cyls%2 == 0 && slices.Contains([]int{cyls / 2, cyls, 2 * cyls}, tracks) {
				rates[4*tracks/cyls] += min(a.weight(), b.weight())
			}
		}
	}
	rate, weight := heaviest(rates)
	drive, first := s.Job.Settings.Drive, s.first()
	p.Proven = weight >= 2
	switch {
	case p.Proven && rate == 8 && (drive == AnyDrive || drive == Drive40) && first.traits().TPI != 48:
		return errFinePitch
	case p.Proven && rate <= 4:
		p.Steps = 4 / rate
	case drive == Drive80 && first.traits().TPI == 48:
		p.Steps, p.Proven = 2, false
	case drive != Drive80 && drive != AnyDrive:
		p.Steps, p.Proven = 1, false
	default:
		p.Steps, p.Proven = 0, false
	}
	offsets := map[int]int{}
	for _, m := range named {
		if p.Proven && m.reversed == first.reversed {
			offsets[m.Cyl-p.Steps*m.track] += m.weight()
		}
	}
	// A drive that reads cleanly between tracks gives two offsets much the same weight.
	offset, weight := heaviest(offsets)
	if p.Offset = 0; weight > 2*offsets[0] {
		p.Offset = offset
	}
	if p.Proven && p.Steps == 2 {
		p.Drive = Drive80
	}
	return nil
}

// heaviest returns the key with the greatest weight; of equals, the lowest.
func heaviest(weights map[int]int) (key, weight int) {
	for _, k := range slices.Sorted(maps.Keys(weights)) {
		if weights[k] > weight {
			key, weight = k, weights[k]
		}
	}
	return key, weight
}

// compareHeads compares what the two heads read on each cylinder that both have read.
func (s *session) compareHeads(ctx context.Context, lastCyl int) (c disk.Comparison, err error) {
	for cyl := range lastCyl + 1 {
		lower := s.heard(place{cyl, 0})
		r, found := s.readAt(place{cyl, 1}, s.dense())
		if !found || !lower.found() || !lower.clean() {
			continue
		}
		if m := s.sampleOf(r); !m.clean() || m.reversed {
			return disk.Comparison{}, nil
		}
		// The read is decoded as head 0's, where its sectors belong if it is a repeat.
		upper := sample{place: lower.place}
		if err := upper.decode(ctx, r.flux, s.Job.Settings.Format, lower.track); err != nil {
			return c, err
		}
		before := c.SameAddress
		c.AddTrack(lower.sectors, upper.sectors)
		if c.SameAddress == before || c.Identity() != disk.SameDisk {
			return disk.Comparison{}, nil
		}
	}
	return c, nil
}

// findMirror finds whether the drive ignores side select, and shows side 0 for
// side 1. Some machines write the same headers on both sides, so for their
// disks it takes more than filler to prove that.
func (s *session) findMirror(ctx context.Context) error {
	c, err := s.compareHeads(ctx, surveyCyls-1)
	traits := s.first().traits()
	s.plan.Mirror = c.Same > 0 || c.Filler > 0 && (traits.OneSided || traits.HeaderNamesSide)
	return err
}

// checkData stops a capture whose drive has given no pulses anywhere.
func (s *session) checkData() error {
	if slices.ContainsFunc(s.reads, func(r read) bool { return !s.sampleOf(r).silent }) {
		return nil
	}
	// The reads hold nothing, and the next try should start afresh.
	if err := s.commit(record{kind: forgetRecord}); err != nil {
		return err
	}
	if s.blind {
		return errNoFlux
	}
	return hw.ErrNoData
}
