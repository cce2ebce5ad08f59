package catalog

import (
	"slices"
	"strings"
)

// systemNames holds what collectors call the computers of a system, by the
// system's name or, where it is narrower, that of a format.
var systemNames = map[string][]string{
	"Commodore":   {"CBM", "C64", "C-64", "Commodore 64", "C128", "Commodore 128", "VIC-20", "VIC20", "Plus/4"},
	"Apple II":    {"Apple2", "Apple 2", "A2", "AppleII", "Apple ][", "Apple IIe", "Apple //e", "Apple IIc"},
	"Macintosh":   {"Mac", "Apple Macintosh"},
	"mac-800":     {"IIgs", "Apple IIgs", "2GS"},
	"Amiga":       {"A500", "A1200", "A2000"},
	"PC":          {"IBM PC", "MS-DOS", "MSDOS", "PC DOS"},
	"Atari ST":    {"AtariST", "STE", "520ST", "1040ST"},
	"Atari 8-bit": {"A8", "Atari 800", "800XL", "130XE", "Atari XL", "Atari XE"},
	"TRS-80":      {"TRS80", "Tandy", "Radio Shack"},
	"TI-99/4A":    {"TI99", "TI-99", "Texas Instruments"},
	"Amstrad CPC": {"CPC", "CPC464", "CPC6128", "Schneider"},
}

// commonNames lists the other names by which a disk's computer is searched for.
func commonNames(system, format string) []string {
	names := slices.Concat(systemNames[system], systemNames[format])
	if strings.Contains(system, "Color Computer") {
		names = append(names, "CoCo")
	}
	return names
}
