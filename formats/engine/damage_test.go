package engine_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/master"
)

func realCapture(t *testing.T, name string) *disk.Image {
	t.Helper()
	im, err := imagefile.Open(corpustest.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return im
}

func trustedCount(d *disk.Disk) int { return d.Count()[disk.Good] + d.Count()[disk.Recovered] }

func TestRealDamage(t *testing.T) {
	for _, c := range []struct {
		files   string
		trusted int
		untrue  disk.Cause
	}{
		{"damaged/bud2-t0-1.scp.gz", 32, disk.Protection},
		{"damaged/fdd-1rev.scp.gz", 6, disk.SameFault},
		{"damaged/bk-kryoflux.zip", 10, disk.Overwritten},
		{"damaged/interlude-1rev-t0-3.scp.gz", 60, disk.Overwritten},
		{"damaged/t73-4revs.scp.gz", 11, disk.Protection},
		{"damaged/t73-5revs.scp.gz", 11, disk.Protection},
		{"damaged/msplus-early.scp.gz damaged/msplus-late.scp.gz", 21, disk.Protection},
		{"ibm/f6-noise.scp.gz", 18, disk.Protection},
	} {
		t.Run(c.files, func(t *testing.T) {
			var captures []*disk.Image
			for _, name := range strings.Fields(c.files) {
				captures = append(captures, realCapture(t, name))
			}
			d := decode(t, captures...)
			if trustedCount(d) < c.trusted {
				t.Errorf("%d sectors trusted, want %d", trustedCount(d), c.trusted)
			}
			if slices.ContainsFunc(d.Sectors, func(s *disk.Sector) bool { return s.Cause == c.untrue }) {
				t.Errorf("a sector is diagnosed as %s", c.untrue)
			}
		})
	}
}

// The two sectors are part of DOS 3.3, so their contents are known from other disks.
func TestRealFalsePulses(t *testing.T) {
	d := decode(t, realCapture(t, "damaged/bud2-t0-1.scp.gz"))
	for id, want := range map[int]string{4: "e20905f9f7a23116", 6: "bde2c84336be0261"} {
		sum := sha256.Sum256(d.Sector(1, 0, id).Data)
		if got := fmt.Sprintf("%x", sum[:8]); got != want {
			t.Errorf("sector %d has the digest %s, want %s", id, got, want)
		}
	}
}

func TestFalsePulsePairs(t *testing.T) {
	for _, format := range []string{"apple2-16", "cbm-1541"} {
		truth, capture := captured(t, format, 2, damage{revolutions: 3, noise: 0.01, grain: 0.02, splits: 8})
		got := decode(t, capture)
		expect(t, got, truth, 0.85)
		if got.Count()[disk.Recovered] < 3 {
			t.Errorf("%s: the pairs spoiled too few sectors to prove anything: %s", format, got.Verdict())
		}
	}
}

// On grainy media such pairs hardly show, and two in a sector may cancel in its checksum.
func TestHiddenPairsAreNotTrusted(t *testing.T) {
	truth, capture := captured(t, "apple2-16", 10, damage{revolutions: 2, noise: 0.02, grain: 0.07, splits: 20})
	got := decode(t, capture)
	expect(t, got, truth, 0)
	cancelled := func(s *disk.Sector) bool {
		valid := slices.ContainsFunc(s.Reads, func(r disk.SectorRead) bool { return r.Valid && r.Agrees })
		return valid && !bytes.Equal(s.Data, truth.Sector(s.Cyl, 0, s.ID).Data)
	}
	if !slices.ContainsFunc(got.Sectors, cancelled) {
		t.Error("no wrong sector passes its checksum, which proves nothing")
	}
}

func TestMoreEvidenceNeverLosesASector(t *testing.T) {
	for _, format := range []string{"apple2-16", "pc-180"} {
		for name, first := range map[string]damage{
			"one clean pass": {revolutions: 1, noise: 0.03},
			"noisy passes":   {revolutions: 3, noise: 0.125},
		} {
			truth, good := captured(t, format, 1, first)
			worse := damage{revolutions: 6, noise: 0.04, grain: 0.12, holes: 30}.capture(master.Bits(truth), 9, 1)
			before, after := decode(t, good), decode(t, good, worse)
			expect(t, before, truth, 0.7)
			expect(t, after, truth, 0.7)
			for _, s := range before.Sectors {
				if now := after.Sector(s.Cyl, s.Head, s.ID); s.Status.Trusted() && !now.Status.Trusted() {
					t.Errorf("%s, %s: with a worse capture added, sector %d is %s", format, name, s.ID, now.Status)
				}
			}
		}
	}
}

// In these mixes the second capture shows more of the track's hidden faults,
// which lifts the risk of some sectors just over the limit.
func TestAnotherCaptureKeepsWhatWasTrusted(t *testing.T) {
	for _, seed := range []uint64{111, 147} {
		truth := decode(t, stored("cbm-1541", 2, seed))
		d := anyDamage(rand.New(rand.NewPCG(seed, 1)))
		d.revolutions = 2
		first := d.capture(master.Bits(truth), seed, 0)
		d.revolutions = 3
		before, after := decode(t, first), decode(t, first, d.capture(master.Bits(truth), seed, 1))
		expect(t, before, truth, 0.05)
		expect(t, after, truth, 0.05)
		for _, s := range before.Sectors {
			now := after.Sector(s.Cyl, s.Head, s.ID)
			if s.Status.Trusted() && !now.Status.Trusted() {
				t.Errorf("seed %d: sector %d/%d is now %s, at a risk of %.1g", seed, s.Cyl, s.ID, now.Status, now.Risk)
			}
		}
	}
}

func TestRevolutionsOfDifferentLengths(t *testing.T) {
	for _, format := range []string{"cbm-1541", "pc-180"} {
		for _, d := range []damage{
			{revolutions: 5, noise: 0.04, ramp: 0.25},
			{revolutions: 2, noise: 0.04, ramp: 0.5},
			{revolutions: 3, noise: 0.09, ramp: -0.2},
		} {
			truth, capture := captured(t, format, 1, d)
			got := decode(t, capture)
			expect(t, got, truth, 1)
			raw, read := capture.Tracks[0].Flux, got.Tracks[0].Reads[0]
			if read.Flux != raw {
				t.Errorf("%s, %+v: the track does not hold the raw flux", format, d)
			}
			for i, at := range raw.Index {
				if off := read.Turns[i] - float64(at)*raw.TickNS; off < -100 || off > 100 {
					t.Errorf("%s, %+v: revolution %d starts %.0f ns from its index pulse", format, d, i, off)
				}
			}
		}
	}
}

func TestADoubledSectorIsNoRevolution(t *testing.T) {
	truth, _ := captured(t, "pc-180", 1, healthy)
	tracks := master.Bits(truth)
	whole := decode(t, tracks)
	bits, from, to := tracks.Tracks[0].Bits, whole.Sector(0, 0, 2).Arc, whole.Sector(0, 0, 7).Arc
	byteAt := func(angle float64) int { return int(angle*float64(bits.Len)) / 16 * 2 }
	copy(bits.Data[byteAt(to.Start):], bits.Data[byteAt(from.Start):byteAt(from.End)+2])
	got := decode(t, damage{revolutions: 1, noise: 0.02}.capture(tracks, 1, 0))
	if turn := got.Tracks[0].Reads[0].TurnNS(); turn < 190e6 {
		t.Errorf("a revolution of %.0f ms", turn/1e6)
	}
	expect(t, got, truth, 0.88)
}

// A cell too many mostly changes a few nibbles, which pass the checksum once in 64.
// Between two nibbles it changes none, so there only the field's length shows it.
func TestAJoinThatGainsACellIsNotTrusted(t *testing.T) {
	truth, _ := captured(t, "apple2-16", 1, healthy)
	bits := master.Bits(truth).Tracks[0].Bits
	cells := fluxtest.Cells(bits)
	const dataMark = "110101011010101010101101"
	index := strings.Index(cells, dataMark) + len(dataMark) + 200*8
	for gained, want := range map[string]int{"": 16, "0": 15} {
		turn := fluxtest.FromCells(cells[index:]+cells[:index]+gained, bits.TurnNS())
		got := decode(t, damage{revolutions: 1, noise: 0.01}.capture(&disk.Image{Tracks: []disk.RawTrack{{Bits: turn}}}, 1, 0))
		if trustedCount(got) != want {
			t.Errorf("with %d cells gained, %d sectors are trusted; want %d", len(gained), trustedCount(got), want)
		}
	}
}

func TestAnMFMMarkNeedsOneIntactSyncByte(t *testing.T) {
	truth, _ := captured(t, "pc-180", 1, healthy)
	tracks := master.Bits(truth)
	bits := tracks.Tracks[0].Bits
	changed := bytes.ReplaceAll(bits.Data, []byte{0x44, 0x89, 0x55, 0x45}, []byte{0x44, 0xA9, 0x55, 0x45})
	if bytes.Equal(changed, bits.Data) {
		t.Fatal("no data mark was changed")
	}
	bits.Data = changed
	expect(t, decode(t, healthy.capture(tracks, 1, 0)), truth, 1)
}

func TestDiagnosis(t *testing.T) {
	truth, _ := captured(t, "apple2-16", 1, healthy)
	tracks := master.Bits(truth)
	arc := decode(t, tracks).Sector(0, 0, 8).Arc
	tone := func(pulses []pulse) (even []pulse) {
		for at := pulses[0].at; at < pulses[len(pulses)-1].at; at += 2 {
			even = append(even, pulse{at: at})
		}
		return even
	}
	r := rand.New(rand.NewPCG(5, 5))
	faded := func(pulses []pulse) []pulse {
		return slices.DeleteFunc(pulses, func(pulse) bool { return r.IntN(2) == 0 })
	}
	// A hole of two nibbles puts every later nibble out of step.
	hole := func(pulses []pulse) []pulse {
		pulses[0].at += 0.3
		next := slices.IndexFunc(pulses, func(p pulse) bool { return p.at > pulses[0].at+16 })
		return slices.Delete(pulses, 1, next)
	}
	blank := &disk.Image{Tracks: []disk.RawTrack{
		{Flux: hiss()},
		{Step: 1, Flux: healthy.capture(master.Bits(decode(t, stored("apple2-16", 2, 1))), 1, 0).Tracks[1].Flux},
	}}
	short := damage{revolutions: 1, noise: 0.02}.capture(tracks, 1, 0)
	short.Tracks[0].Flux.Cells = short.Tracks[0].Flux.Cells[:2*int(arc.Start*0.4*float64(len(short.Tracks[0].Flux.Cells)))]
	short.Tracks[0].Flux.Index = nil
	spoiled := stored("apple2-16", 1, 7)
	spoiled.Sectors[8].Status, spoiled.Sectors[8].Fault = disk.Bad, disk.DataChecksum
	planted := master.Bits(decode(t, spoiled))
	for _, c := range []struct {
		name    string
		want    disk.Cause
		capture *disk.Image
	}{
		{"noise", disk.WeakSignal, damage{revolutions: 2, noise: 0.19}.capture(tracks, 1, 0)},
		{"grain", disk.SameFault, damage{revolutions: 3, noise: 0.02, grain: 0.15}.capture(tracks, 1, 0)},
		{"grain, read once", disk.WeakSignal, damage{revolutions: 1, noise: 0.02, grain: 0.15}.capture(tracks, 1, 0)},
		{"a tone", disk.Overwritten, spoil(tracks, 0.3, 0.7, tone)},
		{"a faded stretch", disk.WeakSignal, spoil(tracks, 0.3, 0.7, faded)},
		{"a hole", disk.SameFault, spoil(tracks, arc.Start+0.02, arc.Start+0.03, hole)},
		{"no recording", disk.Unformatted, blank},
		{"part of a revolution", disk.NotCaptured, short},
		{"a planted error", disk.Protection, healthy.capture(planted, 1, 0)},
		{"a planted error, read once", disk.Protection, damage{revolutions: 1, noise: 0.03}.capture(planted, 1, 0)},
	} {
		if s := decode(t, c.capture).Sector(0, 0, 8); s.Status.Trusted() || s.Cause != c.want {
			t.Errorf("%s: want %s; the sector is %s, %s", c.name, c.want, s.Status, s.Cause)
		}
	}
}

func TestWearIsNeverCalledProtection(t *testing.T) {
	for _, d := range []damage{
		{revolutions: 2, noise: 0.11},
		{revolutions: 1, noise: 0.03, patches: 15, drop: 0.01},
		{revolutions: 2, noise: 0.03, patches: 25, drop: 0.03},
	} {
		_, capture := captured(t, "cbm-1541", 3, d)
		for _, s := range decode(t, capture).Sectors {
			if s.Cyl < 3 && s.Status.Faulty() && !s.Cause.RetryHelps() {
				t.Errorf("%+v: sector %d/%d is %s, %s", d, s.Cyl, s.ID, s.Status, s.Cause)
			}
		}
	}
}
