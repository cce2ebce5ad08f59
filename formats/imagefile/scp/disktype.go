package scp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"halftrack/formats/disk"
)

const (
	typeC64   = 0x00
	typeOther = 0x80
)

type diskType struct {
	code    byte
	title   string
	formats string // the names of the formats that it stands for
}

var diskTypes = []diskType{
	{typeC64, "Commodore 64", "cbm-1541 cbm-1571"},
	{0x04, "Amiga", "amiga-dd"},
	{0x08, "Amiga HD", "amiga-hd"},
	{0x10, "Atari FM, single-sided", "atari-90 atari-180"},
	{0x11, "Atari FM, double-sided", ""},
	{0x12, "Atari FM, extended", "atari-130"},
	{0x14, "Atari ST, single-sided", "atarist-360 atarist-400 atarist-440"},
	{0x15, "Atari ST, double-sided", "atarist-720 atarist-800 atarist-880"},
	{0x16, "Atari ST HD, single-sided", ""},
	{0x17, "Atari ST HD, double-sided", ""},
	{0x20, "Apple II", "apple2-16 apple2-13"},
	{0x21, "Apple II Pro", ""},
	{0x24, "Apple 400K", "mac-400"},
	{0x25, "Apple 800K", "mac-800"},
	{0x26, "Apple 1.44M", ""},
	{0x30, "PC 360K", "pc-360 pc-160 pc-180 pc-320"},
	{0x31, "PC 720K", "pc-720"},
	{0x32, "PC 1.2M", "pc-1200"},
	{0x33, "PC 1.44M", "pc-1440 pc-dmf"},
	{0x40, "TRS-80 SSSD", "trs80-sd"},
	{0x41, "TRS-80 SSDD", "trs80-dd"},
	{0x42, "TRS-80 DSSD", ""},
	{0x43, "TRS-80 DSDD", ""},
	{0x50, "TI-99/4A", "ti99-sd ti99-dd"},
	{0x60, "Roland D-20", "roland-d20"},
	{0x70, "Amstrad CPC", "cpc-data cpc-system"},
	{typeOther, "other", ""},
	{0x81, "other, 1.2M", ""},
	{0x84, "other, 720K", "cbm-1581"},
	{0x85, "other, 1.44M", ""},
	{0xE0, "tape, GCR 1", ""},
	{0xE1, "tape, GCR 2", ""},
	{0xE2, "tape, MFM", ""},
	{0xF0, "hard disk, MFM", ""},
	{0xF1, "hard disk, RLL", ""},
}

func typeText(code byte) string {
	title := "unknown"
	if i := slices.IndexFunc(diskTypes, func(t diskType) bool { return t.code == code }); i >= 0 {
		title = diskTypes[i].title
	}
	return fmt.Sprintf("0x%02X (%s)", code, title)
}

// typeOf gives the code of the image's format, or else the one it was read with.
func typeOf(im *disk.Image) byte {
	if im.Format != nil {
		for _, t := range diskTypes {
			if slices.Contains(strings.Fields(t.formats), im.Format.Name) {
				return t.code
			}
		}
	}
	spelled, _, _ := strings.Cut(im.Get(typeField), " ")
	if code, err := strconv.ParseUint(spelled, 0, 8); err == nil && strings.HasPrefix(spelled, "0x") {
		return byte(code)
	}
	return typeOther
}
