package capture

import (
	"cmp"
	"context"
	"errors"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// Back is what head 1 showed of the other face of a disk.
type Back string

// The findings.
const (
	// BackUnknown means that the drive could not see the back, or was not asked to.
	BackUnknown Back = ""
	BackBlank   Back = "blank"
	// BackRecorded means that the disk is a flippy, and should be turned over.
	BackRecorded Back = "recorded"
	// BackCaptured means that a flippy-modified drive has read all of a flippy's back.
	BackCaptured Back = "captured"
	// BackIsSecondSide means that there is no other disk on the back: it is part of
	// this one, or is the side that was imaged before.
	BackIsSecondSide Back = "second-side"
)

// Advice tells the user what to do about the back, or is "" if there is nothing to say.
func (b Back) Advice() string {
	return map[Back]string{
		BackUnknown:  "The back of the disk was not seen. If it has a label or a second write notch, turn it over and image that side too.",
		BackBlank:    "Nothing is recorded on the back of the disk.",
		BackRecorded: "The back of the disk holds a recording, whose first tracks this drive reaches only from the other side. Turn the disk over, label down, and image it too.",
		BackCaptured: "The back of the disk holds a recording, and this drive has read all of it.",
	}[b]
}

// ErrNotTurned is the error for the back of a disk that proves to be its front again.
const ErrNotTurned hw.Problem = "this is the side that was imaged before: turn the disk over and try again, or image it as a new disk if both sides are alike"

// Back says what is on the other face of the disk, once the reading is finished.
func (c *Capture) Back() Back {
	switch {
	case c.Job.FlipSideOf != 0 || c.Job.Again:
		return BackIsSecondSide
	case c.plan == nil:
		return BackUnknown
	}
	return c.plan.Back
}

// TurnedOver returns the job for the back of this disk, given the record in which this side was filed.
func (c *Capture) TurnedOver(record int64) Job {
	return Job{Settings: c.Job.Settings, Device: c.Job.Device, Operator: c.Job.Operator, Box: c.Job.Box, FlipSideOf: record}
}

// findBack judges the back from the reads so far. Head 1 sees a flippy's back
// turning backwards, and the second side of a two-sided disk forwards.
func (s *session) findBack() Back {
	var forwards, backwards, unnamed, noise int
	for _, r := range s.reads {
		switch m := s.sampleOf(r); {
		case r.Head == 0 || m.silent:
		case m.found() && m.reversed:
			backwards++
		case m.found():
			forwards++
		case m.signal:
			unnamed++
		default:
			noise++
		}
	}
	// A strong track may show through from the front, and one such read proves nothing.
	flippy := backwards > forwards || forwards == 0 && unnamed > 1 && s.first().traits().OneSided
	switch {
	case s.plan.Mirror:
		return BackUnknown
	case flippy && s.plan.BackShift > 0:
		return BackCaptured
	case flippy:
		return BackRecorded
	case forwards > 0 || unnamed > 1:
		return BackIsSecondSide
	case noise > 0:
		return BackBlank
	}
	return BackUnknown
}

// confirmTurned refuses to image the front of a disk as its back.
func (s *session) confirmTurned(ctx context.Context) error {
	// An index pulse that has gone since the front was read is proof enough.
	if s.front == nil || s.blind && !s.Job.Settings.NoIndex {
		return nil
	}
	c, err := s.compare(ctx, s.front, s.reachable)
	if errors.Is(err, errNothingToCompare) {
		return nil
	}
	if err != nil || c.Identity() != disk.SameDisk || c.Same == 0 {
		return err
	}
	return cmp.Or(s.commit(record{kind: forgetRecord}), error(ErrNotTurned))
}

// turned returns the reads of head 1 as head 0 would have made them with the disk turned over.
func (c *Capture) turned() *Capture {
	p := *c.plan
	p.BackShift, p.Offset, p.Protected, p.Shortfalls = 0, 0, "", nil
	back := &Capture{Job: c.Job, board: c.board, plan: &p, finished: true}
	for _, r := range c.reads {
		if r.Head == 1 {
			r.place, r.flux = place{Cyl: r.Cyl + c.plan.BackShift}, r.flux.Reversed()
			back.reads = append(back.reads, r)
		}
	}
	return back
}
