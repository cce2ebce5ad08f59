package engine_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/internal/fluxtest"
	"halftrack/formats/master"
)

// expectOnlyWear fails unless a disk's first cylinders have faulty sectors, and
// another read may help them all.
func expectOnlyWear(t *testing.T, d *disk.Disk, cyls int) {
	t.Helper()
	faulty := 0
	for _, s := range d.Sectors {
		if s.Cyl >= cyls || !s.Status.Faulty() {
			continue
		}
		faulty++
		if !s.Cause.RetryHelps() {
			t.Fatalf("sector %d/%d is %s, %s", s.Cyl, s.ID, s.Status, s.Cause)
		}
	}
	if faulty == 0 {
		t.Error("no sector is faulty, which proves nothing")
	}
}

func TestTracksOfDoubtfulSectorsAreNoUnknownRecording(t *testing.T) {
	_, capture := captured(t, "cbm-1541", 5, damage{revolutions: 1, noise: 0.04, grain: 0.04, patches: 15, drop: 0.03})
	d := decode(t, capture)
	expectOnlyWear(t, d, 5)
	if trustedCount(d) > 10 || d.HasProtection() {
		t.Errorf("%s, with protection %t", d.Verdict(), d.HasProtection())
	}
}

// An error that was planted looks like a transition that every pass has lost.
func TestAChanceFaultProvesNothing(t *testing.T) {
	spoiled := stored("cbm-1541", 2, 7)
	spoiled.Sectors[8].Status, spoiled.Sectors[8].Fault = disk.Bad, disk.DataChecksum
	tracks := master.Bits(decode(t, spoiled))
	for name, c := range map[string]struct {
		revolutions int
		// wornCyl has a weak patch that every revolution reads differently.
		wornCyl int
		want    disk.Cause
	}{
		"one pass on a disk without wear": {1, -1, disk.Protection},
		"one pass on a worn disk":         {1, 1, disk.WeakSignal},
		"two passes on a steady track":    {2, 1, disk.Protection},
		"two passes on a worn track":      {2, 0, disk.WeakSignal},
		"three passes on a worn track":    {3, 0, disk.Protection},
	} {
		drive := damage{revolutions: c.revolutions, noise: 0.02}
		capture := drive.capture(tracks, 1, 0)
		if c.wornCyl >= 0 {
			drive.patches, drive.drop = 3, 0.2
			capture.Tracks[c.wornCyl] = drive.capture(tracks, 1, 0).Tracks[c.wornCyl]
		}
		got := decode(t, capture).Sector(0, 0, 8)
		if got.Cause != c.want {
			t.Errorf("%s: %s, want %s", name, got.Cause, c.want)
		}
	}
}

func TestDoubtfulSectorsElsewhereShowWear(t *testing.T) {
	spoiled := stored("cbm-1541", 2, 7)
	spoiled.Sectors[8].Status, spoiled.Sectors[8].Fault = disk.Bad, disk.DataChecksum
	tracks := master.Bits(decode(t, spoiled))
	capture := damage{revolutions: 1, noise: 0.02}.capture(tracks, 1, 0)
	capture.Tracks[1] = damage{revolutions: 1, noise: 0.092}.capture(tracks, 1, 0).Tracks[1]
	d := decode(t, capture)
	if d.Count()[disk.Bad] != 1 || d.Count()[disk.Recovered] > 0 || d.Track(disk.TrackPos(1, 0)).Worn {
		t.Fatalf("more than doubt shows the wear, which proves nothing: %s", d.Verdict())
	}
	expectOnlyWear(t, d, 2)
}

// turnedTo returns a track that starts so many cells after its first mark of some
// kind, and has gained some cells at its end.
func turnedTo(b *disk.Bits, mark string, after int, gained string) *disk.Image {
	cells := fluxtest.Cells(b)
	start := strings.Index(cells, fluxtest.Spell(mark)) + 8*len(mark) + after
	turned := fluxtest.FromCells(cells[start:]+cells[:start]+gained, b.TurnNS())
	return &disk.Image{Tracks: []disk.RawTrack{{Bits: turned}}}
}

