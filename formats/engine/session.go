package engine

import (
	"cmp"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/recovery"
)

// A session is the decoding of one recording on one track.
type session struct {
	*worker
	*track
	codec *encoding.Codec
	ring
	// These have an entry for each read. A read that is not flux, or has no
	// regular signal, has no fitted form.
	cellNS, lengthNS []float64
	fits             []*recovery.Read
	// size is the usual sector size, and tails says whether fields end as usual.
	size  int
	tails bool
	// model is a data field of this track with a proper mark, if there is one.
	model *fieldRead
	// calm says that every sighting on the track is valid.
	calm bool
}

func (w *worker) newSession(t *track, codec *encoding.Codec, recordings []recording) *session {
	n := len(t.reads)
	s := &session{
		worker: w, track: t, codec: codec, size: codec.Size,
		cellNS: make([]float64, n), lengthNS: make([]float64, n), fits: make([]*recovery.Read, n),
	}
	for i, rec := range recordings {
		r := &t.reads[i]
		if rec.codec != codec || rec.reversed && r.Turns != nil {
			continue
		}
		if s.cellNS[i] = rec.cellNS; rec.reversed {
			r.Flux, r.Reversed = r.Flux.Reversed(), true
		}
	}
	return s
}

// run gathers the sightings of every read and gives each slot its verdict.
func (s *session) run() {
	var all []*sighting
	for i := range s.track.reads {
		sightings := s.sight(i)
		s.add(sightings)
		all = append(all, sightings...)
	}
	if s.encoding == "" {
		s.encoding = s.codec.Encoding
	}
	s.learnHabits(all)
	if s.deep {
		s.fillGaps()
		for _, fit := range s.fits {
			if fit != nil && !s.calm {
				fit.Suspect()
			}
		}
	}
	first := len(s.finds)
	for _, k := range s.slots {
		if f := s.judge(k); f != nil {
			s.finds = append(s.finds, f)
		}
	}
	if s.deep {
		acceptClaims(s.finds[first:])
	}
}

// acceptClaims names sectors by headers that passed on thin evidence, where the
// rest of the track bears them out: they name the same track and disk as most,
// and a number that no other has. Untrusted data loses nothing by a wrong name.
func acceptClaims(finds []*find) {
	const maxRisk = 1e-4
	var addresses []disk.Address
	claims := map[int]int{}
	for _, f := range finds {
		if f.claim != nil {
			addresses = append(addresses, f.claim.Address)
			claims[f.ID]++
		}
	}
	usual, count := commonest(addresses)
	for _, f := range finds {
		worn := f.header == nil && f.claim != nil && f.Fault != disk.NoHeader && f.Fault != disk.HeaderChecksum
		if worn && count > 2 && f.claim.Address == usual && claims[f.ID] == 1 &&
			(!f.Status.Trusted() || f.claimRisk > 0 && f.claimRisk < maxRisk) {
			f.header = f.claim
		}
	}
}

// sight slices one read and returns its sightings, placed by angle.
func (s *session) sight(i int) []*sighting {
	r := &s.track.reads[i]
	var sightings []*sighting
	var sc scanner
	var length float64
	if s.cellNS[i] > 0 {
		sc, length = s.slice(i)
		sightings = slices.DeleteFunc(sc.scan(), func(o *sighting) bool {
			// What starts after the end is the start of the read again.
			return cmp.Or(o.header, o.data).startNS >= length
		})
	} else {
		length = lengthOf(r)
	}
	s.lengthNS[i] = length
	for _, o := range sightings {
		o.read, o.joined = i, cmp.Or(o.data, o.header).endNS > length
	}
	if r.Turns == nil {
		findTurns(r, sightings, length)
	}
	for _, o := range sightings {
		o.turn, o.angle = r.Angle(o.startNS)
	}
	if len(sightings) > 0 {
		s.cellNS[i] = measuredCell(sightings)
		if r.CellNS == 0 {
			r.CellNS = s.cellNS[i]
		}
		if s.signal.jitter == nil {
			s.signal = measureSignal(r, &sc, sightings)
		}
	}
	return sightings
}

// slice returns a scanner for one read, and the time at which the read ends
// and any repeat of its start begins.
func (s *session) slice(i int) (sc scanner, lengthNS float64) {
	r := &s.track.reads[i]
	sc = scanner{codec: s.codec, size: s.size}
	if r.Bits != nil {
		sc.cells, sc.time = encoding.Ring(r.Bits, 2*r.Bits.Len), evenCells(s.cellNS[i])
		// A mark that the ring's start cuts in two is whole only on the second lap.
		return sc, r.Bits.TurnNS() + 80*s.cellNS[i]
	}
	cells, lengthNS := looped(r.Flux, s.looped)
	if !math.IsInf(lengthNS, 1) {
		s.looped = cells
	}
	if s.deep {
		fit, code := s.worker.reads(i + 1)[i], s.codec.Data(s.size, 0).Code
		fit.Follow(&disk.Flux{Cells: cells, TickNS: r.Flux.TickNS}, s.cellNS[i], code.MinRun)
		fit.Weigh(code)
		s.fits[i], sc.cells, sc.time, sc.shift = fit, &fit.Cells, fit, fit.MostShift()
	} else {
		s.sliced.Slice(cells, r.Flux.TickNS, s.cellNS[i])
		sc.cells, sc.time = &s.sliced.Cells, &s.sliced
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
func measuredCell(sightings []*sighting) float64 {
	lengths := make([]float64, len(sightings))
	for i, o := range sightings {
		f := cmp.Or(o.data, o.header)
		lengths[i] = (f.endNS - f.startNS) / float64(f.end-f.Field)
	}
	return median(lengths)
}

// learnHabits notes what is usual on this track.
func (s *session) learnHabits(all []*sighting) {
	var sizes []int
	tailed, tailless := map[int]bool{}, map[int]bool{}
	s.calm = true
	for _, o := range all {
		if s.model == nil && o.data != nil && o.data.Kind == encoding.DataMark {
			s.model = o.data
		}
		valid := o.named() && (o.blank || o.data != nil && o.data.valid)
		if s.calm = s.calm && (valid || o.joined || o.data == nil || o.header == nil && o.data.valid); !valid {
			continue
		}
		if sizes = append(sizes, o.parsed.Size); o.blank || o.data.tail {
			tailed[o.parsed.ID] = true
		} else {
			tailless[o.parsed.ID] = true
		}
	}
	size, _ := commonest(sizes)
	s.size = cmp.Or(size, s.size)
	// Protected disks change the epilogue. One sector without it was cut short.
	for id := range tailed {
		delete(tailless, id)
	}
	s.tails = len(tailless) < 3 && (len(tailed) > 0 || len(tailless) < 2)
}
