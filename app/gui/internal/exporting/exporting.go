// Package exporting chooses the kind of file for a disk, and hands a disk to an emulator.
package exporting

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// trackImages are the kinds of file that keep whole tracks, and that emulators read.
var trackImages = []string{".g64", ".g71", ".woz", ".moof", ".hfe"}

// Preferred returns the index of the target to offer first: the usual sector
// image, but a track image for a protected disk, which sectors cannot hold.
func Preferred(d *disk.Disk, targets []imagefile.Target) int {
	if d.Assessment() != disk.Protected {
		return 0
	}
	return max(slices.IndexFunc(targets, func(t imagefile.Target) bool { return slices.Contains(trackImages, t.Ext) }), 0)
}

// Targets lists the kinds of file that can hold a disk, the preferred one first.
func Targets(d *disk.Disk) []imagefile.Target {
	targets := imagefile.Targets(d)
	if len(targets) == 0 {
		return nil
	}
	i := Preferred(d, targets)
	return slices.Concat(targets[i:i+1], targets[:i], targets[i+1:])
}
