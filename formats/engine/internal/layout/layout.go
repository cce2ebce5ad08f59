// Package layout finds where on the disk each read of an image lies: how many
// steps make a track, which head sees which side, and whether the back is a
// flippy disk of its own. It also says how each position relates to its neighbours.
package layout

import (
	"fmt"

	"halftrack/formats/disk"
)

// A Place is a head position as a file or a drive numbers it.
type Place struct{ Step, Head int }

// A Layout maps the places of one image to positions on the disk.
type Layout struct {
	// quarters is the distance from one step to the next.
	quarters int
	// flat says that the table has one side only, so that head is half a step.
	flat bool
	// shift is the quarters to add on each head.
	shift [2]int
	// flippy says that head 1 sees a disk of its own, and backOnly that head 0 sees none.
	flippy, backOnly bool
}

// Plain returns the layout of one track for each step.
func Plain() Layout { return Layout{quarters: 4} }

// stepsPerTrack is the number of steps to a track. A table with one side in
// consecutive slots has one slot for each.
func (l Layout) stepsPerTrack() int { return max(4/l.quarters, 1) }

// Pos returns where a place lies, and whether that is on the back of a flippy disk.
func (l Layout) Pos(p Place) (at disk.Pos, back bool) {
	if l.flat {
		return disk.Pos{Quarter: p.Step*l.quarters + p.Head*l.quarters/2 + l.shift[0]}, false
	}
	quarter := p.Step*l.quarters + l.shift[p.Head&1]
	if l.flippy {
		return disk.Pos{Quarter: quarter}, (p.Head == 1) != l.backOnly
	}
	return disk.Pos{Quarter: quarter, Head: p.Head}, false
}

// Reach is the outermost quarter that a head can get to, and whether that limits it.
func (l Layout) Reach(head int) (quarter int, limited bool) { return l.shift[1], l.flippy && head == 1 }

func (l Layout) String() string {
	text := map[int]string{4: "one track per step", 2: "two steps per track", 1: "four steps per track"}[l.quarters]
	switch {
	case l.flat && l.quarters == 4:
		text = "half-tracks in the odd slots"
	case l.flat:
		text = "one side in consecutive slots"
	}
	if l.flippy {
		text += ", back of a flippy disk under head 1"
	}
	shift := l.shift[0]
	if l.backOnly {
		shift = l.shift[1]
	}
	if shift != 0 {
		text += fmt.Sprintf(", offset by %g tracks", float64(shift)/4)
	}
	return text
}
