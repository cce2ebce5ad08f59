package layout

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
)

// MaxShift is the most quarters by which a capture may be offset: the back of a
// flippy disk lies four tracks off, and eight steps are as far as a modified
// drive goes. Guarded by TestBackOfAFlippyDisk in engine.
const MaxShift = 4 * 8

// A headerVote is what the headers at one place say of where it is.
type headerVote struct {
	Place
	track *track.Track
	// cyl and side are those that most headers name, and count is how many do.
	cyl, side, count int
}

func headerVotes(places []Place, tracks []*track.Track) []headerVote {
	var votes []headerVote
	for i, t := range tracks {
		var named []Place
		for _, s := range t.Sectors {
			if s.Candidate != nil {
				named = append(named, Place{s.Candidate.Cyl0, s.Candidate.Side})
			}
		}
		most, count := stats.Mode(named)
		if count > 0 {
			votes = append(votes, headerVote{Place: places[i], track: t, cyl: most.Step, side: most.Head, count: count})
		}
	}
	return votes
}

func (v headerVote) reversed() bool { return v.track.Reads[0].Reversed }

func (v headerVote) oneSided() bool { return codecs.Traits(v.track.Encoding).OneSided }

// mirrors reports whether a vote under head 1 repeats the one under head 0.
func (v headerVote) mirrors(votes []headerVote) bool {
	return slices.ContainsFunc(votes, func(front headerVote) bool {
		return front.Place == Place{Step: v.Step} && repeats(v.track, front.track)
	})
}

// cylAt is the cylinder that a vote names if it lies under the given head.
func (v headerVote) cylAt(head int) int {
	if v.reversed() {
		return v.cyl
	}
	return codecs.For(v.track.Encoding).NamedCyl(&encoding.Header{Cyl0: v.cyl}, head)
}

// Find chooses the layout that best explains the track numbers in the headers
// at some places of an image. The file's own header cannot tell the layouts
// apart. Steps is the number of steps to a track that the flux itself shows, or
// 0; it rules out the other steppings. The fallback wins a tie.
func Find(im *disk.Image, places []Place, tracks []*track.Track, steps int, fallback Layout) Layout {
	votes := headerVotes(places, tracks)
	// A few more reads of a disk with two formats may show only the earlier one.
	onlyLeftovers := fallback.shared && !slices.ContainsFunc(votes, func(v headerVote) bool { return v.Head == 0 && v.Step%2 == 0 })
	if im.StepsPerTrack == 0 && (steps == 0 && len(votes) == 0 || onlyLeftovers) {
		return fallback.Like(im)
	}
	choices := options(im, steps, fallback)
	var best Layout
	most := -1
	for _, l := range choices {
		l.fit(votes, im.StepsPerTrack == 0)
		// A layout that needs no offset wins a tie.
		score := 2 * l.score(votes)
		if l.shift == [2]int{} {
			score++
		}
		if score > most {
			best, most = l, score
		}
	}
	if im.StepsPerTrack == 0 && steps == 0 && best.quarters != 2 && twoStepsApart(frontNamings(votes)) {
		best = Layout{quarters: 2, shared: true}
		best.fit(votes, false)
	}
	if im.Slotted && best.quarters == 4 && !best.flat && oddSlotsAreHalfTracks(votes) {
		return Layout{quarters: 4, flat: true, shift: best.shift}
	}
	return best.withMishaps(votes, choices)
}

// withMishaps returns the layout, or one that explains more headers by a fault of the capture.
func (l Layout) withMishaps(votes []headerVote, choices []Layout) Layout {
	if l.shared {
		return l
	}
	best := l
	for _, other := range choices {
		if other.flat {
			continue
		}
		other.fit(votes, false)
		other.skips = (other.quarters == 4 || len(choices) == 1) && other.skipsTracks(votes)
		if !other.skips {
			other.slips = other.findSlips(votes)
		}
		if other.Skipping() && other.score(votes) > best.score(votes) {
			best = other
		}
	}
	return best
}

