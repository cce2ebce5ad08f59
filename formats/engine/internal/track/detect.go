package track

import (
	"math"
	"math/bits"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// A detection is one way in which a read holds sectors. Without a codec, cellNS
// is still set if the read has a regular signal.
type detection struct {
	codec    *encoding.Codec
	cellNS   float64
	reversed bool
}

// countHeaders counts the valid headers of a codec in some cells.
func countHeaders(codec *encoding.Codec, cells *encoding.Cells) int {
	symbols := make([]byte, codec.Header.Symbols)
	count := 0
	for _, mark := range codec.Marks(cells) {
		if mark.Kind != encoding.HeaderMark {
			continue
		}
		_, faults := codec.Header.Code.Read(cells, mark.Field, symbols)
		if faults == 0 && codec.Header.Syndrome(symbols) == 0 {
			count++
		}
	}
	return count
}

// bestCodec returns the codec with the most valid headers in some cells.
func bestCodec(allowed []*encoding.Codec, cells *encoding.Cells) (best *encoding.Codec, most int) {
	for _, codec := range allowed {
		headers := countHeaders(codec, cells)
		if headers > most {
			best, most = codec, headers
		}
	}
	return best, most
}

func (w *worker) detectAll(reads []disk.Read, allowed []*encoding.Codec, effort Effort) []detection {
	detected := make([]detection, len(reads))
	for i, r := range reads {
		if r.Flux != nil {
			detected[i] = w.detect(r.Flux, allowed, effort)
			continue
		}
		codec, _ := bestCodec(allowed, encoding.Ring(r.Bits, r.Bits.Len+1024))
		detected[i] = detection{codec: codec, cellNS: r.Bits.TurnNS() / float64(r.Bits.Len)}
	}
	return detected
}

// detect finds how a read is recorded by trying to read headers: first the
// cheap and likely way, then the cell lengths in its spectrum in both
// directions, and, if thorough, all that again with the fitted clock.
func (w *worker) detect(f *disk.Flux, allowed []*encoding.Codec, effort Effort) detection {
	guess, clean := clock.Guess(f)
	if clean {
		w.sliced.Slice(f.Cells[:min(len(f.Cells), 2*trialWords)], f.TickNS, guess)
		codec, headers := bestCodec(allowed, &w.sliced.Cells)
		if headers > 1 {
			return detection{codec: codec, cellNS: guess}
		}
	}
	// Filler has only one or two lengths of interval, which can mislead the guess.
	lengths := clock.Candidates(f)
	if clean {
		nearGuess := func(cellNS float64) bool { return math.Abs(cellNS/guess-1) < 0.02 }
		lengths = slices.Insert(slices.DeleteFunc(lengths, nearGuess), 0, guess)
	}
	if len(lengths) == 0 {
		return detection{}
	}
	// Two or three revolutions are enough to tell.
	part := &disk.Flux{Cells: f.Cells[:min(len(f.Cells), 24*trialWords)], TickNS: f.TickNS}
	if effort == Fast {
		part = firstRevolution(f)
	}
	best, headers := w.search(part, lengths[:min(len(lengths), 6)], Fast, allowed)
	if effort == Fast || headers >= enoughHeaders {
		return best
	}
	faint, faintHeaders := w.search(part, lengths[:min(len(lengths), 4)], Thorough, allowed)
	if faintHeaders > headers {
		return faint
	}
	return best
}

// firstRevolution returns a little over one revolution of a read, which has every header once.
func firstRevolution(f *disk.Flux) *disk.Flux {
	words := min(len(f.Cells)/2*21/20/max(len(f.Index)-1, 1), len(f.Cells)/2, 24*trialWords)
	if len(f.Index) > 8 {
		// These are the holes of a hard-sectored disk, or many revolutions.
		words = min(max(words, 10*trialWords), len(f.Cells)/2)
	}
	return &disk.Flux{Cells: f.Cells[:2*words], TickNS: f.TickNS}
}

// search tries some cell lengths forwards and backwards, and returns the way
// that gives the most headers.
func (w *worker) search(f *disk.Flux, lengths []float64, effort Effort, allowed []*encoding.Codec) (best detection, most int) {
	best.cellNS = lengths[0]
	for _, reversed := range []bool{false, true} {
		if reversed {
			f = f.Reversed()
		}
		for _, cellNS := range lengths {
			codec, headers := bestCodec(allowed, w.trialCells(f, cellNS, effort))
			if headers > most {
				best, most = detection{codec, cellNS, reversed}, headers
			}
			if most >= enoughHeaders {
				return best, most
			}
		}
	}
	return best, most
}

// trialCells cuts flux into cells of one length.
func (w *worker) trialCells(f *disk.Flux, cellNS float64, effort Effort) *encoding.Cells {
	if effort == Fast {
		w.sliced.Slice(f.Cells, f.TickNS, cellNS)
		return &w.sliced.Cells
	}
	// Only MFM has a mean interval of more than two cells.
	minRun := 1
	if float64(f.Ticks())*f.TickNS > 2.05*cellNS*float64(len(f.Cells)/2) {
		minRun = 2
	}
	fit := w.fittedRead(0)
	fit.Follow(f, cellNS, minRun)
	return &fit.Cells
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
	codec, _ := bestCodec(codecs.All(), encoding.Ring(r.Bits, r.Bits.Len))
	if codec != nil {
		return
	}
	flux := r.Bits.Flux(2)
	cellNS, regular := clock.Guess(flux)
	if regular && cellNS > 1.5*r.Bits.CellNS {
		r.Flux, r.Bits = flux, nil
	}
}
