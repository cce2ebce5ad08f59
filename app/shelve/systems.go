package shelve

import (
	"slices"
	"sync"

	"halftrack/formats/disk"
)

var systems = sync.OnceValue(func() (names []string) {
	for _, f := range disk.Formats() {
		if f.System != "" && !slices.Contains(names, f.System) {
			names = append(names, f.System)
		}
	}
	return names
})

// Systems lists the computers whose disks are known, in the order of their formats.
func Systems() []string { return slices.Clone(systems()) }