// options lists the steppings that an image may have, the preferred one first.
func options(im *disk.Image, steps int, preferred Layout) []Layout {
	if im.StepsPerTrack > 0 {
		return []Layout{{quarters: max(4/im.StepsPerTrack, 1)}}
	}
	list := []Layout{{quarters: 4}, {quarters: 2}, {quarters: 1}}
	if im.Slotted {
		list = append(list, Layout{quarters: 8, flat: true})
	}
	if steps > 0 {
		list = slices.DeleteFunc(list, func(l Layout) bool { return l.stepsPerTrack() != steps })
	}
	i := slices.IndexFunc(list, func(l Layout) bool { return l.quarters == preferred.quarters && l.flat == preferred.flat })
	if i > 0 {
		list[0], list[i] = list[i], list[0]
	}
	return list
}

// fit sets the sides and offsets that suit a stepping best. The back of a flippy
// disk always has an offset; the front has one only if it may have started late.
func (l *Layout) fit(votes []headerVote, mayStartLate bool) {
	if !l.flat {
		l.flippy, l.backOnly = flippy(votes)
	}
	if l.flippy {
		l.shift[1] = l.bestShift(votes, 1)
	}
	if mayStartLate {
		l.shift[0] = l.bestShift(votes, 0)
	}
	if !l.flippy {
		l.shift[1] = l.shift[0]
	}
}

// score counts the sectors that a layout puts on the track that they name.
func (l Layout) score(votes []headerVote) int {
	total := 0
	for _, v := range votes {
		at, _ := l.Pos(v.Place)
		head := v.Head
		if l.flat {
			head = 0
		}
		if at.Quarter == 4*v.cylAt(head) {
			total += v.count
		}
	}
	return total
}

// bestShift returns the offset that most tracks under one head call for, or 0.
func (l Layout) bestShift(votes []headerVote, head int) int {
	l.shift = [2]int{}
	var shifts []int
	inPlace := 0
	for _, v := range votes {
		if v.Head != head && !l.flat {
			continue
		}
		at, _ := l.Pos(v.Place)
		shifts = append(shifts, 4*v.cyl-at.Quarter)
		if at.Quarter == 4*v.cyl {
			inPlace++
			// A clean first track at the first step shows that the capture started there.
			if v.Step == 0 && v.track.Good() && !l.flippy {
				return 0
			}
		}
	}
	shift, count := stats.Mode(shifts)
	if count <= 2*inPlace || count < 2 && !l.flippy || max(shift, -shift) > MaxShift {
		return 0
	}
	return shift
}

// flippy reports whether head 1 sees a one-sided disk of its own, and whether
// head 0 sees nothing.
func flippy(votes []headerVote) (is, backOnly bool) {
	var front, secondSide, ownDisk int
	for _, v := range votes {
		switch {
		case v.Head == 0:
			front++
		case v.mirrors(votes):
		case v.reversed() || v.oneSided() && v.cylAt(1) == v.cyl:
			ownDisk++
		default:
			secondSide++
		}
	}
	// A two-sided disk read backwards is backwards on both sides.
	allBackwards := slices.ContainsFunc(votes, func(v headerVote) bool { return v.Head == 0 && v.reversed() && !v.oneSided() })
	is = ownDisk > secondSide && !allBackwards
	return is, is && front == 0
}

// oddSlotsAreHalfTracks reports whether the odd slots of a table lie between
// the even ones: they repeat their neighbours, and are not a second side. Where
// a disk may have two sides, and each repeats only the slot before it, it is
// more likely that both heads gave one side.
func oddSlotsAreHalfTracks(votes []headerVote) bool {
	even := map[int]*track.Track{}
	for _, v := range votes {
		if v.Head == 0 {
			even[v.Step] = v.track
		}
	}
	balance, between := 0, false
	for _, v := range votes {
		switch {
		case v.Head == 0:
		case repeats(v.track, even[v.Step]):
			balance++
			between = between || v.oneSided()
		case repeats(v.track, even[v.Step+1]):
			balance++
			between = true
		default:
			balance--
		}
	}
	return balance > 0 && between
}
