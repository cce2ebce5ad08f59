package demo

import (
	"fmt"
	"strings"
	"time"
)

// pictureNames has a name for each pattern that shade draws. The slide shows repeat them.
func pictureNames() []string {
	return []string{"MANDEL", "JULIA", "TRACKS", "MOIRE", "TARTAN", "SADDLE", "CARPET", "STATIC", "DUNES", "FLOOR", "WEAVE"}
}

// shade returns one of four shades for a point, with x and y from the middle of
// the screen. It keeps to whole numbers, so that every processor gives the same disk.
func shade(picture, x, y int) int {
	var n int
	switch picture {
	case 0:
		n = escape(0, 0, 44*x-2400, 44*y)
	case 1:
		n = escape(42*x, 42*y, -3200, 620)
	case 2:
		n = (x*x + y*y) / 300
	case 3:
		n = ((x-40)*(x-40)+y*y)/190 ^ ((x+40)*(x+40)+y*y)/190
	case 4:
		n = (x+200)/9%3 + (y+200)/7%4 + (x+y)&1
	case 5:
		n = (x*x - y*y + 20000) / 170
	case 6:
		n = (x + 160) & (y + 100) % 7
	case 7:
		n = (x*x*31 + y*y*y*17 + x*y*101) % 1009
	case 8:
		n = (y + 100 + (x+160+y*y/60)%90*((x+250)%70)/170) / 5
	case 9:
		n = (x*40/(y+112)+1000)/6 + 3000/(y+112)/3
	default:
		n = ((x + 160) ^ (y + 100)) % 9
	}
	return n & 3
}

// escape counts the steps of z = z*z + c until z leaves, in units of 1/4096.
func escape(x, y, cx, cy int) int {
	n := 0
	for ; n < 32 && x*x+y*y < 4<<24; n++ {
		x, y = (x*x-y*y)>>12+cx, (x*y)>>11+cy
	}
	return n
}

// koala returns a multicolour picture in Koala Painter's layout, in one of two
// looks, so that the two Commodore disks differ.
func koala(picture, look int) []byte {
	file := []byte{0x00, 0x60}
	for i := range 8000 {
		var pixels byte
		for dx := range 4 {
			x, y := i/8%40*8+2*dx-160, i/320*8+i%8-100
			pixels = pixels<<2 | byte((shade(picture, x, y)+look)&3)
		}
		file = append(file, pixels)
	}
	for i := range 2000 {
		band := byte(picture + 3*look + i%1000/200)
		if i < 1000 {
			file = append(file, (1+band%15)<<4|(1+(band+7)%15))
		} else {
			file = append(file, 1+(band+3)%15)
		}
	}
	return append(file, 0)
}

// hiRes returns a picture in the layout of the Apple II's high-resolution screen.
func hiRes(picture int) []byte {
	screen := make([]byte, 0x1FF8)
	for y := range 192 {
		row := screen[y%8*0x400+y/8%8*0x80+y/64*40:]
		for x := range 280 {
			row[x/7] |= byte(shade(picture, x&^1-140, y-96)>>(x&1)&1<<(x%7) | picture&1<<7)
		}
	}
	return screen
}

func primeTable(limit int) string {
	var table strings.Builder
	fmt.Fprintf(&table, "The primes below %d\n\n", limit)
	composite := make([]bool, limit)
	for n, count := 2, 0; n < limit; n++ {
		if composite[n] {
			continue
		}
		for multiple := n * n; multiple < limit; multiple += n {
			composite[multiple] = true
		}
		fmt.Fprintf(&table, "%6d", n)
		if count++; count%6 == 0 {
			table.WriteByte('\n')
		}
	}
	return table.String() + "\n"
}

func calendar(year int) string {
	var page strings.Builder
	for day := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() == year; day = day.AddDate(0, 0, 1) {
		if day.Day() == 1 {
			fmt.Fprintf(&page, "\n\n %s %d\n Su Mo Tu We Th Fr Sa\n%s", day.Month(), year, strings.Repeat("   ", int(day.Weekday())))
		} else if day.Weekday() == time.Sunday {
			page.WriteByte('\n')
		}
		fmt.Fprintf(&page, "%3d", day.Day())
	}
	return page.String()[2:] + "\n"
}
