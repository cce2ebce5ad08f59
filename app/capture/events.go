package capture

import (
	"time"

	"halftrack/formats/disk"
)

// An Event is a [Reading], [Measured], [Decoded] or [Notice]. Events come one
// at a time, though not all from one goroutine.
type Event interface{ event() }

// Stage is a part of a capture.
type Stage string

// The stages, in order.
const (
	Confirming Stage = "Checking that this is the same disk"
	Surveying  Stage = "Finding the format"
	Imaging    Stage = "Reading"
	Searching  Stage = "Looking between the tracks"
	Retrying   Stage = "Reading weak tracks again"
)

// Reading says that a track is about to be read.
type Reading struct {
	Stage Stage
	// At is where on the disk, once the stepping is known.
	At *disk.Pos
	// Done and Total count the stage's reads; Total is 0 where it is not known.
	Done, Total int
	// Left is the time to the end of the stage, or 0 where it is not known.
	Left time.Duration
}

// Measured gives the drive's speed.
type Measured struct{ RPM float64 }

// Decoded gives the disk as far as it has been read.
type Decoded struct{ Disk *disk.Disk }

// Notice is something that the user should know. It is in the log too.
type Notice struct{ Text string }

func (Reading) event()  {}
func (Measured) event() {}
func (Decoded) event()  {}
func (Notice) event()   {}
