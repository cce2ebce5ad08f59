package catalog

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
)

// orientation returns a file's Exif orientation, from 1 to 8, or 0.
func orientation(data []byte) int {
	const tag, entrySize = 0x0112, 12
	_, tiff, _ := bytes.Cut(data[:min(len(data), 1<<16)], []byte("Exif\x00\x00"))
	if len(tiff) < 8 {
		return 0
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := tiff[min(order.Uint32(tiff[4:]), uint32(len(tiff)-2)):]
	entries := directory[2:]
	for n := order.Uint16(directory); n > 0 && len(entries) >= entrySize; n, entries = n-1, entries[entrySize:] {
		if order.Uint16(entries) == tag {
			return int(order.Uint16(entries[8:]))
		}
	}
	return 0
}

// applyOrientation turns a picture, which phones store as the sensor saw it.
func applyOrientation(picture image.Image, file []byte) image.Image {
	// Cameras do not use the mirrored orientations.
	for range map[int]int{6: 1, 3: 2, 8: 3}[orientation(file)] {
		picture = clockwise{picture}
	}
	return picture
}

// clockwise is a picture turned by a quarter.
type clockwise struct{ image.Image }

func (c clockwise) Bounds() image.Rectangle {
	return image.Rect(0, 0, c.Image.Bounds().Dy(), c.Image.Bounds().Dx())
}

func (c clockwise) At(x, y int) color.Color {
	from := c.Image.Bounds()
	return c.Image.At(from.Min.X+y, from.Max.Y-1-x)
}
