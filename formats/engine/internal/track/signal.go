package track

import (
	"bytes"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
	"halftrack/formats/internal/tuning"
)

// signalBins is how finely a track's signal is kept for diagnosing missing sectors.
const signalBins = 256

// noSignal is the jitter given to a stretch with no flux, or that was not read.
const noSignal = 1

// A signalMap is the state of a track by angle.
type signalMap struct {
	// jitter is the timing error in cells, and nil if there is no regular signal.
	jitter []float64
	// syncs lists the angles of the syncs found.
	syncs []float64
	// allSync says that the whole track is one sync.
	allSync bool
}

func mapSignal(read *disk.Read, sc *scanner, found []*sectorRead) signalMap {
	m := signalMap{jitter: slices.Repeat([]float64{noSignal}, signalBins)}
	step := max(int(read.TurnNS()/read.CellNS/signalBins), 64)
	for cell := 0; cell < min(sc.cells.Len, step*(signalBins+2)); cell += step {
		if sc.cells.Peek(cell+step/2) == 0 {
			continue
		}
		_, at := read.Angle(sc.time.Time(cell + step/2))
		m.jitter[int(at*signalBins)%signalBins], _ = sc.time.Timing(cell, cell+step)
	}
	for _, r := range found {
		m.syncs = append(m.syncs, r.angle)
	}
	return m
}

// describeUnknown fills in a track on which no header was found.
func (w *worker) describeUnknown(t *Track, detected []detection) {
	for i, d := range detected {
		read := &t.Reads[i]
		findTurns(read, nil, lengthOf(read))
		read.CellNS = d.cellNS
		if read.CellNS == 0 || t.signal.jitter != nil {
			continue
		}
		var sc scanner
		var allSync bool
		if read.Bits != nil {
			sc = scanner{cells: encoding.Ring(read.Bits, read.Bits.Len), time: evenCells(read.CellNS)}
			allSync = bytes.Count(read.Bits.Data, []byte{0xFF}) > len(read.Bits.Data)*9/10
		} else {
			w.sliced.Slice(read.Flux.Cells, read.Flux.TickNS, read.CellNS)
			sc = scanner{cells: &w.sliced.Cells, time: &w.sliced}
			_, regular := clock.Guess(read.Flux)
			allSync = regular && len(read.Flux.Cells)/2 > w.sliced.Len*19/20
		}
		t.signal = mapSignal(read, &sc, nil)
		t.signal.allSync = allSync
	}
}

// HasSignal reports whether the track has anything more regular than noise.
func (t *Track) HasSignal() bool { return t.signal.jitter != nil }

// Clean reports whether most of the track has the timing of one recording, and
// not of a blend of two.
func (t *Track) Clean() bool {
	return t.HasSignal() && stats.Median(slices.Clone(t.signal.jitter)) < tuning.CleanJitter
}

// ExplainMissing diagnoses a sector that was expected on an arc and not found.
func (t *Track) ExplainMissing(arc disk.Arc, want disk.Encoding) (disk.Fault, disk.Cause) {
	if !t.HasSignal() {
		return disk.NoSync, disk.Unformatted
	}
	var levels []float64
	for bin := int(arc.Start*signalBins) - 1; bin <= int(arc.End*signalBins); bin++ {
		levels = append(levels, t.signal.jitter[(bin+signalBins)%signalBins])
	}
	// A patch of noise over the header alone is enough to hide a sector.
	headerLevels := levels[:len(levels)/4+1]
	patchy := t.Encoding == want && t.Reads[0].Flux != nil && slices.Max(headerLevels) > tuning.CleanJitter
	fault := disk.NoSync
	around := angle.Shift(arc, -angle.Width(arc)/2)
	if t.Encoding == want && slices.ContainsFunc(t.signal.syncs, around.Contains) {
		fault = disk.NoHeader
	}
	level := stats.Median(levels)
	switch {
	case t.signal.allSync:
		return disk.NoSync, disk.Protection
	case level > tuning.NoiseJitter && t.Encoding == "":
		return disk.NoSync, disk.Unformatted
	case level < tuning.CleanJitter && !patchy:
		return fault, disk.Overwritten
	case level == noSignal && t.Reads[0].Bits != nil:
		return disk.NoSync, disk.Unformatted
	}
	return disk.NoHeader, disk.WeakSignal
}
