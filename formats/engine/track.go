package engine

import (
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/recovery"
)

// A worker decodes one track after another, reusing its memory.
type worker struct {
	sliced   clock.Sliced
	looped   []byte
	fitted   []*recovery.Read
	combiner recovery.Combiner
	trellis  recovery.Trellis
}

// reads returns memory for n fitted reads.
func (w *worker) reads(n int) []*recovery.Read {
	for len(w.fitted) < n {
		w.fitted = append(w.fitted, &recovery.Read{})
	}
	return w.fitted[:n]
}

// A track is what one head position holds, before the disk's format is known.
type track struct {
	// given is the reads as they came, and reads is what was made of them.
	given, reads []disk.Read
	encoding     disk.Encoding
	finds        []*find
	spans        []disk.Span
	signal       signal
	// deep says that the track is decoded with recovery, and open that it is not
	// and some sector needs that.
	deep, open bool
	// failure is the message of a fault in the decoder itself.
	failure string
}

// A find is a sector as one track shows it.
type find struct {
	disk.Sector
	// header is nil where it could not be trusted, and claim where it did not even pass.
	header, claim *encoding.Header
	// claimRisk is the chance that recovery misread the header, or 0 if it was not tried.
	claimRisk float64
	// angle is that of the header's start, and cellsPerTurn the recording's density.
	angle, cellsPerTurn float64
	// joined says that the verdict rests on joining a read's end to its start.
	joined bool
}

func (f *find) named() bool { return f.header != nil }

func (f *find) onFirstTrack() bool { return f.header != nil && f.header.Cyl0 == 0 }

// decodeSafely keeps a fault of ours on one track from costing the other
// tracks, or ending a capture.
func (w *worker) decodeSafely(reads []disk.Read, allowed []*encoding.Codec, deep bool) (t *track) {
	defer func() {
		if fault := recover(); fault != nil {
			*w = worker{}
			t = &track{reads: slices.Clone(reads), deep: true, failure: fmt.Sprint(fault)}
			for i := range t.reads {
				findTurns(&t.reads[i], nil, lengthOf(&t.reads[i]))
			}
		}
	}()
	return w.decode(reads, allowed, deep)
}

// decode reads the sectors of one position: by the fast clock, or, if deep,
// with the whole of recovery.
func (w *worker) decode(reads []disk.Read, allowed []*encoding.Codec, deep bool) *track {
	t := &track{reads: slices.Clone(reads), deep: deep}
	for i := range t.reads {
		resample(&t.reads[i])
	}
	recordings := w.detectAll(t.reads, allowed, deep)
	for covered := 0.0; ; {
		found, _ := commonest(slices.DeleteFunc(codecsOf(recordings), func(c *encoding.Codec) bool { return c == nil }))
		if found == nil {
			break
		}
		before := len(t.finds)
		w.newSession(t, found, recordings).run()
		for _, f := range t.finds[before:] {
			covered += f.Arc.End - f.Arc.Start
		}
		// Look for a second recording where there is room for one. The boot track of
		// a 13-sector disk may hide a 16-sector sector in a gap.
		allowed = slices.DeleteFunc(slices.Clone(allowed), func(c *encoding.Codec) bool { return c == found })
		if covered > 0.7 && (found.Encoding != disk.Apple53 || !slices.ContainsFunc(t.finds, (*find).onFirstTrack)) {
			break
		}
		recordings = w.detectAll(t.reads, allowed, deep && covered <= 0.7)
	}
	if t.encoding == "" {
		w.describeUnknown(t, recordings)
	}
	slices.SortStableFunc(t.finds, func(a, b *find) int { return cmp.Compare(a.Arc.Start, b.Arc.Start) })
	slices.SortStableFunc(t.spans, func(a, b disk.Span) int { return cmp.Compare(a.Start, b.Start) })
	return t
}

// hopeful reports whether a track has a signal, and room for a sector that the
// fast clock missed.
func (t *track) hopeful() bool {
	for i, f := range t.finds {
		width := f.Arc.End - f.Arc.Start
		if len(t.finds) == 1 || fraction(t.finds[(i+1)%len(t.finds)].Arc.Start-f.Arc.Start) > 1.7*width {
			return true
		}
	}
	return len(t.finds) == 0 && t.signal.jitter != nil
}

func codecsOf(recordings []recording) []*encoding.Codec {
	list := make([]*encoding.Codec, len(recordings))
	for i, r := range recordings {
		list[i] = r.codec
	}
	return list
}

func (w *worker) detectAll(reads []disk.Read, allowed []*encoding.Codec, deep bool) []recording {
	recordings := make([]recording, len(reads))
	for i, r := range reads {
		if r.Flux != nil {
			recordings[i] = w.detect(r.Flux, allowed, deep)
		} else {
			codec, _ := bestCodec(allowed, encoding.Ring(r.Bits, r.Bits.Len+1024))
			recordings[i] = recording{codec: codec, cellNS: r.Bits.TurnNS() / float64(r.Bits.Len)}
		}
	}
	return recordings
}

// allowedCodecs returns the codecs that a format, if one is asked for, may use.
func allowedCodecs(f *disk.Format) []*encoding.Codec {
	return slices.DeleteFunc(codecs.All(), func(c *encoding.Codec) bool {
		return f != nil && family(c.Encoding) != family(f.Encoding)
	})
}
