package filesys_test

import (
	"bytes"
	"fmt"
	"image"
	"strings"
	"testing"

	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

func TestOnlyTheDemosPicturesArePictures(t *testing.T) {
	for _, v := range []*filesys.Volume{
		read(t, commodoreDemo()), read(t, appleDemo()),
		read(t, corpusDisk(t, "apple2/superdom.do")), read(t, corpusDisk(t, "c64/enhancer2000.d64")),
	} {
		for _, f := range v.Files {
			same(t, f.Path+" is a picture", filesys.Picture(f) != nil, strings.HasPrefix(f.Name, "PIC") && f.Size > 8000)
		}
	}
}

func appleFile(data []byte) *filesys.File {
	f := &filesys.File{Type: "BIN", Charset: volume.Apple, LoadAddress: 0x2000}
	f.SetData(volume.Fork{data})
	return f
}

func commodoreFile(address uint16, parts ...[]byte) *filesys.File {
	f := &filesys.File{Content: volume.CommodoreProgram}
	f.SetData(append(volume.Fork{{byte(address), byte(address >> 8)}}, parts...))
	return f
}

func colourAt(picture image.Image, x, y int) string {
	if picture == nil {
		return "no picture"
	}
	r, g, b, _ := picture.At(x, y).RGBA()
	return fmt.Sprintf("%02X%02X%02X", r>>8, g>>8, b>>8)
}

// The Apple II patterns are those with which its manuals fill a row with one colour.
func TestPictureColours(t *testing.T) {
	fill := func(size int, pattern ...byte) []byte { return bytes.Repeat(pattern, size/len(pattern)) }
	secondRow := make([]byte, 0x2000)
	copy(secondRow[0x400:], fill(40, 0x7F))
	koala := commodoreFile(0x6000, fill(8000, 0b00_01_10_11), fill(1000, 0x25), fill(1000, 7), []byte{6})
	for name, c := range map[string]struct {
		file *filesys.File
		x, y int
		want string
	}{
		"hi-res green":          {appleFile(fill(0x2000, 0x2A, 0x55)), 100, 100, "11DD00"},
		"hi-res blue":           {appleFile(fill(0x2000, 0xD5, 0xAA)), 101, 100, "2222FF"},
		"hi-res second row":     {appleFile(secondRow), 100, 1, "FFFFFF"},
		"a program of 8K":       {appleFile([]byte(noise(1, 0x2000))), 0, 0, "no picture"},
		"double hi-res magenta": {appleFile(append(fill(0x2000, 0x08, 0x22), fill(0x2000, 0x11, 0x44)...)), 301, 200, "DD0033"},
		"double hi-res yellow":  {appleFile(append(fill(0x2000, 0x6E, 0x3B), fill(0x2000, 0x5D, 0x77)...)), 302, 200, "FFFF00"},
		"Koala background":      {koala, 1, 0, "2E2C9B"},
		"Koala high nibble":     {koala, 2, 0, "813338"},
		"Koala low nibble":      {koala, 5, 0, "56AC4D"},
		"Koala colour memory":   {koala, 6, 0, "EDF171"},
		"Art Studio":            {commodoreFile(0x2000, fill(8000, 0x80), fill(1007, 0x25)), 8, 9, "813338"},
		"Doodle":                {commodoreFile(0x5C00, fill(1024, 0x25), fill(8192, 0x80)), 9, 9, "56AC4D"},
		"a bare bitmap":         {commodoreFile(0x2000, fill(8000, 0x80)), 1, 0, "FFFFFF"},
		"a cartridge's program": {commodoreFile(0x8000, []byte(noise(1, 0x2000))), 0, 0, "no picture"},
	} {
		same(t, name, colourAt(filesys.Picture(c.file), c.x, c.y), c.want)
	}
}

func FuzzPicture(f *testing.F) {
	for _, size := range []uint16{8000, 0x1FF8, 0x2000, 9000, 9024, 9216, 10001, 10016, 0x3FF8, 0x4008} {
		for _, address := range []uint16{0x2000, 0x5C00, 0x6000} {
			f.Add(size, address, []byte{1})
		}
	}
	f.Fuzz(func(t *testing.T, size, address uint16, pattern []byte) {
		data := bytes.Repeat(append(pattern, 0), int(size)/(len(pattern)+1)+1)[:size]
		for _, file := range []*filesys.File{appleFile(data), commodoreFile(address, data)} {
			picture := filesys.Picture(file)
			if picture != nil && picture.Bounds().Dx() < 280 {
				t.Errorf("a picture of %v", picture.Bounds())
			}
		}
	})
}
