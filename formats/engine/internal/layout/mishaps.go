package layout

import (
	"cmp"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// The rules in this file find captures that were made at the wrong pitch or
// place, and disks that were formatted at two pitches.

// fewestWitnesses is how many tracks must agree before a layout is changed for
// them. A fat track repeats a number on one or two. Guarded by
// TestLyingHeadersMoveNothing in engine.
const fewestWitnesses = 3

// The most cylinders that a drive can reach at 48 tracks per inch, and at any pitch.
const mostWideCyls, mostCyls = 43, 86

// A naming is the cylinder that the headers at one step name.
type naming struct{ step, cyl int }

// frontNamings lists what the votes under head 0 name.
func frontNamings(votes []headerVote) []naming {
	var namings []naming
	for _, v := range votes {
		if v.Head == 0 {
			namings = append(namings, naming{v.Step, v.cyl})
		}
	}
	return namings
}

// twoStepsApart reports whether a format lies on the even steps. It is the
// latest, whatever lies on the odd ones: a format that used every step would
// have left nothing of it.
func twoStepsApart(namings []naming) bool {
	halved, inPlace := 0, 0
	for _, n := range namings {
		switch {
		case n.step == 0 || n.step%2 == 1 || n.step >= 2*encoding.FewestCyls:
		case 2*n.cyl == n.step:
			halved++
		case n.cyl == n.step:
			inPlace++
		}
	}
	return halved >= fewestWitnesses && halved > inPlace
}

// everyOther reports whether nearly every step names twice its number, and none
// a cylinder that the disk cannot have, as a protection's numbering would.
func everyOther(namings []naming, cyls int) bool {
	doubled := 0
	for _, n := range namings {
		if n.cyl != 2*n.step {
			continue
		}
		if n.cyl >= cyls {
			return false
		}
		doubled++
	}
	return doubled > fewestWitnesses && 4*doubled > 3*len(namings)
}

// skipsTracks reports whether a capture has every other track of the disk
// where a layout expects every one.
func (l Layout) skipsTracks(votes []headerVote) bool {
	var namings []naming
	cyls := mostCyls
	for _, v := range votes {
		quarter := v.Step * l.quarters
		if v.track.Parameters != (disk.Parameters{}) {
			return false
		}
		if quarter%4 == 0 && !v.reversed() {
			namings = append(namings, naming{quarter / 4, v.cylAt(v.Head)})
		}
		if codecs.Traits(v.track.Encoding).TPI == 48 {
			cyls = mostWideCyls
		}
	}
	return everyOther(namings, cyls)
}

// OfSectors returns the layout of a sector image. One that records headers may
// have been made at another pitch than the disk's.
func OfSectors(im *disk.Image) Layout {
	if im.Format != nil {
		return Plain()
	}
	var namings []naming
	for _, s := range im.Sectors {
		if s.Address != nil && s.Head == 0 && s.Status.Trusted() {
			namings = append(namings, naming{s.Cyl, s.Address.Cyl})
		}
	}
	namings = slices.Compact(namings)
	if twoStepsApart(namings) {
		return Layout{quarters: 2}
	}
	return Layout{quarters: 4, skips: everyOther(namings, mostCyls)}
}

// A slip says that from a step on, the head was so many quarters from where it should have been.
type slip struct{ step, quarters int }

// tracksPerAstray is how many tracks the slips must explain for each that they
// do not, such as the last, read again at the head's stop. Guarded by the case
// halfstep_c64 of TestDisksWithAHistory in engine.
const tracksPerAstray = 10

// findSlips finds where the drive failed to step. It then read a track a second
// time, and the tracks after that each lie as far from their place. A fat track
// repeats too, but those after it are in place.
func (l Layout) findSlips(votes []headerVote) []slip {
	l.shift = [2]int{}
	quarter := func(v headerVote) int {
		at, _ := l.Pos(v.Place)
		return at.Quarter
	}
	front := slices.DeleteFunc(slices.Clone(votes), func(v headerVote) bool { return v.Head != 0 })
	whole := slices.DeleteFunc(slices.Clone(front), func(v headerVote) bool { return quarter(v)%4 != 0 })
	slices.SortFunc(whole, func(a, b headerVote) int { return cmp.Compare(a.Step, b.Step) })
	offset := func(v headerVote) int { return 4*v.cyl - quarter(v) }
	var slips []slip
	current := 0
	for i := 1; i+fewestWitnesses <= len(whole); i++ {
		v := whole[i]
		lasts := !slices.ContainsFunc(whole[i:i+fewestWitnesses], func(next headerVote) bool { return offset(next) != offset(v) })
		if !lasts || offset(v) == current || offset(v) < -MaxShift {
			continue
		}
		// The head may have stood still for several steps.
		start := i
		for start > 1 && whole[start-1].cyl == v.cyl && offset(whole[start-1]) != current {
			start--
		}
		again := slices.ContainsFunc(front, func(earlier headerVote) bool {
			return earlier.Step < v.Step && earlier.cyl == v.cyl && repeats(v.track, earlier.track)
		})
		// A protection that goes over to half-tracks looks the same on the whole ones.
		halfStepEarlier := slices.ContainsFunc(front, func(half headerVote) bool {
			last := whole[i+fewestWitnesses-1]
			return quarter(half) == quarter(last)-2 && half.track.Good() && half.cyl == last.cyl
		})
		again = again && !halfStepEarlier
		// A program that seeks track 0 again puts the head right.
		if offset(whole[start-1]) != current || !again && offset(v) != 0 {
			continue
		}
		for _, moved := range whole[start : i+1] {
			slips = append(slips, slip{moved.Step, offset(moved)})
		}
		current = offset(v)
	}
	// Off its tracks, a head reads now one neighbour and now the other. That is no slip.
	slipped := Layout{slips: slips}
	astray := slices.DeleteFunc(slices.Clone(whole), func(v headerVote) bool { return offset(v) == slipped.slipAt(v.Step) })
	if len(astray) > len(whole)/tracksPerAstray {
		return nil
	}
	return slips
}
