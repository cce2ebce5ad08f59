package imagefile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// An unreadKind is a kind of file that is known, and refused by name.
type unreadKind struct {
	// title follows "this is", and advice says what to do.
	title, advice string
	exts          []string
	// is tells the kind from its contents. It is nil if only the extension does.
	is func(data []byte) bool
}

const (
	convertToFlux    = "convert it to SCP or HFE with the program that made it, or with HxC's or Greaseweazle's tools"
	convertToSectors = "convert it to IMD or to a plain sector image, as SAMdisk and HxC's tools can"
	unpackIt         = "unpack it first"
	keepIt           = "Halftrack knows no disk of this drive"
)

var unreadKinds = []unreadKind{
	{"an IPF or CT Raw file of the Software Preservation Society", convertToFlux, []string{".ipf", ".ctr"}, marked("CAPS\x00\x00\x00\x0C")},
	{"a FluxEngine flux file", "convert it to SCP with FluxEngine", []string{".flux"}, marked("\x08\xF8\xEA\xB1\xB3\x04")},
	{"a P64 flux file", "convert it to G64 with VICE's c1541 or g64conv", []string{".p64", ".p71"}, marked("P64-15")},
	{"a DiscFerret flux file (DFI)", convertToFlux, []string{".dfi"}, marked("DFE2", "DFER")},
	{"a MAME floppy image (MFI)", "convert it to HFE with MAME's floptool", []string{".mfi"}, marked("MAMEFLOPPYIMAGE", "MESSFLOPPYIMAGE")},
	{"an HxC MFM file", convertToFlux, []string{".mfm"}, marked("HXCMFM")},
	{"an HxC stream file", convertToFlux, []string{".hxcstream"}, marked("HxC_Stream_Image")},
	{"an 86Box surface image (86F)", convertToFlux, []string{".86f"}, marked("86BF", "86bf")},
	{"a PCE image (PSI, PRI or PFI)", "convert it with PCE's own tools", []string{".psi", ".pri", ".pfi"}, marked("PSI \x00\x00\x00\x04", "PRI \x00\x00\x00\x04", "PFI \x00\x00\x00\x04")},
	{"a Formatted Disk Image (FDI)", convertToFlux, []string{".fdi"}, marked("Formatted Disk Image file")},
	{"a Pasti file (STX)", convertToFlux, []string{".stx"}, marked("RSY\x00")},
	{"an Atari ATX file", "convert it to SCP or ATR with a8rawconv", []string{".atx"}, marked("AT8X")},
	{"an extended ADF", convertToFlux, nil, marked("UAE-1ADF", "UAE--ADF")},
	{"a UDI file", convertToSectors, []string{".udi"}, marked("UDI!", "udi!")},
	{"an Oric DSK file", convertToSectors, nil, marked("MFM_DISK", "ORICDISK")},
	{"a Teledisk file (TD0)", convertToSectors, []string{".td0"}, isTeledisk},
	{"a DMK file", convertToSectors, []string{".dmk"}, isDMK},
	{"a CopyQM file", convertToSectors, []string{".cqm"}, marked("CQ\x14")},
	{"a Magic Shadow Archiver file (MSA)", convertToSectors, []string{".msa"}, isMSA},
	{"a D88 file", convertToSectors, []string{".d88", ".d77"}, isD88},
	{"a SAD file", convertToSectors, []string{".sad"}, marked("Aley's disk backup")},
	{"a Thomson SAP file", convertToSectors, nil, marked("\x01SYSTEME D'ARCHIVAGE", "\x02SYSTEME D'ARCHIVAGE")},
	{"a TR-DOS archive (SCL)", convertToSectors, []string{".scl"}, marked("SINCLAIR")},
	{"an X64 file", "convert it to D64 with VICE's c1541", []string{".x64"}, marked("C\x15\x41\x64")},
	{"a Disk Masher archive (DMS)", "convert it to ADF with xDMS", []string{".dms"}, marked("DMS!")},
	{"a ShrinkIt archive", "unpack it with CiderPress", []string{".shk", ".sdk"}, marked("N\xF5F\xE9l\xE5")},
	{"a StuffIt archive", unpackIt, []string{".sit"}, marked("SIT!", "StuffIt (c)")},
	{"a RAR archive", unpackIt, []string{".rar"}, marked("Rar!\x1A\x07")},
	{"a nibtools NB2 file", "convert it to NIB or G64 with nibconv", []string{".nb2"}, nil},
	{"an Apple II EDD file", "convert it to WOZ with Applesauce", []string{".edd"}, nil},
	{"a TRS-80 JV3 file", convertToSectors, []string{".jv3"}, nil},
	{"a Commodore 8050 or 8250 image", keepIt, []string{".d80", ".d82"}, nil},
	{"a CMD FD image", keepIt, []string{".d1m", ".d2m", ".d4m"}, nil},
}

