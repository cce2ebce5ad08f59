package engine_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
)

var healthy = damage{revolutions: 2, noise: 0.02, grain: 0.02, shift: 0.03, wow: 0.005}

// captured returns a few cylinders of a format, and a capture of them.
func captured(t *testing.T, format string, cyls int, d damage) (truth *disk.Disk, capture *disk.Image) {
	t.Helper()
	truth = decode(t, stored(format, cyls, 7))
	truth.Sectors = slices.DeleteFunc(truth.Sectors, func(s *disk.Sector) bool { return s.Cyl >= cyls })
	return truth, d.capture(master.Bits(truth), 7, 0)
}

func TestEveryFormatIsReadFromFlux(t *testing.T) {
	for _, f := range disk.Formats() {
		t.Run(f.Name, func(t *testing.T) {
			truth, capture := captured(t, f.Name, 1, healthy)
			got, err := engine.Decode(t.Context(), engine.Options{Format: f.Name}, capture)
			if err != nil {
				t.Fatal(err)
			}
			expect(t, got, truth, 1)
			if found := decode(t, capture).Format; found.Encoding != f.Encoding || found.Size != f.Size || found.Zone(0).Sectors != f.Zone(0).Sectors {
				t.Errorf("detected as %s", found.Title)
			}
		})
	}
}

func TestLayouts(t *testing.T) {
	truth, capture := captured(t, "cbm-1541", 4, healthy)
	for _, c := range []struct {
		name, layout string
		slots        func(cyl int) []int
		reversed     bool
	}{
		{"even slots", "one track per step", func(c int) []int { return []int{2 * c} }, false},
		{"half-tracks between", "half-tracks in the odd slots", func(c int) []int { return []int{2 * c, 2*c + 1} }, false},
		{"96 tpi drive", "two steps per track", func(c int) []int { return []int{4 * c, 4*c + 2} }, false},
		{"consecutive", "one side in consecutive slots", func(c int) []int { return []int{c} }, false},
		{"head 1 only", "head 1", func(c int) []int { return []int{2*c + 1} }, false},
		{"backwards", "backwards", func(c int) []int { return []int{2 * c} }, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			im := &disk.Image{Slotted: true}
			for _, track := range capture.Tracks {
				if c.reversed {
					track.Flux = track.Flux.Reversed()
				}
				for _, slot := range c.slots(track.Step) {
					im.Tracks = append(im.Tracks, disk.RawTrack{Step: slot / 2, Head: slot % 2, Flux: track.Flux})
				}
			}
			got := decode(t, im)
			if expect(t, got, truth, 1); !strings.Contains(got.Layout, c.layout) || got.Format.Name != "cbm-1541" {
				t.Errorf("%s with layout %q, want %q", got.Format.Name, got.Layout, c.layout)
			}
		})
	}
}

func TestBackOfAFlippyDisk(t *testing.T) {
	front, capture := captured(t, "cbm-1541", 3, healthy)
	back := decode(t, stored("apple2-16", 7, 8))
	for _, track := range healthy.capture(master.Bits(back), 8, 0).Tracks {
		if track.Step >= 4 {
			capture.Tracks = append(capture.Tracks, disk.RawTrack{Step: track.Step - 4, Head: 1, Flux: track.Flux.Reversed()})
		}
	}
	got := decode(t, capture)
	if expect(t, got, front, 1); len(got.Others) != 1 || got.Others[0].Format.Name != "apple2-16" {
		t.Fatalf("the back is not among the others: %v", got.Others)
	}
	got, err := engine.Decode(t.Context(), engine.Options{Back: true}, capture)
	if err != nil {
		t.Fatal(err)
	}
	if right, wrong := score(got, back); right != 3*16 || len(wrong) > 0 {
		t.Errorf("%d right and %d wrong on the back", right, len(wrong))
	}
	if cause := got.Sector(3, 0, 0).Cause; cause != disk.Unreachable {
		t.Errorf("an outer track of the back is %q", cause)
	}
}

func TestSectorsLieWhereTheyWereWritten(t *testing.T) {
	truth, _ := captured(t, "apple2-16", 1, healthy)
	tracks := master.Bits(truth)
	exact := decode(t, tracks)
	got := decode(t, damage{revolutions: 3, rpm: 360, noise: 0.02}.capture(tracks, 1, 0))
	for id := range 16 {
		a, b := got.Sector(0, 0, id), exact.Sector(0, 0, id)
		if math.Abs(a.Arc.Start-b.Arc.Start) > 0.001 || math.Abs(b.Arc.Start-float64(id)/16) > 0.02 || len(a.Reads) != 3 {
			t.Errorf("sector %d at %v with %d reads; written at %v", id, a.Arc, len(a.Reads), b.Arc)
		}
	}
}

func TestOneRevolutionIsJoined(t *testing.T) {
	once := healthy
	once.revolutions, once.blind = 1, true
	truth, capture := captured(t, "cbm-1541", 2, once)
	for _, track := range capture.Tracks {
		track.Flux.Indexed = true
	}
	got := decode(t, capture)
	if expect(t, got, truth, 1); len(got.Warnings) != 1 {
		t.Errorf("warnings: %q", got.Warnings)
	}
}

