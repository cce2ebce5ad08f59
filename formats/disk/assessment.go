package disk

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
	hasReads, hasRecording := false, len(d.Sectors) > 0
	for _, t := range d.Tracks {
		hasReads = hasReads || len(t.Reads) > 0
		hasRecording = hasRecording || t.CellNS > 0
	}
	switch {
	case !hasRecording:
		return Blank
	case causes[NotCaptured] || causes[Unreachable]:
		return Incomplete
	case len(d.Sectors) == 0 || len(causes) == 1 && causes[Protection]:
		return Protected
	case len(causes) > 0:
		return Damaged
	case !hasReads:
		return Unverified
	}
	return Sound
}
