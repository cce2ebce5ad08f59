package survey

import (
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
)

// knownScheme names the protections whose documented signatures the disk has.
func (v *surveyor) knownScheme() Finding {
	var names []string
	tracks := v.where(func(s *scan) bool {
		name := v.schemeOf(s)
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
		return name != ""
	})
	return Finding{
		Kind: KnownScheme, Keep: v.bitImage(), Tracks: tracks,
		Text: "The protection has the signature of " + strings.Join(names, " and of ") + ", on {tracks}.",
	}
}

func (v *surveyor) schemeOf(s *scan) string {
	traits := codecs.Traits(encodingAt(v.Disk, s.Track))
	switch {
	case !s.own:
		return ""
	case traits.Protection != "":
		return traits.Protection
	case s.Relation == disk.Fat && s.Whole():
		outer := v.at(disk.Pos{Quarter: s.Quarter - 4, Head: s.Head})
		if outer != nil && outer.Relation == disk.Fat {
			return traits.FatSchemes[outer.Cyl()]
		}
		return traits.FatSchemes[s.Cyl()]
	}
	return s.Oddities.Scheme
}
