package engine_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/master"
)

func trusted(d *disk.Disk) int { return d.Count()[disk.Good] + d.Count()[disk.Recovered] }

// exported returns a disk as a sector image that cannot mark a fault.
func exported(d *disk.Disk) *disk.Image {
	im := &disk.Image{Name: "export", Format: d.Format}
	for _, s := range d.Sectors {
		im.Sectors = append(im.Sectors, disk.Sector{Cyl: s.Cyl, Head: s.Head, ID: s.ID, Encoding: s.Encoding, Data: s.Data, Status: disk.Good})
	}
	return im
}

// resampled returns a capture as another program would store it, with another tick.
func resampled(im *disk.Image, tickNS float64) *disk.Image {
	out := &disk.Image{}
	for _, track := range im.Tracks {
		scale := track.Flux.TickNS / tickNS
		flux := &disk.Flux{TickNS: tickNS, Indexed: track.Flux.Indexed}
		var intervals []uint32
		var now float64
		for _, ticks := range track.Flux.Intervals(nil) {
			before := math.Round(now)
			now += float64(ticks) * scale
			intervals = append(intervals, uint32(math.Round(now)-before))
		}
		for _, at := range track.Flux.Index {
			flux.Index = append(flux.Index, int64(float64(at)*scale))
		}
		flux.Cells = disk.PackCells(intervals)
		out.Tracks = append(out.Tracks, disk.RawTrack{Step: track.Step, Head: track.Head, Flux: flux})
	}
	return out
}

func TestACopyConfirmsNothing(t *testing.T) {
	noisy := damage{revolutions: 2, noise: 0.15}
	truth, capture := captured(t, "cbm-1541", 2, noisy)
	alone := decode(t, capture)
	for name, twin := range map[string]*disk.Image{
		"the same bytes": resampled(capture, 25), "a finer tick": resampled(capture, 13.9), "a coarser tick": resampled(capture, 41.6),
	} {
		got := decode(t, capture, twin)
		if expectWarning(t, got, "counts once"); trusted(got) != trusted(alone) || len(got.Tracks[0].Reads) != 1 {
			t.Errorf("%s: %s with the copy, %s without", name, got.Verdict(), alone.Verdict())
		}
	}
	quiet := damage{revolutions: 2, noise: 0.005}
	tracks := master.Bits(truth)
	if got := decode(t, quiet.capture(tracks, 7, 0), quiet.capture(tracks, 7, 1)); len(got.Tracks[0].Reads) != 2 {
		t.Error("a second pass in a quiet drive is taken for a copy")
	}
}

func TestAnExportConfirmsNothing(t *testing.T) {
	for _, name := range []string{"apple2-16", "atari-90"} {
		r := recordFormat(t, name, 1, 0)
		tracks := r.all()
		for i := 5; i < 15; i++ {
			tracks[i] = scratched(tracks[i], 0.3, 0.45)
		}
		capture := imageOf(tracks)
		alone := decode(t, capture)
		own := exported(alone)
		for _, got := range []*disk.Disk{decode(t, capture, own), decode(t, own, capture)} {
			if got.Verdict() != alone.Verdict() || alone.Complete() {
				t.Errorf("%s: %s with its export, %s without", name, got.Verdict(), alone.Verdict())
			}
		}

		// The export's guesses do not spoil a better capture either.
		expectDisk(t, decode(t, imageOf(r.all()), own), r.truth, name, len(r.truth.Sectors))

		// A true image supplies the bytes, and no trust.
		got := decode(t, capture, exported(r.truth))
		expectDisk(t, got, r.truth, name, trusted(alone))
		expectWarning(t, got, "keeps no record of faults")
		for i, s := range got.Sectors {
			if !bytes.Equal(s.Data, r.truth.Sectors[i].Data) {
				t.Fatalf("%s: sector %d/%d is %s, and does not hold the image's bytes", name, s.Cyl, s.ID, s.Status)
			}
		}
	}
}

func TestAnImageWithAFaultRecordMends(t *testing.T) {
	r := recordFormat(t, "cbm-1541", 1, 0)
	marked := exported(r.truth)
	marked.Sectors[0].Status, marked.Sectors[0].Fault = disk.Bad, disk.DataChecksum
	expectDisk(t, decode(t, imageOf(worn(r.all(), 20)), marked), r.truth, "cbm-1541", 683)
	expectDisk(t, decode(t, marked, exported(r.truth)), r.truth, "cbm-1541", 682)
}

