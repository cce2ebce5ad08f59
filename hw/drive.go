// Package hw says what a flux board with a drive on it can do, and holds what
// the boards' clients share: the transport, its deadlines and the errors.
package hw

import (
	"context"
	"fmt"
	"time"

	"halftrack/formats/disk"
)

// A Drive is one drive on a board. It cannot write, so a workflow that takes
// only a Drive cannot harm a disk. One goroutine uses it at a time.
type Drive interface {
	// Info names the board.
	Info() Info
	// Start selects the drive, runs its motor and finds track 0.
	Start(ctx context.Context) error
	// Seek moves to a physical cylinder and selects a head. It returns
	// [ErrLostPlace] if the track 0 sensor disagrees; Start then finds track 0 again.
	Seek(ctx context.Context, cyl, head int) error
	// SetDensity drives the density line. Call it before Start, since the line
	// changes the speed of some drives; after a later call, use [AwaitSpeed].
	SetDensity(ctx context.Context, high bool) error
	// Read reads the track under the head. It gives fewer revolutions than
	// asked for where the board cannot hold them all.
	Read(ctx context.Context, request ReadRequest) (*disk.Flux, error)
	// Status samples the drive's signal lines.
	Status(ctx context.Context) (Status, error)
	// Stop turns the motor off. It is safe after any error.
	Stop() error
}

// A Board is a Drive that can also write, and that owns its port.
type Board interface {
	Drive
	// Write waits for the index and then writes the transitions, whose times
	// are nanoseconds from the index. It may run on past the next index.
	Write(ctx context.Context, times []float64) error
	// Close turns the motor off and gives up the port.
	Close() error
}

// Info describes a board.
type Info struct {
	Board    string `json:"board"`
	Hardware string `json:"hardware"`
	Firmware string `json:"firmware"`
}

func (i Info) String() string {
	return fmt.Sprintf("%s %s, firmware %s", i.Board, i.Hardware, i.Firmware)
}

// Status is the state of a drive's signal lines.
type Status struct {
	Track0, Protected bool
	// FlippyModified says that Seek accepts cylinders down to [FlippyCyl], where
	// head 1 meets the first tracks of a flippy disk's back.
	FlippyModified bool
}

// MaxRevolutions is the most that one read may ask for.
const MaxRevolutions = 5

// A ReadRequest says how to read a track.
type ReadRequest struct {
	Revolutions int
	// Blind starts at once and ignores the index. A revolution is then 200 ms,
	// which covers one at either of the usual speeds.
	Blind bool
	// Glance asks for one revolution in the least time, whatever Revolutions
	// says. It starts at the index only where the board cannot do otherwise.
	Glance bool
	// HardSectors is the number of sector holes in the disk. A board that cannot
	// tell them from the index hole reads blind.
	HardSectors int
}

// BlindTurn is the length of a revolution of a blind read.
const BlindTurn = 200 * time.Millisecond

// Ticks turns transition times into intervals, without letting rounding add up.
func Ticks(times []float64, tickNS float64) []uint32 {
	intervals := make([]uint32, 0, len(times))
	var last int64
	for _, ns := range times {
		if at := int64(ns/tickNS + 0.5); at > last {
			intervals, last = append(intervals, uint32(at-last)), at
		}
	}
	return intervals
}
