package applenib

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

func nibbles(seed uint64, n int) []byte {
	data := tracktest.Noise(seed, 8*n, 0).Data
	for i := range data {
		data[i] |= 0x80
	}
	return data
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		cyls := rapid.IntRange(minTracks, maxTracks).Draw(t, "tracks")
		im := &disk.Image{Format: disk.FormatNamed("apple2-16").Resized(cyls, 1)}
		for _, cyl := range tracktest.Steps(t, cyls) {
			data := nibbles(uint64(cyl), rapid.IntRange(1, usualSize).Draw(t, "size"))
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: cyl, Bits: &disk.Bits{Data: data, Len: 8 * len(data)}})
		}
		data, err := Encode(im)
		tracktest.Must(t, err)
		got := tracktest.Decode(t, Decode, data)
		for _, track := range im.Tracks {
			if len(got.Tracks) != cyls || !bytes.HasPrefix(got.Tracks[track.Step].Bits.Data, track.Bits.Data) {
				t.Fatalf("track %d of %d differs", track.Step, len(got.Tracks))
			}
		}
	})
}

func TestSizesAndZeros(t *testing.T) {
	data := nibbles(1, 40*shortSize)
	data[0], data[5] = 0, 0x7F
	if im := tracktest.Decode(t, Decode, data); len(im.Tracks) != 40 || im.Tracks[0].Bits.Len != 8*(shortSize-2) || !im.Tracks[0].Bits.Nibbled {
		t.Errorf("%d tracks, the first of %d cells", len(im.Tracks), im.Tracks[0].Bits.Len)
	}
	if im := tracktest.Decode(t, Decode, data[:usualSize+9], "truncated"); len(im.Tracks) != 2 {
		t.Errorf("%d tracks", len(im.Tracks))
	}
	tracktest.Refused(t, Decode, make([]byte, 35*usualSize), disk.ErrMalformed, "empty")
	tracktest.Refused(t, Decode, make([]byte, 41*usualSize), disk.ErrMalformed, "too many")
}

func TestLongTrackLosesOnlySync(t *testing.T) {
	field := slices.Concat([]byte{0xD5, 0xAA, 0xAD}, bytes.Repeat([]byte{0xFF}, 400), []byte{0xDE, 0xAA})
	bits := &disk.Bits{}
	for range 16 {
		for range 20 {
			bits.Append(0xFF<<2, 10)
		}
		for _, b := range field {
			bits.Append(uint64(b), 8)
		}
	}
	data, err := Encode(&disk.Image{Tracks: []disk.RawTrack{{Bits: bits}}})
	if tracktest.Must(t, err); bytes.Count(data[:usualSize], field) != 16 {
		t.Errorf("%d whole fields", bytes.Count(data, field))
	}
}

func TestRecognition(t *testing.T) {
	for name, want := range map[string]bool{"apple2/hxc-dos33.nib": true, "apple2/dos321-master.nib": true, "apple2/hxc-dos33.do": false, "c64/c1541-35.g64": false} {
		if Resembles(corpustest.Read(t, name)) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
}

func FuzzDecode(f *testing.F) { tracktest.Fuzz(f, Decode, nibbles(1, 100)) }
