package survey_test

import (
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/internal/fluxtest"
)

func load(tb testing.TB, name string) *disk.Disk {
	tb.Helper()
	d, err := imagefile.Load(tb.Context(), engine.Options{}, corpustest.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// cyls is how many tracks the made-up disks have. The rest count as not captured.
const cyls = 6

// mastered returns the first tracks of a disk of random sectors as bits, after
// edit, if set, has changed the sectors.
func mastered(tb testing.TB, format string, edit func(s *disk.Sector)) *disk.Image {
	tb.Helper()
	_, bits := fluxtest.Recipe{Format: format, Cyls: cyls, Edit: edit}.Master(tb)
	return bits
}
