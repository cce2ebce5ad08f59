package hw

import (
	"context"
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
)

// RPM returns the speed shown by a cued read, or 0 for a blind one.
func RPM(f *disk.Flux) float64 {
	turns := len(f.Index) - 1
	if !f.Indexed || turns < 1 || f.Index[turns] <= f.Index[0] {
		return 0
	}
	return 60e9 * float64(turns) / (float64(f.Index[turns]-f.Index[0]) * f.TickNS)
}

// indexGaps returns the times between a read's index pulses in nanoseconds, shortest first.
func indexGaps(f *disk.Flux) (gaps []float64) {
	for i := 1; i < len(f.Index); i++ {
		gaps = append(gaps, float64(f.Index[i]-f.Index[i-1])*f.TickNS)
	}
	slices.Sort(gaps)
	return gaps
}

// Spread returns by what fraction a read's longest revolution exceeds its shortest.
func Spread(f *disk.Flux) float64 {
	gaps := indexGaps(f)
	if !f.Indexed || len(gaps) == 0 || gaps[0] <= 0 {
		return 0
	}
	return gaps[len(gaps)-1]/gaps[0] - 1
}

// SteadySpread is the greatest [Spread] of a drive that has reached its speed.
const SteadySpread = 0.005

// A Rotation is how a disk turns.
type Rotation struct {
	RPM float64
	// Spread is that of the revolutions timed.
	Spread float64
	// HardSectors counts the sector holes, which give index pulses too. Most disks have none.
	HardSectors int
}

// Nominal returns the speed at which the drive is meant to turn. Some Amiga
// drives halve their speed for high-density disks.
func (r Rotation) Nominal() float64 {
	switch {
	case r.RPM > 330:
		return 360
	case r.RPM < 170:
		return 150
	}
	return 300
}

// Check returns an error if the rotation is too far off for a capture or a write.
func (r Rotation) Check() error {
	const mostOff, mostSpread = 0.1, 0.03
	switch {
	case r.Spread > mostSpread:
		return fmt.Errorf("%w (revolutions differ by %.0f%%)", ErrUnsteady, 100*r.Spread)
	case math.Abs(r.RPM/r.Nominal()-1) > mostOff:
		return fmt.Errorf("%w (it turns at %.0f rpm)", ErrSpeed, r.RPM)
	}
	return nil
}

// AwaitSpeed times the disk until its speed is steady, or has had five seconds
// to become so. It is due after the motor starts, and after the density line
// changes, which switches some drives between 300 and 360 rpm.
func AwaitSpeed(ctx context.Context, drive Drive) (Rotation, error) {
	const attempts = 10
	request := ReadRequest{Revolutions: 2}
	var rotation Rotation
	for range attempts {
		flux, err := drive.Read(ctx, request)
		if err != nil {
			return rotation, err
		}
		if len(flux.Index) < 3 && flux.Indexed {
			// The board's memory held one revolution, so compare with the read before.
			rpm := RPM(flux)
			rotation = Rotation{RPM: rpm, Spread: math.Abs(rotation.RPM/rpm - 1)}
		} else {
			rotation = rotationOf(flux)
		}
		if RPM(flux) > sectorHoleRPM && request.Revolutions < MaxRevolutions {
			// Two gaps may both lie beside the index hole, and have half the length.
			request.Revolutions = MaxRevolutions
			continue
		}
		if rotation.Spread <= SteadySpread {
			break
		}
	}
	return rotation, nil
}

// sectorHoleRPM is a rate of pulses that only a hard-sectored disk gives.
const sectorHoleRPM = 1500

func rotationOf(flux *disk.Flux) Rotation {
	if RPM(flux) <= sectorHoleRPM {
		return Rotation{RPM: RPM(flux), Spread: Spread(flux)}
	}
	// The index hole halves one gap between sector holes, so the longest gaps are whole.
	gaps := indexGaps(flux)
	longest := gaps[len(gaps)-1]
	var best Rotation
	for _, holes := range []int{10, 16, 32} {
		r := Rotation{RPM: 60e9 / (longest * float64(holes)), HardSectors: holes, Spread: longest/gaps[len(gaps)-2] - 1}
		if best.RPM == 0 || math.Abs(r.RPM/r.Nominal()-1) < math.Abs(best.RPM/best.Nominal()-1) && r.Nominal() >= 300 || best.Nominal() < 300 {
			best = r
		}
	}
	return best
}
