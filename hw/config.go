package hw

import (
	"fmt"
	"time"
)

// A Bus is the way in which a cable selects its drives and runs their motors.
type Bus string

// The buses.
const (
	// PCBus has drive A after the twist in the cable, and drive B before it.
	PCBus Bus = ""
	// ShugartBus is a straight cable, on which each drive has a jumper from DS0 to DS3.
	ShugartBus Bus = "shugart"
)

// Units is the number of drives that a bus can have.
func (b Bus) Units() int {
	if b == ShugartBus {
		return 4
	}
	return 2
}

// FlippyCyl is the outermost cylinder of a flippy-modified drive.
const FlippyCyl = -8

// Config is how a client drives its board. The zero value suits most drives.
type Config struct {
	// Unit is 0 for drive A and 1 for drive B, or the DS number on a Shugart bus.
	Unit int
	Bus  Bus
	// LastCyl is the highest cylinder that Seek accepts; 0 means 79. No board
	// limits the head's travel by itself.
	LastCyl int
	// StepDelay is the time for each step of the head, Settle the wait after a
	// seek, and SpinUp the wait after the motor starts. Where one is 0, a
	// Greaseweazle keeps the time that it has, and a SuperCard Pro gets 10 ms,
	// 15 ms and 1 s.
	StepDelay, Settle, SpinUp time.Duration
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
