package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"time"
)

// A look is a theme, with the colour by which the walk finds its main buttons.
type look struct {
	name       string
	mainButton uint32
}

func chosenLook() look {
	if os.Getenv("HALFTRACK_WALK_THEME") == "dark" {
		return look{"dark", 0x3DB8B5}
	}
	return look{"light", 0x13787A}
}

// emptyCorner is the far end of the row of tabs, which shows the window's background.
var emptyCorner = image.Rect(1290, 102, 1310, 106)

// A frame is the screen's pixels, row by row: blue, green, red and a spare byte.
type frame []byte

// screen reads Xvfb's frame buffer, an XWD file that ends with the pixels.
func (d *desktop) screen() frame {
	const size = 4 * screenWidth * screenHeight
	data, err := os.ReadFile(filepath.Join(d.frames, "Xvfb_screen0"))
	if err != nil || len(data) < size {
		d.Fatalf("the screen has %d bytes: %v", len(data), err)
	}
	return data[len(data)-size:]
}

func (f frame) at(x, y int) uint32 {
	return binary.LittleEndian.Uint32(f[4*(y*screenWidth+x):]) & 0xFFFFFF
}

// share returns how much of the screen passes a test, from 0 to 1.
func (f frame) share(passes func(colour uint32) bool) float64 {
	const step = 3
	passed := 0
	for y := 0; y < screenHeight; y += step {
		for x := 0; x < screenWidth; x += step {
			if passes(f.at(x, y)) {
				passed++
			}
		}
	}
	return float64(passed*step*step) / (screenWidth * screenHeight)
}

func (f frame) isAll(colour uint32, area image.Rectangle) bool {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if f.at(x, y) != colour {
				return false
			}
		}
	}
	return true
}

// patch finds the lowest solid patch of a colour right of a column. It returns
// the zero point if there is none.
func (f frame) patch(colour uint32, from int) image.Point {
	const width, height = 4, 24
	for y := screenHeight - height; y > 0; y -= 2 {
		for x := from; x < screenWidth-width; x++ {
			if f.isAll(colour, image.Rect(x, y, x+width, y+height)) {
				return image.Pt(x+width, y+height/2)
			}
		}
	}
	return image.Point{}
}

// button finds the lowest main button right of a column, wherever the layout puts it.
func (d *desktop) button(from int) image.Point { return d.screen().patch(d.look.mainButton, from) }

// showsDisk reports whether the teal of good sectors fills much of the screen.
func (d *desktop) showsDisk() bool {
	return d.screen().share(func(c uint32) bool { return c>>8&0xFF > c>>16+0x40 }) > 0.05
}

// inDialog reports whether the window is dimmed.
func (d *desktop) inDialog() bool { return !d.screen().isAll(d.background, emptyCorner) }

// photograph saves the screen, if a folder for pictures was asked for.
func (d *desktop) photograph(name string) {
	dir := os.Getenv("HALFTRACK_WALK_PICTURES")
	if dir == "" {
		return
	}
	// What is being drawn gets a moment to come to rest, though a capture never does.
	var pixels frame
	for tries := 0; tries < 8 && !bytes.Equal(pixels, d.screen()); tries++ {
		pixels = d.screen()
		time.Sleep(time.Second / 2)
	}
	picture := image.NewRGBA(image.Rect(0, 0, screenWidth, screenHeight))
	for i := 0; i < len(pixels); i += 4 {
		copy(picture.Pix[i:], []byte{pixels[i+2], pixels[i+1], pixels[i], 0xFF})
	}
	d.pictures++
	var file bytes.Buffer
	err := png.Encode(&file, picture)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, fmt.Sprintf("%02d %s.png", d.pictures, name)), file.Bytes(), 0o600)
	}
	if err != nil {
		d.Error(err)
	}
}
