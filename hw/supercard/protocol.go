package supercard

import (
	"context"
	"errors"
	"fmt"

	"halftrack/hw"
)

// The commands. Those for drive B are one more than those for drive A.
const (
	cmdSelect    = 0x80
	cmdDeselect  = 0x82
	cmdMotorOn   = 0x84
	cmdMotorOff  = 0x86
	cmdTrack0    = 0x88
	cmdStepTo    = 0x89
	cmdDensity   = 0x8C
	cmdSide      = 0x8D
	cmdStatus    = 0x8E
	cmdSetParams = 0x91
	cmdRead      = 0xA0
	cmdReadInfo  = 0xA1
	cmdWrite     = 0xA2
	cmdFetch     = 0xA9
	cmdLoad      = 0xAA
	cmdVersions  = 0xD0
)

// The flags of cmdRead and cmdWrite.
const (
	flagIndex  = 0x01
	flagNarrow = 0x02
	flagWipe   = 0x04
	flag360    = 0x08
)

const (
	success = 0x4F
	tickNS  = 25
	ramSize = 512 << 10
)

const (
	errOverflow hw.Problem = "one revolution of this track does not fit the board's memory: check the density setting, and keep the drive away from screens and power supplies"
	errShugart  hw.Problem = "a SuperCard Pro has only the PC bus: set the drive's jumper to DS1, and choose drive B on a straight cable"
	errBadRAM   hw.Problem = "the board's memory is faulty: do not trust its captures"
)

// problem explains a response code.
func problem(code byte) hw.Problem {
	switch code {
	case 0x01:
		return hw.ErrFirmware
	case 0x02, 0x0A, 0x0C, 0x0D, 0x0E, 0x12, 0x13, 0x14:
		return hw.ErrRefused
	case 0x05:
		return hw.ErrNoTrack0
	case 0x06, 0x07:
		return hw.ErrIdle
	case 0x08, 0x11:
		return hw.ErrNoDisk
	case 0x09:
		return hw.ErrNoIndex
	case 0x0B:
		return errOverflow
	case 0x0F:
		return hw.ErrProtected
	case 0x10:
		return errBadRAM
	case 0x15:
		return hw.ErrTooSlow
	default: // a bad checksum, a split packet, or a code that no board sends
		return hw.ErrGarbled
	}
}

func packet(command byte, payload ...byte) []byte {
	out := append([]byte{command, byte(len(payload))}, payload...)
	sum := byte(0x4A)
	for _, b := range out {
		sum += b
	}
	return append(out, sum)
}

// An exchange is one command with the data around it, in the order of the wire.
type exchange struct {
	command                 byte
	payload                 []byte
	upload, download, reply []byte
}

func (b *Board) command(ctx context.Context, command byte, payload ...byte) error {
	return b.run(ctx, exchange{command: command, payload: payload})
}

// run makes an exchange, and repeats it where the link was out of step.
func (b *Board) run(ctx context.Context, x exchange) (err error) {
	const attempts = 3
	for range attempts {
		if b.outOfStep {
			if err := b.resync(ctx); err != nil {
				return err
			}
		}
		if err = b.attempt(ctx, x); !errors.Is(err, hw.ErrGarbled) {
			break
		}
	}
	return err
}

func (b *Board) attempt(ctx context.Context, x exchange) error {
	b.outOfStep = true
	if err := b.link.Send(append(packet(x.command, x.payload...), x.upload...)); err != nil {
		return err
	}
	var status [2]byte
	for _, part := range [][]byte{x.download, status[:]} {
		if err := b.link.Receive(ctx, part); err != nil {
			return err
		}
	}
	if status[0] != x.command {
		return b.link.Garbled("the reply is to another command")
	}
	if status[1] != success {
		// Whether a refused transfer still moves its data is not known.
		b.outOfStep = problem(status[1]) == hw.ErrGarbled || x.upload != nil
		return problem(status[1])
	}
	err := b.link.Receive(ctx, x.reply)
	b.outOfStep = err != nil
	return err
}

// resync gets the link back in step, and learns the board's versions.
func (b *Board) resync(ctx context.Context) error {
	// Leftover flux can look like the reply, so the line must fall quiet first.
	if _, err := b.link.Settle(ctx, nil); err != nil {
		return err
	}
	// The zeros finish any command that the board has half received.
	if err := b.link.Send(append([]byte{0, 0, 0}, packet(cmdVersions)...)); err != nil {
		return err
	}
	tail, err := b.link.Settle(ctx, Answered)
	if err != nil {
		return err
	}
	version := func(v byte) string { return fmt.Sprintf("%d.%d", v>>4, v&15) }
	b.info = hw.Info{Board: Name, Hardware: version(tail[len(tail)-2]), Firmware: version(tail[len(tail)-1])}
	b.outOfStep = false
	return nil
}

// Greeting is a harmless request, to which a SuperCard Pro gives its versions.
func Greeting() []byte { return packet(cmdVersions) }

// Answered reports whether input ends with the reply to [Greeting].
func Answered(input []byte) bool {
	n := len(input)
	return n >= 4 && input[n-4] == cmdVersions && input[n-3] == success
}
