package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
)

// The rules in this file tell weak bits that were made on purpose from flaws.

// weakSectors returns the faulty sectors that a weak area cuts into on a track
// that is otherwise steady, each with its track.
func (b *builder) weakSectors() map[*disk.Sector]*disk.Track {
	weak := map[*disk.Sector]*disk.Track{}
	for _, s := range b.disk.Sectors {
		if !s.Status.Faulty() || s.Cause == disk.NotCaptured {
			continue
		}
		t := b.trackOf(s)
		if t == nil || !t.Steady || !s.Placed {
			continue
		}
		// A gap in the flux that is too short for the drive to fill with noise reads alike every time.
		besideWeak := s.Cause == disk.SameFault && slices.ContainsFunc(t.Sectors, func(other *disk.Sector) bool {
			return other.Status.Faulty() && other.Placed && cutByWeakArea(t, other)
		})
		if besideWeak || cutByWeakArea(t, s) {
			weak[s] = t
		}
	}
	return weak
}

// cutByWeakArea reports whether a weak area of a track lies in a sector. The
// splices at its two ends say nothing of it.
func cutByWeakArea(t *disk.Track, s *disk.Sector) bool {
	inner := angle.Shift(disk.Arc{End: 0.9 * angle.Width(s.Arc)}, s.Arc.Start+0.09*angle.Width(s.Arc))
	return slices.ContainsFunc(t.Weak, func(arc disk.Arc) bool { return angle.Overlap(arc, inner) })
}

// agedAround reports whether the sectors that needed recovery show that some weak
// ones are flaws: there are many, or one lies beside a weak one on the next track.
func (b *builder) agedAround(weak map[*disk.Sector]*disk.Track) bool {
	recovered := 0
	for _, s := range b.disk.Sectors {
		if s.Status != disk.Recovered {
			continue
		}
		recovered++
		for other := range weak {
			if other.Head == s.Head && max(other.Cyl-s.Cyl, s.Cyl-other.Cyl) == 1 && angle.Overlap(s.Arc, other.Arc) {
				return true
			}
		}
	}
	return recovered > mostOddSectors
}

// weakByDesign reports whether some weak sectors were made so. From close up a
// flaw looks the same; but a flaw fades out at its edges, spreads over the tracks
// beside it, and seldom comes alone.
func (b *builder) weakByDesign(weak map[*disk.Sector]*disk.Track, protected bool) bool {
	tracks := map[*disk.Track]bool{}
	for s, t := range weak {
		tracks[t] = true
		solved := b.side.Tracks[t.Pos].Solved
		if solved != nil && solved.Disputes > 2+len(solved.Weak) {
			return false
		}
		for other, otherTrack := range weak {
			if !protected && otherTrack.Quarter == t.Quarter+4 && angle.Overlap(s.Arc, other.Arc) {
				return false
			}
		}
	}
	// A disk that was formatted over an earlier one did not come from a factory.
	reused := len(b.sorted.leftovers) > 0
	return protected || !reused && !b.agedAround(weak) && len(tracks) <= mostWeakTracks && len(b.disk.Tracks) >= leastTracks
}
