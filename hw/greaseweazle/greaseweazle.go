// Package greaseweazle is the client of the Greaseweazle flux board.
package greaseweazle

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"halftrack/hw"
)

// Name is the board's name.
const Name = "Greaseweazle"

// A Board is a Greaseweazle with one drive chosen, on a PC cable.
type Board struct {
	link   *hw.Link
	config hw.Config
	info   hw.Info
	tickNS float64
	// timed says that the firmware can end a read by time.
	timed              bool
	outOfStep, running bool
}

// Open greets the board on a link. The caller closes the port if it fails.
func Open(ctx context.Context, link *hw.Link, config hw.Config) (*Board, error) {
	b := &Board{link: link, config: config, outOfStep: true}
	var page [32]byte
	if err := b.query(ctx, page[:], cmdInfo, 0); err != nil {
		return nil, err
	}
	version, clock := int(page[0])<<8|int(page[1]), binary.LittleEndian.Uint32(page[4:])
	switch {
	case page[2] == 0:
		return nil, errBootloader
	case version < 31:
		return nil, errTooOld
	case clock < 1e6:
		return nil, fmt.Errorf("%w (a sample clock of %d Hz)", hw.ErrGarbled, clock)
	}
	b.info = hw.Info{Board: Name, Hardware: model(page[8], page[9]), Firmware: fmt.Sprintf("%d.%d", page[0], page[1])}
	b.tickNS, b.timed = 1e9/float64(clock), version >= 1<<8|1
	return b, nil
}

func model(major, minor byte) string {
	switch {
	case major == 4 && minor == 1:
		return "V4 Slim"
	case major == 4 && minor == 2:
		return "V4.1"
	case major == 4:
		return "V4"
	case major == 8:
		return "Adafruit"
	default:
		return fmt.Sprintf("F%d", max(major, 1))
	}
}

// Info names the board.
func (b *Board) Info() hw.Info { return b.info }

// Start selects the drive, runs its motor and finds track 0.
func (b *Board) Start(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	const pcBus = 1
	// After select (µs) and per step (µs); the other delays keep their defaults.
	delays := binary.LittleEndian.AppendUint16([]byte{cmdSetParams, 0, 10, 0}, b.config.StepMicroseconds())
	b.running = true
	// The reset makes the board forget the head's place, and so look for track 0.
	if err := b.commands(ctx, []byte{cmdReset}, delays, []byte{cmdBusType, pcBus}); err != nil {
		return err
	}
	return b.Seek(ctx, 0, 0)
}

// wake selects the drive and runs its motor, which the watchdog may have
// undone. It costs nothing when they are on already.
func (b *Board) wake(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	unit := byte(b.config.Unit)
	b.running = true
	return b.commands(ctx, []byte{cmdSelect, unit}, []byte{cmdMotor, unit, 1})
}

// Seek moves to a physical cylinder and selects a head.
func (b *Board) Seek(ctx context.Context, cyl, head int) error {
	if err := b.config.CheckSeek(cyl, head); err != nil {
		return err
	}
	if err := b.wake(ctx); err != nil {
		return err
	}
	if err := b.commands(ctx, []byte{cmdSeek, byte(cyl)}, []byte{cmdHead, byte(head)}); err != nil {
		return err
	}
	track0, err := b.active(ctx, pinTrack0)
	if err == nil && cyl == 0 && !track0 {
		// Some flippy-modified drives signal track 0 only after an outward step.
		if err = b.commands(ctx, []byte{cmdNoClick}); err == nil {
			track0, err = b.active(ctx, pinTrack0)
		}
	}
	if err == nil && track0 != (cyl == 0) {
		return hw.ErrLostPlace
	}
	return err
}

func (b *Board) active(ctx context.Context, pin byte) (bool, error) {
	var level [1]byte
	err := b.query(ctx, level[:], cmdGetPin, pin)
	return level[0] == 0, err
}

// SetDensity drives the density line, on the models that wire it.
func (b *Board) SetDensity(ctx context.Context, high bool) error {
	var level byte
	if high {
		level = 1
	}
	if err := b.commands(ctx, []byte{cmdSetPin, pinDensity, level}); !errors.Is(err, errBadPin) {
		return err
	}
	return nil
}

// Status samples the drive's signal lines.
func (b *Board) Status(ctx context.Context) (status hw.Status, err error) {
	if err = b.commands(ctx, []byte{cmdSelect, byte(b.config.Unit)}); err != nil {
		return status, err
	}
	if status.Track0, err = b.active(ctx, pinTrack0); err != nil {
		return status, err
	}
	status.Protected, err = b.active(ctx, pinProtected)
	return status, err
}

// Stop turns the motor off.
func (b *Board) Stop() error {
	if !b.running {
		return nil
	}
	b.running = false
	// A cancelled context cuts short the wait for a board that has stalled.
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return b.commands(ctx, []byte{cmdMotor, byte(b.config.Unit), 0}, []byte{cmdDeselect})
}

// Close turns the motor off and gives up the port.
func (b *Board) Close() error { return errors.Join(b.Stop(), b.link.Port.Close()) }
