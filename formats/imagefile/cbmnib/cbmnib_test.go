package cbmnib

import (
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

// build writes a file with the nibbler's flags set beside each zone.
func build(steps ...int) ([]byte, *disk.Image) {
	data, im := make([]byte, headerSize), &disk.Image{}
	copy(data, signature+"\x03")
	for i, step := range steps {
		bits := tracktest.Noise(uint64(step), 8*trackSize, []float64{4000, 3750, 3500, 3250}[step%4])
		data[tableStart+2*i], data[tableStart+2*i+1] = byte(step+2), byte(step%4)|0x50
		data, im.Tracks = append(data, bits.Data...), append(im.Tracks, disk.RawTrack{Step: step, Bits: bits})
	}
	return data, im
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		data, want := build(tracktest.Steps(t, 84)...)
		got := tracktest.Decode(t, Decode, data)
		tracktest.SameBits(t, got, want)
		for i, track := range got.Tracks {
			if !track.Bits.Nibbled || track.Bits.CellNS != want.Tracks[i].Bits.CellNS {
				t.Fatalf("track %d has cells of %g ns", track.Step, track.Bits.CellNS)
			}
		}
	})
}

func TestDamage(t *testing.T) {
	data, _ := build(0, 200, 2, 4)
	if got := tracktest.Places(tracktest.Decode(t, Decode, data[:20000], "truncated", "beyond")); got != "0/0 2/0" {
		t.Errorf("tracks at %s", got)
	}
	tracktest.Refused(t, Decode, data[:100], disk.ErrMalformed, "header")
	tracktest.Refused(t, Decode, data[:headerSize], disk.ErrMalformed, "truncated")
}

func FuzzDecode(f *testing.F) {
	data, _ := build(0, 1)
	tracktest.Fuzz(f, Decode, data[:600])
}
