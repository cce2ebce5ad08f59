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

// A plan is what a capture has found out, and where it means to read. It grows
// as the disk proves to go on, and a resumed capture keeps to it.
type plan struct {
	// Steps is the drive's cylinders per track, or 0 if that is not known. Proven
	// says that the headers showed it, and Offset is then the cylinder of track 0.
	Steps  int  `json:"steps"`
	Proven bool `json:"proven,omitempty"`
	Offset int  `json:"offset,omitempty"`
	Dense  bool `json:"dense"`
	// Sides is the number of heads to read with.
	Sides  int     `json:"sides"`
	Places []place `json:"places"`

	// Surveyed is false in a journal of version 1, whose plan left positions out.
	Surveyed bool `json:"surveyed,omitempty"`
	// Drive is the type that the disk proves the drive to be, if any.
	Drive DriveType `json:"drive,omitempty"`
	// Stop is the cylinder past which the head proved unable to go, or 0.
	Stop int `json:"stop,omitempty"`
	// Mirror says that the drive reads side 0 whichever side is selected.
	Mirror bool `json:"mirror,omitempty"`
	// BackShift is how many cylinders outside track 0 head 1 goes, for the back of
	// a flippy disk. Images have no negative steps, so theirs are that much higher.
	BackShift int `json:"back_shift,omitempty"`

	// Cleaned is where a head stopped reading and the capture stopped for it, and
	// Deafened where one stopped reading and the capture went on.
	Cleaned  *place `json:"cleaned,omitempty"`
	Deafened *place `json:"deafened,omitempty"`
	// Protected is "yes" or "no" for the write-protect sensor, or "" if it was not asked.
	Protected string `json:"write_protected,omitempty"`

	// Back and Shortfalls are set when the reading is done.
	Back       Back     `json:"back,omitempty"`
	Shortfalls []string `json:"shortfalls,omitempty"`
}

func (p *plan) steps() int { return max(p.Steps, 1) }

// track returns the disk's track at or just outside a cylinder.
func (p *plan) track(cyl int) int { return (cyl - p.Offset) / p.steps() }

// cyl returns the cylinder of one of the disk's tracks.
func (p *plan) cyl(track int) int { return track*p.steps() + p.Offset }

// whole reports whether a cylinder is on one of the disk's tracks and not between two.
func (p *plan) whole(cyl int) bool { return (cyl-p.Offset)%p.steps() == 0 }

func (p *plan) pos(at place) *disk.Pos {
	return &disk.Pos{Quarter: max(4*(at.Cyl-p.Offset)/p.steps(), 0), Head: at.Head}
}

func (p *plan) place(at disk.Pos) place { return place{at.Quarter*p.steps()/4 + p.Offset, at.Head} }

// lastCyl is the innermost cylinder planned.
func (p *plan) lastCyl() (last int) {
	for _, at := range p.Places {
		last = max(last, at.Cyl)
	}
	return last
}

func (s *session) savePlan() error { return commitJSON(s.Capture, planRecord, *s.plan, nil) }

func (s *session) makePlan(ctx context.Context) (err error) {
	before := s.plan
	defer func() {
		// A survey that was cut short has left half a plan, which is in no journal.
		if err != nil && s.plan != nil {
			s.plan = before
		}
	}()
	if err := s.survey(ctx, depth(!s.Job.Again)); err != nil {
		return err
	}
	if err := s.checkData(); err != nil {
		return err
	}
	if s.Job.Again {
		err = s.planAgain(ctx)
	} else {
		err = s.planWhole(ctx)
	}
	if err != nil {
		return err
	}
	p, encoding := s.plan, disk.Encoding("unknown")
	if first := s.first(); first.found() {
		encoding = first.sectors[0].Encoding
	}
	s.note(fmt.Sprintf("Found encoding %s; heads: %d; steps per track: %d; positions to read: %d", encoding, p.Sides, p.steps(), len(p.Places)))
	p.Surveyed = true
	return s.savePlan()
}

func (s *session) planWhole(ctx context.Context) error {
	if err := s.confirmTurned(ctx); err != nil {
		return err
	}
	p, settings := s.plan, s.Job.Settings
	flippy := s.findBack() == BackRecorded
	p.Sides = settings.heads()
	upperHeard := slices.ContainsFunc(s.reads, func(r read) bool { return r.Head == 1 && s.sampleOf(r).signal })
	if settings.Sides == 0 && (p.Mirror || settings.Preset == Quick && (flippy || !upperHeard) && !s.claimsTwoSides()) {
		p.Sides = 1
	}
	s.warnOfMissingSide()
	status, err := s.drive.Status(ctx)
	if err != nil {
		return err
	}
	p.Protected = map[bool]string{true: "yes", false: "no"}[status.Protected]
	if flippy && status.FlippyModified && s.Job.FlipSideOf == 0 {
		p.Sides, p.BackShift = 2, -hw.FlippyCyl
		if p.Steps == 1 {
			p.BackShift /= 2
		}
	}
	if settings.HalfTracks && p.Steps == 1 {
		s.notice("This drive cannot step between this disk's tracks, so there are no half-tracks to read.")
	}
	s.planUpTo(s.firstExtent())
	// The directory comes first: the disk may not last, and it tells this disk from others.
	directory := place{Cyl: p.cyl(s.first().traits().DirectoryCyl)}
	if i := slices.Index(p.Places, directory); i > 0 && p.Steps > 0 {
		p.Places = slices.Insert(slices.Delete(p.Places, i, i+1), 0, directory)
	}
	return nil
}

// planUpTo adds the positions up to a cylinder, and reports whether any was new.
func (s *session) planUpTo(last int) (added bool) {
	p, settings := s.plan, s.Job.Settings
	for cyl := -p.BackShift; cyl <= last; cyl++ {
		if settings.Preset == Quick && !settings.HalfTracks && !p.whole(cyl) {
			continue
		}
		for head := range p.Sides {
			at := place{cyl, head}
			// The back's own drive could write nothing as far in as the positions that an image lacks.
			outside := head == 0 && cyl < 0 || head == 1 && cyl+p.BackShift >= MaxTracks
			if !outside && !slices.Contains(p.Places, at) {
				p.Places, added = append(p.Places, at), true
			}
		}
	}
	return added
}

// planAgain chooses the tracks that the earlier captures left faulty.
func (s *session) planAgain(ctx context.Context) error {
	p := s.plan
	// The earlier capture shows that the disk has these tracks, and the headers that the drive has its pitch.
	if f := s.Earlier.Format; f != nil && p.Proven && p.Steps == 1 && f.Cyls > shortDriveCyls {
		p.Drive = Drive80
	}
	if err := s.confirm(ctx, s.Earlier, s.reachable); err != nil {
		// The survey's reads are of some other disk, and must not join this one.
		if errors.Is(err, ErrOtherDisk) {
			return cmp.Or(s.commit(record{kind: forgetRecord}), err)
		}
		return err
	}
	p.Sides = 1
	for _, pos := range BadTracks(s.Earlier) {
		if at, ok := s.reachable(&disk.Track{Pos: pos}); ok {
			p.Places, p.Sides = append(p.Places, at), max(p.Sides, at.Head+1)
		}
	}
	return nil
}

// reachable returns where a track of another capture lies in this drive.
func (s *session) reachable(t *disk.Track) (place, bool) {
	at := s.plan.place(t.Pos)
	onAStep := t.Quarter*s.plan.steps()%4 == 0
	return at, onAStep && at.Cyl >= 0 && at.Cyl <= s.limit() && (at.Head == 0 || !s.plan.Mirror && !s.Job.Settings.OneHead)
}
