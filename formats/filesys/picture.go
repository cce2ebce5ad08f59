package filesys

import (
	"image"
	"slices"
	"strings"

	"halftrack/formats/filesys/internal/screen"
	"halftrack/formats/filesys/volume"
)

// Picture returns a file as its computer's screen would show it, in the right
// proportions, or nil if it is not a picture of a known kind: Apple II hi-res and
// double hi-res, and Commodore 64 hi-res and multicolour.
//
// None of these has a signature. They are known by their size and load address,
// and where a program could have the same, by looking like a picture.
func Picture(f *File) image.Image {
	const smallest, largest = screen.CommodoreBitmap, 2*screen.ApplePage + 8
	// A Commodore program starts with the two bytes of its load address.
	const loadAddress = 2
	switch {
	case f.Size < smallest || f.Size > largest:
		return nil
	case f.Content == volume.CommodoreProgram && f.Size >= loadAddress+screen.CommodoreBitmap:
		data := f.Data()
		return commodorePicture(volume.LE16(data), data[loadAddress:])
	case f.Charset == volume.Apple && slices.Contains([]string{"B", "BIN", "FOT"}, f.Type):
		return applePicture(f)
	}
	return nil
}

// The likeness from which a file is a picture, at a screen's address and elsewhere.
const likeAPicture, plainlyAPicture = 0.58, 0.72

func applePicture(f *File) image.Image {
	data := f.Data()
	pages := (len(data) + screen.ApplePage/2) / screen.ApplePage
	spare := len(data) - pages*screen.ApplePage
	if spare < screen.ApplePageUsed-screen.ApplePage || spare > 8 {
		return nil
	}
	likeness := screen.AppleLikeness(data)
	onScreen := f.LoadAddress == 0x2000 || f.LoadAddress == 0x4000
	declared := f.Type == "FOT" || onScreen && (spare < 0 || strings.Contains(strings.ToUpper(f.Name), "PIC"))
	switch {
	case !declared && likeness < plainlyAPicture && (!onScreen || likeness < likeAPicture):
		return nil
	case pages == 2:
		return screen.AppleDoubleHiRes(data, data[screen.ApplePage:])
	}
	return screen.AppleHiRes(data)
}

func commodorePicture(address int, data []byte) image.Image {
	const bitmap, cells = screen.CommodoreBitmap, screen.CommodoreCells
	const koala, advancedArtStudio, doodle, page = bitmap + 2*cells + 1, bitmap + 2*cells + 16, 0x5C00, 0x2000
	size, onScreen := len(data), address%page == 0
	within := func(least, most int) bool { return size >= least && size <= most }
	looksRight := screen.CommodoreLikeness(data) >= likeAPicture
	switch {
	case address == 0x6000 && within(koala, koala+3), size == koala && (onScreen || looksRight) && address != 0x0801:
		return screen.CommodoreMulticolour(data, data[bitmap:], data[bitmap+cells:], data[koala-1])
	case address == 0x2000 && size == advancedArtStudio:
		return screen.CommodoreMulticolour(data, data[bitmap:], data[bitmap+cells+16:], data[bitmap+cells+1])
	case address == doodle && within(1024+bitmap, 1024+page):
		return screen.CommodoreHiRes(data[1024:], data)
	case !onScreen:
		return nil
	case within(bitmap+cells, bitmap+cells+8): // Art Studio and Interpaint
		return screen.CommodoreHiRes(data, data[bitmap:])
	case within(page+cells, page+1024) && looksRight: // Hi-Eddi
		return screen.CommodoreHiRes(data, data[page:])
	case within(bitmap, page) && looksRight:
		return screen.CommodoreHiRes(data, nil)
	}
	return nil
}
