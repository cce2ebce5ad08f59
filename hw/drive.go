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
	// Seek moves to a physical cylinder and selects a head.
	Seek(ctx context.Context, cyl, head int) error
	// SetDensity drives the density line.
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
type Status struct{ Track0, Protected bool }

// MaxRevolutions is the most that one read may ask for.
const MaxRevolutions = 5

// A ReadRequest says how to read a track.
type ReadRequest struct {
	Revolutions int
	// Blind starts at once and ignores the index. A revolution is then 200 ms,
	// which covers one at either of the usual speeds.
	Blind bool
}

// BlindTurn is the length of a revolution of a blind read.
const BlindTurn = 200 * time.Millisecond

// Config is how a client drives its board. The zero value suits most drives.
type Config struct {
	// Unit is 0 for drive A and 1 for drive B.
	Unit int
	// LastCyl is the highest cylinder that Seek accepts; 0 means 79. No board
	// limits the head's travel by itself.
	LastCyl int
	// StepDelay is the time for each step of the head; 0 means 10 ms.
	StepDelay time.Duration
}

// CheckSeek returns an error unless the head may go to a position.
func (c Config) CheckSeek(cyl, head int) error {
	const usual, most = 79, 83
	last := min(c.LastCyl, most)
	if last <= 0 {
		last = usual
	}
	if cyl < 0 || cyl > last || head < 0 || head > 1 {
		return fmt.Errorf("%w (cylinder %d, head %d; the last cylinder is %d)", ErrSeekLimit, cyl, head, last)
	}
	return nil
}

// StepMicroseconds is the step delay as both boards take it.
func (c Config) StepMicroseconds() uint16 {
	if c.StepDelay <= 0 {
		return 10000
	}
	return uint16(min(c.StepDelay.Microseconds(), 60000))
}

// RPM returns the speed shown by a cued read, or 0 for a blind one.
func RPM(f *disk.Flux) float64 {
	turns := len(f.Index) - 1
	if !f.Indexed || turns < 1 || f.Index[turns] <= f.Index[0] {
		return 0
	}
	return 60e9 * float64(turns) / (float64(f.Index[turns]-f.Index[0]) * f.TickNS)
}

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