func TestAFaultAtTheEndOfAReadIsNotCaptured(t *testing.T) {
	truth, _ := captured(t, "apple2-16", 1, healthy)
	bits := master.Bits(truth).Tracks[0].Bits
	for name, track := range map[string]*disk.Image{
		"in a header":    turnedTo(bits, "\xD5\xAA\x96", 34, "11"),
		"in a data mark": turnedTo(bits, "\xD5\xAA\xAD", -12, "0"),
	} {
		t.Run(name, func(t *testing.T) {
			expectOnlyWear(t, decode(t, damage{revolutions: 1, noise: 0.01}.capture(track, 1, 0)), 1)
		})
	}
}

func TestWearOutweighsTheSectorsThatAReadCuts(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 35}.Master(t)
	bits.Tracks[0] = turnedTo(bits.Tracks[0].Bits, "\xD5\xAA\xAD", 800, "0").Tracks[0]
	capture := damage{revolutions: 1, noise: 0.02}.capture(bits, 1, 0)
	if d := decode(t, capture); d.Assessment() != disk.Incomplete {
		t.Errorf("without wear: %s (%s)", d.Assessment(), d.Verdict())
	}
	capture.Tracks[9] = damage{revolutions: 1, noise: 0.02, patches: 3, drop: 0.2}.capture(&disk.Image{Tracks: bits.Tracks[9:10]}, 1, 0).Tracks[0]
	if d := decode(t, capture); d.Assessment() != disk.Damaged {
		t.Errorf("with wear: %s (%s)", d.Assessment(), d.Verdict())
	}
}

func TestAMarkTooWornToLearnIsWear(t *testing.T) {
	marks := []string{"\xD5\xAA\xB5", "\xD5\xAA\xB6", "\xD5\xAA\xB7"}
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 3, Parameters: func(cyl int) disk.Parameters {
		return disk.Parameters{DataMark: marks[cyl]}
	}}.Master(t)
	for name, last := range map[string]damage{
		"patches, read once":      {revolutions: 1, noise: 0.02, patches: 30, drop: 0.03},
		"flaws, read three times": {revolutions: 3, noise: 0.02, grain: 0.08, holes: 30},
	} {
		t.Run(name, func(t *testing.T) {
			capture := damage{revolutions: 1, noise: 0.02, patches: 2, drop: 0.1}.capture(bits, 1, 0)
			capture.Tracks[2] = last.capture(bits, 1, 0).Tracks[2]
			d := decode(t, capture)
			expectOnlyWear(t, d, 3)
			if d.Sector(2, 0, 5).Fault != disk.NoData {
				t.Error("the last track's mark was learned, which proves nothing")
			}
		})
	}
}

// Each track has a header mark of its own, so a neighbour's is of no use.
func TestNoiseMayHideChangedMarks(t *testing.T) {
	marks := []string{"\xD5\xAA\x96", "\xAB\xBF\xD5", "\xD4\xAB\xB7"}
	_, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 3, Parameters: func(cyl int) disk.Parameters {
		return disk.Parameters{HeaderMark: marks[cyl]}
	}}.Master(t)
	capture := damage{revolutions: 2, noise: 0.02}.capture(bits, 1, 0)
	capture.Tracks[1] = damage{revolutions: 2, noise: 0.095, patches: 30, drop: 0.01}.capture(bits, 1, 0).Tracks[1]
	d := decode(t, capture)
	if d.Track(disk.TrackPos(1, 0)).Encoding != "" {
		t.Error("the worn track's mark was learned, which proves nothing")
	}
	expectOnlyWear(t, d, 3)
}

func TestNoiseOnAFadedDiskIsWear(t *testing.T) {
	_, capture := captured(t, "apple2-16", 3, damage{revolutions: 1, noise: 0.13})
	capture.Tracks[2].Flux = hiss()
	expectOnlyWear(t, decode(t, capture), 3)
}

func TestAWornTrackMayHaveItsNeighboursMarks(t *testing.T) {
	truth, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 3, Parameters: from(0, disk.Parameters{HeaderMark: "\xAB\xBF\xD5"})}.Master(t)
	for name, last := range map[string]damage{
		"patches, read once": {revolutions: 1, noise: 0.02, patches: 30, drop: 0.03},
		"flaws, read twice":  {revolutions: 2, noise: 0.02, grain: 0.08, holes: 30},
	} {
		capture := damage{revolutions: 1, noise: 0.02}.capture(bits, 1, 0)
		capture.Tracks[2] = last.capture(bits, 1, 0).Tracks[2]
		if decode(t, capture).Track(disk.TrackPos(2, 0)).Encoding != truth.Format.Encoding {
			t.Errorf("%s: no header was found on the worn track", name)
		}
	}
}

