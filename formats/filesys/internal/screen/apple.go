// Package screen draws the screen memory of home computers as pictures.
package screen

import (
	"image"
	"image/color"
	"math/bits"
)

// The size of an Apple II graphics page. Its last eight bytes are never shown,
// and are often left off to save a sector.
const (
	ApplePage     = 0x2000
	ApplePageUsed = ApplePage - 8

	appleRows, appleRowBytes = 192, 40
)

// appleColours are those of the low-resolution screen, by number.
var appleColours = palette(
	0x000000, 0xDD0033, 0x000099, 0xDD22DD, 0x007722, 0x555555, 0x2222FF, 0x66AAFF,
	0x885500, 0xFF6600, 0xAAAAAA, 0xFF9988, 0x11DD00, 0xFFFF00, 0x44FF99, 0xFFFFFF,
)

func palette(colours ...uint32) color.Palette {
	p := make(color.Palette, len(colours))
	for i, rgb := range colours {
		p[i] = color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xFF}
	}
	return p
}

func appleRow(page []byte, y int) []byte {
	return page[y%8*0x400+y/8%8*0x80+y/64*appleRowBytes:][:appleRowBytes]
}

// AppleHiRes draws a page of at least ApplePageUsed bytes as a colour monitor
// shows it. A dot's colour depends on its column and on the top bit of its byte;
// two dots side by side are white, and one colour fills the hole between two dots.
func AppleHiRes(page []byte) image.Image {
	const width, white = 280, 15
	colours := [2][2]uint8{{3, 12}, {6, 9}} // violet and green; blue and orange
	picture := image.NewPaletted(image.Rect(0, 0, width, appleRows), appleColours)
	for y := range appleRows {
		row := appleRow(page, y)
		lit := func(x int) bool { return x >= 0 && x < width && row[x/7]>>(x%7)&1 == 1 }
		for x := range width {
			switch {
			case lit(x) && (lit(x-1) || lit(x+1)):
				picture.SetColorIndex(x, y, white)
			case lit(x):
				picture.SetColorIndex(x, y, colours[row[x/7]>>7][x&1])
			case lit(x-1) && lit(x+1) && (!lit(x-2) || !lit(x+2)):
				picture.SetColorIndex(x, y, colours[row[x/7]>>7][x&1^1])
			}
		}
	}
	return picture
}

// AppleDoubleHiRes draws the auxiliary and the main page, whose bytes take turns
// along each row. The four dots around a dot give its colour.
func AppleDoubleHiRes(auxiliary, main []byte) image.Image {
	const width = 560
	picture := image.NewPaletted(image.Rect(0, 0, width, 2*appleRows), appleColours)
	for y := range appleRows {
		rows := [2][]byte{appleRow(auxiliary, y), appleRow(main, y)}
		for x := range width {
			var colour uint8
			for dot := max(x-1, 0); dot < min(x+3, width); dot++ {
				colour |= rows[dot/7%2][dot/14] >> (dot % 7) & 1 << ((dot + 1) % 4)
			}
			picture.SetColorIndex(x, 2*y, colour)
			picture.SetColorIndex(x, 2*y+1, colour)
		}
	}
	return picture
}

// AppleLikeness returns the share of a page's dots that equal the dot two rows
// below. It is about 0.5 for a program, and far more for most pictures.
func AppleLikeness(page []byte) float64 {
	differing := 0
	for y := range appleRows - 2 {
		below := appleRow(page, y+2)
		for i, b := range appleRow(page, y) {
			differing += bits.OnesCount8((b ^ below[i]) & 0x7F)
		}
	}
	return 1 - float64(differing)/(7*appleRowBytes*(appleRows-2))
}
