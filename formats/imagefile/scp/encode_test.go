package scp

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

func image(stepsPerTrack int, steps ...int) *disk.Image {
	im := &disk.Image{StepsPerTrack: stepsPerTrack}
	for _, step := range steps {
		flux := &disk.Flux{Cells: words(100, 200, 300, 100, 200, 300), TickNS: 25, Index: []int64{0, 600, 1200}, Indexed: true, Splice: 150}
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Flux: flux})
	}
	return im
}

func encode(tb rapid.TB, im *disk.Image) []byte {
	tb.Helper()
	data, err := Encode(im)
	tracktest.Must(tb, err)
	return data
}

func TestRoundTrip(t *testing.T) {
	tracktest.Check(t, func(t *rapid.T) {
		want := &disk.Image{Slotted: true}
		for _, slot := range tracktest.Steps(t, maxSlots) {
			intervals := rapid.SliceOfN(rapid.Uint32Range(1, 200000), 1, 40).Draw(t, "intervals")
			turn := disk.Flux{Cells: disk.PackCells(intervals)}
			flux := &disk.Flux{TickNS: 25, Index: []int64{0}, Indexed: true, Splice: rapid.Int64Range(0, 1000).Draw(t, "splice")}
			for i := range rapid.IntRange(1, 20).Draw(t, "turns") {
				flux.Cells, flux.Index = append(flux.Cells, turn.Cells...), append(flux.Index, int64(i+1)*turn.Ticks())
			}
			want.Tracks = append(want.Tracks, disk.RawTrack{Step: slot / 2, Head: slot % 2, Flux: flux})
		}
		want.Set(Comments, rapid.StringN(1, 20, -1).Draw(t, "comments"))
		got := tracktest.Decode(t, Decode, encode(t, want))
		if tracktest.Places(got) != tracktest.Places(want) || got.Get(Comments) != want.Get(Comments) || got.Get("Checksum") != "correct" {
			t.Fatalf("got %+v", got)
		}
		for i, track := range want.Tracks {
			if a, b := got.Tracks[i].Flux, track.Flux; !bytes.Equal(a.Cells, b.Cells) || !slices.Equal(a.Index, b.Index) || a.Splice != b.Splice {
				t.Fatalf("got %+v, want %+v", a, b)
			}
		}
	})
}

func TestHeaderIsConventional(t *testing.T) {
	im := image(4, 0, 4, 5, 8)
	im.Format = disk.FormatNamed("apple2-16")
	im.Tracks[0].Flux.Index = []int64{0, 6666667, 2 * 6666667, 3 * 6666667}
	want := []byte{'S', 'C', 'P', 0, 0x20, 2, 0, 4, flagIndex | flag360RPM | flagFooter | flagThirdParty, 0, 1, 0}
	if data := encode(t, im); !bytes.HasPrefix(data, want) || !bytes.HasSuffix(data, []byte("\x16FPCS")) {
		t.Errorf("header % x, want % x", data[:12], want)
	}
}

func TestHalfTracks(t *testing.T) {
	data := encode(t, image(4, 0, 2, 4))
	if im := tracktest.Decode(t, Decode, data); tracktest.Places(im) != "0/0 1/0 2/0" || im.StepsPerTrack != 2 || data[7] != 2 {
		t.Errorf("one side: %s, last slot %d", tracktest.Places(im), data[7])
	}
	both := image(4, 0, 2, 4)
	both.Tracks[2].Head = 1
	if got := tracktest.Places(tracktest.Decode(t, Decode, encode(t, both))); got != "0/0 1/0 2/1" {
		t.Errorf("two sides: %s", got)
	}
}

func TestOtherClocksAreRescaledWithoutDrift(t *testing.T) {
	im := image(1, 0)
	im.Tracks[0].Flux = &disk.Flux{Cells: bytes.Repeat(words(100), 3100), TickNS: 1e3 / 72, Index: []int64{10000, 310000}, Indexed: true}
	flux := tracktest.Decode(t, Decode, encode(t, im)).Tracks[0].Flux
	if len(flux.Cells) != 2*3000 || flux.Ticks() != 166667 || !slices.Equal(flux.Index, []int64{0, 166667}) {
		t.Errorf("%d bytes, %d ticks, index %v", len(flux.Cells), flux.Ticks(), flux.Index)
	}
}

func TestMetadataSurvivesARewrite(t *testing.T) {
	source := with(file{tracks: map[int][]turn{0: twoTurns()}, trailer: "1/05/2014 5:15:21 PM"}.bytes(), 4, 0x60, 2, 0, 0, flagNormalised)
	want := tracktest.Decode(t, Decode, source)
	fields := map[string]string{
		DriveMaker: "Teac", DriveModel: "FD-55", DriveSerial: "7", Creator: "Zoë", Application: "Other", Comments: "two\nlines",
		Created: "2014-01-05T17:15:21Z", Modified: "2020-02-03T04:05:06Z", ApplicationVersion: "2.3", HardwareVersion: "1.0", FirmwareVersion: "1.12",
	}
	for name, value := range fields {
		want.Set(name, value)
	}
	fields[timestampField], fields[typeField], fields[qualityField] = "1/05/2014 5:15:21 PM", "0x60 (Roland D-20)", normalised
	data := encode(t, want)
	got := tracktest.Decode(t, Decode, data)
	for name, value := range fields {
		if got.Get(name) != value {
			t.Errorf("%s is %q, want %q", name, got.Get(name), value)
		}
	}
	if !bytes.Equal(encode(t, got), data) {
		t.Error("a second rewrite differs")
	}
	tracktest.Decode(t, Decode, with(data, len(data)-footerSize+3, 0x7F), "footer is damaged")
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	for _, im := range []*disk.Image{image(1), image(1, 84), {Tracks: []disk.RawTrack{{Bits: &disk.Bits{}}}}} {
		if _, err := Encode(im); !errors.Is(err, disk.ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
}

func TestSteppingIsRecordedWithTheDrive(t *testing.T) {
	for _, c := range []struct {
		im         *disk.Image
		wantSteps  int
		wantPlaces string
	}{
		{image(0, 0, 2, 4), 0, "0/0 2/0 4/0"},
		{image(1, 0, 1, 2), 1, "0/0 1/0 2/0"},
		{image(2, 0, 2, 4), 1, "0/0 1/0 2/0"},
		{image(2, 0, 1, 2), 2, "0/0 1/0 2/0"},
	} {
		c.im.Set(DriveTPI, "96")
		got := tracktest.Decode(t, Decode, encode(t, c.im))
		if got.Get(DriveTPI) != "96" || got.Slotted || got.StepsPerTrack != c.wantSteps || tracktest.Places(got) != c.wantPlaces {
			t.Errorf("%s: %d steps a track at %s", tracktest.Places(c.im), got.StepsPerTrack, tracktest.Places(got))
		}
	}
	if got := tracktest.Decode(t, Decode, encode(t, image(1, 0, 2))); got.StepsPerTrack != 0 || !got.Slotted {
		t.Error("a guess was recorded as the stepping of a drive")
	}
}
