package capture

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

var (
	trials    = flag.Int("trials", 5, "how many drives and disks the property test tries")
	firstSeed = flag.Uint64("first-seed", 1, "the seed of the property test's first trial")
)

// A trial is a drive, what the user says of it, a disk and a fault.
type trial struct {
	board    virtual.Board
	drive    virtual.Options
	settings Settings
	kind     string
	tracks   int
	fault    virtual.Fault
	after    int
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// drawTrial makes a trial in which the user says nothing untrue.
func drawTrial(seed uint64) trial {
	r := rand.New(rand.NewPCG(seed, 13))
	chance := func(n int) bool { return r.IntN(n) == 0 }
	x := trial{board: pick(r, virtual.SuperCardPro, virtual.Greaseweazle), settings: Defaults(), after: r.IntN(60)}
	x.settings.Revolutions = 2
	x.kind = pick(r, "cbm-1541", "apple2-16", "pc-360", "half-tracks", "unknown", "pc-720", "atarist-360", "amiga-dd")
	x.drive = virtual.Options{
		Seed: seed, RPM: pick(r, 300.0, 360, 290), TwoSpeeds: chance(4), OneHead: chance(6), Echo: chance(4), Latch: chance(3), BlindByIndex: chance(3),
		HardSectors: pick(r, 0, 0, 0, 0, 0, 0, 10, 16), MinStep: pick[time.Duration](r, 0, 0, 0, 0, 0, 0, 20, 40) * time.Millisecond,
	}
	x.tracks = pick(r, 35, 40, 40, 41, 42)
	if slices.Contains([]string{"pc-720", "atarist-360", "amiga-dd"}, x.kind) {
		x.tracks = pick(r, 80, 80, 82, 84)
	}
	x.settings.Drive, x.drive.LastCyl = Drive80, 83
	if x.kind != "half-tracks" && chance(2) && (x.tracks < 80 || chance(4)) {
		x.settings.Drive, x.drive.TPI, x.drive.LastCyl = Drive40, 48, pick(r, 40, 40, 41)
	}
	if x.drive.TwoSpeeds {
		x.drive.RPM = 300
	}
	switch r.IntN(3) {
	case 0:
		x.settings.Drive = AnyDrive
	case 1:
		// A stop nearer than the usual spare cylinders is something that the user must say.
		x.drive.LastCyl -= r.IntN(2)
		x.settings.LastCyl = x.drive.LastCyl
	}
	if chance(2) {
		x.settings.StepMS = int(x.drive.MinStep.Milliseconds())
	}
	x.fault = pick(r, "", "", virtual.LostStep, virtual.LostStep, virtual.DeadHead, virtual.NoisyHead, virtual.NoData, virtual.Idle, virtual.BadReply, virtual.Weak, virtual.Unplug)
	return x
}

// disk makes the trial's disk, and lists the positions that are recorded on it.
func (x trial) disk(t *testing.T) (d *disk.Disk, recorded []disk.Pos) {
	switch x.kind {
	case "pc-720":
		d = hwtest.PCDisk(t, x.tracks, 2, 1)
	case "pc-360":
		d = hwtest.PCDisk(t, x.tracks, 2, 1)
		d.Format = d.Format.Resized(x.tracks, 2)
		d.Format.TPI = 48
	case "half-tracks", "unknown":
		d = sized(t, "apple2-16", x.tracks)
	default:
		d = sized(t, x.kind, x.tracks)
	}
	im, random := master.Bits(d), rand.New(rand.NewPCG(1, 1))
	for i := range im.Tracks {
		raw := &im.Tracks[i]
		if x.kind == "half-tracks" && i >= 20 {
			raw.Step += 2
		}
		if x.kind == "unknown" {
			raw.Bits = unknownBits(random)
		}
		recorded = append(recorded, disk.Pos{Quarter: raw.Step, Head: raw.Head})
	}
	if x.kind == "half-tracks" || x.kind == "unknown" {
		var err error
		d, err = engine.Decode(t.Context(), engine.Options{}, im)
		must(t, err)
	}
	return d, recorded
}

// Whatever the drive, the disk and the fault, the head never meets its stop, no
// wrong sector is trusted, the disk is not blamed for the drive, and a capture
// that passes for whole has left no track unread.
func TestNoSeekIntoTheStopAndNoTrackSilentlyUnread(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+uint64(*trials); seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			x := drawTrial(seed)
			want, recorded := x.disk(t)
			b := newSerialBench(t, want, x.drive, 0)
			b.kind, b.settings = x.board, x.settings
			b.drive.Inject(x.fault, x.after)
			c := b.open()
			defer func() {
				if t.Failed() {
					t.Logf("%+v\n%s", x, c.Log())
				}
			}()
			err := b.run(t.Context(), c, nil)
			if x.explains(err) {
				t.Log("outcome: stopped: ", err)
				return
			}
			must(t, err)
			_, got, err := c.Save(t.Context(), b.out)
			must(t, err)
			for _, s := range got.Sectors {
				if truth := want.Sector(s.Cyl, s.Head, s.ID); s.Status.Trusted() && (truth == nil || !disk.SameData(truth.Data, s.Data)) {
					t.Fatalf("cylinder %d, head %d, sector %d is trusted and wrong", s.Cyl, s.Head, s.ID)
				}
			}
			if counts := got.Count(); got.Assessment() == disk.Damaged || counts[disk.Doubtful]+counts[disk.Bad] > 0 {
				t.Fatalf("a flawless disk is blamed: %s, %s", got.Assessment(), got.Verdict())
			}
			if len(c.Shortfalls()) > 0 || !got.Complete() && x.kind != "unknown" {
				t.Log("outcome: incomplete: ", seed, x.kind, x.fault, got.Verdict(), c.Shortfalls())
				return
			}
			t.Log("outcome: whole")
			x.checkRead(t, b.drive, recorded)
			if x.kind != "unknown" {
				hwtest.Same(t, want, got, min(x.tracks, c.plan.track(x.drive.LastCyl)+1))
			}
		})
	}
}

// explains reports whether the trial gives a capture good reason to stop with an error.
func (x trial) explains(err error) bool {
	for reason, holds := range map[error]bool{
		hw.ErrLostPlace:  x.drive.MinStep > time.Duration(x.settings.StepMS)*time.Millisecond,
		hw.ErrNeedsIndex: x.drive.HardSectors > 0 && x.drive.BlindByIndex,
		hw.ErrUnplugged:  x.fault == virtual.Unplug,
		hw.ErrNoData:     x.fault == virtual.NoData,
		hw.ErrHeadFailed: x.fault == virtual.NoData,
		errFinePitch:     x.drive.TPI == 48 && x.tracks >= 80,
	} {
		if holds && errors.Is(err, reason) {
			return true
		}
	}
	return false
}

// checkRead fails unless each recorded position within the head's travel has had a full read.
func (x trial) checkRead(t *testing.T, drive *virtual.Drive, recorded []disk.Pos) {
	steps := 1
	if x.drive.TPI != 48 && x.tracks < 80 {
		steps = 2
	}
	for _, at := range recorded {
		cyl := at.Quarter * steps / 4
		if cyl <= x.drive.LastCyl && drive.Revolutions(cyl, at.Head) < 1.5 {
			t.Fatalf("track %s had no full read", at.Label(nil))
		}
	}
}
