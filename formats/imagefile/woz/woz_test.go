package woz

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/internal/tracktest"
)

const infoAt, mapAt = 20, 88

func encode(tb rapid.TB, im *disk.Image) []byte {
	tb.Helper()
	data, err := Encode(im)
	tracktest.Must(tb, err)
	return data
}

// small returns a file with two tracks and no CRC, to be changed at will.
func small(tb testing.TB) []byte {
	data := encode(tb, &disk.Image{Tracks: []disk.RawTrack{{Bits: tracktest.Noise(1, 99, 4000)}, {Step: 1, Bits: tracktest.Noise(2, 99, 4000)}}})
	clear(data[8:12])
	return data
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		want, cellNS, sided := &disk.Image{StepsPerTrack: 4}, 125*float64(rapid.IntRange(28, 34).Draw(t, "timing")), rapid.Bool().Draw(t, "3.5-inch")
		if sided {
			want, cellNS = &disk.Image{StepsPerTrack: 1, Format: disk.FormatNamed("mac-800")}, 2000
		}
		for _, at := range tracktest.Steps(t, applesauce.MapSize/2) {
			track := disk.RawTrack{Step: 2 * at, Bits: tracktest.Noise(uint64(at), rapid.IntRange(1, 9000).Draw(t, "cells"), cellNS)}
			if sided {
				track.Step, track.Head = at/2, at%2
			}
			want.Tracks = append(want.Tracks, track)
		}
		want.Set("title", rapid.StringMatching(`[a-zé|]{1,9}`).Draw(t, "title"))
		got := tracktest.Decode(t, Decode, encode(t, want))
		if tracktest.SameBits(t, got, want); got.Get("title") != want.Get("title") || got.Tracks[0].Bits.CellNS != cellNS || got.Get("Checksum") != "correct" {
			t.Fatalf("got %v", got.Meta)
		}
	})
}

func TestRewriteKeepsMapTracksAndMetadata(t *testing.T) {
	for _, name := range []string{"woztest-bilestoad", "woztest-congobongo", "dos33master-v1", "prodos-flux", "iigs-system-35"} {
		source := corpustest.Read(t, "apple2/"+name+".woz")
		want := tracktest.Decode(t, Decode, source)
		data := encode(t, want)
		got := tracktest.Decode(t, Decode, data)
		if tracktest.Places(got) != tracktest.Places(want) || got.Get("title") != want.Get("title") || got.Get(cleanedField) != want.Get(cleanedField) {
			t.Fatalf("%s: tracks at %s, %v", name, tracktest.Places(got), got.Meta)
		}
		if name != "prodos-flux" && !bytes.Equal(data[mapAt:][:applesauce.MapSize], source[mapAt:][:applesauce.MapSize]) {
			t.Errorf("%s: the map differs", name)
		}
		for i, a := range want.Tracks {
			b := got.Tracks[i]
			if a.Flux != nil && !bytes.Equal(a.Flux.Cells, b.Flux.Cells) || a.Bits != nil && tracktest.Cells(a.Bits) != tracktest.Cells(b.Bits) {
				t.Errorf("%s: track %d differs", name, a.Step)
			}
		}
	}
}

func TestSharedTracksHaveOneHome(t *testing.T) {
	for r, want := range map[run][]int{{0, 1}: {0}, {3, 5}: {4}, {3, 6}: {4}, {28, 32}: {30}, {33, 36}: {34}, {9, 9}: {9}, {3, 9}: {4, 8}} {
		if got := r.homes(); !slices.Equal(got, want) {
			t.Errorf("%v: got %v, want %v", r, got, want)
		}
	}
}

func TestQuarterTracksAreMapped(t *testing.T) {
	im := &disk.Image{StepsPerTrack: 4}
	for _, step := range []int{0, 3, 4, 9} {
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Bits: tracktest.Noise(uint64(step), 99, 4000)})
	}
	if got, want := encode(t, im)[mapAt:][:12], []byte{0, 0, 1, 1, 2, 2, 0xFF, 0xFF, 3, 3, 3, 0xFF}; !bytes.Equal(got, want) {
		t.Errorf("got % x", got)
	}
}

func TestVersion1SidedMap(t *testing.T) {
	data := small(t)[:256]
	data[3], data[infoAt+infoVersion], data[infoAt+infoType] = '1', 1, type35
	copy(data[mapAt:], bytes.Repeat([]byte{applesauce.NoTrack}, applesauce.MapSize))
	data[mapAt+81] = 0
	le.PutUint32(data[252:], 6656)
	data = append(append(data, make([]byte, 6646)...), 2, 0, 16, 0, 5, 0, 0, 0, 0, 0)
	im := tracktest.Decode(t, Decode, data)
	if b := im.Tracks[0].Bits; tracktest.Places(im) != "1/1" || b.Len != 16 || b.Splice != 5 || b.CellNS != 2000 {
		t.Errorf("got %s, %+v", tracktest.Places(im), b)
	}
}

func TestVaryingCellsBecomeFlux(t *testing.T) {
	bits := &disk.Bits{Data: []byte{0x81, 0x01}, Len: 16, ByteCellNS: []float64{4000, 5000}}
	data := encode(t, &disk.Image{Tracks: []disk.RawTrack{{Bits: bits}}})
	flux := tracktest.Decode(t, Decode, data).Tracks[0].Flux
	if got := flux.Intervals(nil); !slices.Equal(got, []uint32{36, 224, 316, 36, 224, 316}) || data[infoAt] != 3 {
		t.Errorf("got %v in version %d", got, data[infoAt])
	}
}

func TestIrregularFiles(t *testing.T) {
	data := append(small(t), "WRIT\x01\x00\x00\x00?"+"META\x18\x00\x00\x00"+"no tab\nOdd\tkept\ntitle\tT\n"+"\x00\x01trailing bytes"...)
	im := tracktest.Decode(t, Decode, data)
	if again := encode(t, im); im.Get("title") != "T" || im.Get("Checksum") != "no checksum" || !bytes.HasSuffix(again, []byte("Odd\tkept\ntitle\tT\n")) {
		t.Errorf("got %v", im.Meta)
	}
	data[8] = 1
	tracktest.Decode(t, Decode, data, "CRC")
	if got := tracktest.Places(tracktest.Decode(t, Decode, small(t)[:2000], "truncated")); got != "0/0" {
		t.Errorf("tracks at %s", got)
	}
	tracktest.Refused(t, Decode, data[:40], disk.ErrMalformed, "INFO")
	tracktest.Refused(t, Decode, bytes.Replace(data, []byte("\r\n"), []byte("\n"), 1), disk.ErrMalformed, "as text")
	data[infoAt+infoType] = 9
	tracktest.Refused(t, Decode, data, disk.ErrUnsupported, "type 9")
}

func FuzzDecode(f *testing.F) {
	flux := encode(f, &disk.Image{Tracks: []disk.RawTrack{{Flux: tracktest.Noise(1, 99, 4000).Flux(1)}}})
	tracktest.Fuzz(f, Decode, small(f), flux, append([]byte("WOZ1"), small(f)[4:]...))
}
