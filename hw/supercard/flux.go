package supercard

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// Read reads the track under the head.
func (b *Board) Read(ctx context.Context, request hw.ReadRequest) (*disk.Flux, error) {
	// The board holds five index pulses, which on a hard-sectored disk is not a revolution.
	blind := request.Blind || request.HardSectors > 0
	revolutions := min(max(request.Revolutions, 1), hw.MaxRevolutions)
	if request.Glance {
		revolutions = 1
	}
	// The maker's specification has a timer end each blind revolution, but some
	// users report that the index does. Both must give a whole revolution or an error.
	if request.Glance && !blind && !b.countsPulses {
		flux, err := b.readMost(ctx, 1, true)
		if err != nil || !b.countsPulses {
			return flux, err
		}
	}
	flux, err := b.readMost(ctx, revolutions, blind)
	if err == nil && blind && b.countsPulses && revolutions < hw.MaxRevolutions && !covers(flux, revolutions) {
		// The first revolution was partial, so one more makes up for it.
		flux, err = b.readMost(ctx, revolutions+1, true)
	}
	if blind && (errors.Is(err, hw.ErrNoIndex) || err == nil && !covers(flux, 1)) {
		return nil, hw.ErrNeedsIndex
	}
	return flux, err
}

// covers reports whether a blind read lasts for so many revolutions at 360 rpm.
func covers(flux *disk.Flux, revolutions int) bool {
	const turnNS = 0.98 * 60e9 / 360
	return float64(flux.Index[len(flux.Index)-1])*tickNS >= float64(revolutions)*turnNS
}

// readMost reads as many of the revolutions as the board's memory holds. It takes
// 8-bit cells only where they are safe: how they spell an interval of exactly 256
// ticks is not known, so a track with long intervals gets fewer revolutions instead.
func (b *Board) readMost(ctx context.Context, revolutions int, blind bool) (flux *disk.Flux, err error) {
	try := func(n int, narrow bool) bool {
		err = b.awake(ctx, func() error {
			got, err := b.read(ctx, n, blind, narrow)
			flux = cmp.Or(got, flux)
			return err
		})
		return !errors.Is(err, errOverflow)
	}
	dense := b.narrow
	b.narrow = false
	for n := revolutions; n > 0; n-- {
		if (!dense || n < revolutions) && try(n, false) {
			return flux, err
		}
		if flux != nil || !try(n, true) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if shortIntervals(flux) {
			b.narrow = len(flux.Cells) > ramSize
			return flux, nil
		}
		if dense && try(n, false) {
			return flux, err
		}
	}
	if flux != nil {
		return flux, nil
	}
	return nil, err
}

// shortIntervals reports whether all but a few of a read's intervals fit in a byte.
func shortIntervals(flux *disk.Flux) bool {
	long := 0
	for i := 0; i < len(flux.Cells); i += 2 {
		if flux.Cells[i] != 0 {
			long++
		}
	}
	return long <= len(flux.Cells)/2000
}

func (b *Board) read(ctx context.Context, revolutions int, blind, narrow bool) (*disk.Flux, error) {
	flags, width := byte(0), int64(2)
	if narrow {
		flags, width = flagNarrow, 1
	}
	if !blind {
		flags |= b.cuedFlags()
	}
	if err := b.command(ctx, cmdRead, byte(revolutions), flags); err != nil {
		return nil, err
	}
	var info [8 * hw.MaxRevolutions]byte
	if err := b.run(ctx, exchange{command: cmdReadInfo, reply: info[:]}); err != nil {
		return nil, err
	}
	flux := &disk.Flux{TickNS: tickNS, Index: []int64{0}, Indexed: !blind}
	var size int64
	for i := range revolutions {
		flux.Index = append(flux.Index, flux.Index[i]+int64(binary.BigEndian.Uint32(info[8*i:])))
		size += width * int64(binary.BigEndian.Uint32(info[8*i+4:]))
	}
	if size > ramSize {
		b.outOfStep = true
		return nil, b.link.Garbled(fmt.Sprintf("a read of %d bytes", size))
	}
	// The board refuses odd lengths.
	ram := make([]byte, size+size&1)
	if size > 0 {
		if err := b.run(ctx, exchange{command: cmdFetch, payload: span(len(ram)), download: ram}); err != nil {
			return nil, err
		}
	}
	if flux.Cells = ram; narrow {
		flux.Cells = widen(ram[:size])
	}
	if blind {
		const timerSlack = 0.002
		b.countsPulses = b.countsPulses || math.Abs(float64(flux.Index[1])*tickNS/float64(hw.BlindTurn)-1) > timerSlack
	} else {
		b.fast = hw.RPM(flux) > 327
	}
	return flux, nil
}

func (b *Board) cuedFlags() byte {
	if b.fast {
		return flagIndex | flag360
	}
	return flagIndex
}

// span is the payload that names the first bytes of the board's memory.
func span(size int) []byte { return binary.BigEndian.AppendUint32(make([]byte, 4), uint32(size)) }

// widen repacks 8-bit cells, in which a zero adds 256 ticks to the next.
func widen(cells []byte) []byte {
	intervals := make([]uint32, 0, len(cells))
	var carry uint32
	for _, cell := range cells {
		if cell == 0 {
			carry += 256
			continue
		}
		intervals, carry = append(intervals, carry+uint32(cell)), 0
	}
	return disk.PackCells(intervals)
}

// Write wipes the track under the head and writes it from the index.
func (b *Board) Write(ctx context.Context, times []float64) error {
	cells := disk.PackCells(hw.Ticks(times, tickNS))
	if len(cells) > ramSize {
		return errOverflow
	}
	return b.awake(ctx, func() error {
		if err := b.run(ctx, exchange{command: cmdLoad, payload: span(len(cells)), upload: cells}); err != nil {
			return err
		}
		count := binary.BigEndian.AppendUint32(nil, uint32(len(cells)/2))
		return b.command(ctx, cmdWrite, append(count, b.cuedFlags()|flagWipe)...)
	})
}
