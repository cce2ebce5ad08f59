// Package supercard is the client of the SuperCard Pro flux board.
package supercard

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	"halftrack/hw"
)

// Name is the board's name.
const Name = "SuperCard Pro"

// settle is the wait after a seek, for which the board has no parameter.
const settle = 15 * time.Millisecond

// A Board is a SuperCard Pro with one drive chosen.
type Board struct {
	link   *hw.Link
	config hw.Config
	info   hw.Info

	outOfStep, running bool
	// narrow says that the last read needed 8-bit cells, and fast that the
	// drive turns at 360 rpm.
	narrow, fast bool
	cyl, head    int
}

// Open greets the board on a link. The caller closes the port if it fails.
func Open(ctx context.Context, link *hw.Link, config hw.Config) (*Board, error) {
	b := &Board{link: link, config: config}
	if err := b.resync(ctx); err != nil {
		return nil, err
	}
	// After select (µs), per step (µs), after motor on (ms), after track 0 (ms),
	// and the idle time (ms) that stops the motor should this program die.
	var params []byte
	for _, value := range []uint16{1000, config.StepMicroseconds(), 1000, 50, 10000} {
		params = binary.BigEndian.AppendUint16(params, value)
	}
	if err := b.command(ctx, cmdSetParams, params...); err != nil {
		return nil, err
	}
	return b, nil
}

// Info names the board.
func (b *Board) Info() hw.Info { return b.info }

func (b *Board) commands(ctx context.Context, commands ...byte) error {
	for _, command := range commands {
		if err := b.command(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

// Start selects the drive, runs its motor and finds track 0.
func (b *Board) Start(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	unit := byte(b.config.Unit & 1)
	b.running, b.cyl = true, 0
	return b.commands(ctx, cmdMotorOff+1-unit, cmdDeselect+1-unit, cmdSelect+unit, cmdMotorOn+unit, cmdTrack0)
}

// awake runs an action, and once more if the idle timer had stopped the drive.
func (b *Board) awake(ctx context.Context, action func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := action()
	if !errors.Is(err, hw.ErrIdle) || !b.running {
		return err
	}
	cyl := b.cyl
	if err := b.Start(ctx); err != nil {
		return err
	}
	if err := b.move(ctx, cyl, b.head); err != nil {
		return err
	}
	return action()
}

// Seek moves to a physical cylinder and selects a head.
func (b *Board) Seek(ctx context.Context, cyl, head int) error {
	if err := b.config.CheckSeek(cyl, head); err != nil {
		return err
	}
	return b.awake(ctx, func() error { return b.move(ctx, cyl, head) })
}

func (b *Board) move(ctx context.Context, cyl, head int) error {
	if cyl != b.cyl {
		step := exchange{command: cmdStepTo, payload: []byte{byte(cyl)}}
		if cyl == 0 {
			step = exchange{command: cmdTrack0}
		}
		if err := b.run(ctx, step); err != nil {
			return err
		}
		time.Sleep(settle)
	}
	b.cyl, b.head = cyl, head
	return b.command(ctx, cmdSide, byte(head))
}

// SetDensity drives the density line.
func (b *Board) SetDensity(ctx context.Context, high bool) error {
	var level byte
	if high {
		level = 1
	}
	return b.awake(ctx, func() error { return b.command(ctx, cmdDensity, level) })
}

// Status samples the drive's signal lines.
func (b *Board) Status(ctx context.Context) (hw.Status, error) {
	var word [2]byte
	// With the drive deselected by the idle timer, its lines would read as inactive.
	err := b.commands(ctx, cmdSelect+byte(b.config.Unit&1))
	if err == nil {
		err = b.run(ctx, exchange{command: cmdStatus, reply: word[:]})
	}
	return hw.Status{Track0: word[1]&0x20 == 0, Protected: word[1]&0x80 == 0}, err
}

// Stop turns the motor off.
func (b *Board) Stop() error {
	if !b.running {
		return nil
	}
	b.running = false
	unit := byte(b.config.Unit & 1)
	return b.commands(context.Background(), cmdMotorOff+unit, cmdDeselect+unit)
}

// Close turns the motor off and gives up the port.
func (b *Board) Close() error { return errors.Join(b.Stop(), b.link.Port.Close()) }
