package engine_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
)

// wear lists kinds of damage, and the share of sectors to get back from each.
var wear = []struct {
	name string
	damage
	share float64
}{
	{"noisy", damage{revolutions: 5, noise: 0.15, grain: 0.02, wow: 0.005}, 0.9},
	{"smeared", damage{revolutions: 5, noise: 0.06, grain: 0.04, shift: 0.22, skew: 0.05, wow: 0.005}, 0.95},
	{"spotted", damage{revolutions: 5, noise: 0.04, grain: 0.02, patches: 12, drop: 0.02}, 0.9},
	{"unsteady", damage{revolutions: 3, rpm: 360, blind: true, noise: 0.06, wow: 0.03}, 1},
	{"false pulses", damage{revolutions: 2, noise: 0.02, grain: 0.02, ghosts: 400}, 0.6},
	{"mixed", damage{revolutions: 5, blind: true, noise: 0.08, grain: 0.02, shift: 0.12, skew: -0.04, patches: 3, drop: 0.03}, 0.85},
	{"ruined", damage{revolutions: 3, noise: 0.03, grain: 0.15}, 0},
}

func TestRecovery(t *testing.T) {
	for _, format := range []string{"cbm-1541", "apple2-16", "apple2-13", "mac-400", "atari-90", "pc-180", "amiga-dd"} {
		for _, w := range wear {
			t.Run(format+"/"+w.name, func(t *testing.T) {
				truth, capture := captured(t, format, 1, w.damage)
				expect(t, decode(t, capture), truth, w.share)
			})
		}
	}
}

func TestShortCapturesCombine(t *testing.T) {
	d := damage{revolutions: 1, noise: 0.15, wow: 0.005}
	truth, first := captured(t, "cbm-1541", 2, d)
	if right, _ := score(decode(t, first), truth); right > 4 {
		t.Fatalf("one capture alone gives %d sectors, so merging proves nothing", right)
	}
	captures := []*disk.Image{first}
	for pass := range uint64(5) {
		d.rpm = 300 + 60*float64(pass%2)
		captures = append(captures, d.capture(master.Bits(truth), 7, pass+1))
	}
	got := decode(t, captures...)
	if expect(t, got, truth, 0.85); len(got.Sector(0, 0, 3).Sources) < 3 {
		t.Errorf("sources %v", got.Sector(0, 0, 3).Sources)
	}
}

// spoil reads one track after a change to its pulses between two angles.
func spoil(tracks *disk.Image, from, to float64, change func([]pulse) []pulse) *disk.Image {
	b, r := tracks.Tracks[0].Bits, rand.New(rand.NewPCG(1, 1))
	pulses := healthy.age(b, r)
	at := func(angle float64) int {
		return slices.IndexFunc(pulses, func(p pulse) bool { return p.at >= angle*float64(b.Len) })
	}
	pulses = slices.Replace(pulses, at(from), at(to), change(slices.Clone(pulses[at(from):at(to)]))...)
	return &disk.Image{Tracks: []disk.RawTrack{{Flux: healthy.read(pulses, b, r)}}}
}

func scramble(pulses []pulse) []pulse {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range pulses {
		pulses[i].at += 0.7 * r.NormFloat64()
	}
	return pulses
}

func TestASectorIsPlacedByItsNeighbours(t *testing.T) {
	truth, _ := captured(t, "cbm-1541", 1, healthy)
	tracks := master.Bits(truth)
	arc := decode(t, tracks).Sector(0, 0, 9).Arc
	got := decode(t, spoil(tracks, arc.Start, arc.Start+0.0019, scramble))
	if expect(t, got, truth, 1); got.Sector(0, 0, 9).Status != disk.Recovered {
		t.Errorf("the sector is %s", got.Sector(0, 0, 9).Status)
	}
}

func TestFillerIsBridgedOnlyWhereItWasThere(t *testing.T) {
	for _, hidden := range []bool{false, true} {
		im := stored("pc-180", 1, 1)
		data := im.Sectors[4].Data
		copy(data, slices.Repeat([]byte{0xF6}, 512))
		if hidden {
			copy(data[250:], "secret")
		}
		truth := decode(t, im)
		tracks := master.Bits(truth)
		arc := decode(t, tracks).Sector(0, 0, 5).Arc
		middle := arc.End - 0.041
		got := decode(t, spoil(tracks, middle-0.003, middle+0.003, scramble))
		s := got.Sector(0, 0, 5)
		if _, wrong := score(got, truth); len(wrong) > 0 || s.Status.Trusted() == hidden || !hidden && !strings.Contains(s.Method, "pattern") {
			t.Errorf("with other data in the damage %v: %s by %q, %d wrong", hidden, s.Status, s.Method, len(wrong))
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, format := range []string{"cbm-1541", "pc-360"} {
		tracks := master.Bits(decode(b, stored(format, 0, 1)))
		run := func(name string, d damage) {
			b.Run(format+"/"+name, func(b *testing.B) {
				capture := d.capture(tracks, 1, 0)
				for b.Loop() {
					if _, err := engine.Decode(b.Context(), engine.Options{}, capture); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("clean", damage{revolutions: 5, noise: 0.02})
		run("clean, 50 revolutions", damage{revolutions: 50, noise: 0.02})
		for _, w := range wear {
			run(w.name, w.damage)
		}
	}
}

// FuzzDecode splices arbitrary flux into a real track, so that it reaches recovery.
func FuzzDecode(f *testing.F) {
	var tracks []*disk.Flux
	for _, format := range []string{"cbm-1541", "apple2-13", "pc-180", "amiga-dd"} {
		tracks = append(tracks, healthy.capture(master.Bits(decode(f, stored(format, 1, 1))), 1, 0).Tracks[0].Flux)
	}
	f.Add([]byte{0, 0, 0, 1, 0xFF, 0xFF}, uint8(0), uint16(900), uint16(9000), int64(8e6))
	f.Add([]byte{0, 90, 0, 20}, uint8(1), uint16(0), uint16(300), int64(-1))
	f.Add([]byte{}, uint8(2), uint16(5000), uint16(65535), int64(0))
	f.Fuzz(func(t *testing.T, patch []byte, kind uint8, at, keep uint16, index int64) {
		cells := tracks[int(kind)%len(tracks)].Cells[:2*int(keep)]
		cells = slices.Insert(slices.Clone(cells), min(2*int(at), len(cells)), patch...)
		im := &disk.Image{Tracks: []disk.RawTrack{
			{Flux: &disk.Flux{Cells: cells, TickNS: 25, Index: []int64{0, index}, Indexed: kind&4 != 0}},
			{Step: 1, Bits: &disk.Bits{Data: patch, Len: 8 * len(patch), CellNS: 4000, Nibbled: kind&8 != 0}},
		}}
		d := decode(t, im)
		for _, s := range d.Sectors {
			if s.Status == "" || s.Status.Faulty() && s.Cause == "" || !(s.Arc.Start >= 0 && s.Arc.Start < 1 && s.Arc.End > s.Arc.Start) {
				t.Fatalf("sector %d/%d is %q, %q, at %v", s.Cyl, s.ID, s.Status, s.Cause, s.Arc)
			}
		}
		master.Bits(d)
	})
}

func TestADiskWithNothingTrustedStillHasItsBestGuesses(t *testing.T) {
	_, capture := captured(t, "cbm-1541", 2, damage{revolutions: 1, noise: 0.02, grain: 0.15, patches: 20, drop: 0.02})
	if d := decode(t, capture); d.Format == nil || d.Count()[disk.Bad]+d.Count()[disk.Doubtful] < 30 {
		t.Errorf("%s", d.Verdict())
	}
}
