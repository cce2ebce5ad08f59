package greaseweazle

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"

	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/internal/gwstream"
)

// streamLimit is far above five revolutions of any disk.
const streamLimit = 16 << 20

// Read reads the track under the head.
func (b *Board) Read(ctx context.Context, request hw.ReadRequest) (flux *disk.Flux, err error) {
	revolutions := min(max(request.Revolutions, 1), hw.MaxRevolutions)
	turn := int64(math.Round(float64(hw.BlindTurn) / b.tickNS))
	// A read is never cued, so n whole revolutions need n+1 index pulses.
	ticks, pulses := int64(0), revolutions+1
	if request.Blind {
		if !b.timed {
			return nil, fmt.Errorf("%w (reading without the index needs firmware 1.1)", hw.ErrFirmware)
		}
		ticks, pulses = turn*int64(revolutions), 0
	}
	args := binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(nil, uint32(ticks)), uint16(pulses))
	if err := b.wake(ctx); err != nil {
		return nil, err
	}
	var stream gwstream.Stream
	err = persist(func() error {
		if stream, err = b.stream(ctx, args); err == nil && len(stream.Index) < pulses {
			return fmt.Errorf("%w (%d index pulses of %d)", hw.ErrGarbled, len(stream.Index), pulses)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	bounds := stream.Index[:pulses]
	for i := 0; request.Blind && i <= revolutions; i++ {
		bounds = append(bounds, turn*int64(i))
	}
	flux = cut(stream.Times, bounds)
	flux.TickNS, flux.Indexed = b.tickNS, !request.Blind
	return flux, nil
}

func (b *Board) stream(ctx context.Context, args []byte) (gwstream.Stream, error) {
	if err := b.exchange(ctx, nil, cmdRead, args...); err != nil {
		return gwstream.Stream{}, err
	}
	data, err := b.link.ReceiveUntil(ctx, gwstream.End, streamLimit)
	if err != nil {
		b.outOfStep = true
		return gwstream.Stream{}, err
	}
	// An overflow or a missing index ends the stream like any other.
	if err := b.exchange(ctx, nil, cmdFluxStatus); err != nil {
		return gwstream.Stream{}, err
	}
	stream, ok := gwstream.Decode(data)
	if !ok {
		return stream, fmt.Errorf("%w (a malformed flux stream)", hw.ErrGarbled)
	}
	return stream, nil
}

// cut keeps the transitions between the first and the last boundary.
func cut(times, bounds []int64) *disk.Flux {
	flux := &disk.Flux{}
	for _, at := range bounds {
		flux.Index = append(flux.Index, at-bounds[0])
	}
	intervals := make([]uint32, 0, len(times))
	last := bounds[0]
	for _, at := range times {
		if at > last && at <= bounds[len(bounds)-1] {
			intervals, last = append(intervals, uint32(at-last)), at
		}
	}
	flux.Cells = disk.PackCells(intervals)
	return flux
}

// Write writes the track under the head from the index.
func (b *Board) Write(ctx context.Context, times []float64) error {
	ticks := func(ns float64) uint32 { return uint32(math.Round(ns / b.tickNS)) }
	var data []byte
	// The board cuts off the final interval, so a spare one follows the track.
	for _, interval := range append(hw.Ticks(times, b.tickNS), ticks(100e3)) {
		if interval > ticks(150e3) {
			// The board's timer would put stray transitions in so long a gap. A
			// fill too fast for the drive to record reads back as no flux.
			data = gwstream.AppendOp(gwstream.AppendOp(data, gwstream.OpSpace, interval), gwstream.OpFill, ticks(1250))
		} else {
			data = gwstream.AppendInterval(data, interval)
		}
	}
	data = append(data, gwstream.End)
	if err := b.wake(ctx); err != nil {
		return err
	}
	return persist(func() error {
		const startAtIndex, stopAtIndex = 1, 0
		if err := b.exchange(ctx, nil, cmdWrite, startAtIndex, stopAtIndex); err != nil {
			return err
		}
		b.outOfStep = true
		if err := b.link.Send(data); err != nil {
			return err
		}
		if err := b.link.Receive(ctx, make([]byte, 1)); err != nil {
			return err
		}
		b.outOfStep = false
		return b.exchange(ctx, nil, cmdFluxStatus)
	})
}
