package d64

import (
	"bytes"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

// Error bytes are the codes of the drive's controller. DOS reports most of
// them with 18 added.
const (
	codeGood     = 1
	codeNotReady = 15
	dosOffset    = 18

	driveNotReady disk.Fault = 74
)

func faultOf(code byte) disk.Fault {
	if code == codeNotReady {
		return driveNotReady
	}
	return disk.Fault(code) + dosOffset
}

func codeOf(s *disk.Sector) byte {
	switch {
	case !s.Status.Faulty():
		return codeGood
	case s.Fault == driveNotReady:
		return codeNotReady
	case s.Fault >= disk.NoHeader && s.Fault <= 0xFF+dosOffset:
		return byte(s.Fault - dosOffset)
	case s.Status == disk.Missing:
		return byte(disk.NoHeader - dosOffset)
	}
	return byte(disk.DataChecksum - dosOffset)
}

// looksLikeErrors tells part of a table of error bytes from padding.
func looksLikeErrors(table []byte) bool {
	return slices.Max(table) <= codeNotReady && !dump.Zero(table)
}

// applyErrors marks the sectors of im, which are still in the file's order.
func applyErrors(im *disk.Image, table []byte) {
	if len(table) == 0 {
		im.Set("Error bytes", "none")
		return
	}
	perSector := im.Format.Size / blockSize
	want := len(im.Sectors) * perSector
	if len(table) != want {
		im.Warn(fmt.Sprintf("The file has %d error bytes for %d blocks.", len(table), want))
	}
	marked := 0
	for block, code := range table[:min(want, len(table))] {
		if code > codeGood { // Some programs write 0 for a good block.
			dump.Mark(&im.Sectors[block/perSector], faultOf(code))
			marked++
		}
	}
	im.Set("Error bytes", fmt.Sprintf("%d of %d blocks marked", marked, want))
}

// errorTable returns the error bytes, or nil where all is well.
func errorTable(placements []disk.Placement, perSector int) []byte {
	var table []byte
	for _, p := range placements {
		for range perSector {
			table = append(table, codeOf(p.Sector))
		}
	}
	if bytes.Count(table, []byte{codeGood}) == len(table) {
		return nil
	}
	return table
}
