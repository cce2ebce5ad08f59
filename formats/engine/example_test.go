package engine_test

import (
	"context"
	"fmt"
	"log"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
)

// blankCapture returns three revolutions of flux from each track of an empty 1541 disk.
func blankCapture() *disk.Image {
	f := disk.FormatNamed("cbm-1541")
	d, err := engine.Decode(context.Background(), engine.Options{}, &disk.Image{Format: f, Sectors: f.Blank(disk.Good)})
	if err != nil {
		log.Fatal(err)
	}
	return master.Flux(d, 3)
}

// Decode needs no settings: it finds the encoding and the format from the flux.
func ExampleDecode() {
	d, err := engine.Decode(context.Background(), engine.Options{}, blankCapture())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %s, %s\n", d.Format.Title, d.Assessment(), d.Verdict())

	// Cylinders count from 0, so this is track 18, sector 0.
	s := d.Sector(17, 0, 0)
	fmt.Println(s.Status, "on", len(s.Reads), "passes")
	// Output:
	// Commodore 1541: sound, 683 of 683 sectors good
	// good on 3 passes
}
