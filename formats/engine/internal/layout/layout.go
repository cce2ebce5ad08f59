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
	// skips says that the head moved twice as far as the file has it.
	skips bool
	// slips lists, in order, where the drive lost or regained its place.
	slips []slip
	// shared says that an earlier format may lie between the tracks.
	shared bool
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
	quarter := p.Step * l.quarters
	if l.skips {
		quarter *= 2
	}
	quarter += l.shift[p.Head&1] + l.slipAt(p.Step)
	if l.flippy {
		return disk.Pos{Quarter: quarter}, (p.Head == 1) != l.backOnly
	}
	return disk.Pos{Quarter: quarter, Head: p.Head}, false
}

func (l Layout) slipAt(step int) (quarters int) {
	for _, s := range l.slips {
		if s.step <= step {
			quarters = s.quarters
		}
	}
	return quarters
}

// Skipping reports whether the head passed over tracks, or stopped short of the last.
func (l Layout) Skipping() bool { return l.skips || len(l.slips) > 0 }

// Warning says what went wrong when the image was made, or is "".
func (l Layout) Warning() string {
	switch {
	case l.skips:
		return "the capture has only every other track, as its sector headers show; read the disk again with half as many steps to a track"
	case len(l.slips) > 0:
		return fmt.Sprintf("the drive lost its place at step %d, so later tracks are placed by their headers; if some are missing, read the disk again with slower steps", l.slips[0].step)
	}
	return ""
}

// Like returns the layout of a further file of the capture that has this one.
func (l Layout) Like(im *disk.Image) Layout {
	l.slips = nil
	if im.StepsPerTrack > 0 {
		l.quarters, l.flat = max(4/im.StepsPerTrack, 1), false
	}
	return l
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
	if l.skips {
		text += ", every other track"
	}
	if len(l.slips) > 0 {
		text += ", with a lost step"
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
