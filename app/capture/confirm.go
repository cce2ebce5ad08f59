package capture

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/hw"
)

// ErrOtherDisk is the error for a disk that is not the one whose capture was to go on.
const ErrOtherDisk hw.Problem = "this is not the disk that was read before: put that disk in the same drive, the same way up, and try again"

var errNothingToCompare = errors.New("no sector to compare")

// A locator returns where in the drive a known track lies, if it can be read there.
type locator func(*disk.Track) (place, bool)

// confirmResumed checks the disk against the tracks already in the journal.
func (s *session) confirmResumed(ctx context.Context) error {
	if len(s.reads) == 0 {
		return nil
	}
	known, err := s.Disk(ctx)
	if err != nil {
		return err
	}
	s.tell(Decoded{known})
	return s.confirm(ctx, known, func(t *disk.Track) (place, bool) {
		at, own := s.placeOf(t)
		return at, own && at.Cyl >= 0 && at.Cyl <= s.Job.Settings.Config().LastCyl
	})
}

// confirm returns [ErrOtherDisk] unless the disk in the drive is a known one.
func (s *session) confirm(ctx context.Context, known *disk.Disk, locate locator) error {
	c, err := s.compare(ctx, known, locate)
	switch {
	case errors.Is(err, errNothingToCompare):
		s.notice("No sector was read from this disk before, so Halftrack cannot check that it is the same one.")
		return nil
	case err != nil:
		return err
	case c.Identity() != disk.SameDisk:
		// A head that is in the wrong place makes the right disk look like another.
		return cmp.Or(s.checkPlace(ctx), error(ErrOtherDisk))
	}
	s.note("Confirmed that this is the same disk")
	return nil
}

// compare reads the most telling tracks of a known disk again. These reads are
// not kept, since they may be of some other disk.
func (s *session) compare(ctx context.Context, known *disk.Disk, locate locator) (c disk.Comparison, err error) {
	worth := map[*disk.Track]int{}
	var tracks []*disk.Track
	for _, t := range known.Tracks {
		worth[t] = telling(known.Format, t)
		if _, ok := locate(t); ok && t.Whole() && worth[t] > 0 {
			tracks = append(tracks, t)
		}
	}
	if len(tracks) == 0 {
		return c, errNothingToCompare
	}
	slices.SortStableFunc(tracks, func(a, b *disk.Track) int { return cmp.Compare(worth[b], worth[a]) })
	tracks = tracks[:min(len(tracks), 3)]
	// Before there is a plan, a read with the line high was made only if the disk needed it.
	dense := s.dense() || s.plan == nil && slices.ContainsFunc(s.reads, func(r read) bool { return r.Dense && s.sampleOf(r).clean() })
	for i, t := range tracks {
		s.tell(Reading{Stage: Confirming, At: &t.Pos, Done: i, Total: len(tracks)})
		at, _ := locate(t)
		r, err := s.fetch(ctx, at, dense, fully)
		if err != nil {
			return c, err
		}
		now := sample{place: at}
		if err := now.decode(ctx, r.flux, s.Job.Settings.Format, t.Cyl()); err != nil {
			return c, err
		}
		c.AddTrack(t.Sectors, now.sectors)
		if c.Identity() == disk.OtherDisk {
			break
		}
	}
	return c, nil
}

// telling rates how well a track can tell its disk from others. The directory
// does best: blank tracks and system tracks are alike on many disks.
func telling(f *disk.Format, t *disk.Track) (worth int) {
	for _, s := range t.Sectors {
		if !s.Status.Trusted() {
			continue
		}
		var seen [256]bool
		for _, b := range s.Data {
			if !seen[b] {
				seen[b], worth = true, worth+1
			}
		}
	}
	if worth > 0 && f != nil && t.Cyl() == codecs.Traits(f.Encoding).DirectoryCyl {
		worth += 1 << 20
	}
	return worth
}

// Compare counts the trusted sectors of a track that a later read, trusting
// them too, shows to be the same or different.
func Compare(before, now []*disk.Sector) (agree, differ int) {
	for _, old := range before {
		var c disk.Comparison
		c.AddTrack([]*disk.Sector{old}, now)
		switch trusted := c.Same+c.Filler+c.Different > 0; {
		case c.Identity() == disk.SameDisk:
			agree++
		case trusted:
			differ++
		}
	}
	return agree, differ
}
