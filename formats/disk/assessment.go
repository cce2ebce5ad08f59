package disk

import (
	"fmt"
	"slices"
	"strings"
)

// Assessment is the one word for the state of a whole disk. The values are
// those of the JSON reports.
type Assessment string

// The assessments.
const (
	// Sound is flux or bits of a whole, ordinary disk with every sector trusted.
	Sound Assessment = "sound"
	// Protected is a protected or non-standard disk that is intact as far as can be seen.
	Protected Assessment = "protected"
	// Damaged is a disk on which wear has cost something, protected or not.
	Damaged Assessment = "damaged"
	// Incomplete is a capture that lacks part of the disk, or read it at the wrong place.
	Incomplete Assessment = "incomplete"
	// Unverified is a sector image that records no fault, and could not show one.
	Unverified Assessment = "unverified"
	// Blank is a disk with no recording.
	Blank Assessment = "blank"
)

// Assessments lists the assessments in the order in which summaries show them.
func Assessments() []Assessment {
	return []Assessment{Sound, Protected, Damaged, Incomplete, Unverified, Blank}
}

// Title is the assessment as the window shows it, or "" for an unknown one.
func (a Assessment) Title() string {
	switch a {
	case Sound:
		return "Sound"
	case Protected:
		return "Protected or non-standard; intact"
	case Damaged:
		return "Damaged"
	case Incomplete:
		return "Incomplete"
	case Unverified:
		return "Not verifiable"
	case Blank:
		return "Blank"
	}
	return ""
}

// Assessment sums up the state of the disk in one word.
func (d *Disk) Assessment() Assessment {
	causes := map[Cause]bool{}
	for _, s := range d.Sectors {
		if s.Status.Faulty() {
			causes[s.Cause] = true
		}
	}
	var read, recorded, worn, nonstandard bool
	for _, t := range d.Tracks {
		read = read || len(t.Reads) > 0
		worn = worn || t.Worn
		nonstandard = nonstandard || t.Nonstandard
	}
	recorded = len(d.Sectors) > 0 || worn || nonstandard
	designed := nonstandard || d.LeftEmpty || causes[Protection] || causes[Nonstandard] || causes[WeakBits]
	switch {
	case len(d.Shortfalls()) > 0, d.SideInDoubt, causes[Unreachable], causes[WrongTrack], causes[NotCaptured] && !d.lacksOnlyCutSectors():
		return Incomplete
	case !recorded && read && !slices.ContainsFunc(d.Tracks, func(t *Track) bool { return slices.ContainsFunc(t.Reads, Read.Substantial) }):
		return Incomplete
	case !recorded:
		return Blank
	case worn || causes[WeakSignal] || causes[SameFault] || causes[Overwritten] || causes[MarkedBad] || causes[""]:
		return Damaged
	case causes[NotCaptured]:
		return Incomplete
	case designed:
		return Protected
	case causes[Unformatted]:
		// Tracks that the disk used have been erased.
		return Damaged
	case !read:
		return Unverified
	}
	return Sound
}

// lacksOnlyCutSectors reports whether all that was not captured is the sectors in
// which the reads of their tracks start and end. Wear then says more of the disk.
func (d *Disk) lacksOnlyCutSectors() bool {
	const endsOfARead = 2
	lacking := map[Pos]int{}
	for _, s := range d.Sectors {
		if !s.Status.Faulty() || s.Cause != NotCaptured {
			continue
		}
		at := d.Format.Position(s.Cyl, s.Head)
		lacking[at]++
		t := d.Track(at)
		if t == nil || len(t.Reads) == 0 || lacking[at] > endsOfARead {
			return false
		}
	}
	return true
}

// HasProtection reports whether the disk is protected or non-standard, whether
// or not it is also worn. A sector image does not keep such a disk.
func (d *Disk) HasProtection() bool {
	return d.Assessment() == Protected ||
		slices.ContainsFunc(d.Tracks, func(t *Track) bool { return t.Nonstandard }) ||
		slices.ContainsFunc(d.Sectors, func(s *Sector) bool { return s.Cause == Protection })
}

// ShortfallPrefix starts each line of a capture's comments that says what it lacks.
const ShortfallPrefix = "Incomplete: "

// Shortfalls returns what the disk's captures themselves say that they could not
// read, such as a side under a dead head. A source that lacks nothing makes up for the others.
func (d *Disk) Shortfalls() []string {
	var all []string
	for _, source := range d.Sources {
		lacking := false
		for line := range strings.Lines(source.Get("Comments")) {
			text, found := strings.CutPrefix(strings.TrimSpace(line), ShortfallPrefix)
			lacking = lacking || found
			if found && !slices.Contains(all, text) {
				all = append(all, text)
			}
		}
		if !lacking && len(source.Tracks) > 0 {
			return nil
		}
	}
	return all
}

// protectedVerdict sums up an intact original, on which a sector that cannot be
// read is no loss, as in "544 sectors good; 2 tracks protected or non-standard".
func (d *Disk) protectedVerdict() string {
	var trusted, unusual int
	for _, s := range d.Sectors {
		if s.Status.Trusted() {
			trusted++
		}
	}
	for _, t := range d.Tracks {
		if t.Nonstandard {
			unusual++
		}
	}
	counted := func(n int, noun string) string {
		if n == 1 {
			return "1 " + noun
		}
		return fmt.Sprintf("%d %ss", n, noun)
	}
	verdict := counted(trusted, "sector") + " good"
	if trusted == 0 {
		verdict = "No ordinary sectors"
	}
	if unusual == 0 {
		return verdict + "; the other tracks were left empty"
	}
	return verdict + "; " + counted(unusual, "track") + " protected or non-standard"
}
