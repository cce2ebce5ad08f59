package screen

import (
	"image"
	"math/bits"
)

// The sizes of a Commodore 64 bitmap, and of a table with a byte for each of its
// cells of 8 by 8 dots.
const (
	CommodoreBitmap = 8000
	CommodoreCells  = 1000

	commodoreWidth, commodoreHeight = 320, 200
)

var commodoreColours = palette(
	0x000000, 0xFFFFFF, 0x813338, 0x75CEC8, 0x8E3C97, 0x56AC4D, 0x2E2C9B, 0xEDF171,
	0x8E5029, 0x553800, 0xC46C71, 0x4A4A4A, 0x7B7B7B, 0xA9FF9F, 0x706DEB, 0xB2B2B2,
)

// drawCommodore draws a bitmap with the colour that a function gives to dot x, from 0 to 7, of a byte.
func drawCommodore(bitmap []byte, colour func(cell int, dots byte, x int) byte) image.Image {
	picture := image.NewPaletted(image.Rect(0, 0, commodoreWidth, commodoreHeight), commodoreColours)
	for i, dots := range bitmap[:CommodoreBitmap] {
		cell := i / 8
		for x := range 8 {
			picture.SetColorIndex(cell%40*8+x, cell/40*8+i%8, colour(cell, dots, x)&15)
		}
	}
	return picture
}

// CommodoreHiRes draws a bitmap with two colours in each cell, or with nil cells in black on white.
func CommodoreHiRes(bitmap, cells []byte) image.Image {
	return drawCommodore(bitmap, func(cell int, dots byte, x int) byte {
		pair := byte(0x01)
		if cells != nil {
			pair = cells[cell]
		}
		return pair >> (4 * (dots >> (7 - x) & 1))
	})
}

// CommodoreMulticolour draws a bitmap whose dots are twice as wide, with three
// colours in each cell on one background.
func CommodoreMulticolour(bitmap, cells, colourRAM []byte, background byte) image.Image {
	return drawCommodore(bitmap, func(cell int, dots byte, x int) byte {
		return [4]byte{background, cells[cell] >> 4, cells[cell], colourRAM[cell]}[dots>>(6-x&6)&3]
	})
}

// CommodoreLikeness is like [AppleLikeness], for a bitmap.
func CommodoreLikeness(bitmap []byte) float64 {
	differing := 0
	for i, b := range bitmap[:CommodoreBitmap] {
		differing += bits.OnesCount8(b ^ bitmap[i^2])
	}
	return 1 - float64(differing)/(8*CommodoreBitmap)
}
