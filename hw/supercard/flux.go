package supercard

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// Read reads the track under the head. Where the board's memory overflows it
// tries the other cell width, and then fewer revolutions.
func (b *Board) Read(ctx context.Context, request hw.ReadRequest) (flux *disk.Flux, err error) {
	for n := min(max(request.Revolutions, 1), hw.MaxRevolutions); n > 0; n-- {
		for _, narrow := range []bool{b.narrow, !b.narrow} {
			err = b.awake(ctx, func() error {
				flux, err = b.read(ctx, n, request.Blind, narrow)
				return err
			})
			if !errors.Is(err, errOverflow) {
				b.narrow = narrow
				return flux, err
			}
		}
	}
	return nil, err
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
		return nil, fmt.Errorf("%w (a read of %d bytes)", hw.ErrGarbled, size)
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
	if !blind {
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
