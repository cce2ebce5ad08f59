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
	// broken marks the bins with a false pulse or a dropout.
	broken [signalBins]bool
	// syncs lists the angles of the syncs found.
	syncs []float64
	// allSync says that the whole track is one sync.
	allSync bool
}

func mapSignal(read *disk.Read, sc *scanner, found []*sectorRead) signalMap {
	m := signalMap{jitter: slices.Repeat([]float64{noSignal}, signalBins)}
	step := max(int(read.TurnNS()/read.CellNS/signalBins), 64)
	last := -signalBins
	for cell := 0; cell < min(sc.cells.Len, step*(signalBins+2)); cell += step {
		if sc.cells.Peek(cell+step/2) == 0 {
			last = -signalBins
			continue
		}
		_, at := read.Angle(sc.time.Time(cell + step/2))
		bin := int(at*signalBins) % signalBins
		jitter, worst := sc.time.Timing(cell, cell+step)
		m.jitter[bin], m.broken[bin] = jitter, worst >= 0.5
		// Where the disk turns a little slowly, a step passes over a whole bin.
		if last >= 0 && bin == (last+2)%signalBins {
			m.jitter[(last+1)%signalBins] = jitter
		}
		last = bin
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

// Noisy reports whether most of the track's signal is rougher than that of a sound recording.
func (t *Track) Noisy() bool {
	return t.HasSignal() && stats.Median(slices.Clone(t.signal.jitter)) > soundJitter
}

// Captured reports whether some read passed over all of an arc without a break.
func (t *Track) Captured(arc disk.Arc, want disk.Encoding) bool {
	for i := range t.Reads {
		if t.passesOver(i, arc, want) {
			return true
		}
	}
	return len(t.Reads) == 0
}

func (t *Track) passesOver(read int, arc disk.Arc, want disk.Encoding) bool {
	r := &t.Reads[read]
	if r.Flux == nil || len(r.Turns) < 2 {
		return true
	}
	lengthNS := t.lengthOf(read)
	if len(r.Flux.Index) > 0 {
		// A read goes on to its last index even where there is no flux.
		lengthNS = max(lengthNS, float64(slices.Max(r.Flux.Index))*r.Flux.TickNS)
	}
	turns := lengthNS / r.TurnNS()
	if t.Encoding != want {
		// With no sector to go by, the arc is only nominal.
		return turns > fullTrack
	}
	_, start := r.Angle(0)
	return turns >= 1+angle.Width(arc) || angle.Normal(arc.Start-start)+angle.Width(arc) <= turns
}

// lengthOf returns the duration of one of a decoded track's reads. It is asked for
// once for each missing sector, and adding up the flux is slow, so it is kept.
func (t *Track) lengthOf(read int) float64 {
	if t.lengthsNS == nil {
		t.lengthsNS = make([]float64, len(t.Reads))
		for i := range t.Reads {
			t.lengthsNS[i] = lengthOf(&t.Reads[i])
		}
	}
	return t.lengthsNS[read]
}

// Revolutions counts the whole revolutions in the track's reads.
func (t *Track) Revolutions() int {
	count := 0
	for i := range t.Reads {
		read := &t.Reads[i]
		if len(read.Turns) > 1 {
			count += int(t.lengthOf(i)/read.TurnNS() + partialTurn)
		}
	}
	return count
}

// ExplainMissing diagnoses a sector that was expected on an arc and not found.
func (t *Track) ExplainMissing(arc disk.Arc, want disk.Encoding) (disk.Fault, disk.Cause) {
	if !t.Captured(arc, want) {
		return disk.NoHeader, disk.NotCaptured
	}
	if !t.HasSignal() {
		return disk.NoSync, disk.Unformatted
	}
	var levels []float64
	broken := 0
	for bin := int(arc.Start*signalBins) - 1; bin <= int(arc.End*signalBins); bin++ {
		levels = append(levels, t.signal.jitter[(bin+signalBins)%signalBins])
		if t.signal.broken[(bin+signalBins)%signalBins] {
			broken++
		}
	}
	// A patch of noise over the header alone is enough to hide a sector.
	headerLevels := levels[:len(levels)/4+1]
	patchy := t.Encoding == want && t.Reads[0].Flux != nil && slices.Max(headerLevels) > tuning.CleanJitter
	// A faded recording keeps time, and loses transitions all along.
	faded := 2*broken > len(levels)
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
	case level < tuning.CleanJitter && !patchy && !faded:
		return fault, disk.Overwritten
	case level == noSignal && t.Reads[0].Bits != nil:
		return disk.NoSync, disk.Unformatted
	}
	return disk.NoHeader, disk.WeakSignal
}
