package capture

import (
	"slices"

	"halftrack/formats/disk"
)

// weak lists the positions that deserve their nth retry: those with a sector
// whose diagnosis says that another read can help, and the unsettled ones.
func (s *session) weak(d *disk.Disk, n int) (places []place) {
	times, live := s.timesRead(), [2]bool{!s.silent(0), !s.silent(1)}
	for _, view := range views(d) {
		for _, t := range view.Tracks {
			at, own := s.placeOf(t)
			// Sectors outside the format do not count.
			helps := slices.ContainsFunc(t.Sectors, func(sector *disk.Sector) bool {
				return sector.Status.Faulty() && sector.Cause.RetryHelps() && view.Sector(sector.Cyl, sector.Head, sector.ID) == sector
			})
			chosen := slices.Contains(s.plan.Places, at) || !s.Job.Again && times[at] > 0
			worthIt := helps || unsettled(t) || n == 1 && mayBeDirty(t)
			// A head that gives no pulses anywhere is dead, and reading again would only wear the disk.
			if own && chosen && live[at.Head] && worthIt && times[at] <= n && !slices.Contains(places, at) {
				places = append(places, at)
			}
		}
	}
	slices.SortFunc(places, comparePlaces)
	return places
}

// unsettled reports whether a track has a recording that no checksum covers, and
// whose revolutions disagree or have not been compared. Only their agreement can
// show that it was read rightly. A track with a faulty sector is left to that
// sector's diagnosis.
func unsettled(t *disk.Track) bool {
	diagnosed := slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Status.Faulty() && s.Status != disk.Missing })
	return t.Recorded() && !t.Steady && (t.Worn || t.Nonstandard) && !diagnosed
}

// mayBeDirty reports whether a track without sectors has a weak area longer than
// a write splice. One read cannot tell that from loose dirt, which the next may lack.
func mayBeDirty(t *disk.Track) bool {
	const longestSplice = 0.002 // turns
	long := func(arc disk.Arc) bool { return arc.End-arc.Start > longestSplice }
	return t.Recorded() && t.Encoding == "" && slices.ContainsFunc(t.Weak, long)
}

// BadTracks lists the tracks that reading again would visit: those where
// another read can help or, if there are none, those where another drive might.
func BadTracks(d *disk.Disk) []disk.Pos {
	tracks := faultyTracks(d, func(c disk.Cause) bool { return c.RetryHelps() || c == disk.MarkedBad })
	// It takes a trusted sector to know the disk again, and to find its tracks in another drive.
	known := slices.ContainsFunc(d.Sectors, func(s *disk.Sector) bool { return s.Status.Trusted() })
	for _, t := range d.Tracks {
		if known && unsettled(t) && !slices.Contains(tracks, t.Pos) {
			tracks = append(tracks, t.Pos)
		}
	}
	if len(tracks) == 0 {
		tracks = faultyTracks(d, func(c disk.Cause) bool { return c != disk.Unreachable })
	}
	slices.SortFunc(tracks, disk.ComparePos)
	return tracks
}

// faultyTracks lists the tracks that have a faulty sector with one of the chosen causes.
func faultyTracks(d *disk.Disk, chosen func(disk.Cause) bool) (tracks []disk.Pos) {
	for _, s := range d.Sectors {
		at := d.Format.Position(s.Cyl, s.Head)
		if s.Status.Faulty() && chosen(s.Cause) && !slices.Contains(tracks, at) {
			tracks = append(tracks, at)
		}
	}
	return tracks
}
