// Package scp reads and writes SuperCard Pro flux images, version 2.5.
package scp

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"halftrack/formats/disk"
)

// maxSlots is the number of reads that a file can hold, one for each cylinder and head.
const maxSlots = 168

const (
	headerSize = 16
	tableEnd   = headerSize + 4*maxSlots
	entrySize  = 12 // of a revolution in a track's header
	baseTickNS = 25
)

// The bits of the header's flags.
const (
	flagIndex = 1 << iota
	flag96TPI
	flag360RPM
	flagNormalised
	flagWritable
	flagFooter
	flagExtended
	flagThirdParty
)

// The fields of [disk.Image.Meta] that Decode gives and Encode stores. Times
// are spelled as [time.RFC3339], and versions as "1.2".
const (
	DriveMaker         = "Drive manufacturer"
	DriveModel         = "Drive model"
	DriveSerial        = "Drive serial number"
	Creator            = "Creator"
	Application        = "Application"
	Comments           = "Comments"
	Created            = "Created"
	Modified           = "Modified"
	ApplicationVersion = "Application version"
	HardwareVersion    = "Hardware version"
	FirmwareVersion    = "Firmware version"
)

// DriveTPI is the field of [disk.Image.Meta] for the pitch of the drive that made
// a capture: "48", "96" or "135". An image that has it also keeps its
// [disk.Image.StepsPerTrack] through Encode and Decode. If that is 0, each step
// is one of the drive.
const DriveTPI = "Drive tracks per inch"

const (
	timestampField = "Timestamp"
	typeField      = "Disk type"
	qualityField   = "Flux"
	normalised     = "normalised"
)

// ErrNotFloppy is the error for an extended-mode file.
var ErrNotFloppy = fmt.Errorf("%w: this SCP file is in extended mode, so it holds a tape or hard disk and is not a floppy", disk.ErrUnsupported)

var le = binary.LittleEndian

// Is reports whether data starts as an SCP file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("SCP")) }

// checksum adds up the bytes, eight at a time.
func checksum(data []byte) uint32 {
	// A whole disk takes long enough to be worth a second core.
	const leastShared = 1 << 20
	if len(data) < leastShared {
		return sumBytes(data)
	}
	first := make(chan uint32)
	go func() { first <- sumBytes(data[:len(data)/2]) }()
	return sumBytes(data[len(data)/2:]) + <-first
}

func sumBytes(data []byte) uint32 {
	const (
		evenBytes = 0x00FF00FF00FF00FF
		block     = 1024 // 128 words, whose sums just fit the 16-bit lanes
	)
	var sum uint32
	for ; len(data) >= block; data = data[block:] {
		var lanes uint64
		part := (*[block]byte)(data)
		for i := 0; i <= block-32; i += 32 {
			a, b, c, d := le.Uint64(part[i:]), le.Uint64(part[i+8:]), le.Uint64(part[i+16:]), le.Uint64(part[i+24:])
			lanes += a&evenBytes + b&evenBytes + c&evenBytes + d&evenBytes
			lanes += a>>8&evenBytes + b>>8&evenBytes + c>>8&evenBytes + d>>8&evenBytes
		}
		sum += uint32(lanes&0xFFFF + lanes>>16&0xFFFF + lanes>>32&0xFFFF + lanes>>48)
	}
	for _, b := range data {
		sum += uint32(b)
	}
	return sum
}

func versionText(b byte) string { return fmt.Sprintf("%d.%d", b>>4, b&15) }

func versionByte(text string) byte {
	var version byte
	parts := strings.Split(text+".", ".")
	for _, part := range parts[:2] {
		n, _ := strconv.ParseUint(part, 10, 4)
		version = version<<4 | byte(n)
	}
	return version
}
