package hfe

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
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

// version3 makes a file of one track by hand.
func version3(stream ...byte) []byte {
	data := make([]byte, 2*blockSize)
	copy(data, signature3+"\x00\x01\x01\x00\xFA\x00\x00\x00\x07\x01\x01\x00\xFF")
	copy(data[blockSize:], []byte{2, 0, byte(2 * len(stream)), 0})
	for _, b := range stream {
		data = append(data, bits.Reverse8(b))
	}
	return data
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		want := &disk.Image{}
		rates := rapid.SampledFrom([][]float64{{2000}, {1000}, {4000}, {2000, 4000}, {3250, 4000}}).Draw(t, "cell lengths")
		sides := rapid.IntRange(1, 2).Draw(t, "sides")
		for cyl := range rapid.IntRange(2, 4).Draw(t, "cylinders") {
			size := 8 * rapid.IntRange(8, 900).Draw(t, "size")
			for head := range sides {
				want.Tracks = append(want.Tracks, disk.RawTrack{Step: cyl, Head: head, Bits: tracktest.Noise(uint64(size+head), size, rates[cyl%len(rates)])})
			}
		}
		data := encode(t, want)
		got := tracktest.Decode(t, Decode, data)
		tracktest.SameBits(t, got, want)
		for i, track := range want.Tracks {
			if cellNS := got.Tracks[i].Bits.CellNS; math.Abs(cellNS-track.Bits.CellNS) > 1 {
				t.Fatalf("cells of %g ns, want %g", cellNS, track.Bits.CellNS)
			}
		}
		if bytes.HasPrefix(data, []byte(signature3)) != (rates[0] == 3250) {
			t.Fatalf("%s for cells of %v ns", data[:8], rates)
		}
	})
}

func TestInstructions(t *testing.T) {
	data := version3(opRate, 144, 0xE7, opNop, opIndex, opRate, 72, opSkip, 4, 0x0F, opWeak, opSkip, 4, 0x09, opRate)
	track := tracktest.Decode(t, Decode, data).Tracks[0].Bits
	if cells := tracktest.Cells(track); cells != "1111"+"00000000"+"1001"+"11100111" || !slices.Equal(track.ByteCellNS, []float64{2000, 2000, 4000}) {
		t.Errorf("got %s at %v", cells, track.ByteCellNS)
	}
}

func TestShorterSideIsPaddedInItsGap(t *testing.T) {
	short := &disk.Bits{Data: []byte{0x44, 0x92, 0x54, 0x89}, Len: 32, CellNS: 2000, Splice: 24}
	data := encode(t, &disk.Image{Tracks: []disk.RawTrack{{Bits: short}, {Head: 1, Bits: tracktest.Noise(1, 48, 2000)}}})
	if got := tracktest.Decode(t, Decode, data).Tracks[0].Bits.Data; !bytes.Equal(got, []byte{0x44, 0x92, 0x54, 0x92, 0x54, 0x89}) {
		t.Errorf("got % x", got)
	}
}

func TestDamage(t *testing.T) {
	data := corpustest.Read(t, "amiga/gw-ofs.hfe")
	if im := tracktest.Decode(t, Decode, data[:len(data)/2+9000], "truncated"); len(im.Tracks) != 82 {
		t.Errorf("%d tracks", len(im.Tracks))
	}
	tracktest.Refused(t, Decode, data[:100], disk.ErrMalformed, "header")
	data[atRate] = 0
	tracktest.Decode(t, Decode, data, "bit rate")
	data[atSides] = 3
	tracktest.Refused(t, Decode, data, disk.ErrMalformed, "3 sides")
}

func FuzzDecode(f *testing.F) {
	version1 := encode(f, &disk.Image{Tracks: []disk.RawTrack{{Bits: tracktest.Noise(1, 64, 4000)}}})
	tracktest.Fuzz(f, Decode, version1, version3(opRate, 72, 0x55, opIndex, opSkip, 3, 1, opRate, 99, opWeak, 0x11))
}
