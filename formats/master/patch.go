package master

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// misstated lists the sectors that a revolution would give a reader wrongly:
// trusted ones that it does not hold intact, and worn ones whose checksums
// happen to pass in it, since bits keep none of the timing that raised the doubt.
func misstated(t *disk.Track, b *disk.Bits) []*disk.Sector {
	codec := codecs.For(t.Encoding)
	if codec == nil {
		return nil
	}
	lacking := slices.DeleteFunc(slices.Clone(t.Sectors), func(s *disk.Sector) bool {
		return !s.Status.Trusted() || s.Encoding != t.Encoding
	})
	cells := encoding.Ring(b, 2*b.Len)
	read := func(field *encoding.Field, at int) []byte {
		symbols := make([]byte, field.Symbols)
		if _, faults := field.Code.Read(cells, at, symbols); faults > 0 || field.Syndrome(symbols) != 0 {
			return nil
		}
		return symbols
	}
	marks := slices.DeleteFunc(codec.Marks(cells), func(m encoding.Mark) bool { return m.Kind == encoding.OddMark })
	for i := 0; i+1 < len(marks) && marks[i].Field < b.Len+128; i++ {
		header := read(codec.Header, marks[i].Field)
		if marks[i].Kind != encoding.HeaderMark || marks[i+1].Kind != encoding.DataMark || header == nil {
			continue
		}
		parsed := codec.Parse(header)
		field := codec.Data(parsed.Size, marks[i+1].Tag)
		if symbols := read(field, marks[i+1].Field); symbols != nil {
			data, _ := field.Payload(symbols)
			lacking = slices.DeleteFunc(lacking, func(s *disk.Sector) bool {
				return s.ID == parsed.ID && s.Status.Trusted() && disk.SameData(s.Data, data)
			})
			for _, s := range t.Sectors {
				if s.ID == parsed.ID && worn(t, s) && !slices.Contains(lacking, s) {
					lacking = append(lacking, s)
				}
			}
		}
	}
	return lacking
}

// worn reports whether a sector is untrusted because of its signal.
func worn(t *disk.Track, s *disk.Sector) bool {
	return t.Reads[0].Flux != nil && s.Encoding == t.Encoding && s.Status.Faulty() && s.Fault == disk.DataChecksum && s.Cause != disk.Protection
}

// patched returns a revolution with a sector written afresh in its place.
func patched(d *disk.Disk, t *disk.Track, b *disk.Bits, s *disk.Sector) *disk.Bits {
	codec := codecs.For(t.Encoding)
	start := patchStart(codec, b, int(s.Arc.Start*float64(b.Len)))
	fresh := &disk.Bits{}
	if codec.Header.Code.Slack {
		fill(fresh, codec, 5) // this code's gap is its sync
	}
	writeSector(fresh, d, codec, s, len(t.Sectors)-slices.Index(t.Sectors, s), false)
	old := encoding.Ring(b, 2*b.Len)
	// The sector may cross the index, so the ring is built from it and then turned back.
	old.CopyTo(fresh, start+fresh.Len, start+b.Len)
	out := &disk.Bits{CellNS: b.CellNS, ByteCellNS: b.ByteCellNS, Splice: b.Splice}
	encoding.Ring(fresh, 2*fresh.Len).CopyTo(out, fresh.Len-start, 2*fresh.Len-start)
	return out
}

// patchStart returns where a sector's preamble starts: at a header mark near
// the expected cell, if there is one. Angles and cells drift apart when the
// drive's speed varies.
func patchStart(codec *encoding.Codec, b *disk.Bits, expected int) int {
	best, reach := expected, b.Len/80
	for _, mark := range codec.Marks(encoding.Ring(b, 2*b.Len)) {
		offset := (mark.Sync-expected+b.Len/2+b.Len)%b.Len - b.Len/2
		if mark.Kind == encoding.HeaderMark && max(offset, -offset) < reach && mark.Sync > 0 {
			best, reach = mark.Sync, max(offset, -offset)
		}
	}
	return best % b.Len
}
