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

// A Board is a Greaseweazle with one drive chosen.
type Board struct {
	link   *hw.Link
	config hw.Config
	info   hw.Info
	tickNS float64
	// timed says that the firmware can end a read by time.
	timed              bool
	outOfStep, running bool
	// flippy says that the drive is flippy-modified.
	flippy bool
	// This is a pointer so that Board stays comparable, as it was released.
	*changedSettings
}

// Open greets the board on a link. The caller closes the port if it fails.
func Open(ctx context.Context, link *hw.Link, config hw.Config) (*Board, error) {
	b := &Board{link: link, config: config, outOfStep: true, changedSettings: &changedSettings{restore: map[byte][]byte{}}}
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
		return nil, link.Garbled(fmt.Sprintf("a sample clock of %d Hz", clock))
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
	const noBus, pcBus, shugartBus = 0, 1, 2
	bus := byte(pcBus)
	if b.config.Bus == hw.ShugartBus {
		bus = shugartBus
	}
	b.running = true
	// A change of bus makes the board forget the head's place, and so look for
	// track 0. A reset would do that too, but would wipe the user's delays.
	if err := b.commands(ctx, []byte{cmdBusType, noBus}, []byte{cmdBusType, bus}); err != nil {
		return err
	}
	if err := b.setDelays(ctx); err != nil {
		return err
	}
	if err := b.driveDensity(ctx); err != nil {
		return err
	}
	// A step in and out again clears the disk-change latch.
	if err := b.Seek(ctx, 1, 0); err != nil {
		return err
	}
	if err := b.detectFlippy(ctx); err != nil {
		return err
	}
	return b.Seek(ctx, 0, 0)
}

// detectFlippy asks what the board found out about the drive at its first seek.
func (b *Board) detectFlippy(ctx context.Context) error {
	const currentDrive, flippyFlag = 7, 4
	var page [32]byte
	err := b.query(ctx, page[:], cmdInfo, currentDrive)
	if errors.Is(err, hw.ErrFirmware) {
		return nil // Firmware before 1.1 does not say.
	}
	b.flippy = page[0]&flippyFlag != 0
	return err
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
	checked := cyl
	if b.flippy && cyl < 0 && cyl >= hw.FlippyCyl {
		checked = 0
	}
	if err := b.config.CheckSeek(checked, head); err != nil {
		return err
	}
	if err := b.wake(ctx); err != nil {
		return err
	}
	if err := b.commands(ctx, []byte{cmdSeek, byte(cyl)}, []byte{cmdHead, byte(head)}); err != nil {
		return err
	}
	if cyl < 0 {
		return nil // The sensor may say anything outside track 0.
	}
	track0, err := b.active(ctx, pinTrack0)
	if err == nil && cyl == 0 && !track0 && b.flippy {
		// Some flippy-modified drives signal track 0 only after an outward step.
		// Any other drive might take that step into its stop.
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

// Status samples the drive's signal lines.
func (b *Board) Status(ctx context.Context) (status hw.Status, err error) {
	if err = b.commands(ctx, []byte{cmdSelect, byte(b.config.Unit)}); err != nil {
		return status, err
	}
	if status.Track0, err = b.active(ctx, pinTrack0); err != nil {
		return status, err
	}
	status.FlippyModified = b.flippy
	status.Protected, err = b.active(ctx, pinProtected)
	return status, err
}

// Stop turns the motor off, and puts the delays and pin 2 back as they were found.
func (b *Board) Stop() error {
	if !b.running {
		return nil
	}
	b.running = false
	// A cancelled context cuts short the wait for a board that has stalled.
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	// A unit that the board does not have was never started, and the rest is still due.
	err := b.commands(ctx, []byte{cmdMotor, byte(b.config.Unit), 0})
	if err != nil && !errors.Is(err, errBadUnit) {
		return err
	}
	if err := b.commands(ctx, []byte{cmdDeselect}); err != nil {
		return err
	}
	return b.restoreSettings(ctx)
}

// Close turns the motor off and gives up the port.
func (b *Board) Close() error { return errors.Join(b.Stop(), b.link.Port.Close()) }
