package margin_test

import (
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

func TestWearOnAProtectedTrackIsNoWeakArea(t *testing.T) {
	inData, inGap, splice := disk.Arc{Start: 0.14, End: 0.15}, disk.Arc{Start: 0.5, End: 0.51}, disk.Arc{Start: 0.5, End: 0.5003}
	for name, c := range map[string]struct {
		weak        disk.Arc
		status      disk.Status
		cause       disk.Cause
		nonstandard bool
		want        int
	}{
		"in a gap":               {inGap, disk.Good, "", true, 1},
		"in a weak sector":       {inData, disk.Bad, disk.WeakBits, true, 1},
		"on an ordinary track":   {inGap, disk.Good, "", false, 0},
		"as short as a splice":   {splice, disk.Good, "", true, 0},
		"in a worn sector":       {inData, disk.Bad, disk.WeakSignal, true, 0},
		"in a recovered sector":  {inData, disk.Recovered, "", true, 0},
		"in data that read once": {inData, disk.Good, "", true, 0},
	} {
		track := &disk.Track{
			Relation: disk.Own, Steady: true, Nonstandard: c.nonstandard, Weak: []disk.Arc{c.weak},
			Sectors: []*disk.Sector{{Arc: disk.Arc{Start: 0.1, End: 0.2}, Status: c.status, Cause: c.cause}},
			Spans:   []disk.Span{{Arc: disk.Arc{Start: 0.11, End: 0.2}, Kind: disk.DataSpan}},
		}
		if got := margin.WeakAreas(track); len(got) != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
