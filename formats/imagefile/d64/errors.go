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
	codeNeverRead = 0
	codeGood      = 1
	codeNotReady  = 15
	dosOffset     = 18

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
	case neverRead(s):
		return codeNeverRead
	case !s.Status.Faulty() && (s.Status != disk.Unwritten || s.Fault == disk.NoFault):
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

// zeroMeansUnread tells the two uses of code 0 apart. Some programs write it for
// a good block. OpenCBM writes 1 for those, and leaves 0 for a block that it was
// told to skip, which then holds no data.
func zeroMeansUnread(im *disk.Image, table []byte, perSector int) bool {
	for block, code := range table {
		data := im.Sectors[block/perSector].Data[block%perSector*blockSize:][:blockSize]
		if code == codeNeverRead && !disk.Filler(data) {
			return false
		}
	}
	return slices.Contains(table, codeGood)
}

// neverRead reports whether a sector is one that a file marks with code 0. One
// that a capture lacks has a fault, and gets a code that every program knows as an error.
func neverRead(s *disk.Sector) bool { return s.Cause == disk.NotCaptured && s.Fault == disk.NoFault }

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
	table = table[:min(want, len(table))]
	zeroIsUnread := zeroMeansUnread(im, table, perSector)
	marked, unread := 0, 0
	for block, code := range table {
		s := &im.Sectors[block/perSector]
		switch {
		case code > codeGood:
			dump.Mark(s, faultOf(code))
			marked++
		case code == codeNeverRead && zeroIsUnread && s.Status.Trusted():
			s.Status, s.Cause = disk.Missing, disk.NotCaptured
			if !dump.Zero(s.Data) {
				s.Status = disk.Bad // A missing sector has no bytes to keep.
			}
			unread++
		}
	}
	if unread > 0 {
		im.Warn(fmt.Sprintf("The file marks %d sectors as never read. Its maker probably copied only the blocks in use.", unread))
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
