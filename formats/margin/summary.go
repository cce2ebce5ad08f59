package margin

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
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
// two tracks a head picks up both, badly, however healthy they are.
func Recordings(d *disk.Disk) []*disk.Track {
	return slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return !t.Recorded() })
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

// NameTracks lists positions for people, as in "tracks 3 and 30 to 35 of side 1".
// A list that would be too long to take in is given as a count and a range.
func NameTracks(f *disk.Format, positions []disk.Pos) string {
	var sides [2][]disk.Pos
	for _, at := range positions {
		sides[at.Head&1] = append(sides[at.Head&1], disk.Pos{Quarter: at.Quarter})
	}
	front, back := nameSide(f, sides[0]), nameSide(f, sides[1])
	switch {
	case back == "" && (front == "" || f == nil || f.Heads == 1):
		return front
	case front == back:
		return front + " of both sides"
	case back == "":
		return front + " of side 0"
	case front == "":
		return back + " of side 1"
	}
	return front + " of side 0 and " + back + " of side 1"
}

func nameSide(f *disk.Format, positions []disk.Pos) string {
	const mostItems = 5
	slices.SortFunc(positions, func(a, b disk.Pos) int { return cmp.Compare(a.Quarter, b.Quarter) })
	positions = slices.Compact(positions)
	number := func(at disk.Pos) string {
		text, _, _ := strings.Cut(at.Label(f), " ")
		return text
	}
	var items []string
	for rest := positions; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Quarter-rest[n-1].Quarter <= 4 {
			n++
		}
		if n > 2 {
			items, rest = append(items, number(rest[0])+" to "+number(rest[n-1])), rest[n:]
		} else {
			items, rest = append(items, number(rest[0])), rest[1:]
		}
	}
	last := len(items) - 1
	switch {
	case len(positions) == 0:
		return ""
	case len(positions) == 1:
		return "track " + items[0]
	case len(items) == 1:
		return "tracks " + items[0]
	case len(items) > mostItems:
		return fmt.Sprintf("%d tracks from %s to %s", len(positions), number(positions[0]), number(positions[len(positions)-1]))
	}
	return "tracks " + strings.Join(items[:last], ", ") + " and " + items[last]
}