// The sync before a header is gap too, and a flaw has parted this header from most of its own.
func TestAWornHeaderWasNotLeftOut(t *testing.T) {
	truth, _ := captured(t, "apple2-16", 1, healthy)
	tracks := master.Bits(truth)
	sector := decode(t, tracks).Sector(0, 0, 9)
	fluxtest.Rewrite(&tracks.Tracks[0], func(cells string) string {
		from := int(sector.Arc.Start * float64(len(cells)))
		mark := from + strings.Index(cells[from:], fluxtest.Spell("\xD5\xAA\x96"))
		worn := []byte(cells)
		worn[mark-5], worn[mark+27] = '0', '0'
		return string(worn)
	})
	got := decode(t, damage{revolutions: 2, noise: 0.02, grain: 0.09}.capture(tracks, 1, 0)).Sector(0, 0, 9)
	if got.Cause == disk.Protection {
		t.Errorf("the sector is %s, %s", got.Status, got.Cause)
	}
}

func TestAJoinThatPassesByLuckContradictsNothing(t *testing.T) {
	truth, other := decode(t, stored("apple2-16", 1, 7)), stored("apple2-16", 1, 7)
	other.Sectors[0].Data[200] ^= 0x40
	turn := func(d *disk.Disk) string {
		return fluxtest.Cells(turnedTo(master.Bits(d).Tracks[0].Bits, "\xD5\xAA\xAD", 800, "").Tracks[0].Bits)
	}
	// The read starts in the middle of a sector, and misreads the rest of it.
	flux := fluxtest.FromCells(turn(decode(t, other))+turn(truth), 400e6).Flux(1)
	flux.Index = []int64{0, flux.Index[1] / 2, flux.Index[1]}
	got := decode(t, imageOf([]disk.RawTrack{{Flux: flux}})).Sector(0, 0, 0)
	if !got.Status.Trusted() || !bytes.Equal(got.Data, truth.Sectors[0].Data) {
		t.Errorf("the sector is %s, %s", got.Status, got.Cause)
	}
}

// Two lost transitions can cancel in the checksum of a track that shows no other fault.
func TestALonePassOnAWornDisk(t *testing.T) {
	const cyl, id = 1, 3
	im := stored("cbm-1541", 2, 7)
	data := im.Sectors[21+id].Data
	data[136], data[147] = 0x35, 0xA7
	truth := decode(t, im)
	misread := stored("cbm-1541", 2, 7)
	misread.Sectors[21+id].Data[136], misread.Sectors[21+id].Data[147] = 0x25, 0xB7
	tracks := master.Bits(decode(t, misread))
	arc := decode(t, tracks).Sector(cyl, 0, id).Arc

	// The patch that lost them is a little noisier than the rest.
	drive := damage{revolutions: 1, noise: 0.03, grain: 0.02}
	b, random := tracks.Tracks[cyl].Bits, rand.New(rand.NewPCG(1, 1))
	pulses := drive.age(b, random)
	for i, p := range pulses {
		along := (p.at/float64(b.Len) - arc.Start) / (arc.End - arc.Start)
		pulses[i].weak = along > 0.5 && along < 0.68
	}
	patchy := disk.RawTrack{Step: cyl, Flux: drive.read(pulses, b, random)}
	isWrong := func(s *disk.Sector) bool {
		return s.Status.Trusted() && s.Cyl < 2 && !bytes.Equal(s.Data, truth.Sector(s.Cyl, 0, s.ID).Data)
	}
	if !slices.ContainsFunc(decode(t, imageOf(drive.capture(tracks, 1, 0).Tracks[:1], []disk.RawTrack{patchy})).Sectors, isWrong) {
		t.Fatal("the sector is not trusted on a disk without wear either, which proves nothing")
	}
	drive.patches, drive.drop = 12, 0.005
	worn := decode(t, imageOf(drive.capture(tracks, 1, 0).Tracks[:1], []disk.RawTrack{patchy}))
	if slices.ContainsFunc(worn.Sectors, isWrong) {
		t.Error("the wrong sector is trusted")
	}
}
