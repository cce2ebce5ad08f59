package track

import (
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/stats"
	"halftrack/formats/recovery"
)

// A worker decodes one track after another, reusing its memory.
type worker struct {
	sliced   clock.Sliced
	looped   []byte
	scanned  scanMemory
	fitted   []*recovery.Read
	combiner recovery.Combiner
	trellis  recovery.Trellis
	// earlier is the track in hand as it was decoded with Fast effort, or nil.
	earlier *Track
}

// fittedRead returns the memory for the fitted form of a track's read.
func (w *worker) fittedRead(i int) *recovery.Read {
	for len(w.fitted) <= i {
		w.fitted = append(w.fitted, &recovery.Read{})
	}
	return w.fitted[i]
}

// decodeSafely keeps a fault of ours on one track from costing the other
// tracks, or ending a capture.
func (w *worker) decodeSafely(reads []disk.Read, allowed []*encoding.Codec, effort Effort) (t *Track) {
	defer func() {
		fault := recover()
		if fault == nil {
			return
		}
		*w = worker{}
		t = &Track{Reads: slices.Clone(reads), Failure: fmt.Sprint(fault)}
		for i := range t.Reads {
			findTurns(&t.Reads[i], nil, lengthOf(&t.Reads[i]))
		}
	}()
	return w.decodeKeepingTrust(reads, allowed, effort)
}

// decode reads the sectors of each recording that one position holds.
func (w *worker) decode(reads []disk.Read, allowed []*encoding.Codec, effort Effort) *Track {
	w.scanned.reset()
	t := &Track{Reads: slices.Clone(reads), effort: effort}
	for i := range t.Reads {
		resample(&t.Reads[i])
	}
	restoreFlux := steadySpeed(t.Reads)
	defer restoreFlux()
	detected := w.detectAll(t.Reads, allowed, effort)
	for {
		codec := commonestCodec(detected)
		if codec == nil {
			break
		}
		w.newRecording(t, codec, detected, effort).decode()
		// Look for a second recording where there is room for one, unless the first is only a blur.
		if effort == Fast && len(t.Sectors) > 0 && t.Count(func(s *Sector) bool { return !s.Status.Faulty() }) == 0 {
			break
		}
		full := t.covered() > fullTrack
		hidesOne := codec.SharedBootTrack && slices.ContainsFunc(t.Sectors, onBootTrack)
		if full && !hidesOne {
			break
		}
		allowed = slices.DeleteFunc(slices.Clone(allowed), func(c *encoding.Codec) bool { return c.Encoding == codec.Encoding })
		if full {
			detected = w.detectAll(t.Reads, allowed, Fast)
		} else {
			detected = w.detectAll(t.Reads, allowed, effort)
		}
	}
	if t.Encoding == "" {
		w.describeUnknown(t, detected)
	}
	slices.SortStableFunc(t.Sectors, func(a, b *Sector) int { return cmp.Compare(a.Arc.Start, b.Arc.Start) })
	slices.SortStableFunc(t.Spans, func(a, b disk.Span) int { return cmp.Compare(a.Start, b.Start) })
	t.compare(w.earlier)
	return t
}

// covered is the share of a revolution that the sectors found take up.
func (t *Track) covered() float64 {
	var share float64
	for _, s := range t.Sectors {
		share += angle.Width(s.Arc)
	}
	return share
}

func onBootTrack(s *Sector) bool { return s.Named() && s.Header.Cyl0 == 0 }

// commonestCodec returns the codec that most reads show, or nil if none shows any.
func commonestCodec(detected []detection) *encoding.Codec {
	var found []*encoding.Codec
	for _, d := range detected {
		if d.codec != nil {
			found = append(found, d.codec)
		}
	}
	codec, _ := stats.Mode(found)
	return codec
}
