// Package supercard is the client of the SuperCard Pro flux board.
package supercard

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"time"

	"halftrack/hw"
)

// Name is the board's name.
const Name = "SuperCard Pro"

// The waits where the configuration names none. The board has no parameter for settling.
const (
	usualSettle = 15 * time.Millisecond
	usualSpinUp = time.Second
)

// A Board is a SuperCard Pro with one drive chosen.
type Board struct {
	link   *hw.Link
	config hw.Config
	info   hw.Info

	outOfStep, running bool
	// narrow says that the last read was of a track dense enough to need 8-bit
	// cells, and fast that the drive turns at 360 rpm.
	narrow, fast bool
	// countsPulses says that the board was seen to end a blind revolution at the index.
	countsPulses bool
	// sensed says that the status word was seen to follow the track 0 sensor.
	sensed bool
	// density is the level asked of the density line, if hasDensity.
	density    byte
	hasDensity bool
	cyl, head  int
}

// Open greets the board on a link. The caller closes the port if it fails.
func Open(ctx context.Context, link *hw.Link, config hw.Config) (*Board, error) {
	// DS1 on a straight cable has the same pins as drive B.
	if config.Bus == hw.ShugartBus && config.Unit != 1 {
		return nil, errShugart
	}
	b := &Board{link: link, config: config}
	if err := b.resync(ctx); err != nil {
		return nil, err
	}
	// After select (µs), per step (µs), after motor on (ms), after track 0 (ms),
	// and the idle time (ms) that stops the motor should this program die.
	spinUp := min(max(cmp.Or(config.SpinUp, usualSpinUp).Milliseconds(), 100), 5000)
	var params []byte
	for _, value := range []uint16{1000, config.StepMicroseconds(), uint16(spinUp), 50, 10000} {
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
	if err := b.commands(ctx, cmdMotorOff+1-unit, cmdDeselect+1-unit, cmdSelect+unit); err != nil {
		return err
	}
	if b.hasDensity {
		if err := b.command(ctx, cmdDensity, b.density); err != nil {
			return err
		}
	}
	if err := b.commands(ctx, cmdMotorOn+unit, cmdTrack0); err != nil {
		return err
	}
	// One lost step must not pass for a board without the sensor, or no later one would be noticed.
	err := b.stepInAndOut(ctx)
	if err == nil && !b.sensed {
		err = b.stepInAndOut(ctx)
	}
	return err
}

// stepInAndOut clears the disk-change latch. It also shows whether the status
// word has the track 0 sensor, which only one other client relies on.
func (b *Board) stepInAndOut(ctx context.Context) error {
	if err := b.command(ctx, cmdStepTo, 1); err != nil {
		return err
	}
	inside, err := b.Status(ctx)
	if err != nil {
		return err
	}
	if err := b.command(ctx, cmdTrack0); err != nil {
		return err
	}
	home, err := b.Status(ctx)
	b.sensed = b.sensed || home.Track0 && !inside.Track0
	return err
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
	moved := cyl != b.cyl
	err := b.awake(ctx, func() error { return b.move(ctx, cyl, head) })
	// Each short reply costs up to 16 ms, so the sensor is asked only near track 0.
	const near = 8
	if err != nil || !moved || !b.sensed || cyl > near {
		return err
	}
	status, err := b.Status(ctx)
	if err == nil && status.Track0 != (cyl == 0) {
		return hw.ErrLostPlace
	}
	return err
}

func (b *Board) move(ctx context.Context, cyl, head int) error {
	if cyl != b.cyl {
		step := exchange{command: cmdStepTo, payload: []byte{byte(cyl)}}
		if cyl == 0 && !b.sensed {
			step = exchange{command: cmdTrack0}
		}
		if err := b.run(ctx, step); err != nil {
			return err
		}
		time.Sleep(cmp.Or(b.config.Settle, usualSettle))
	}
	b.cyl, b.head = cyl, head
	return b.command(ctx, cmdSide, byte(head))
}

// SetDensity drives the density line. With the motor off, the line changes when
// the drive is started.
func (b *Board) SetDensity(ctx context.Context, high bool) error {
	b.density, b.hasDensity = 0, true
	if high {
		b.density = 1
	}
	if !b.running {
		return nil
	}
	// The speed may change with the line, and is not known until the next cued read.
	b.fast = false
	return b.awake(ctx, func() error { return b.command(ctx, cmdDensity, b.density) })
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
