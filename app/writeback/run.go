package writeback

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"halftrack/app/capture"
	"halftrack/formats/disk"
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
	if err := board.Start(ctx); err != nil {
		return result, err
	}
	// The speed is measured after setting the density, which changes it on some drives.
	if err := board.SetDensity(ctx, j.dense); err != nil {
		return result, err
	}
	flux, err := board.Read(ctx, hw.ReadRequest{Revolutions: 2})
	if err != nil {
		return result, err
	}
	rpm := hw.RPM(flux)
	if rpm < 250 || rpm > 400 {
		return result, fmt.Errorf("the drive turns at %.0f rpm, which is no floppy drive's speed: run the drive check", rpm)
	}
	for i, t := range j.tracks {
		report(Progress{t.at, i, len(j.tracks)})
		verified, err := j.put(ctx, board, t, 60e9/rpm)
		if err != nil {
			return result, fmt.Errorf("stopped at track %s, so the disk is only partly written: %w", t.at.Label(j.source.Format), err)
		}
		if result.Written++; !verified {
			result.Failed = append(result.Failed, t.at.Label(j.source.Format))
		}
	}
	return result, nil
}

func (j *Job) put(ctx context.Context, board hw.Board, t track, turnNS float64) (verified bool, err error) {
	if err := board.Seek(ctx, t.cyl, t.at.Head); err != nil {
		return false, err
	}
	// One long gap erases a track.
	times := []float64{1.02 * turnNS}
	if t.bits != nil {
		times = transitions(t.bits, turnNS, j.precompensation(t))
	}
	for n := 0; n < attempts && !verified; n++ {
		if err := board.Write(ctx, times); err != nil {
			return false, err
		}
		flux, err := board.Read(ctx, hw.ReadRequest{Revolutions: 2})
		if err != nil {
			return false, err
		}
		if verified, err = j.verify(ctx, t, flux); err != nil {
			return false, err
		}
	}
	return verified, nil
}

// verify reports whether a read shows the track. Each sector must be good as
// it is read: one that needs recovery would fail in its own computer.
func (j *Job) verify(ctx context.Context, t track, flux *disk.Flux) (bool, error) {
	got, err := capture.Sectors(ctx, flux, t.at.Head)
	if err != nil || t.bits == nil {
		return len(got) == 0, err
	}
	var want []*disk.Sector
	if source := j.source.Track(t.at); source != nil {
		// A sector that only a neighbouring position gave is not in this track's bits.
		want = slices.DeleteFunc(slices.Clone(source.Sectors), func(s *disk.Sector) bool {
			return !s.Status.Trusted() || len(source.Reads) > 0 && !s.Placed
		})
	}
	if len(want) == 0 {
		return alike(t.bits, flux), nil
	}
	agree, _ := capture.Compare(want, slices.DeleteFunc(got, func(s *disk.Sector) bool { return s.Status != disk.Good }))
	return agree == len(want), nil
}

// alike is the check for a track without sectors: about as many transitions
// come back as were written.
func alike(bits *disk.Bits, flux *disk.Flux) bool {
	written := float64(len(bits.Flux(1).Cells))
	return math.Abs(float64(len(flux.Cells))/float64(len(flux.Index)-1)-written) <= written/20
}

// precompensation returns by how many cells to move a transition towards a
// close neighbour, which repels it on reading. It is due where MFM is densest.
func (j *Job) precompensation(t track) float64 {
	f := j.source.Format
	if f == nil || f.Encoding != disk.MFM && f.Encoding != disk.AmigaMFM || 2*t.at.Cyl() < f.Cyls {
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
