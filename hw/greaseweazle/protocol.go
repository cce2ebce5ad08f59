package greaseweazle

import (
	"context"
	"errors"

	"halftrack/hw"
)

// The commands.
const (
	cmdInfo       = 0x00
	cmdSeek       = 0x02
	cmdHead       = 0x03
	cmdSetParams  = 0x04
	cmdGetParams  = 0x05
	cmdMotor      = 0x06
	cmdRead       = 0x07
	cmdWrite      = 0x08
	cmdFluxStatus = 0x09
	cmdSelect     = 0x0C
	cmdDeselect   = 0x0D
	cmdBusType    = 0x0E
	cmdSetPin     = 0x0F
	cmdGetPin     = 0x14
	cmdNoClick    = 0x16
)

// The pins of the drive connector. Inputs are active low.
const (
	pinDensity   = 2
	pinTrack0    = 26
	pinProtected = 28
)

const (
	errBadUnit    hw.Problem = "this board has no such drive: choose another drive, or update the firmware"
	errBadPin     hw.Problem = "this model of board does not wire that signal"
	errBootloader hw.Problem = "the board is in firmware update mode: remove the update jumper and plug it in again, or finish the update"
	errTooOld     hw.Problem = "the board's firmware is older than 0.31: update it with 'gw update'"
)

// problem explains an acknowledgement code.
func problem(ack byte) hw.Problem {
	switch ack {
	case 1:
		return hw.ErrFirmware
	case 2:
		return hw.ErrNoIndex
	case 3:
		return hw.ErrNoTrack0
	case 4, 5:
		return hw.ErrTooSlow
	case 6:
		return hw.ErrProtected
	case 7:
		return hw.ErrIdle
	case 8, 12, 13:
		return hw.ErrRefused
	case 9:
		return errBadUnit
	case 10:
		return errBadPin
	case 11:
		return hw.ErrSeekLimit
	default:
		return hw.ErrGarbled
	}
}

// exchange sends one command and takes its acknowledgement and reply.
func (b *Board) exchange(ctx context.Context, reply []byte, command byte, args ...byte) error {
	if b.outOfStep {
		if err := Clear(ctx, b.link); err != nil {
			return err
		}
	}
	b.outOfStep = true
	if err := b.link.Send(append([]byte{command, byte(2 + len(args))}, args...)); err != nil {
		return err
	}
	var ack [2]byte
	if err := b.link.Receive(ctx, ack[:]); err != nil {
		return err
	}
	if ack[0] != command {
		return b.link.Garbled("the reply is to another command")
	}
	if ack[1] != 0 {
		b.outOfStep = problem(ack[1]) == hw.ErrGarbled
		return problem(ack[1])
	}
	err := b.link.Receive(ctx, reply)
	b.outOfStep = err != nil
	return err
}

// persist repeats an action that failed for a reason that may pass.
func persist(action func() error) (err error) {
	const attempts = 6
	for range attempts {
		if err = action(); !errors.Is(err, hw.ErrGarbled) && !errors.Is(err, hw.ErrTooSlow) {
			break
		}
	}
	return err
}

func (b *Board) query(ctx context.Context, reply []byte, command byte, args ...byte) error {
	return persist(func() error { return b.exchange(ctx, reply, command, args...) })
}

// commands runs commands that have no reply, each given with its arguments.
func (b *Board) commands(ctx context.Context, commands ...[]byte) error {
	for _, c := range commands {
		if err := b.query(ctx, nil, c[0], c[1:]...); err != nil {
			return err
		}
	}
	return nil
}

// Clear stops whatever a Greaseweazle was doing and empties the line. It does
// nothing to other boards, which ignore the line rate.
func Clear(ctx context.Context, link *hw.Link) error {
	// Only a change to 10000 baud is the signal. A port that refuses that rate
	// leaves the job to the board's watchdog, so its errors are ignored.
	for _, rate := range []int{9600, 10000, 9600} {
		_ = link.Port.SetBaud(rate)
	}
	_, err := link.Settle(ctx, nil)
	return err
}

// Refused reports whether input ends with a Greaseweazle's answer to a command
// that it does not know.
func Refused(input []byte, command byte) bool {
	n := len(input)
	return n >= 2 && input[n-2] == command && input[n-1] == 1
}
