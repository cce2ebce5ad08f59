package disk_test

import (
	"testing"

	"halftrack/formats/disk"
)

func TestAWornOriginalStillHasItsProtection(t *testing.T) {
	worn := &disk.Sector{Status: disk.Bad, Cause: disk.WeakSignal}
	planted := &disk.Sector{Status: disk.Bad, Cause: disk.Protection}
	for name, c := range map[string]struct {
		d    disk.Disk
		want bool
	}{
		"wear alone":               {disk.Disk{Sectors: []*disk.Sector{worn}}, false},
		"wear and a planted error": {disk.Disk{Sectors: []*disk.Sector{worn, planted}}, true},
		"wear and an odd track":    {disk.Disk{Sectors: []*disk.Sector{worn}, Tracks: []*disk.Track{{Nonstandard: true}}}, true},
	} {
		if c.d.HasProtection() != c.want || c.d.Assessment() != disk.Damaged {
			t.Errorf("%s: protection %v, %s", name, c.d.HasProtection(), c.d.Assessment())
		}
	}
}
