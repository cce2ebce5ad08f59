package a2r

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

func chunk(id string, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(le.AppendUint32([]byte(id), uint32(len(body))), body...)
}

func file(version, drive, hardSectors byte, chunks ...[]byte) []byte {
	info := chunk("INFO", []byte{1}, bytes.Repeat([]byte(" "), 32), []byte{drive, 0, 1, hardSectors})
	return slices.Concat([]byte{'A', '2', 'R', version, 0xFF, '\n', '\r', '\n'}, info, slices.Concat(chunks...))
}

func timing(intervals ...uint32) (data []byte) {
	for _, ticks := range intervals {
		data = append(append(data, bytes.Repeat([]byte{255}, int(ticks/255))...), byte(ticks%255))
	}
	return data
}

func streamed(location, kind byte, loop uint32, data []byte) []byte {
	return append(le.AppendUint32(le.AppendUint32([]byte{location, kind}, uint32(len(data))), loop), data...)
}

func withPulses(header, data []byte, pulses []uint32) []byte {
	header = append(header, byte(len(pulses)))
	for _, at := range pulses {
		header = le.AppendUint32(header, at)
	}
	return append(le.AppendUint32(header, uint32(len(data))), data...)
}

func capture(location, kind byte, data []byte, pulses ...uint32) []byte {
	return withPulses([]byte{'C', kind, location, 0}, data, pulses)
}

func solved(location byte, data []byte, pulses ...uint32) []byte {
	return withPulses([]byte{'T', location, 0, 1, 1, 0, 0, 0, 0, 0, 0}, data, pulses)
}

func entries(id string, picoseconds uint32, list ...[]byte) []byte {
	return chunk(id, le.AppendUint32([]byte{1}, picoseconds), make([]byte, 11), slices.Concat(list...), []byte("X"))
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		version, drive := rapid.ByteRange('2', '3').Draw(t, "version"), rapid.ByteRange(1, 2).Draw(t, "drive")
		var list [][]byte
		var reads [][]uint32
		want := &disk.Image{}
		for _, location := range tracktest.Steps(t, 160) {
			for range rapid.IntRange(1, 3).Draw(t, "captures") {
				intervals := rapid.SliceOfN(rapid.Uint32Range(1, 2000), 1, 50).Draw(t, "intervals")
				entry := capture(byte(location), 3, timing(intervals...), 900)
				if version == '2' {
					entry = streamed(byte(location), 1, 900, timing(intervals...))
				}
				list, reads = append(list, entry), append(reads, intervals)
				want.Tracks = append(want.Tracks, disk.RawTrack{Step: location / int(drive), Head: location % int(drive)})
			}
		}
		body, tickNS := entries("RWCP", 62500, list...), 62.5
		if version == '2' {
			body, tickNS = chunk("STRM", slices.Concat(list...), []byte{0xFF}), 125
		}
		got := tracktest.Decode(t, Decode, file(version, drive, 0, body, chunk("META", []byte("title\tT\n"))))
		if tracktest.Places(got) != tracktest.Places(want) || got.Get("title") != "T" || (got.StepsPerTrack == 4) != (drive == appleDrive) {
			t.Fatalf("got %+v", got)
		}
		for i, track := range got.Tracks {
			f := track.Flux
			if !slices.Equal(f.Intervals(nil), reads[i]) || f.TickNS != tickNS || !slices.Equal(f.Index, []int64{0, 900}) || f.Indexed != (version == '3') {
				t.Fatalf("got %+v", f)
			}
		}
	})
}

func TestIndexPulses(t *testing.T) {
	for name, c := range map[string]struct {
		hardSectors byte
		pulses      []uint32
		want        []int64
	}{
		"none":         {0, nil, nil},
		"cued":         {0, []uint32{100, 201}, []int64{0, 100, 201}},
		"start listed": {0, []uint32{0, 100}, []int64{0, 100}},
		"not cued":     {0, []uint32{30, 130}, []int64{30, 130}},
		"hard sectors": {2, []uint32{25, 75, 100, 125, 175, 200}, []int64{0, 100, 200}},
	} {
		im := tracktest.Decode(t, Decode, file('3', 4, c.hardSectors, entries("RWCP", 125000, capture(0, 3, timing(99, 99, 99), c.pulses...))))
		if f := im.Tracks[0].Flux; !slices.Equal(f.Index, c.want) || f.Indexed != (c.want != nil) {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func mixed() []byte {
	return file('3', appleDrive, 0,
		entries("SLVD", 125000, solved(0, timing(1)), solved(8, timing(30, 300), 0)),
		entries("RWCP", 125000, capture(0, 1, timing(32, 64)), capture(0, bitsCapture, []byte{0xAA}), capture(4, 3, timing(32, 64))))
}

func TestSolvedTracksFillInAndBitsAreSkipped(t *testing.T) {
	im := tracktest.Decode(t, Decode, mixed())
	if f := im.Tracks[2].Flux; tracktest.Places(im) != "0/0 4/0 8/0" || !slices.Equal(f.Intervals(nil), []uint32{30, 300, 30, 300}) || f.Index[1] != 330 {
		t.Errorf("got %s, %+v", tracktest.Places(im), f)
	}
}

func TestDamage(t *testing.T) {
	if got := tracktest.Places(tracktest.Decode(t, Decode, mixed()[:len(mixed())-6], "truncated")); got != "0/0 8/0" {
		t.Errorf("tracks at %s", got)
	}
	tracktest.Refused(t, Decode, file('3', 1, 0, entries("RWCP", 0, capture(0, 1, timing(9)))), disk.ErrMalformed, "impossible")
	tracktest.Refused(t, Decode, file('3', 1, 0), disk.ErrMalformed, "empty")
	tracktest.Refused(t, Decode, file('1', 1, 0), disk.ErrUnsupported, "version 1")
}

func FuzzDecode(f *testing.F) {
	tracktest.Fuzz(f, Decode, mixed(), file('2', 1, 0, chunk("STRM", streamed(0, 1, 90, timing(32, 640)))))
}
