package engine_test

import (
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/master"
)

// A revolution cut from flux must be exactly as long as the one written, start
// at the index, and hold the sectors that only recovery could read.
func TestTracksCutFromFlux(t *testing.T) {
	for _, format := range []string{"cbm-1541", "apple2-16", "pc-180", "amiga-dd"} {
		for _, w := range []struct {
			name string
			damage
		}{{"healthy", damage{revolutions: 3, rpm: 360, noise: 0.03, wow: 0.005}}, {"noisy", wear[0].damage}} {
			t.Run(format+"/"+w.name, func(t *testing.T) {
				truth, capture := captured(t, format, 1, w.damage)
				d := decode(t, capture)
				written, cut := master.Bits(truth), master.Bits(d)
				right, _ := score(d, truth)
				again := decode(t, cut)
				if kept, _ := score(again, truth); kept < right {
					t.Errorf("%d sectors in the cut, of %d read", kept, right)
				}
				if a, b := cut.Tracks[0].Bits, written.Tracks[0].Bits; a.Len != b.Len || a.CellNS != b.CellNS {
					t.Errorf("%d cells of %v ns, written as %d of %v", a.Len, a.CellNS, b.Len, b.CellNS)
				}
				if len(again.Sectors) == 0 {
					return
				}
				if offset := again.Sectors[3].Arc.End - decode(t, written).Sectors[3].Arc.End; max(offset, -offset) > 0.003 {
					t.Errorf("the track is turned by %.4f", offset)
				}
			})
		}
	}
}

func TestAHalfTrackIsItsOwnOrSharesItsNeighbours(t *testing.T) {
	_, capture := captured(t, "cbm-1541", 3, healthy)
	foreign := healthy.capture(master.Bits(decode(t, stored("cbm-1541", 3, 50))), 1, 0)
	im := &disk.Image{StepsPerTrack: 2, Tracks: []disk.RawTrack{
		{Step: 0, Flux: capture.Tracks[0].Flux},
		{Step: 1, Flux: capture.Tracks[0].Flux},
		{Step: 2, Flux: capture.Tracks[1].Flux},
		{Step: 3, Flux: foreign.Tracks[1].Flux},
		{Step: 4, Flux: capture.Tracks[2].Flux},
	}}
	tracks := master.Bits(decode(t, im)).Tracks
	if len(tracks) != 5 {
		t.Fatalf("%d positions are mapped, want 5", len(tracks))
	}
	if !tracks[1].Echo || tracks[1].Bits != tracks[0].Bits {
		t.Error("the first half-track does not share the track that it reads")
	}
	if tracks[3].Echo || tracks[3].Bits == tracks[2].Bits || tracks[3].Bits == tracks[4].Bits {
		t.Error("the second half-track has lost its own recording")
	}
}

func TestACutTrackDoesNotTurnDoubtIntoTrust(t *testing.T) {
	_, capture := captured(t, "apple2-16", 2, damage{revolutions: 2, noise: 0.02, grain: 0.135})
	d := decode(t, capture)
	if d.Count()[disk.Doubtful] < 4 {
		t.Fatalf("too few doubtful sectors to tell: %s", d.Verdict())
	}
	for _, s := range decode(t, master.Bits(d)).Sectors {
		if before := d.Sector(s.Cyl, s.Head, s.ID); s.Status.Trusted() != before.Status.Trusted() {
			t.Errorf("sector %d/%d was %s, and is %s in the cut", s.Cyl, s.ID, before.Status, s.Status)
		}
	}
}
