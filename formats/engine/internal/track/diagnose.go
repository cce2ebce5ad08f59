package track

import (
	"math/bits"

	"halftrack/formats/disk"
	"halftrack/formats/internal/tuning"
	"halftrack/formats/recovery"
)

// signalStats describes the signal over one field.
type signalStats struct {
	passes int
	// jitter is the timing error where it is worst, after combining the passes,
	// and noise the timing error that differs between them, in cells.
	jitter, noise float64
	// worst is the largest single timing error.
	worst float64
	// disputes counts the transitions that only some passes have.
	disputes int
}

// sectorSignal describes the signal over a sector.
type sectorSignal struct{ header, data signalStats }

// combinedSignal measures the combined passes between two cells.
func combinedSignal(e *recovery.Evidence, from, to int) signalStats {
	jitter, disputes := e.Signal(from, to)
	_, worst := e.Timing(from, to)
	return signalStats{passes: bits.OnesCount32(e.Used), worst: worst, jitter: jitter, noise: e.ReadNoise, disputes: disputes}
}

// polledSignal measures the signal by the best pass alone.
func polledSignal(header, data verdict, passes int) sectorSignal {
	of := func(v verdict) signalStats {
		if v.read == nil {
			return signalStats{passes: passes}
		}
		return signalStats{passes: passes, jitter: v.read.jitter, worst: v.read.worst}
	}
	return sectorSignal{of(header), of(data)}
}

// steady reports whether the signal is clean and the same on every pass.
func (g signalStats) steady() bool {
	return g.jitter < tuning.CleanJitter && g.disputes == 0 && g.noise < tuning.CleanJitter
}

// deliberate reports whether the signal is so clean that what it says was meant.
func (g signalStats) deliberate() bool { return g.steady() && g.worst < deliberateWorst }

// cause diagnoses a field that could not be trusted.
func (g signalStats) cause(v verdict) disk.Cause {
	quiet := g.noise < tuning.CleanJitter/2
	whole := v.read != nil && v.read.hasEpilogue
	switch {
	case v.valid && g.passes == 1 && v.risk > 0:
		return disk.WeakSignal // a second pass would settle it
	case g.deliberate() && whole && v.read.faults == 0:
		return disk.Protection
	case g.steady() && whole && v.read.faults <= 2:
		return disk.SameFault
	case g.steady(), g.jitter < tuning.CleanJitter && quiet && (v.read == nil || v.read.faults > 8):
		return disk.Overwritten
	case g.passes > 1 && quiet && (g.disputes == 0 || g.noise < g.jitter/3 && g.disputes < 3):
		return disk.SameFault
	}
	return disk.WeakSignal
}
