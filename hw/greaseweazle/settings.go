package greaseweazle

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"halftrack/hw"
)

// The offsets of the delays that a [hw.Config] can set, and the length of the
// page of delays that every firmware has.
const (
	stepDelayAt   = 2 // in microseconds
	settleDelayAt = 4 // in milliseconds
	motorDelayAt  = 6 // in milliseconds
	delaysSize    = 10
)

// setDelays gives the board the delays that the configuration names. The others
// stay as they are, since the user may have set them with 'gw delays'.
func (b *Board) setDelays(ctx context.Context) error {
	c := b.config
	if c.StepDelay <= 0 && c.Settle <= 0 && c.SpinUp <= 0 {
		return nil
	}
	delays := make([]byte, delaysSize)
	if err := b.query(ctx, delays, cmdGetParams, 0, delaysSize); err != nil {
		return err
	}
	if b.restore[cmdSetParams] == nil {
		b.restore[cmdSetParams] = append([]byte{0}, delays...)
	}
	if c.StepDelay > 0 {
		binary.LittleEndian.PutUint16(delays[stepDelayAt:], c.StepMicroseconds())
	}
	for at, ms := range map[int]int64{settleDelayAt: c.Settle.Milliseconds(), motorDelayAt: c.SpinUp.Milliseconds()} {
		if ms > 0 {
			binary.LittleEndian.PutUint16(delays[at:], uint16(min(ms, math.MaxUint16)))
		}
	}
	return b.commands(ctx, append([]byte{cmdSetParams, 0}, delays...))
}

// SetDensity drives the density line, on the models that wire it. With the
// motor off, the line changes when the drive is started.
func (b *Board) SetDensity(ctx context.Context, high bool) error {
	b.density = []byte{pinDensity, 0}
	if high {
		b.density[1] = 1
	}
	if !b.running {
		return nil
	}
	return b.driveDensity(ctx)
}

func (b *Board) driveDensity(ctx context.Context) error {
	if b.density == nil {
		return nil
	}
	found := b.restore[cmdSetPin]
	if found == nil {
		found = []byte{pinDensity, 1}
		// Firmware before 1.1 cannot say, and the pin is then taken to be high, as after a reset.
		err := b.query(ctx, found[1:], cmdGetPin, pinDensity)
		if err != nil && !errors.Is(err, errBadPin) && !errors.Is(err, hw.ErrFirmware) {
			return err
		}
	}
	err := b.query(ctx, nil, cmdSetPin, b.density...)
	if errors.Is(err, errBadPin) {
		return nil
	}
	b.restore[cmdSetPin] = found
	return err
}

func (b *Board) restoreSettings(ctx context.Context) error {
	for _, command := range []byte{cmdSetPin, cmdSetParams} {
		if b.restore[command] == nil {
			continue
		}
		if err := b.query(ctx, nil, command, b.restore[command]...); err != nil {
			return err
		}
		delete(b.restore, command)
	}
	return nil
}

// changedSettings is what the client has changed in the board's own settings.
type changedSettings struct {
	// density is the level asked of pin 2, if any has been.
	density []byte
	// restore holds the commands that put the user's own delays and pin 2 back.
	restore map[byte][]byte
}
