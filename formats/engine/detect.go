package engine

import (
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// A recording is one way in which a read holds sectors.
type recording struct {
	codec    *encoding.Codec
	cellNS   float64
	reversed bool
}

// trialWords is about a fifth of a revolution, which is plenty on a healthy track.
const trialWords = 8000

// countHeaders counts the valid headers of a codec in some cells.
func countHeaders(codec *encoding.Codec, cells *encoding.Cells) int {
	symbols := make([]byte, codec.Header.Symbols)
	count := 0
	for _, mark := range codec.Marks(cells) {
		if mark.Kind != encoding.HeaderMark {
			continue
		}
		if _, faults := codec.Header.Code.Read(cells, mark.Field, symbols); faults == 0 && codec.Header.Syndrome(symbols) == 0 {
			count++
		}
	}
	return count
}

// bestCodec returns the codec with the most valid headers in some cells.
func bestCodec(codecs []*encoding.Codec, cells *encoding.Cells) (best *encoding.Codec, most int) {
	for _, codec := range codecs {
		if n := countHeaders(codec, cells); n > most {
			best, most = codec, n
		}
	}
	return best, most
}

// detect finds how a read is recorded by trying to read headers: first the
// cheap and likely way, then the cell lengths in its spectrum in both
// directions, and, if deep, all that again with the slow clock. Without a
// codec, cellNS is still set if the read has a regular signal.
func (w *worker) detect(f *disk.Flux, codecs []*encoding.Codec, deep bool) recording {
	guess, clean := clock.Guess(f)
	if clean {
		w.sliced.Slice(f.Cells[:min(len(f.Cells), 2*trialWords)], f.TickNS, guess)
		if codec, n := bestCodec(codecs, &w.sliced.Cells); n > 1 {
			return recording{codec: codec, cellNS: guess}
		}
	}
	lengths := clock.Candidates(f)
	if clean {
		lengths = slices.Insert(lengths, 0, guess)
	}
	if len(lengths) == 0 {
		return recording{}
	}
	// Two or three revolutions are enough to tell.
	part := &disk.Flux{Cells: f.Cells[:min(len(f.Cells), 24*trialWords)], TickNS: f.TickNS}
	best, headers := w.search(part, lengths[:min(len(lengths), 6)], false, codecs)
	if deep && headers < convincing {
		if faint, n := w.search(part, lengths[:min(len(lengths), 4)], true, codecs); n > headers {
			return faint
		}
	}
	return best
}

// convincing is how many valid headers end the search for a recording.
const convincing = 4

// search tries some cell lengths forwards and backwards, and returns the
// recording that gives the most headers.
func (w *worker) search(f *disk.Flux, lengths []float64, slow bool, codecs []*encoding.Codec) (best recording, most int) {
	best.cellNS = lengths[0]
	for _, reversed := range []bool{false, true} {
		if reversed {
			f = f.Reversed()
		}
		for _, cellNS := range lengths {
			if codec, n := w.try(f, cellNS, slow, codecs); n > most {
				best, most = recording{codec, cellNS, reversed}, n
			}
			if most >= convincing {
				return best, most
			}
		}
	}
	return best, most
}

// try counts the headers that one cell length gives.
func (w *worker) try(f *disk.Flux, cellNS float64, slow bool, codecs []*encoding.Codec) (*encoding.Codec, int) {
	if !slow {
		w.sliced.Slice(f.Cells, f.TickNS, cellNS)
		return bestCodec(codecs, &w.sliced.Cells)
	}
	// Only MFM has a mean interval of more than two cells.
	minRun := 1
	if float64(f.Ticks())*f.TickNS > 2.05*cellNS*float64(len(f.Cells)/2) {
		minRun = 2
	}
	grid := &w.reads(1)[0].Grid
	grid.Follow(f, cellNS, minRun)
	return bestCodec(codecs, &grid.Cells)
}

// resample turns bits into flux where they are samples at a multiple of the
// cell rate, as an HFE file's often are: no interval in them is of one cell,
// yet they are not MFM.
func resample(r *disk.Read) {
	if r.Bits == nil || r.Bits.Nibbled {
		return
	}
	adjacent := 0
	for _, b := range r.Bits.Data {
		adjacent += bits.OnesCount8(b & (b << 1))
	}
	if adjacent > len(r.Bits.Data)/64 {
		return
	}
	if codec, _ := bestCodec(codecs.All(), encoding.Ring(r.Bits, r.Bits.Len)); codec != nil {
		return
	}
	flux := r.Bits.Flux(2)
	if cellNS, ok := clock.Guess(flux); ok && cellNS > 1.5*r.Bits.CellNS {
		r.Flux, r.Bits = flux, nil
	}
}