// refuseUnread returns the error for a file of a kind that is not read, or nil.
// The extension counts only if trustName is set.
func refuseUnread(data []byte, ext string, trustName bool) error {
	for _, k := range unreadKinds {
		if k.is != nil && k.is(data) {
			return fmt.Errorf("%w: this is %s, which Halftrack does not read; %s", disk.ErrUnsupported, k.title, k.advice)
		}
	}
	for _, k := range unreadKinds {
		if trustName && slices.Contains(k.exts, ext) {
			return fmt.Errorf("%w: by its name this is %s, which Halftrack does not read; %s", disk.ErrUnsupported, k.title, k.advice)
		}
	}
	return nil
}

// marked makes a test for data that starts with one of the marks.
func marked(marks ...string) func(data []byte) bool {
	return func(data []byte) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) })
	}
}

// isTeledisk tests the header's CRC, since two letters are too short a signature.
func isTeledisk(data []byte) bool {
	const atCRC, polynomial = 10, 0xA097
	if len(data) < atCRC+2 || !marked("TD", "td")(data) {
		return false
	}
	var crc uint16
	for _, b := range data[:atCRC] {
		crc ^= uint16(b) << 8
		for range 8 {
			crc = crc<<1 ^ (crc>>15)*polynomial
		}
	}
	return crc == binary.LittleEndian.Uint16(data[atCRC:])
}

// isDMK tests whether the header's count and length of tracks give the file's size.
func isDMK(data []byte) bool {
	const headerSize = 16
	if len(data) <= headerSize || data[0] != 0 && data[0] != 0xFF {
		return false
	}
	side := int(data[1]) * int(binary.LittleEndian.Uint16(data[2:]))
	return len(data) == headerSize+side || len(data) == headerSize+2*side
}

// isMSA tests the header's five words: a mark, sectors a track, last side, first and last track.
func isMSA(data []byte) bool {
	return len(data) > 10 && marked("\x0E\x0F\x00")(data) && data[4] == 0 && data[5] <= 1 && data[6] == 0 && data[8] == 0 && data[7] <= data[9]
}

// isD88 tests whether the header states the file's size, and a first track right after itself.
func isD88(data []byte) bool {
	const atSize, atFirstTrack, shortHeader, longHeader = 0x1C, 0x20, 0x2A0, 0x2B0
	if len(data) < longHeader {
		return false
	}
	first := binary.LittleEndian.Uint32(data[atFirstTrack:])
	return int(binary.LittleEndian.Uint32(data[atSize:])) == len(data) && (first == shortHeader || first == longHeader)
}

// otherFile says what a file is that has a disk's size or extension by chance, or "".
func otherFile(data []byte, sureness match) string {
	switch {
	case marked("\x89PNG\r\n", "\xFF\xD8\xFF", "GIF87a", "GIF89a", "II*\x00", "MM\x00*")(data):
		return "a picture"
	case marked("%PDF-")(data):
		return "a PDF document"
	case !isText(data):
		return ""
	case bytes.Contains(data, []byte("\nmsgstr")):
		return "a gettext file of translations"
	case sureness < bySize: // A disk of exactly the right size may be full of text.
		return "text"
	}
	return ""
}

// isText reports whether data is lines without control codes, in any 8-bit character set.
func isText(data []byte) bool {
	const longestMeanLine = 1000
	control := func(b byte) bool { return b < ' ' && (b < '\a' || b > '\r') }
	return !slices.ContainsFunc(data, control) && bytes.Count(data, []byte{'\n'}) > len(data)/longestMeanLine
}
