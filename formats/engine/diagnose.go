package engine

import (
	"bytes"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/recovery"
)

// A sign is how the signal looks over one field.
type sign struct {
	passes int
	// jitter is the timing error where it is worst, after combining the passes,
	// and noise the timing error that differs between them, in cells.
	jitter, noise float64
	// outlier is the largest single timing error.
	outlier float64
	// disputes counts the transitions that only some passes have.
	disputes int
}

// A look is how the signal looks over a sector.
type look struct{ header, data sign }

// soundJitter is the most timing error, in cells, of a sound recording.
const soundJitter = 0.13

func signOf(e *recovery.Evidence, from, to int) sign {
	jitter, disputes := e.Signal(from, to)
	_, outlier := e.Timing(from, to)
	return sign{passes: bits.OnesCount32(e.Used), outlier: outlier, jitter: jitter, noise: e.ReadNoise, disputes: disputes}
}

// lookOf judges the signal without combining passes.
func lookOf(header, data verdict, passes int) look {
	of := func(v verdict) sign {
		if v.read == nil {
			return sign{passes: passes}
		}
		return sign{passes: passes, jitter: v.read.jitter, outlier: v.read.worst}
	}
	return look{of(header), of(data)}
}

// steady reports whether the signal is sound and the same on every pass.
func (g sign) steady() bool {
	return g.jitter < soundJitter && g.disputes == 0 && g.noise < soundJitter
}

// deliberate reports whether the signal is so clean that what it says was meant.
func (g sign) deliberate() bool { return g.steady() && g.outlier < 0.25 }

// cause diagnoses a field that could not be trusted.
func (g sign) cause(v verdict) disk.Cause {
	switch {
	case v.valid && g.passes == 1 && v.risk > 0:
		return disk.WeakSignal // a second pass would settle it
	case g.deliberate() && v.read != nil && v.read.faults == 0 && v.read.tail:
		return disk.Protection
	case g.steady() && v.read != nil && v.read.faults <= 2 && v.read.tail:
		return disk.SameFault
	case g.steady(), g.jitter < soundJitter && g.noise < soundJitter/2 && (v.read == nil || v.read.faults > 8):
		return disk.Overwritten
	case g.passes > 1 && g.noise < soundJitter/2 && (g.disputes == 0 || g.noise < g.jitter/3 && g.disputes < 3):
		return disk.SameFault
	}
	return disk.WeakSignal
}

// signalBins is how finely a track's signal is kept for diagnosing missing sectors.
const signalBins = 256

// A signal is the state of a track by angle.
type signal struct {
	// jitter is the timing error in cells, and nil if there is no regular signal.
	jitter []float64
	// syncs lists the angles of the syncs found.
	syncs []float64
	// unbroken says that the whole track is one sync.
	unbroken bool
}

// noSignal is the jitter given to a stretch with no flux, or that was not read.
const noSignal = 1

func measureSignal(r *disk.Read, sc *scanner, sightings []*sighting) signal {
	g := signal{jitter: slices.Repeat([]float64{noSignal}, signalBins)}
	step := max(int(r.TurnNS()/r.CellNS/signalBins), 64)
	for cell := 0; cell < min(sc.cells.Len, step*(signalBins+2)); cell += step {
		if _, angle := r.Angle(sc.time.Time(cell + step/2)); sc.cells.Peek(cell+step/2) != 0 {
			g.jitter[int(angle*signalBins)%signalBins], _ = sc.time.Timing(cell, cell+step)
		}
	}
	for _, o := range sightings {
		g.syncs = append(g.syncs, o.angle)
	}
	return g
}

// describeUnknown fills in a track on which no header was found.
func (w *worker) describeUnknown(t *track, recordings []recording) {
	for i, rec := range recordings {
		r := &t.reads[i]
		findTurns(r, nil, lengthOf(r))
		if r.CellNS = rec.cellNS; r.CellNS == 0 || t.signal.jitter != nil {
			continue
		}
		sc := scanner{cells: &w.sliced.Cells, time: &w.sliced}
		if r.Bits != nil {
			sc.cells, sc.time = encoding.Ring(r.Bits, r.Bits.Len), evenCells(r.CellNS)
			t.signal.unbroken = bytes.Count(r.Bits.Data, []byte{0xFF}) > len(r.Bits.Data)*9/10
		} else {
			w.sliced.Slice(r.Flux.Cells, r.Flux.TickNS, r.CellNS)
			_, clean := clock.Guess(r.Flux)
			t.signal.unbroken = clean && len(r.Flux.Cells)/2 > w.sliced.Len*19/20
		}
		unbroken := t.signal.unbroken
		t.signal = measureSignal(r, &sc, nil)
		t.signal.unbroken = unbroken
	}
}

// explainMissing diagnoses a sector that was expected on an arc and not found.
func (t *track) explainMissing(arc disk.Arc, want disk.Encoding) (disk.Fault, disk.Cause) {
	g := t.signal
	if g.jitter == nil {
		return disk.NoSync, disk.Unformatted
	}
	var levels []float64
	for bin := int(arc.Start*signalBins) - 1; bin <= int(arc.End*signalBins); bin++ {
		levels = append(levels, g.jitter[(bin+signalBins)%signalBins])
	}
	// A patch of noise over the header alone is enough to hide a sector.
	patchy := t.encoding == want && t.reads[0].Flux != nil && slices.Max(levels[:len(levels)/4+1]) > soundJitter
	fault := disk.NoSync
	around := shifted(arc, -(arc.End-arc.Start)/2)
	if t.encoding == want && slices.ContainsFunc(g.syncs, around.Contains) {
		fault = disk.NoHeader
	}
	level := median(levels)
	switch {
	case g.unbroken:
		return disk.NoSync, disk.Protection
	case level == noSignal && t.encoding == "", level > 0.25 && t.encoding == "":
		return disk.NoSync, disk.Unformatted
	case level < soundJitter && !patchy:
		return fault, disk.Overwritten
	case level == noSignal && t.reads[0].Bits != nil:
		return disk.NoSync, disk.Unformatted
	}
	return disk.NoHeader, disk.WeakSignal
}
