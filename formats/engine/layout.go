package engine

import (
	"bytes"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// A place is a head position as a file or a drive numbers it.
type place struct{ step, head int }

// A layout maps the places of one image to positions on the disk.
type layout struct {
	// quarters is the distance from one step to the next.
	quarters int
	// flat says that the table has one side only, so that head is half a step.
	flat bool
	// shift is the quarters to add on each head.
	shift [2]int
	// flippy says that head 1 sees a disk of its own, and alone that head 0 sees none.
	flippy, alone bool
}

// pos returns where a place lies, and whether that is on the back of a flippy disk.
func (l layout) pos(p place) (at disk.Pos, back bool) {
	if l.flat {
		return disk.Pos{Quarter: p.step*l.quarters + p.head*l.quarters/2 + l.shift[0]}, false
	}
	at = disk.Pos{Quarter: p.step*l.quarters + l.shift[p.head&1], Head: p.head}
	if l.flippy {
		return disk.Pos{Quarter: at.Quarter}, (p.head == 1) != l.alone
	}
	return at, false
}

func (l layout) String() string {
	text := map[int]string{4: "one track per step", 2: "two steps per track", 1: "four steps per track"}[l.quarters]
	switch {
	case l.flat && l.quarters == 4:
		text = "half-tracks in the odd slots"
	case l.flat:
		text = "one side in consecutive slots"
	}
	shift := l.shift[0]
	if l.flippy {
		text += ", back of a flippy disk under head 1"
	}
	if l.alone {
		shift = l.shift[1]
	}
	if shift != 0 {
		text += fmt.Sprintf(", offset by %g tracks", float64(shift)/4)
	}
	return text
}

// A witness is what the headers at one place say of where it is.
type witness struct {
	place
	*track
	cyl, side, count int
}

// oneSided reports whether an encoding's drives have one head, the 1571 apart.
func oneSided(e disk.Encoding) bool {
	return e == disk.CommodoreGCR || e == disk.Apple62 || e == disk.Apple53
}

// secondSide is the first track number, from 0, of a 1571's second side.
const secondSide = 35

func witnesses(places []place, tracks []*track) []witness {
	var list []witness
	for i, t := range tracks {
		var claims []place
		for _, f := range t.finds {
			if f.claim != nil {
				claims = append(claims, place{f.claim.Cyl0, f.claim.Side})
			}
		}
		if claim, count := commonest(claims); count > 0 {
			w := witness{place: places[i], track: t, cyl: claim.step, side: claim.head, count: count}
			list = append(list, w)
		}
	}
	return list
}

// cylAt is the cylinder that a witness claims if it lies under the given head.
func (w witness) cylAt(head int) int {
	if head == 1 && w.encoding == disk.CommodoreGCR && w.cyl >= secondSide && !w.reads[0].Reversed {
		return w.cyl - secondSide
	}
	return w.cyl
}

// score counts the sectors that a layout puts on the track that they name.
func (l layout) score(list []witness) int {
	total := 0
	for _, w := range list {
		at, _ := l.pos(w.place)
		head := w.head
		if l.flat {
			head = 0
		}
		if at.Quarter == 4*w.cylAt(head) {
			total += w.count
		}
	}
	return total
}

// findLayout chooses the layout that best explains the track numbers in the
// headers. The file's own header cannot tell the layouts apart.
func findLayout(im *disk.Image, list []witness, fallback layout) layout {
	options := []layout{{quarters: 4}, {quarters: 2}, {quarters: 1}}
	if im.StepsPerTrack > 0 {
		options = []layout{{quarters: max(4/im.StepsPerTrack, 1)}}
	} else if len(list) == 0 {
		return fallback
	}
	if im.Slotted && im.StepsPerTrack == 0 {
		options = append(options, layout{quarters: 8, flat: true})
	}
	if i := slices.IndexFunc(options, func(l layout) bool { return l.quarters == fallback.quarters && l.flat == fallback.flat }); i > 0 {
		options[0], options[i] = options[i], options[0]
	}
	best, most := options[0], -1
	for _, l := range options {
		if !l.flat {
			l.flippy, l.alone = flippy(list)
			l.shift[1] = l.bestShift(list, 1, l.flippy)
		}
		if l.shift[0] = l.bestShift(list, 0, im.StepsPerTrack == 0); !l.flippy && l.shift[1] == 0 {
			l.shift[1] = l.shift[0]
		}
		// A layout that needs no offset wins a tie.
		score := 2 * l.score(list)
		if l.shift == [2]int{} {
			score++
		}
		if score > most {
			best, most = l, score
		}
	}
	if im.Slotted && best.quarters == 4 && !best.flat && halfTracks(list) {
		return layout{quarters: 4, flat: true, shift: best.shift}
	}
	return best
}

// bestShift returns the offset of one head, if it may have one. The back of a
// flippy disk lies four tracks off, and a capture may have started late.
func (l layout) bestShift(list []witness, head int, allowed bool) int {
	var shifts []int
	l.shift = [2]int{}
	for _, w := range list {
		if at, _ := l.pos(w.place); allowed && (w.head == head || l.flat) {
			shifts = append(shifts, 4*w.cyl-at.Quarter)
		}
	}
	shift, count := commonest(shifts)
	zeros := len(shifts) - len(slices.DeleteFunc(slices.Clone(shifts), func(s int) bool { return s == 0 }))
	if count <= 2*zeros || count < 2 && !l.flippy || max(shift, -shift) > 4*8 {
		return 0
	}
	return shift
}

// flippy reports whether head 1 sees a one-sided disk of its own, and whether
// head 0 sees nothing.
func flippy(list []witness) (is, alone bool) {
	var front, back, backwards int
	for _, w := range list {
		switch {
		case w.head == 0:
			front++
		case w.reads[0].Reversed || oneSided(w.encoding) && w.cylAt(1) == w.cyl:
			backwards++
		default:
			back++
		}
	}
	// A two-sided disk read backwards is backwards on both sides.
	bothWays := slices.ContainsFunc(list, func(w witness) bool { return w.head == 0 && w.reads[0].Reversed && !oneSided(w.encoding) })
	is = backwards > back && !bothWays
	return is, is && front == 0
}

// halfTracks reports whether the odd slots of a table lie between the even
// ones: they repeat their neighbours, and are not a second side.
func halfTracks(list []witness) bool {
	even := map[int]witness{}
	for _, w := range list {
		if w.head == 0 {
			even[w.step] = w
		}
	}
	votes := 0
	for _, w := range list {
		if w.head == 0 {
			continue
		}
		echo := slices.ContainsFunc([]witness{even[w.step], even[w.step+1]}, func(n witness) bool {
			return n.track != nil && n.encoding == w.encoding && n.cyl == w.cyl && n.side == w.side &&
				n.reads[0].Reversed == w.reads[0].Reversed && (oneSided(w.encoding) || sameData(n.track, w.track))
		})
		if votes--; echo {
			votes += 2
		}
	}
	return votes > 0
}

// sameData reports whether no trusted sector differs between two tracks.
func sameData(a, b *track) bool {
	for _, f := range a.finds {
		for _, g := range b.finds {
			if f.ID == g.ID && f.Status.Trusted() && g.Status.Trusted() && !bytes.Equal(f.Data, g.Data) {
				return false
			}
		}
	}
	return true
}
