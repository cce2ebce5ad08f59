// Package demo makes the disks of the demo drive. Everything on them is our
// own: the programs and texts are in the files folder, and the pictures are computed.
package demo

import (
	"embed"

	"halftrack/formats/disk"
)

// A Disk is one of the demo disks.
type Disk struct {
	// Name is the spelling for the command line, and Title that for people.
	Name, Title string
	// Worn asks the drive to play the disk back as a worn one.
	Worn bool
	// Image builds the disk's sectors, the same each time.
	Image func() *disk.Image
	// Recording builds the disk as flux, for a drive to play. Its tracks start at
	// different angles, and have write splices and peak shift as real ones do.
	Recording func() *disk.Image
}

// Disks lists the demo disks.
func Disks() []Disk {
	return []Disk{
		{Name: "1541", Title: "Commodore 1541 sampler", Image: sampler, Recording: recorded(sampler)},
		{Name: "apple2", Title: "Apple II sampler", Image: appleSampler, Recording: recorded(appleSampler)},
		{Name: "worn", Title: "Worn 1541 club disk", Worn: true, Image: clubDisk, Recording: recorded(clubDisk)},
		{Name: "protected", Title: "Protected Apple II game", Image: protectedSectors, Recording: protectedRecording},
	}
}

func recorded(sectors func() *disk.Image) func() *disk.Image {
	return func() *disk.Image { return record(sectors()) }
}

//go:embed files
var files embed.FS

func source(name string) string {
	text, err := files.ReadFile("files/" + name)
	if err != nil {
		panic(err) // the names are fixed, and the tests build every disk
	}
	return string(text)
}

func blank(name, format string) *disk.Image {
	f := disk.FormatNamed(format)
	return &disk.Image{Name: name, Container: "Demo disk", Format: f, Sectors: f.Blank(disk.Good)}
}

func sampler() *disk.Image {
	d := newCommodore("HALFTRACK DEMO", "HT")
	d.program("MENU", "sampler/menu.bas")
	d.text("READ ME", source("readme.txt"))
	d.program("GUESS", "guess.bas")
	d.program("LANDER", "lander.bas")
	d.program("PRIMES", "primes.bas")
	d.program("SLIDE SHOW", "sampler/slides.bas")
	d.program("TYPE", "sampler/type.bas")
	d.text("DISK CARE", source("care.txt"))
	for i, name := range pictureNames() {
		d.add("PIC "+name, prg, koala(i, 0))
	}
	d.text("PRIME TABLE", primeTable(20000))
	d.text("CALENDAR 1986", calendar(1986))
	return d.finish()
}

func clubDisk() *disk.Image {
	d := newCommodore("CLUB DISK 7", "C7")
	d.program("MENU", "club/menu.bas")
	d.text("NEWSLETTER", source("club/newsletter.txt"))
	d.program("TYPE", "sampler/type.bas")
	d.program("LANDER", "lander.bas")
	d.program("SLIDE SHOW", "sampler/slides.bas")
	for i, name := range pictureNames() {
		d.add("PIC "+name, prg, koala(i, 1))
	}
	d.text("DISK CARE", source("care.txt"))
	d.text("CALENDAR 1987", calendar(1987))
	d.text("CALENDAR 1988", calendar(1988))
	return d.finish()
}

func appleSampler() *disk.Image {
	d := newApple("Halftrack demo", 35)
	d.program("HELLO", "apple/hello.bas")
	d.text("READ ME", source("readme.txt"))
	d.program("GUESS", "guess.bas")
	d.program("LANDER", "lander.bas")
	d.program("PRIMES", "primes.bas")
	d.program("SLIDE SHOW", "apple/slides.bas")
	d.text("DISK CARE", source("care.txt"))
	for i, name := range pictureNames() {
		d.binary("PIC."+name, 0x2000, hiRes(i))
	}
	d.text("PRIME TABLE", primeTable(15000))
	d.text("CALENDAR 1983", calendar(1983))
	return d.image
}
