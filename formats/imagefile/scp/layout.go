package scp

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// A layout is an image's reads as the file's table will hold them.
type layout struct {
	reads [maxSlots]*disk.Flux
	// oddHalves says that odd slots hold half-tracks and not side 1.
	oddHalves bool
	// fine says that neighbouring slots are a 96 tpi step apart.
	fine bool
	// stepsPerTrack is [disk.Image.StepsPerTrack] for the steps that the file keeps.
	stepsPerTrack int
}

// arrange gives each read a slot. Whole tracks take slot 2*track+head, where
// every reader looks by default. Half-tracks take the odd slots of a one-sided
// disk, as the specification asks; a two-sided one needs four slots a track.
func arrange(im *disk.Image) (*layout, error) {
	steps := max(im.StepsPerTrack, 1)
	halves := steps%2 == 0 && slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Step%steps == steps/2 })
	twoSided := slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Head != 0 })
	if slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Step/steps > 44 }) {
		halves = false // An 80-track disk has no room between its tracks.
	}
	l := &layout{oddHalves: halves && !twoSided, fine: halves}
	if halves {
		steps /= 2
	}
	l.stepsPerTrack = im.StepsPerTrack / steps
	for _, track := range im.Tracks {
		if track.Flux == nil {
			return nil, fmt.Errorf("%w: an SCP file holds only flux", disk.ErrUnsupported)
		}
		if track.Step%steps != 0 || len(track.Flux.Cells) == 0 {
			continue
		}
		slot := track.Step / steps
		if !l.oddHalves {
			slot = 2*slot + track.Head
		}
		if slot < 0 || slot >= maxSlots || track.Head < 0 || track.Head > 1 {
			return nil, fmt.Errorf("%w: step %d of side %d lies outside the %d slots of an SCP file", disk.ErrUnsupported, track.Step, track.Head, maxSlots)
		}
		if l.reads[slot] == nil {
			l.reads[slot] = track.Flux
		}
		l.fine = l.fine || slot/2 > 44
	}
	return l, nil
}

// headsAndType returns the header's bytes of those names.
func (l *layout) headsAndType(diskType byte) (heads, adjusted byte) {
	var count [2]int
	for slot, read := range l.reads {
		if read != nil {
			count[slot%2]++
		}
	}
	// Greaseweazle renumbers the slots, and then misreads the disk, if odd ones
	// are filled and the file calls itself one-sided, or Commodore with these counts.
	switch {
	case count[1] == 0:
		return 1, diskType
	case count[0] == 0:
		return 2, diskType
	case diskType == typeC64 && count[0] == count[1]+1 && count[0] < 42:
		return 0, typeOther
	}
	return 0, diskType
}
