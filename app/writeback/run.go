package writeback

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/hw"
)

// Progress says that a track is about to be written.
type Progress struct {
	At          disk.Pos
	Done, Total int
}

// A Result is how a write went.
type Result struct {
	// Written counts the tracks, and Failed names those that did not read back.
	Written int
	Failed  []string
}

func (r Result) String() string {
	if len(r.Failed) == 0 {
		return fmt.Sprintf("%d tracks written and verified.", r.Written)
	}
	const most = 10
	names := strings.Join(r.Failed[:min(len(r.Failed), most)], ", ")
	if len(r.Failed) > most {
		names += ", ..."
	}
	return fmt.Sprintf("%d of %d tracks did not read back (%s). Do not rely on this copy: try another disk, or clean the head.",
		len(r.Failed), r.Written, names)
}

// attempts is how often a track is written before it counts as failed.
const attempts = 3

// Run writes each track and reads it back. It leaves the motor off.
func (j *Job) Run(ctx context.Context, board hw.Board, report func(Progress)) (result Result, err error) {
	defer func() { err = cmp.Or(err, board.Stop()) }()
	if err := board.SetDensity(ctx, j.dense); err != nil {
		return result, err
	}
	if err := board.Start(ctx); err != nil {
		return result, err
	}
	if err := j.time(ctx, board); err != nil {
		return result, err
	}
	headsChecked := false
	for i, t := range j.tracks {
		report(Progress{t.at, i, len(j.tracks)})
		verified, err := j.put(ctx, board, t)
		if err == nil && !headsChecked && i > 0 && t.cyl == j.tracks[i-1].cyl && verified && len(result.Failed) == 0 {
			headsChecked, err = true, j.checkHeads(ctx, board, j.tracks[i-1])
		}
		if err != nil {
			return result, fmt.Errorf("stopped at track %s, so the disk is only partly written: %w", t.at.Label(j.source.Format), err)
		}
		if result.Written++; !verified {
			result.Failed = append(result.Failed, t.at.Label(j.source.Format))
		}
	}
	// A track written after a lost step reads back well, and is in the wrong place.
	for _, cyl := range []int{1, 0} {
		if err := board.Seek(ctx, cyl, 0); err != nil {
			return result, fmt.Errorf("the tracks may be in the wrong places, so do not rely on this copy: %w", err)
		}
	}
	return result, nil
}

// time waits until the speed is steady, and notes it. Each track is scaled to it.
func (j *Job) time(ctx context.Context, drive hw.Drive) error {
	rotation, err := hw.AwaitSpeed(ctx, drive)
	switch {
	case err != nil:
		return err
	case rotation.HardSectors > 0:
		return errHardSectored
	case rotation.Spread > 2*hw.SteadySpread:
		return hw.ErrUnsteady
	}
	j.rpm = rotation.RPM
	return rotation.Check()
}

// checkHeads reads side 0 again after side 1 has been written. A drive with one
// head ignores side select, so each side would verify and replace the other.
func (j *Job) checkHeads(ctx context.Context, drive hw.Drive, lower track) error {
	if err := drive.Seek(ctx, lower.cyl, lower.at.Head); err != nil {
		return err
	}
	flux, err := drive.Read(ctx, hw.ReadRequest{Revolutions: 2})
	if err != nil {
		return err
	}
	intact, err := j.verify(ctx, lower, flux)
	if err == nil && !intact {
		return errOneHead
	}
	return err
}

func (j *Job) put(ctx context.Context, board hw.Board, t track) (verified bool, err error) {
	if err := board.Seek(ctx, t.cyl, t.at.Head); err != nil {
		return false, err
	}
	for n := 0; n < attempts && !verified; n++ {
		turnNS := 60e9 / j.rpm
		// One long gap erases a track.
		times := []float64{1.02 * turnNS}
		if t.bits != nil {
			times = transitions(t.bits, turnNS, j.precompensation(t))
		}
		if err := board.Write(ctx, times); err != nil {
			return false, err
		}
		flux, err := board.Read(ctx, hw.ReadRequest{Revolutions: 2})
		if err != nil {
			return false, err
		}
		// A track written at another speed has the wrong length, though its sectors may read.
		if math.Abs(hw.RPM(flux)/j.rpm-1) > hw.SteadySpread {
			if err := j.time(ctx, board); err != nil {
				return false, err
			}
			continue
		}
		if verified, err = j.verify(ctx, t, flux); err != nil {
			return false, err
		}
	}
	return verified, nil
}

// precompensation returns by how many cells to move a transition towards a
// close neighbour, which repels it on reading. It is due where MFM is densest.
func (j *Job) precompensation(t track) float64 {
	f := j.source.Format
	if f == nil || !codecs.Traits(f.Encoding).Precompensated || 2*t.at.Cyl() < f.Cyls {
		return 0
	}
	const usualNS = 125
	return usualNS / max(t.bits.CellNS, 1500)
}

// transitions lays a track out in time from the index. The write runs up to the
// splice and then once right round, so that it ends in a gap, over its own start.
func transitions(bits *disk.Bits, turnNS, precompensation float64) []float64 {
	// Ending a little early leaves room for the drive's speed to wander.
	const fill = 0.9995
	// The first cells of a write come out garbled, so a splice there takes an extra turn.
	const leadIn = 100
	scale := fill * turnNS / bits.TurnNS()
	cells := bits.Splice + bits.Len
	if bits.Splice < leadIn {
		cells += bits.Len
	}
	at := func(i int) byte { return bits.At((i + bits.Len) % bits.Len) }
	times := make([]float64, 0, cells*2/3)
	var now float64
	for i := range cells {
		cell := bits.CellNS
		if n := i % bits.Len >> 3; n < len(bits.ByteCellNS) {
			cell = bits.ByteCellNS[n]
		}
		if cell *= scale; at(i) == 1 {
			shift := 0.0
			if precompensation > 0 {
				shift = precompensation * (float64(at(i+2)) - float64(at(i-2)))
			}
			times = append(times, now+cell*(0.5+shift))
		}
		now += cell
	}
	return times
}