func TestTimerIndexGivesWayToTheData(t *testing.T) {
	blind := healthy
	blind.revolutions, blind.blind, blind.rpm = 3, true, 360
	truth, capture := captured(t, "cbm-1541", 1, blind)
	capture.Tracks[0].Flux.Index = []int64{0, 8e6, 16e6}
	got := decode(t, capture)
	read := got.Tracks[0].Reads[0]
	if expect(t, got, truth, 1); read.Indexed || math.Abs(read.TurnNS()/166.67e6-1) > 0.002 {
		t.Errorf("a revolution of %v ns, indexed %v", read.TurnNS(), read.Indexed)
	}
}

func TestAMisplacedTrackIsNotTakenForAnother(t *testing.T) {
	truth, capture := captured(t, "apple2-16", 8, healthy)
	capture.Tracks[3].Flux, capture.Tracks[6].Flux = capture.Tracks[2].Flux, capture.Tracks[0].Flux
	if right, wrong := score(decode(t, capture), truth); right != 6*16 || len(wrong) > 0 {
		t.Errorf("%d right and %d wrong", right, len(wrong))
	}
}

func TestFaultsSurviveEncoding(t *testing.T) {
	faults := []disk.Fault{disk.NoHeader, disk.NoSync, disk.NoData, disk.DataChecksum, disk.HeaderChecksum, disk.WrongDiskID}
	im := stored("cbm-1541", 2, 3)
	for i, fault := range faults {
		im.Sectors[3*i+1].Status, im.Sectors[3*i+1].Fault = disk.Bad, fault
	}
	tracks := master.Bits(decode(t, im))
	for name, source := range map[string]*disk.Image{"bits": tracks, "flux": healthy.capture(tracks, 1, 0)} {
		got := decode(t, source)
		for i, fault := range faults {
			if s := got.Sector(0, 0, 3*i+1); s.Status.Trusted() || s.Fault != fault || s.Cause.RetryHelps() {
				t.Errorf("%s: error %d came back as %s, error %d, %s", name, fault, s.Status, s.Fault, s.Cause)
			}
		}
	}
}

func TestMerging(t *testing.T) {
	truth, capture := captured(t, "cbm-1541", 2, healthy)
	outer, inner := &disk.Image{Tracks: capture.Tracks[:1]}, &disk.Image{Tracks: capture.Tracks[1:]}
	got := decode(t, outer, inner)
	if expect(t, got, truth, 1); !slices.Equal(got.Sector(1, 0, 0).Sources, []int{1}) {
		t.Errorf("sources %v", got.Sector(1, 0, 0).Sources)
	}

	other := healthy.capture(master.Bits(decode(t, stored("cbm-1541", 2, 99))), 1, 0)
	_, apple := captured(t, "apple2-16", 1, healthy)
	for _, im := range []*disk.Image{other, apple, stored("cbm-1541", 2, 99)} {
		if _, err := engine.Decode(t.Context(), engine.Options{}, capture, im); !errors.Is(err, engine.ErrDifferentDisk) {
			t.Errorf("merging another disk gave %v", err)
		}
	}

	// A sector written between two captures has two good versions.
	for _, changed := range []int{1, 200} {
		later := stored("cbm-1541", 2, 7)
		for i := range changed {
			later.Sectors[5].Data[i] ^= 0x5A
		}
		thrice := healthy
		thrice.revolutions = 3
		s := decode(t, capture, thrice.capture(master.Bits(decode(t, later)), 2, 0)).Sector(0, 0, 5)
		if s.Status.Trusted() || len(s.Doubt) < changed {
			t.Errorf("with %d bytes changed the sector is %s, with %d bytes in doubt", changed, s.Status, len(s.Doubt))
		}
	}
}

func TestDecoderReusesUnchangedTracks(t *testing.T) {
	truth, capture := captured(t, "cbm-1541", 2, healthy)
	var decoder engine.Decoder
	first, err := decoder.Decode(t.Context(), &disk.Image{Tracks: capture.Tracks[:1]})
	if err != nil {
		t.Fatal(err)
	}
	if s := first.Sector(1, 0, 0); s.Cause != disk.NotCaptured {
		t.Errorf("a track still to be read is %q", s.Cause)
	}
	second, err := decoder.Decode(t.Context(), capture)
	if err != nil {
		t.Fatal(err)
	}
	if expect(t, second, truth, 1); &first.Sectors[0].Data[0] != &second.Sectors[0].Data[0] {
		t.Error("the first track was decoded again")
	}
}

func TestRefusals(t *testing.T) {
	_, capture := captured(t, "cbm-1541", 1, healthy)
	if _, err := engine.Decode(t.Context(), engine.Options{Format: "cbm-1542"}, capture); err == nil || !strings.Contains(err.Error(), "cbm-1541") {
		t.Errorf("an unknown format gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := engine.Decode(ctx, engine.Options{}, capture); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled decode gave %v", err)
	}
	if d := decode(t, &disk.Image{}); d.Format != nil || d.Complete() {
		t.Errorf("an empty image gave %s", d.Verdict())
	}
}

// Taken for plain FM, an Atari disk would have every byte inverted.
func TestAWornAtariDiskIsStillOne(t *testing.T) {
	im := stored("atari-90", 5, 1)
	for i := 18; i < len(im.Sectors); i += 18 {
		im.Sectors[i].Status = disk.Missing
	}
	if got := decode(t, healthy.capture(master.Bits(decode(t, im)), 1, 0)); got.Format.Name != "atari-90" {
		t.Errorf("with sector 1 on one track only, it is read as %s", got.Format.Title)
	}
}
