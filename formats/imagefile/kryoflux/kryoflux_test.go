package kryoflux

import (
	"io/fs"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

var end = []byte{opOutOfBand, oobEnd, 0x0D, 0x0D}

func block(kind byte, words ...uint32) []byte {
	data := []byte{opOutOfBand, kind, byte(4 * len(words)), 0}
	for _, word := range words {
		data = le.AppendUint32(data, word)
	}
	return data
}

func text(info string) []byte {
	return append([]byte{opOutOfBand, oobInfo, byte(len(info) + 1), 0}, info+"\x00"...)
}

func spell(ticks uint32) (data []byte) {
	for ; ticks > 0xFFFF; ticks -= 1 << 16 {
		data = append(data, opOverflow)
	}
	switch {
	case ticks > opOutOfBand && ticks <= 0xFF:
		return append(data, byte(ticks))
	case ticks < 0x800:
		return append(data, byte(ticks>>8), byte(ticks))
	}
	return append(data, opFlux3, byte(ticks>>8), byte(ticks))
}

func decodeOne(data []byte) (*disk.Image, error) {
	return Decode([]string{"track03.1.raw"}, func(string) ([]byte, error) { return data, nil })
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		intervals := rapid.SliceOfN(rapid.Uint32Range(1, 200000).Filter(func(n uint32) bool { return n%65536 != 0 }), 1, 60).Draw(t, "intervals")
		data := text("name=Test, sck=20000000.0")
		var index []int64
		var position, now uint32
		for _, ticks := range intervals {
			if rapid.IntRange(0, 5).Draw(t, "pulse") == 0 {
				into := rapid.Uint32Range(0, ticks-1).Draw(t, "into")
				data, index = append(data, block(oobIndex, position, into, 0)...), append(index, int64(now+into))
			}
			inBand := append(spell(ticks), rapid.SampledFrom([][]byte{nil, {opNop1}, {opNop2, 0x0D}, {opNop3, 0x0D, 0x0D}}).Draw(t, "filler")...)
			position, now = position+uint32(len(inBand)), now+ticks
			data = slices.Concat(data, inBand, block(oobPosition, position, 0))
		}
		im := tracktest.Decode(t, decodeOne, slices.Concat(data, block(oobStreamEnd, position, 0), end, []byte("ignored")))
		if f := im.Tracks[0].Flux; tracktest.Places(im) != "3/1" || !slices.Equal(f.Intervals(nil), intervals) || !slices.Equal(f.Index, index) || f.TickNS != 50 {
			t.Fatalf("got %+v, want index %v", f, index)
		}
	})
}

// sample has an empty interval at an index pulse, whose block comes late.
func sample() []byte {
	return slices.Concat(block(oobIndex, 0, 0, 0), []byte{100, 0, 0, 50, 60}, block(oobIndex, 1, 0, 0), end)
}

func TestEmptyIntervalAndUsualClock(t *testing.T) {
	f := tracktest.Decode(t, decodeOne, sample()).Tracks[0].Flux
	if !Is(sample()) || !slices.Equal(f.Intervals(nil), []uint32{100, 50, 60}) || !slices.Equal(f.Index, []int64{0, 100}) || math.Abs(1e3/f.TickNS-24.027) > 0.001 {
		t.Errorf("got %+v", f)
	}
}

func TestDamage(t *testing.T) {
	tracktest.Decode(t, decodeOne, []byte{100, opFlux3, 1}, "truncated")
	tracktest.Decode(t, decodeOne, slices.Concat([]byte{100}, block(oobPosition, 9, 0), end), "position mismatch")
	tracktest.Decode(t, decodeOne, slices.Concat([]byte{100}, block(oobStreamEnd, 1, 1), end), "lost data")
	tracktest.Refused(t, decodeOne, end, disk.ErrMalformed, "empty")
	im, err := Decode([]string{"00.0.raw", "01.0.raw"}, func(name string) ([]byte, error) {
		if name == "00.0.raw" {
			return nil, fs.ErrPermission
		}
		return sample(), nil
	})
	if err != nil || tracktest.Places(im) != "1/0" || len(im.Warnings) != 1 {
		t.Errorf("got %+v, %v", im, err)
	}
}

func TestSets(t *testing.T) {
	got := Sets([]string{"b00.0.raw", "Disk102.1.RAW", "notes.txt", "disk100.0.raw", "x0.0.raw", "b00.2.raw"})
	if diff := cmp.Diff([][]string{{"disk100.0.raw", "Disk102.1.RAW"}, {"b00.0.raw"}}, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzDecode(f *testing.F) {
	tracktest.Fuzz(f, decodeOne, sample(), slices.Concat(text("sck=24e6"), spell(70000), spell(5000)))
}
