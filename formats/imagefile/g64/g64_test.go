package g64

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

// handMade has three slots: four bytes in zone 3, a half-track with a speed
// map, and an empty one. An extension block follows the tables.
func handMade() []byte {
	data := []byte("GCR-1541\x00\x03\x04\x00")
	for _, entry := range []uint32{40, 46, 0, 3, 52, 0} {
		data = le.AppendUint32(data, entry)
	}
	return append(data, "EXT\x01"+"\x04\x00\xFF\xFF\x52\x55"+"\x04\x00\x00\x00\x00\x01"+"\xE4"...)
}

func changed(at int, value byte) []byte {
	data := handMade()
	data[at] = value
	return data
}

func encode(tb rapid.TB, im *disk.Image, sides int) []byte {
	tb.Helper()
	data, err := Encode(im, sides)
	tracktest.Must(tb, err)
	return data
}

func TestHalfTrackWithSpeedMap(t *testing.T) {
	im := tracktest.Decode(t, Decode, handMade())
	if tracktest.Places(im) != "0/0 1/0" || im.Tracks[0].Bits.CellNS != 3250 || !bytes.Equal(im.Tracks[1].Bits.Data, []byte{0, 0, 0, 1}) ||
		!slices.Equal(im.Tracks[1].Bits.ByteCellNS, []float64{3250, 3500, 3750, 4000}) {
		t.Errorf("got %s, %+v", tracktest.Places(im), im.Tracks[1].Bits)
	}
}

func TestIrregularTracks(t *testing.T) {
	for warning, c := range map[string]struct {
		data   []byte
		places string
	}{
		"more than the header's maximum": {changed(10, 2), "0/0 1/0"},
		"Track 1.5 is truncated":         {handMade()[:50], "0/0 1/0"},
		"speed entry 8":                  {changed(24, 8), "0/0 1/0"},
		"MFM":                            {changed(41, 0x80), "1/0"},
		"lie outside":                    {changed(15, 1), "1/0"},
		"version 1":                      {changed(8, 1), "0/0 1/0"},
	} {
		if got := tracktest.Places(tracktest.Decode(t, Decode, c.data, warning)); got != c.places {
			t.Errorf("%s: tracks at %s", warning, got)
		}
	}
	tracktest.Refused(t, Decode, handMade()[:20], disk.ErrMalformed, "truncated")
	tracktest.Refused(t, Decode, changed(9, 0), disk.ErrMalformed, "empty")
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		want := &disk.Image{StepsPerTrack: 2}
		sides := rapid.IntRange(1, 2).Draw(t, "sides")
		for _, slot := range tracktest.Steps(t, sides*sideSlots) {
			size := rapid.IntRange(2, 9000).Draw(t, "size")
			bits := tracktest.Noise(uint64(size), 8*size, zoneCellNS(rapid.ByteRange(0, 3).Draw(t, "zone")))
			if rapid.Bool().Draw(t, "mapped") {
				for i := range size {
					bits.ByteCellNS = append(bits.ByteCellNS, zoneCellNS(byte(i*i+i/3)&3))
				}
			}
			want.Tracks = append(want.Tracks, disk.RawTrack{Step: slot % sideSlots, Head: slot / sideSlots, Bits: bits})
		}
		got := tracktest.Decode(t, Decode, encode(t, want, sides))
		tracktest.SameBits(t, got, want)
		for i, track := range want.Tracks {
			if b := got.Tracks[i].Bits; b.TurnNS() != track.Bits.TurnNS() || !slices.Equal(b.ByteCellNS, track.Bits.ByteCellNS) {
				t.Fatalf("the speed of track %d differs", track.Step)
			}
		}
	})
}

func TestOddLengthIsPaddedAtTheSplice(t *testing.T) {
	bits := &disk.Bits{CellNS: 3480, Splice: 32}
	bits.Append(0xFFFF5555, 32)
	bits.Append(0x55FF>>3, 13)
	data := encode(t, &disk.Image{Tracks: []disk.RawTrack{{Bits: bits}}}, 1)
	got := tracktest.Decode(t, Decode, data).Tracks[0].Bits
	if cells := tracktest.Cells(bits); tracktest.Cells(got) != cells[:32]+"010"+cells[32:] || got.CellNS != 3500 {
		t.Errorf("got %s at %g ns", tracktest.Cells(got), got.CellNS)
	}
	if !strings.HasPrefix(string(data), "GCR-1541\x00\x54\xF8\x1E") {
		t.Errorf("header % x", data[:headerSize])
	}
}

func TestOtherWritersTracksSurvive(t *testing.T) {
	for name, sides := range map[string]int{"vice-hlstest.g64": 1, "enhancer2000.g64": 1, "vice-scan35.g71": 2} {
		want := tracktest.Decode(t, Decode, corpustest.Read(t, "c64/"+name))
		got := tracktest.Decode(t, Decode, encode(t, want, sides))
		if tracktest.SameBits(t, got, want); got.Container != want.Container || got.Tracks[len(got.Tracks)-1].Head != sides-1 {
			t.Errorf("%s became a %s", name, got.Container)
		}
	}
}

func FuzzDecode(f *testing.F) { tracktest.Fuzz(f, Decode, handMade(), changed(6, '7')) }
