// Package exporting chooses the kind of file for a disk, and hands a disk to an emulator.
package exporting

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/survey"
)

// preferred returns the index of the target to offer first: the usual sector
// image, but the track image of a disk that is protected or has no known sector.
func preferred(d *disk.Disk, targets []imagefile.Target) int {
	if d.Format != nil && !d.HasProtection() {
		return 0
	}
	ext := survey.TrackImage(d)
	return max(slices.IndexFunc(targets, func(t imagefile.Target) bool { return t.Ext == ext }), 0)
}

// Targets lists the kinds of file that can hold a disk, the preferred one first.
func Targets(d *disk.Disk) []imagefile.Target {
	targets := imagefile.Targets(d)
	if len(targets) == 0 {
		return nil
	}
	i := preferred(d, targets)
	return slices.Concat(targets[i:i+1], targets[:i], targets[i+1:])
}
