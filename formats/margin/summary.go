package margin

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"halftrack/formats/disk"
)

// Summary sums up a disk's signal, as in "good on all tracks" or "marginal on
// tracks 30 to 35". It is "" for a disk that was not captured as flux.
func Summary(d *disk.Disk) string {
	tracks := Recordings(d)
	measured := make([]*Track, len(tracks))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			m := new(meter)
			for i := next.Add(1) - 1; i < int64(len(tracks)); i = next.Add(1) - 1 {
				measured[i] = m.measure(tracks[i])
			}
		})
	}
	workers.Wait()
	sentence, _ := Summarize(d.Format, tracks, measured)
	return sentence
}

// Recordings returns the tracks whose signal says something of the disk. Between
// two tracks a head picks up both, badly, however healthy they are, and what an
// earlier format has left is no part of the disk.
func Recordings(d *disk.Disk) []*disk.Track {
	return slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return !t.Recorded() || t.Leftover })
}

// Summarize is [Summary] for tracks that have been measured, and also returns
// the worst of their grades.
func Summarize(f *disk.Format, tracks []*disk.Track, measured []*Track) (string, Grade) {
	var byGrade [Poor + 1][]disk.Pos
	for i, t := range tracks {
		grade := measured[i].Grade()
		if grade == Unmeasured && isWornAway(t) {
			grade = Poor
		}
		byGrade[grade] = append(byGrade[grade], t.Pos)
	}
	good, marginal, poor := byGrade[Good], byGrade[Marginal], byGrade[Poor]
	name := func(some []disk.Pos) string {
		if len(some) > 1 && len(some) == len(good)+len(marginal)+len(poor) {
			return "all tracks"
		}
		return NameTracks(f, some)
	}
	switch {
	case len(poor) > 0 && len(marginal) > 0:
		return "poor on " + name(poor) + "; marginal on " + name(marginal), Poor
	case len(poor) > 0:
		return "poor on " + name(poor), Poor
	case len(marginal) > 0:
		return "marginal on " + name(marginal), Marginal
	case len(good) > 0:
		return "good on " + name(good), Good
	}
	return "", Unmeasured
}

// isWornAway reports whether a track's sectors are lost to a weak signal.
func isWornAway(t *disk.Track) bool {
	return slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Cause == disk.WeakSignal })
}
