package greaseweazle

import (
	"context"
	"encoding/binary"
	"errors"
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
	if request.Glance {
		revolutions, request.Blind = 1, request.Blind || b.timed
	}
	turn := int64(math.Round(float64(hw.BlindTurn) / b.tickNS))
	// A read is never cued, so n whole revolutions need n+1 index pulses.
	ticks, pulses := int64(0), revolutions+1
	if request.HardSectors > 0 {
		// The index hole is known only by the holes on either side of it.
		pulses = pulses*(request.HardSectors+1) + 2
	}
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
			return b.link.Garbled(fmt.Sprintf("%d index pulses of %d", len(stream.Index), pulses))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	bounds := stream.Index[:pulses]
	if request.HardSectors > 0 && !request.Blind {
		bounds = indexHoles(bounds)
		if len(bounds) < 2 {
			return nil, hw.ErrNoIndex
		}
		bounds = bounds[:min(len(bounds), revolutions+1)]
	}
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
		// When the disk stops, the board's watchdog ends the stream without a word.
		if errors.Is(err, hw.ErrStalled) && b.exchange(ctx, make([]byte, 32), cmdInfo, 0) == nil {
			err = hw.ErrDiskStopped
		}
		return gwstream.Stream{}, err
	}
	// An overflow or a missing index ends the stream like any other.
	if err := b.exchange(ctx, nil, cmdFluxStatus); err != nil {
		return gwstream.Stream{}, err
	}
	stream, ok := gwstream.Decode(data)
	if !ok {
		return stream, b.link.Garbled("a malformed flux stream")
	}
	return stream, nil
}

// indexHoles picks the pulses of a hard-sectored disk's index hole, which lies
// halfway between two sector holes.
func indexHoles(pulses []int64) (index []int64) {
	mean := (pulses[len(pulses)-1] - pulses[0]) / int64(len(pulses)-1)
	short := func(i int) bool { return 4*(pulses[i+1]-pulses[i]) < 3*mean }
	for i := 1; i+1 < len(pulses); i++ {
		if short(i-1) && short(i) {
			index = append(index, pulses[i])
		}
	}
	return index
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
