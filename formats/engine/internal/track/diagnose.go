package track

import (
	"bytes"
	"math/bits"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/tuning"
	"halftrack/formats/recovery"
)

// signalStats describes the signal over one field. Timing errors are in cells.
type signalStats struct {
	// repeated says that the field was read more than once, or is from a bit image.
	repeated bool
	// jitter is the timing error where it is worst, after combining the passes,
	// and usual that over the whole field.
	jitter, usual float64
	// worst is the largest single timing error.
	worst float64
	// noise is the timing error that differs between passes. One pass cannot show
	// that, and then all of its error counts.
	noise float64
	// disputes counts the transitions that only some passes have.
	disputes int
	// flawed says that the only pass is from a read that shows faults in its timing.
	flawed bool
}

// sectorSignal describes the signal over a sector.
type sectorSignal struct{ header, data signalStats }

// combinedSignal measures the combined passes between two cells.
func combinedSignal(e *recovery.Evidence, from, to int) signalStats {
	g := signalStats{repeated: bits.OnesCount32(e.Used) > 1, noise: e.ReadNoise}
	g.jitter, g.disputes = e.Signal(from, to)
	g.usual, g.worst = e.Timing(from, to)
	if !g.repeated {
		g.noise = g.usual
		g.flawed = e.Faults.Dropouts+e.Faults.FalsePulses+e.Faults.Flaws > 0
	}
	return g
}

// polledSignal measures the signal over a field by the best of its passes.
func polledSignal(v verdict, passes []*fieldRead, exact bool) signalStats {
	g := signalStats{repeated: exact || len(passes) > 1}
	if v.read == nil {
		return g
	}
	g.jitter, g.usual, g.worst = v.read.jitter, v.read.jitter, v.read.worst
	differs := func(f *fieldRead) bool { return !bytes.Equal(f.symbols, v.symbols) }
	if !exact && slices.ContainsFunc(passes, differs) {
		g.disputes = 1
	}
	if !g.repeated {
		g.noise = g.usual
	}
	return g
}

// deliberate reports whether the signal is so clean that what it says was meant:
// every pass has the same transitions, and none of them stands out.
func (g signalStats) deliberate() bool {
	steady := g.jitter < tuning.CleanJitter && g.noise < tuning.CleanJitter && g.disputes == 0 && !g.flawed
	return steady && g.worst < deliberateWorst && !isOutlier(g.worst, g.usual)
}

// isOutlier reports whether a timing error is more than noise of the given size makes.
func isOutlier(err, jitter float64) bool { return err > max(leastOutlier, outlierSigmas*jitter) }

// cause diagnoses a field that could not be trusted. Every cause but a weak
// signal stops the track from being read again, so each needs evidence for it.
func (g signalStats) cause(v verdict) disk.Cause {
	quiet := g.noise < quietNoise
	complete := v.read != nil && v.read.hasEpilogue
	// A valid field under its proper mark lacks only evidence, and holds no error.
	hasError := complete && (!v.valid || v.read.Kind == encoding.OddMark)
	// Where the timing suggests a reading that passes, the error may be ours.
	mendable := !v.valid && v.search != nil && v.search.ValidShare > mendableShare
	// One flaw can put all the words after it out of step. The field is still the
	// sector's if legal code fits across the flaw, or if it ends where it should.
	flawed := v.read != nil && !g.deliberate() && (v.search != nil || v.read.endsInPlace)
	foreign := v.read == nil || !v.valid && !flawed && v.read.faults > foreignFaults || !complete && g.deliberate()
	switch {
	case v.contradicted && g.deliberate():
		return disk.Overwritten
	case hasError && v.read.faults == 0 && g.deliberate() && !mendable:
		return disk.Protection
	case foreign && quiet && g.jitter < tuning.CleanJitter:
		return disk.Overwritten
	case v.nearlyTrusted():
		return disk.WeakSignal // A little more evidence may be enough.
	case g.repeated && quiet && (g.disputes == 0 || g.noise < g.jitter/3 && g.disputes <= fewDisputes):
		return disk.SameFault
	}
	return disk.WeakSignal
}
