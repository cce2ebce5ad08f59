package track

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
	"halftrack/formats/recovery"
)

// A recording is the sectors of one scheme on one track, while they are decoded.
type recording struct {
	*worker
	sectorMap
	track  *Track
	codec  *encoding.Codec
	effort Effort
	// These have an entry for each read. A read that is not flux, or has no
	// regular signal, has no fitted form.
	cellNS, lengthNS []float64
	fits             []*recovery.Read
	// size is the usual sector size.
	size int
	// hasEpilogues says whether data fields end as usual.
	hasEpilogues bool
	// sample is a data field of this track with a proper mark, if there is one.
	sample *fieldRead
	// splits counts the pairs of false pulses in the sectors that were recovered.
	splits recovery.SplitCount
}

func (w *worker) newRecording(t *Track, codec *encoding.Codec, detected []detection, effort Effort) *recording {
	n := len(t.Reads)
	rec := &recording{
		worker: w, track: t, codec: codec, effort: effort, size: codec.Size,
		cellNS: make([]float64, n), lengthNS: make([]float64, n), fits: make([]*recovery.Read, n),
	}
	for i, d := range detected {
		r := &t.Reads[i]
		// A read that an earlier recording has used cannot be turned round.
		if d.codec != codec || d.reversed && r.Turns != nil {
			continue
		}
		rec.cellNS[i] = d.cellNS
		if d.reversed {
			r.Flux = r.Flux.Reversed()
			r.Reversed = true
		}
	}
	return rec
}

// decode scans every read, gives each slot its verdict, and adds the sectors to the track.
func (rec *recording) decode() {
	var all []*sectorRead
	for i := range rec.track.Reads {
		found := rec.scanRead(i)
		rec.add(found)
		all = append(all, found...)
	}
	// A sector has a header and data, each with its sync.
	rec.track.Spans = slices.Grow(rec.track.Spans, 4*len(rec.slots))
	if rec.track.Encoding == "" {
		rec.track.Scheme = rec.codec.Scheme()
	}
	rec.learnUsual(all)
	if rec.effort != Fast {
		rec.fillGaps()
	}
	rec.markDamagedReads()
	sectors := rec.judgeAll()
	if rec.effort != Fast {
		acceptCandidates(sectors)
	}
	rec.track.Sectors = append(rec.track.Sectors, sectors...)
}

// acceptCandidates names sectors by headers that passed on thin evidence, where
// the rest of the track bears them out: they name the same track and disk as
// most, and a number that no other has. Untrusted data loses nothing by a wrong name.
func acceptCandidates(sectors []*Sector) {
	var addresses []disk.Address
	withID := map[int]int{}
	for _, s := range sectors {
		if s.Candidate != nil {
			addresses = append(addresses, s.Candidate.Address)
			withID[s.ID]++
		}
	}
	usual, votes := stats.Mode(addresses)
	for _, s := range sectors {
		worn := !s.Named() && s.Candidate != nil && s.Fault != disk.NoHeader && s.Fault != disk.HeaderChecksum
		if !worn || votes <= 2 || s.Candidate.Address != usual || withID[s.ID] > 1 {
			continue
		}
		if !s.Status.Trusted() || s.headerRisk > 0 && s.headerRisk < maxHeaderRisk {
			s.Header = s.Candidate
		}
	}
}

// scanRead slices one read and returns its sectors, placed by angle.
func (rec *recording) scanRead(i int) []*sectorRead {
	read := &rec.track.Reads[i]
	var found []*sectorRead
	var sc scanner
	var lengthNS float64
	if rec.cellNS[i] > 0 {
		sc, lengthNS = rec.slice(i)
		found = slices.DeleteFunc(sc.scan(), func(r *sectorRead) bool {
			// What starts after the end is the start of the read again.
			return cmp.Or(r.header, r.data).startNS >= lengthNS
		})
	} else {
		lengthNS = lengthOf(read)
	}
	rec.lengthNS[i] = lengthNS
	for _, r := range found {
		r.read = i
		r.joined = cmp.Or(r.data, r.header).endNS > lengthNS
	}
	if rec.fits[i] != nil {
		rec.learnFaults(rec.fits[i], found)
	}
	if read.Turns == nil {
		findTurns(read, found, lengthNS)
	}
	for _, r := range found {
		r.turn, r.angle = read.Angle(r.startNS)
	}
	if len(found) == 0 {
		return nil
	}
	rec.cellNS[i] = measuredCell(found)
	if read.CellNS == 0 {
		read.CellNS = rec.cellNS[i]
	}
	if rec.track.signal.jitter == nil {
		rec.track.signal = mapSignal(read, &sc, found)
	}
	return found
}

// slice returns a scanner for one read, and the time at which the read ends
// and any repeat of its start begins.
func (rec *recording) slice(i int) (sc scanner, lengthNS float64) {
	read := &rec.track.Reads[i]
	sc = scanner{memory: &rec.scanned, codec: rec.codec, size: rec.size}
	if read.Bits != nil {
		sc.cells = encoding.Ring(read.Bits, 2*read.Bits.Len)
		sc.time = evenCells(rec.cellNS[i])
		// A mark that the loop point cuts in two is whole only on the second lap.
		return sc, read.Bits.TurnNS() + 80*rec.cellNS[i]
	}
	words, lengthNS := looped(read.Flux, rec.looped)
	if !math.IsInf(lengthNS, 1) {
		rec.looped = words
	}
	if rec.effort != Fast {
		fit := rec.fittedRead(i)
		code := rec.codec.Data(rec.size, 0).Code
		fit.Follow(&disk.Flux{Cells: words, TickNS: read.Flux.TickNS}, rec.cellNS[i], code.MinRun)
		rec.fits[i] = fit
		sc.cells, sc.time, sc.peakShift = &fit.Cells, fit, fit.MostShift()
	} else {
		rec.sliced.Slice(words, read.Flux.TickNS, rec.cellNS[i])
		sc.cells, sc.time = &rec.sliced.Cells, &rec.sliced
	}
	return sc, min(lengthNS, sc.time.Time(sc.cells.Len))
}

func lengthOf(r *disk.Read) float64 {
	if r.Bits != nil {
		return r.Bits.TurnNS()
	}
	return float64(r.Flux.Ticks()) * r.Flux.TickNS
}

// measuredCell is the usual cell length of the fields found.
func measuredCell(found []*sectorRead) float64 {
	lengths := make([]float64, len(found))
	for i, r := range found {
		f := cmp.Or(r.data, r.header)
		lengths[i] = (f.endNS - f.startNS) / float64(f.end-f.Field)
	}
	return stats.Median(lengths)
}

// learnUsual notes what is usual on this track.
func (rec *recording) learnUsual(all []*sectorRead) {
	var sizes []int
	withEpilogue, without := map[int]bool{}, map[int]bool{}
	for _, r := range all {
		if rec.sample == nil && r.data != nil && r.data.Kind == encoding.DataMark {
			rec.sample = r.data
		}
		if !r.sound() {
			continue
		}
		sizes = append(sizes, r.parsed.Size)
		if r.blank || r.data.hasEpilogue {
			withEpilogue[r.parsed.ID] = true
		} else {
			without[r.parsed.ID] = true
		}
	}
	size, _ := stats.Mode(sizes)
	rec.size = cmp.Or(size, rec.size)
	// Protected disks change the epilogue. One sector without it was cut short.
	for id := range withEpilogue {
		delete(without, id)
	}
	rec.hasEpilogues = len(without) < 3 && (len(withEpilogue) > 0 || len(without) < 2)
}
