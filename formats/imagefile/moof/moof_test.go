package moof

import (
	"bytes"
	"errors"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

func encode(tb rapid.TB, im *disk.Image) []byte {
	tb.Helper()
	data, err := Encode(im)
	tracktest.Must(tb, err)
	return data
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		format := disk.FormatNamed(rapid.SampledFrom([]string{"mac-400", "mac-800", "pc-1440"}).Draw(t, "format"))
		want := &disk.Image{Format: format}
		for _, at := range tracktest.Steps(t, 80*format.Heads) {
			bits := tracktest.Noise(uint64(at), rapid.IntRange(1, 9000).Draw(t, "cells"), 0)
			want.Tracks = append(want.Tracks, disk.RawTrack{Step: at / format.Heads, Head: at % format.Heads, Bits: bits})
		}
		got := tracktest.Decode(t, Decode, encode(t, want))
		if tracktest.SameBits(t, got, want); got.Format != format || got.Tracks[0].Bits.CellNS != format.Zones[0].CellNS {
			t.Fatalf("got %v", got.Meta)
		}
	})
}

func TestRewriteMatchesApplesauce(t *testing.T) {
	source := corpustest.Read(t, "mac/zork1.moof")
	im := tracktest.Decode(t, Decode, source)
	const afterCreator, tablesEnd = 57, 1536
	if data := encode(t, im); im.Get("title") != "Zork" || !bytes.Equal(data[afterCreator:tablesEnd], source[afterCreator:tablesEnd]) {
		t.Errorf("the tables differ, or the title in %v", im.Meta)
	}
}

func withFlux(tb testing.TB) []byte {
	bits := tracktest.Noise(1, 99, 2000)
	return encode(tb, &disk.Image{Format: disk.FormatNamed("mac-800"), Tracks: []disk.RawTrack{{Bits: bits}, {Head: 1, Flux: bits.Flux(1)}}})
}

func TestFluxAndOtherDisks(t *testing.T) {
	data := withFlux(t)
	if flux := tracktest.Decode(t, Decode, data).Tracks[1].Flux; flux == nil || flux.Index[1] != 99*16 {
		t.Errorf("got %+v", flux)
	}
	data[20+infoType] = 4
	tracktest.Refused(t, Decode, data, disk.ErrUnsupported, "type 4")
	if _, err := Encode(&disk.Image{Format: disk.FormatNamed("pc-720")}); !errors.Is(err, disk.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) { tracktest.Fuzz(f, Decode, withFlux(f)) }
