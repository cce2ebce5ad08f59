package layout

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
)

// The tuned constants of pitch finding. Guarded by TestPitchIsFoundFromTheFlux in engine.
const (
	// mostSteps48 is the furthest step of a 40-track drive: none goes beyond 43.
	mostSteps48 = 45
	// leastPairs is how many tracks must agree before the flux overrules anything.
	leastPairs = 4
	// mostCells48 is more cells than a track of a 1541 or an Apple II has in a turn,
	// and fewer than one of any MFM disk: they have up to 66,000 and from 95,000.
	mostCells48 = 80_000
)

// TooFaint reports whether so few tracks read cleanly or have headers, though
// they may hide some, that recovery is needed to say where they lie.
func TooFaint(places []Place, tracks []*track.Track) bool {
	clean := 0
	for _, t := range tracks {
		if t.Good() {
			clean++
		}
	}
	return 8*max(len(headerVotes(places, tracks)), clean) < len(tracks) && slices.ContainsFunc(tracks, (*track.Track).MayHideSectors)
}

// StepsFromSignal returns the steps to a track that the flux itself shows, or 0
// where the headers should decide. Target is the encoding of the file asked for, if any.
//
// A protected disk may have few headers, or headers that lie. But a drive that
// steps by half-tracks reads a recording at every other step, and at the steps
// between them only the same again, or crosstalk.
func StepsFromSignal(im *disk.Image, places []Place, tracks []*track.Track, target disk.Encoding) int {
	if im.StepsPerTrack > 0 {
		return 0
	}
	side := stepsOfFullerHead(places, tracks)
	last, recorded, onOddSteps, distinct := 0, 0, 0, 0
	for step, t := range side {
		last = max(last, step)
		next := side[step+1]
		if t.Good() {
			recorded++
			onOddSteps += step % 2
		}
		if t.Good() && next != nil && next.Good() && !sameRecording(t, next) {
			distinct++
		}
	}
	wide := wideTracks(side, target)
	ones, twos := headerSlopes(side)
	switch {
	case !wide || len(side) < leastPairs:
		return 0
	case last <= mostSteps48 && 2*distinct > recorded:
		return fewHeaders(recorded, ones+twos, 1, len(side) < len(places))
	case 2*distinct > recorded && 2*ones > recorded:
		return 0 // an 80-track disk of a machine that mostly has 40
	case 10*distinct > 9*recorded && twos == 0:
		return 0 // a wide head cannot leave another recording at every half-step
	case last > 2*mostSteps48:
		return 0 // quarter-steps, or every fourth slot of a table
	case last > mostSteps48, twos > ones:
		return 2
	case ones > 0 || 8*onOddSteps > recorded || 4*recorded < len(side):
		return 0 // on a worn disk too, the few clean tracks have poor neighbours
	case distinct == 0 && recorded >= leastPairs && 3*recorded < 2*len(side):
		return 2
	}
	return 0
}

// fewHeaders returns steps if the headers are too few to decide, and else 0. With
// both heads in use, the table may be one side in consecutive slots.
func fewHeaders(recorded, slopes, steps int, bothHeads bool) int {
	if bothHeads || 4*slopes > recorded || recorded < leastPairs {
		return 0
	}
	return steps
}

// stepsOfFullerHead returns, by step, the tracks under the head that has more recordings.
func stepsOfFullerHead(places []Place, tracks []*track.Track) map[int]*track.Track {
	heads := [2]map[int]*track.Track{{}, {}}
	var signals [2]int
	for i, p := range places {
		heads[p.Head&1][p.Step] = tracks[i]
		signals[p.Head&1] += int(tracks[i].State)
	}
	if signals[1] > 2*signals[0] {
		return heads[1]
	}
	return heads[0]
}

// wideTracks reports whether the disk is of a machine with 48 tracks to the inch:
// by its sectors, or the file asked for, or else its density.
func wideTracks(side map[int]*track.Track, target disk.Encoding) bool {
	votes := 0
	var densities []float64
	for _, t := range side {
		trusted := t.Count((*track.Sector).Trusted)
		if codecs.Traits(t.Encoding).TPI == 48 {
			votes += trusted
		} else {
			votes -= trusted
		}
		if t.State != track.Noise && t.Reads[0].CellNS > 0 {
			densities = append(densities, t.Reads[0].TurnNS()/t.Reads[0].CellNS)
		}
	}
	switch {
	case votes != 0:
		return votes > 0
	case target != "":
		return codecs.Traits(target).TPI == 48
	}
	return len(densities) > 0 && stats.Median(densities) < mostCells48
}

// headerSlopes counts the tracks whose headers name the next cylinder one step
// further in, and two steps further in.
func headerSlopes(side map[int]*track.Track) (ones, twos int) {
	named := map[int]int{}
	for step, t := range side {
		for _, v := range headerVotes([]Place{{Step: step}}, []*track.Track{t}) {
			named[step] = v.cyl
		}
	}
	follows := func(step, by int) bool {
		next, found := named[step+by]
		return found && next == named[step]+1
	}
	for step := range named {
		if follows(step, 2) {
			twos++
		} else if follows(step, 1) {
			ones++
		}
	}
	return ones, twos
}
