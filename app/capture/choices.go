package capture

// A DriveChoice is one answer to the question of what a drive is.
type DriveChoice struct {
	Type DriveType
	// Title names the drive, and Hint says how a beginner can recognise it.
	Title, Hint string
}

// DriveChoices lists the kinds of drive, the commonest first.
func DriveChoices() []DriveChoice {
	return []DriveChoice{
		{Drive80, "5.25-inch, 80 tracks (1.2M)", "It takes bendable disks 13 cm wide, and came from a 286 or later PC. Models include the TEAC FD-55GFR and the Panasonic JU-475."},
		{Drive40, "5.25-inch, 40 tracks (360K)", "It takes the same disks, and came from an XT or an older computer. Its front often has an embossed star. Choose this if you are unsure which 5.25-inch drive you have: it is the safe answer."},
		{Drive35, "3.5-inch", "It takes stiff plastic disks 9 cm wide, with a sliding shutter."},
		{Drive8Inch, "8-inch", "It takes bendable disks 20 cm wide, and needs an adapter for its 50-pin cable."},
	}
}

// A Preset says how thoroughly a disk is read.
type Preset string

// The presets.
const (
	Standard   Preset = ""
	Quick      Preset = "quick"
	Everything Preset = "everything"
)

// Presets lists the presets, the default first.
func Presets() []Preset { return []Preset{Standard, Quick, Everything} }

// Title is the preset's name for people.
func (p Preset) Title() string {
	return map[Preset]string{Standard: "Standard", Quick: "Quick", Everything: "Everything"}[p]
}

// Explain says what a preset does.
func (p Preset) Explain() string {
	return map[Preset]string{
		Standard:   "Looks at every position on both sides, and reads in full wherever anything is recorded.",
		Quick:      "Reads only the usual tracks. It is meant for ordinary disks in bulk, and not for originals.",
		Everything: "Reads every position on both sides in full, also where nothing seems to be recorded.",
	}[p]
}

// WithPreset returns the settings with a preset, and the revolutions and retries that go with it.
func (s Settings) WithPreset(p Preset) Settings {
	s.Preset, s.Revolutions, s.Retries = p, Defaults().Revolutions, Defaults().Retries
	switch p {
	case Quick:
		s.Revolutions = 2
	case Everything:
		s.Revolutions = 5
	}
	return s
}