func TestAnExportWithAFaultRecordBettersNoVerdict(t *testing.T) {
	r := recordFormat(t, "cbm-1541", 1, 0)
	tracks := worn(r.all(), 20)
	header := decode(t, imageOf(tracks[:1])).Sectors[5].Arc.Start
	tracks[0] = scratched(tracks[0], header-0.001, header+0.002)
	alone := decode(t, imageOf(tracks))
	own := exported(alone)
	for i, s := range alone.Sectors {
		if s.Status.Faulty() {
			own.Sectors[i].Status, own.Sectors[i].Fault = disk.Bad, disk.DataChecksum
		}
	}
	if got := decode(t, imageOf(tracks), own); trusted(got) != trusted(alone) {
		t.Errorf("%s with its export, %s without", got.Verdict(), alone.Verdict())
	}
}

func TestAnIndependentImageSettlesADoubt(t *testing.T) {
	truth, capture := captured(t, "cbm-1541", 3, damage{revolutions: 1, noise: 0.12})
	capture.Tracks[2].Flux = &disk.Flux{TickNS: 25, Cells: disk.PackCells([]uint32{8e6}), Index: []int64{0, 8e6}}
	alone := decode(t, capture)
	got := decode(t, capture, exported(truth))
	right, wrong := score(got, truth)
	if right <= trusted(alone) || len(wrong) > 0 || got.Sector(2, 0, 0).Status.Trusted() {
		t.Errorf("%s with the image, %s without", got.Verdict(), alone.Verdict())
	}
	if again := decode(t, capture, exported(alone)); trusted(again) != trusted(alone) {
		t.Errorf("%s with its own export, %s without", again.Verdict(), alone.Verdict())
	}
}

func TestFillerIsBadOnATrack(t *testing.T) {
	for _, name := range []string{"cbm-1541", "apple2-16", "amiga-dd", "pc-360", "atari-90"} {
		im := signed(disk.FormatNamed(name).Resized(2, 1), 1, 0)
		copy(im.Sectors[4].Data, bytes.Repeat([]byte("-=[BAD SECTOR]=-"), 32))
		tracks := record(t, im).all()
		for _, source := range [][]disk.RawTrack{tracks, fluxOf(tracks)} {
			got := decode(t, imageOf(source))
			if s := got.Sectors[4]; s.Status != disk.Bad || s.Cause != disk.MarkedBad {
				t.Errorf("%s: the filler is %s, %q", name, s.Status, s.Cause)
			}
			expectWarning(t, got, "filler")
		}
	}
}

func TestAHeaderLeftOutIsKept(t *testing.T) {
	for name, gap := range map[string][]byte{"cbm-1541": {0x55}, "pc-360": {0x92, 0x54}, "apple2-16": {0xFF, 0x3F, 0xCF, 0xF3, 0xFC}} {
		t.Run(name, func(t *testing.T) {
			r := record(t, signed(disk.FormatNamed(name).Resized(1, 1), 1, 0))
			track := r.all()[0]
			sound := decode(t, imageOf([]disk.RawTrack{track}))
			victim := sound.Sectors[5]
			data := slices.IndexFunc(sound.Tracks[0].Spans, func(s disk.Span) bool { return s.Kind == disk.DataSpan && s.Start > victim.Arc.Start })
			erased := scratched(track, victim.Arc.Start-0.001, sound.Tracks[0].Spans[data-1].Start-0.0003)
			if s := decode(t, imageOf([]disk.RawTrack{erased})).Sectors[5]; s.Status != disk.Recovered {
				t.Errorf("with its header worn away the sector is %s, %q", s.Status, s.Cause)
			}

			size := float64(len(track.Bits.Data))
			for i := int((victim.Arc.Start - 0.001) * size); i < int((sound.Tracks[0].Spans[data-1].Start-0.0003)*size); i++ {
				erased.Bits.Data[i] = gap[i%len(gap)]
			}
			bits := imageOf([]disk.RawTrack{erased})
			for _, im := range []*disk.Image{bits, healthy.capture(bits, 1, 0)} {
				s := decode(t, im).Sectors[5]
				if s.Status.Trusted() || s.Fault != disk.NoHeader || s.Cause != disk.Protection || !bytes.Equal(s.Data, victim.Data) {
					t.Errorf("with gap for a header the sector is %s, error %d, %q", s.Status, s.Fault, s.Cause)
				}
			}
		})
	}
}
