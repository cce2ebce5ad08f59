package cbmnib

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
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

// readOf returns what a nibbler reads of a track that goes round and round.
func readOf(track *disk.Bits) *disk.Bits {
	read := &disk.Bits{CellNS: track.CellNS, Nibbled: true}
	for i := range 8 * trackSize {
		read.Append(uint64(track.At(i%track.Len)), 1)
	}
	return read
}

func TestRevolutionIsFoundWithoutSectorsOrSync(t *testing.T) {
	for _, cells := range []int{50000, 50003, 61538, 63999, 65000} {
		want := tracktest.Noise(uint64(cells), cells, map[bool]float64{true: 4000, false: 3250}[cells < 60000])
		for i := range want.Data {
			want.Data[i] |= 0x55 // No three zeros in a row.
		}
		read := readOf(want)
		read.Data[0] ^= 0x10 // The first byte of a read is often wrong.
		if got := oneRevolution(read); tracktest.Cells(got) != tracktest.Cells(want) {
			t.Errorf("%d cells became %d, or differ", cells, got.Len)
		}
	}
}

func TestTrackOfOnePatternGetsItsZonesLength(t *testing.T) {
	sync := &disk.Bits{Data: bytes.Repeat([]byte{0xFF}, trackSize), Len: 8 * trackSize, CellNS: 4000}
	if got := oneRevolution(sync); got.Len != 50000 {
		t.Errorf("%d cells", got.Len)
	}
}

// The lengths are those of the G64 that was published with the NIB. Its longer
// tracks were shortened to fit, so they are left out. Tracks 37 to 40 are noise.
func TestRealRevolutions(t *testing.T) {
	im := tracktest.Decode(t, Decode, corpustest.Read(t, "originals/champ-lode-runner.nib"))
	want := []int{7043, 7048, 7045, 7046, 7048, 7044, 7047, 6669, 6662, 6669, 6663, 6668, 6668, 6306, 6308, 6306, 6318, 6310, 6230, 8192, 8192, 8192, 8192}
	for i, track := range im.Tracks[17:] {
		if got := track.Bits.Len / 8; got < want[i]-1 || got > want[i] {
			t.Errorf("track %d has %d bytes, want %d", i+18, got, want[i])
		}
	}
}

// packedSample is a header, and a track of 3 marker bytes and 8,189 of 0x55.
var packedSample = slices.Concat(
	[]byte("\x07"+signature+"\x03\x00\x00\x02\x00\x00"), []byte{7, 0x81, 0x6D, 1},
	[]byte{7, 0, 7, 0, 7, 0, 0x55, 7, 0xBF, 0x7C, 1},
)

func TestPacked(t *testing.T) {
	bits := tracktest.Decode(t, DecodePacked, packedSample).Tracks[0].Bits
	if !IsPacked(packedSample) || !bytes.Equal(bits.Data, append([]byte{7, 7, 7}, bytes.Repeat([]byte{0x55}, trackSize-3)...)) {
		t.Errorf("got %d cells", bits.Len)
	}
	tracktest.Decode(t, DecodePacked, packedSample[:len(packedSample)-1], "corrupt", "truncated")
	tracktest.Refused(t, DecodePacked, packedSample[:22], disk.ErrMalformed, "NBZ")
}

func FuzzDecodePacked(f *testing.F) {
	f.Add(packedSample)
	f.Fuzz(func(t *testing.T, data []byte) {
		im, err := DecodePacked(data)
		if err == nil && len(im.Tracks) == 0 {
			t.Error("no tracks and no error")
		}
	})
}
