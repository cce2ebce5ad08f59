package capture

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// ErrOtherDisk is the error for a disk that is not the one whose capture was to go on.
const ErrOtherDisk hw.Problem = "this is not the disk that was read before: put that disk in the same drive, the same way up, and try again"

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
	dense := s.reads[len(s.reads)-1].Dense
	if s.plan != nil {
		dense = s.plan.Dense
	}
	return s.confirm(ctx, known, dense, func(t *disk.Track) (place, bool) {
		own := s.ownReads(t)
		if len(own) == 0 {
			return place{}, false
		}
		return place{t.Reads[own[0]].Step, t.Reads[own[0]].Head}, true
	})
}

// confirm reads the most telling tracks of a known disk again and compares
// them. These reads are not kept, since they may be of some other disk.
func (s *session) confirm(ctx context.Context, known *disk.Disk, dense bool, locate func(*disk.Track) (place, bool)) error {
	worth := map[*disk.Track]int{}
	var tracks []*disk.Track
	for _, t := range known.Tracks {
		if _, ok := locate(t); ok && t.Whole() {
			if worth[t] = telling(known.Format, t); worth[t] > 0 {
				tracks = append(tracks, t)
			}
		}
	}
	if len(tracks) == 0 {
		s.notice("No sector was read from this disk before, so Halftrack cannot check that it is the same one.")
		return nil
	}
	slices.SortStableFunc(tracks, func(a, b *disk.Track) int { return cmp.Compare(worth[b], worth[a]) })
	tracks = tracks[:min(len(tracks), 3)]
	same := 0
	for i, t := range tracks {
		s.tell(Reading{Stage: Confirming, At: &t.Pos, Done: i, Total: len(tracks)})
		p, _ := locate(t)
		r, err := s.fetch(ctx, p, dense)
		if err != nil {
			return err
		}
		now, err := inspect(ctx, r, s.Job.Settings.Format)
		if err != nil {
			return err
		}
		agree, differ := Compare(t.Sectors, now.sectors)
		if same += agree; differ > 0 {
			return ErrOtherDisk
		}
	}
	if same == 0 {
		return ErrOtherDisk
	}
	s.note("Confirmed that this is the same disk")
	return nil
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
	if worth > 0 && f != nil && t.Cyl() == directoryTrack(f.Encoding) {
		worth += 1 << 20
	}
	return worth
}

// Compare counts the trusted sectors of a track that a later read, trusting
// them too, shows to be the same or different.
func Compare(before, now []*disk.Sector) (agree, differ int) {
	for _, old := range before {
		// Any match will do, since a protected track may repeat a sector number.
		var rivals, matches int
		for _, s := range now {
			if s.ID != old.ID || s.Encoding != old.Encoding || !s.Status.Trusted() || !old.Status.Trusted() {
				continue
			}
			rivals++
			if sameData(old.Data, s.Data) && (old.Address == nil || s.Address == nil || *old.Address == *s.Address) {
				matches++
			}
		}
		if matches > 0 {
			agree++
		} else if rivals > 0 {
			differ++
		}
	}
	return agree, differ
}

// sameData allows for inversion: one track alone may not show that a disk is
// an Atari's, whose drive complements each byte.
func sameData(a, b []byte) bool {
	return bytes.Equal(a, b) || slices.EqualFunc(a, b, func(x, y byte) bool { return x == ^y })
}

// Image returns what has been read so far. It stays as it is if the capture goes on.
func (c *Capture) Image() *disk.Image { return c.image(c.kept()) }

// Disk decodes what has been read so far, with any earlier captures.
func (c *Capture) Disk(ctx context.Context) (*disk.Disk, error) {
	return c.decoder.Decode(ctx, c.images()...)
}
